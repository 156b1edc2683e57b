// Package chains carries a QUBO onto the qubits of an embedding and carries
// samples back, by the rules of Ocean's EmbeddingComposite.
//
// Spins are Ocean's, s = 2x − 1.
package chains

import (
	"math"
	"slices"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/topology"
)

// An Embedding holds the chain of qubits of each variable.
type Embedding [][]int32

// Qubits returns all qubits, ascending. Physical problems and their samples
// number their variables in this order.
func (e Embedding) Qubits() []int32 {
	qubits := slices.Concat(e...)
	slices.Sort(qubits)
	return qubits
}

// Longest returns the length of the longest chain.
func (e Embedding) Longest() int {
	longest := 0
	for _, chain := range e {
		longest = max(longest, len(chain))
	}
	return longest
}

// Edges returns the pairs of variables that an embedding must couple.
func Edges(q *core.QUBO) [][2]int32 {
	edges := make([][2]int32, len(q.Quadratic))
	for k, t := range q.Quadratic {
		edges[k] = [2]int32{t.I, t.J}
	}
	return edges
}

// Neighbours returns the terms of each of n variables, with itself as I.
func Neighbours(n int, terms []core.Term) [][]core.Term {
	neighbours := make([][]core.Term, n)
	for _, t := range terms {
		neighbours[t.I] = append(neighbours[t.I], t)
		neighbours[t.J] = append(neighbours[t.J], core.Term{I: t.J, J: t.I, Bias: t.Bias})
	}
	return neighbours
}

// Prefactor is Ocean's default for [Strength].
const Prefactor = 1.414

// Strength is uniform torque compensation: prefactor · rms(J) · √(mean degree).
func Strength(q *core.QUBO, prefactor float64) float64 {
	if len(q.Quadratic) == 0 {
		return 1
	}
	var squares float64
	for _, t := range q.Quadratic {
		squares += float64(t.Bias / 4 * (t.Bias / 4))
	}
	interactions := float64(len(q.Quadratic))
	return prefactor * math.Sqrt(squares/interactions) * math.Sqrt(2*interactions/float64(len(q.Linear)))
}

// A Physical problem is the energy Offset + Σ H[i]·s_i + Σ Bias·s_I·s_J, where
// s_i is the spin of Qubits[i].
type Physical struct {
	Qubits []int32
	Offset float64
	H      []float64
	J      []core.Term
}

// Spread shares each variable's bias among its chain, and each interaction
// among all couplers between two chains. Every coupler within a chain gets
// −strength. The embedding must be valid for q and g.
func (e Embedding) Spread(q *core.QUBO, g *topology.Graph, strength float64) *Physical {
	logical := q.Ising()
	p := &Physical{Qubits: e.Qubits(), Offset: logical.Offset}
	p.H = make([]float64, len(p.Qubits))
	variable := make([]int32, len(p.Qubits))
	for v, chain := range e.positions(p.Qubits) {
		for _, i := range chain {
			variable[i] = int32(v)
			p.H[i] -= logical.H[v] / float64(len(chain))
		}
	}
	between := map[[2]int32][][2]int32{}
	for i, qubit := range p.Qubits {
		for _, neighbour := range g.Neighbours(qubit) {
			j, used := slices.BinarySearch(p.Qubits, neighbour)
			if !used || j < i {
				continue
			}
			u, v := variable[i], variable[j]
			if u != v {
				pair := [2]int32{min(u, v), max(u, v)}
				between[pair] = append(between[pair], [2]int32{int32(i), int32(j)})
			} else {
				p.J = append(p.J, core.Term{I: int32(i), J: int32(j), Bias: -strength})
				p.Offset += strength
			}
		}
	}
	for _, t := range logical.J {
		couplers := between[[2]int32{t.I, t.J}]
		for _, c := range couplers {
			p.J = append(p.J, core.Term{I: c[0], J: c[1], Bias: t.Bias / float64(len(couplers))})
		}
	}
	return p
}

// positions returns the chains as indices into qubits.
func (e Embedding) positions(qubits []int32) [][]int {
	positions := make([][]int, len(e))
	for v, chain := range e {
		positions[v] = make([]int, len(chain))
		for k, qubit := range chain {
			positions[v][k], _ = slices.BinarySearch(qubits, qubit)
		}
	}
	return positions
}

// Reversed returns the problem after a spin-reversal transform, which negates
// the given spins.
func (p *Physical) Reversed(spins core.Bits) *Physical {
	r := &Physical{Qubits: p.Qubits, Offset: p.Offset, H: slices.Clone(p.H), J: slices.Clone(p.J)}
	for i := range spins.Ones() {
		r.H[i] = -r.H[i]
	}
	for k, t := range r.J {
		if spins.Has(int(t.I)) != spins.Has(int(t.J)) {
			r.J[k].Bias = -t.Bias
		}
	}
	return r
}

// QUBO returns the same energy in binary variables, as Ocean submits it.
func (p *Physical) QUBO() *core.QUBO {
	offset := p.Offset
	linear := make([]float64, len(p.H))
	terms := slices.Clone(p.J)
	for i, h := range p.H {
		linear[i] = 2 * h
		offset -= h
	}
	for k, t := range p.J {
		terms[k].Bias = 4 * t.Bias
		linear[t.I] -= 2 * t.Bias
		linear[t.J] -= 2 * t.Bias
		offset += t.Bias
	}
	return core.NewQUBO(offset, linear, terms)
}
