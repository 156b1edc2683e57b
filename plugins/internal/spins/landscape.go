// Package spins searches a QUBO by flipping one variable at a time: simulated
// annealing and tabu search. A read depends on the QUBO, the options and its own
// number, and not on the other reads, the threads or the processor.
package spins

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"smpprun/core"
)

// A landscape is a QUBO laid out for single flips. Setting x_i costs
//
//	linear[i] + Σ bias·x_j over i's edges + u[i]·Σ v[j]·x_j over j ≠ i.
//
// The last sum, the load, stands for the clique of a capacity constraint, which
// would otherwise hold nearly all the edges.
type landscape struct {
	linear, u, v []float64
	// starts holds where each variable's row begins in edges, and the end.
	starts []int32
	// edges are sorted by bias within each variable's row.
	edges []edge
}

type edge struct {
	bias float64
	to   int32
}

func (l *landscape) row(i int) []edge { return l.edges[l.starts[i]:l.starts[i+1]] }

func newLandscape(q *core.QUBO) (*landscape, error) {
	var total float64
	for _, bias := range q.Linear {
		total += math.Abs(bias)
	}
	for _, t := range q.Quadratic {
		total += math.Abs(t.Bias)
	}
	if math.IsInf(4*total, 0) || math.IsNaN(total) {
		return nil, errors.New("the QUBO's energies overflow a float64; lower its penalties")
	}
	n := len(q.Linear)
	l := &landscape{linear: q.Linear, starts: make([]int32, n+1)}
	var terms []core.Term
	l.u, l.v, terms = splitClique(q)
	for _, t := range terms {
		l.starts[t.I+1]++
		l.starts[t.J+1]++
	}
	for i := range n {
		l.starts[i+1] += l.starts[i]
	}
	l.edges = make([]edge, 2*len(terms))
	next := slices.Clone(l.starts)
	for _, t := range terms {
		l.edges[next[t.I]] = edge{bias: t.Bias, to: t.J}
		l.edges[next[t.J]] = edge{bias: t.Bias, to: t.I}
		next[t.I]++
		next[t.J]++
	}
	for i := range n {
		slices.SortFunc(l.row(i), func(a, b edge) int {
			return cmp.Or(cmp.Compare(a.bias, b.bias), cmp.Compare(a.to, b.to))
		})
	}
	return l, nil
}
