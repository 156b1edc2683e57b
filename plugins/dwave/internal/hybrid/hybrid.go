// Package hybrid imitates the workflow that D-Wave describes for Leap's hybrid
// solver, whose algorithm is not published. Several searches run side by side.
// In each, a quantum module sends a subproblem to the emulated annealer, and a
// heuristic module continues from its answer with tabu search.
package hybrid

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/sourcegraph/conc/iter"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/emulator"
	"smpprun/plugins/internal/spins"
)

const searches = 4

// Options say how to solve.
type Options struct {
	// Rounds is each search's budget of queries to the annealer.
	Rounds       int
	ControlError float64
	Seed         uint64
	// Threads changes no result.
	Threads int
}

// tabu returns the heuristic module's budget for one round.
func tabu(q *core.QUBO) spins.TabuOptions {
	n := len(q.Linear)
	return spins.TabuOptions{Reads: 1, Moves: max(min(200*n, 40000), 4*n)}
}

// Seconds estimates the time of [Solve] on one core.
func Seconds(q *core.QUBO, rounds int) float64 {
	const query = 1e-3
	return searches * float64(rounds+1) * (tabu(q).Estimate(q).Seconds + query)
}

// Solve returns the lowest state that any search found.
func Solve(ctx context.Context, q *core.QUBO, annealer *emulator.Annealer, o Options) (core.Bits, error) {
	module, err := newQuantumModule(ctx, q, annealer, o)
	if err != nil {
		return nil, err
	}
	states := make(core.Samples, searches)
	faults := make([]error, searches)
	parallel := iter.Iterator[core.Bits]{MaxGoroutines: max(1, o.Threads)}
	parallel.ForEachIdx(states, func(i int, state *core.Bits) {
		random := rand.New(rand.NewPCG(o.Seed, uint64(i)))
		*state, faults[i] = search(ctx, module, o.Rounds, random)
	})
	if err := cmp.Or(ctx.Err(), errors.Join(faults...)); err != nil {
		return nil, err
	}
	return Lowest(q, states), nil
}

// search begins with tabu search from a random state. In each later round, tabu
// search continues from the annealer's answer about the best state so far.
func search(ctx context.Context, module *quantumModule, rounds int, random *rand.Rand) (best core.Bits, err error) {
	q := module.qubo
	options := tabu(module.qubo)
	for round := range rounds + 1 {
		options.Seed = random.Uint64()
		if round > 0 {
			options.Start, err = module.query(ctx, best, random)
			if err != nil {
				return nil, err
			}
		}
		found, err := spins.Tabu(ctx, q, options)
		if err != nil {
			return nil, err
		}
		if round == 0 || q.Energy(found[0]) <= q.Energy(best) {
			best = found[0]
		}
	}
	return best, nil
}

// Lowest returns the first of the states with the least energy.
func Lowest(q *core.QUBO, states core.Samples) core.Bits {
	return slices.MinFunc(states, func(a, b core.Bits) int { return cmp.Compare(q.Energy(a), q.Energy(b)) })
}
