// Package topology describes the graphs of qubits and couplers in D-Wave's
// annealers: ideal Pegasus and Zephyr graphs, and a device's working graph.
package topology

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
)

// The families whose structure is known, as the Solver API names them.
const (
	PegasusFamily = "pegasus"
	ZephyrFamily  = "zephyr"
)

// maxQubit bounds linear indices, so that a device's reply cannot ask for
// gigabytes of tables. Today's largest is 5759.
const maxQubit = 1 << 20

// A Graph is a set of qubits and couplers in D-Wave's linear indices. It is
// shared between goroutines and must not be changed.
type Graph struct {
	// Family is PegasusFamily, ZephyrFamily, or anything else for a graph of
	// unknown structure.
	Family string
	// Shape is [m] for Pegasus and [m, t] for Zephyr.
	Shape []int
	// Qubits are ascending.
	Qubits []int32
	// Couplers are each ascending, and so is the list.
	Couplers [][2]int32

	// The neighbours of q are adjacent[starts[q]:starts[q+1]].
	starts, adjacent []int32
}

// Working returns a device's graph, from which dead qubits and couplers are
// missing. Both lists may come in any order and repeat themselves; they are copied.
func Working(family string, shape []int, qubits []int32, couplers [][2]int32) (*Graph, error) {
	g := &Graph{Family: family, Shape: slices.Clone(shape), Qubits: slices.Clone(qubits), Couplers: slices.Clone(couplers)}
	limit, err := g.indexSpace()
	if err != nil {
		return nil, err
	}
	slices.Sort(g.Qubits)
	g.Qubits = slices.Compact(g.Qubits)
	for _, q := range g.Qubits {
		if q < 0 || int(q) >= limit {
			return nil, fmt.Errorf("qubit %d is outside 0 to %d, the indices of a %q graph of shape %v", q, limit-1, family, shape)
		}
	}
	for _, c := range g.Couplers {
		if c[0] == c[1] {
			return nil, fmt.Errorf("coupler %v joins a qubit to itself", c)
		}
		for _, q := range c {
			if !g.Has(q) {
				return nil, fmt.Errorf("coupler %v ends at %d, which is not a working qubit", c, q)
			}
		}
	}
	g.link()
	return g, nil
}

// indexSpace checks the shape and returns the bound on linear indices.
func (g *Graph) indexSpace() (int, error) {
	fits := !slices.ContainsFunc(g.Shape, func(n int) bool { return n < 1 || n > 100 })
	switch g.Family {
	case PegasusFamily:
		if !fits || len(g.Shape) != 1 {
			return 0, fmt.Errorf("a pegasus graph's shape is [m] with m from 1 to 100, not %v", g.Shape)
		}
		m := g.Shape[0]
		return 24 * m * (m - 1), nil
	case ZephyrFamily:
		if len(g.Shape) == 1 {
			g.Shape = append(g.Shape, zephyrTile)
		}
		if !fits || len(g.Shape) != 2 {
			return 0, fmt.Errorf("a zephyr graph's shape is [m, t] with both from 1 to 100, not %v", g.Shape)
		}
		m, t := g.Shape[0], g.Shape[1]
		return min(4*t*m*(2*m+1), maxQubit), nil
	}
	return maxQubit, nil
}

// link puts the couplers in order and indexes them by qubit.
func (g *Graph) link() {
	for i, c := range g.Couplers {
		g.Couplers[i] = [2]int32{min(c[0], c[1]), max(c[0], c[1])}
	}
	slices.SortFunc(g.Couplers, func(a, b [2]int32) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) })
	g.Couplers = slices.Compact(g.Couplers)
	if len(g.Qubits) == 0 {
		return
	}
	g.starts = make([]int32, g.Qubits[len(g.Qubits)-1]+2)
	for _, c := range g.Couplers {
		g.starts[c[0]+1]++
		g.starts[c[1]+1]++
	}
	for q := range len(g.starts) - 1 {
		g.starts[q+1] += g.starts[q]
	}
	g.adjacent = make([]int32, 2*len(g.Couplers))
	next := slices.Clone(g.starts)
	for _, c := range g.Couplers {
		g.adjacent[next[c[0]]] = c[1]
		g.adjacent[next[c[1]]] = c[0]
		next[c[0]]++
		next[c[1]]++
	}
}

// Has reports whether q is a working qubit.
func (g *Graph) Has(q int32) bool {
	_, found := slices.BinarySearch(g.Qubits, q)
	return found
}

// Neighbours returns the qubits coupled to q, ascending. The slice must not be changed.
func (g *Graph) Neighbours(q int32) []int32 {
	if q < 0 || int(q) >= len(g.starts)-1 {
		return nil
	}
	return slices.Clip(g.adjacent[g.starts[q]:g.starts[q+1]])
}

// Coupled reports whether a working coupler joins a and b.
func (g *Graph) Coupled(a, b int32) bool {
	_, found := slices.BinarySearch(g.Neighbours(a), b)
	return found
}

// Hash identifies the family, shape, qubits and couplers, in hexadecimal.
func (g *Graph) Hash() string {
	text := fmt.Appendf(nil, "smpprun graph 1\n%q %v\n%v\n", g.Family, g.Shape, g.Qubits)
	for _, c := range g.Couplers {
		text = append(strconv.AppendInt(text, int64(c[0]), 10), ' ')
		text = append(strconv.AppendInt(text, int64(c[1]), 10), '\n')
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:])
}
