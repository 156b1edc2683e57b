package embed

import (
	"smpprun/plugins/dwave/internal/topology"
)

// A target is the working graph, with tables indexed by qubit.
type target struct {
	*topology.Graph
	// size bounds the qubits' indices, and degree their couplers.
	size, degree int
}

func newTarget(g *topology.Graph) target {
	t := target{Graph: g}
	for _, q := range g.Qubits {
		t.size = int(q) + 1
		t.degree = max(t.degree, len(g.Neighbours(q)))
	}
	return t
}

// inward returns the qubits by their distance from the rim and from those with a load.
func (t target) inward(load []int32) []int32 {
	seen := make([]bool, t.size)
	order := make([]int32, 0, len(t.Qubits))
	reach := func(q int32) {
		if !seen[q] {
			seen[q] = true
			order = append(order, q)
		}
	}
	for _, q := range t.Qubits {
		if load[q] > 0 || 3*len(t.Neighbours(q)) < 2*t.degree {
			reach(q)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, q := range t.Neighbours(order[i]) {
			reach(q)
		}
	}
	// Some graphs have no rim.
	for _, q := range t.Qubits {
		reach(q)
	}
	return order
}

// tooSmall reports whether counting alone rules an embedding out. A chain of n
// qubits of degree d has at most n(d−2)+2 couplers to others, and uses n−1 itself.
func (t target) tooSmall(s source, edges int) bool {
	degree := max(t.degree, 3)
	qubits := 0
	for _, arcs := range s {
		qubits += max(1, (len(arcs)+degree-5)/(degree-2))
	}
	return qubits > len(t.Qubits) || edges+qubits-len(s) > len(t.Couplers)
}
