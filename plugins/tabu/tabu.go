// Package tabu is the solver block for tabu search on the QUBO. Its budget is a
// number of flips, so that results do not depend on the machine's speed.
package tabu

import (
	"context"
	"errors"

	"smpprun/core"
	"smpprun/plugins/internal/spins"
)

// Plugin returns the tabu block.
func Plugin() core.Plugin {
	return core.Plugin{Name: "tabu", Doc: "tabu search on the QUBO", Version: 1, New: newSolver}
}

func newSolver() core.Solver {
	return &solver{options: spins.TabuOptions{Reads: 100}}
}

var _ core.Solver = (*solver)(nil)

type solver struct{ options spins.TabuOptions }

func (s *solver) Settings() []core.Setting {
	return []core.Setting{
		{Name: "reads", Value: &s.options.Reads, Doc: "searches, each of which gives one sample"},
		{Name: "moves", Value: &s.options.Moves, Doc: "flips in each read; by default, 100 for each variable"},
	}
}

func (s *solver) Prepare(block core.Block) error {
	err := spins.CheckReads(s.options.Reads)
	// Zero stands for the default, so it is wrong only if the block says it.
	moves := s.options.Moves
	if moves < 0 || (moves == 0 && block.Given["moves"]) {
		err = errors.Join(err, core.BadSetting("moves", "it must be at least 1, not %d; leave it out for 100 for each variable", moves))
	}
	return err
}

func (*solver) Traits() core.Traits {
	return core.Traits{Input: core.ReadsQUBO, Backend: core.Classical}
}

func (s *solver) Estimate(task *core.Task) (core.Estimate, error) {
	return s.options.Estimate(task.Model.QUBO), nil
}

func (s *solver) Solve(ctx context.Context, task *core.Task) (*core.Result, error) {
	options := s.options
	options.Seed = task.Seed
	options.Threads = task.Threads
	return spins.Result(spins.Tabu(ctx, task.Model.QUBO, options))
}
