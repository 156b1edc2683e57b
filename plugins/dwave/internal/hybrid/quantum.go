package hybrid

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/chains"
	"smpprun/plugins/dwave/internal/embed"
	"smpprun/plugins/dwave/internal/emulator"
)

// subproblemSize keeps the chains of a clique short enough to hold.
const subproblemSize = 24

// A quantumModule anneals a few variables while the others are held. They go on
// one embedding of a clique, which fits any choice of them.
type quantumModule struct {
	qubo *core.QUBO
	// neighbours holds each variable's terms, with itself as I.
	neighbours   [][]core.Term
	annealer     *emulator.Annealer
	clique       chains.Embedding
	controlError float64
}

func newQuantumModule(ctx context.Context, q *core.QUBO, annealer *emulator.Annealer, o Options) (*quantumModule, error) {
	m := &quantumModule{
		qubo:         q,
		neighbours:   chains.Neighbours(len(q.Linear), q.Quadratic),
		annealer:     annealer,
		controlError: o.ControlError,
	}
	size := min(len(q.Linear), subproblemSize)
	var edges [][2]int32
	for j := range int32(size) {
		for i := range j {
			edges = append(edges, [2]int32{i, j})
		}
	}
	var err error
	m.clique, err = embed.Find(ctx, size, edges, annealer.Graph, o.Seed)
	if err != nil {
		return nil, fmt.Errorf("embedding the subproblems: %w", err)
	}
	return m, nil
}

// query anneals some of the variables, and returns the state with their values
// from the lowest read that differs from it. That may be a step uphill, which
// leads the search to another region.
func (m *quantumModule) query(ctx context.Context, state core.Bits, random *rand.Rand) (core.Bits, error) {
	variables := m.choose(random)
	sub, current := m.subproblem(variables, state)
	physical := m.clique.Spread(sub, m.annealer.Graph, chains.Strength(sub, chains.Prefactor))
	run := emulator.Run{Reads: emulator.Lanes, Sweeps: emulator.Sweeps(20), ControlError: m.controlError, Seed: random.Uint64()}
	reads, err := m.annealer.Sample(ctx, physical, run)
	if err != nil {
		return nil, err
	}
	reads, _ = m.clique.Unembed(reads, core.NewBits(len(physical.Qubits)), chains.Majority, sub)
	reads = slices.DeleteFunc(reads, func(read core.Bits) bool { return slices.Equal(read, current) })
	if len(reads) == 0 {
		return state, nil
	}
	answer := Lowest(sub, reads)
	next := slices.Clone(state)
	for k, v := range variables {
		next.Clear(int(v))
		if answer.Has(k) {
			next.Set(int(v))
		}
	}
	return next, nil
}

// choose grows a set of variables along interactions, from random starts.
func (m *quantumModule) choose(random *rand.Rand) []int32 {
	var chosen, frontier []int32
	for len(chosen) < len(m.clique) {
		v := random.Int32N(int32(len(m.neighbours)))
		if len(frontier) > 0 {
			k := random.IntN(len(frontier))
			v = frontier[k]
			frontier[k] = frontier[len(frontier)-1]
			frontier = frontier[:len(frontier)-1]
		}
		if !slices.Contains(chosen, v) {
			chosen = append(chosen, v)
			for _, t := range m.neighbours[v] {
				frontier = append(frontier, t.J)
			}
		}
	}
	return chosen
}

// subproblem returns the energy of the given variables, up to a constant, while
// the others keep their state. It also returns those variables' present values.
func (m *quantumModule) subproblem(variables []int32, state core.Bits) (*core.QUBO, core.Bits) {
	linear := make([]float64, len(variables))
	current := core.NewBits(len(variables))
	var terms []core.Term
	for k, v := range variables {
		linear[k] = m.qubo.Linear[v]
		if state.Has(int(v)) {
			current.Set(k)
		}
		for _, t := range m.neighbours[v] {
			other := slices.Index(variables, t.J)
			if other > k {
				terms = append(terms, core.Term{I: int32(k), J: int32(other), Bias: t.Bias})
			} else if other < 0 && state.Has(int(t.J)) {
				linear[k] += t.Bias
			}
		}
	}
	return core.NewQUBO(0, linear, terms), current
}
