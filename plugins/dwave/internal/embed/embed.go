// Package embed finds minor embeddings: for each variable of a QUBO a connected
// chain of qubits, such that the chains of interacting variables are coupled.
//
// Chains grow along cheapest paths, as in Cai, Macready and Roy (arXiv:1406.2741),
// and negotiate for the qubits they share. A dense block starts from a native clique.
package embed

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"smpprun/plugins/dwave/internal/topology"
)

// Version changes whenever Find may return other chains for the same arguments.
const Version = 1

// ErrNotFound means that there is no embedding, or that the search found none within its budget.
var ErrNotFound = errors.New("no embedding found")

// Memory returns about the bytes of the search's largest table, which has a count
// for each variable at each qubit.
func Memory(variables, qubits int) int64 {
	return 2 * int64(min(variables, qubits)) * int64(qubits)
}

// Find returns an ascending chain of qubits for each variable. Edges may come
// in any order and direction, and repeat. The result depends on the arguments
// alone: the search counts its work and reads no clock.
func Find(ctx context.Context, variables int, edges [][2]int32, g *topology.Graph, seed uint64) (chains [][]int32, err error) {
	if err := checkEdges(variables, edges); err != nil {
		return nil, err
	}
	if variables > len(g.Qubits) {
		return nil, ErrNotFound
	}
	src, distinct := newSource(variables, edges)
	t := newTarget(g)
	if t.tooSmall(src, distinct) {
		return nil, ErrNotFound
	}
	s := &search{router: newRouter(newLayout(src, distinct, t), seed), ctx: ctx}
	found := s.run()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if !found {
		return nil, ErrNotFound
	}
	for _, chain := range s.chains {
		slices.Sort(chain)
	}
	if err := Check(variables, edges, g, s.chains); err != nil {
		return nil, fmt.Errorf("the search made a faulty embedding: %w", err)
	}
	return s.chains, nil
}
