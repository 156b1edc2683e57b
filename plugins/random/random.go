// Package random is the solver block that guesses: every variable of the QUBO
// is 1 with probability one half. It shows what a score owes to chance or repair.
package random

import (
	"context"

	"smpprun/core"
	"smpprun/plugins/internal/spins"
)

// Plugin returns the random block.
func Plugin() core.Plugin {
	return core.Plugin{Name: "random", Doc: "uniform random samples, as a baseline", Version: 1, Control: true, New: newSolver}
}

func newSolver() core.Solver { return &solver{reads: 2000} }

var _ core.Solver = (*solver)(nil)

type solver struct{ reads int }

func (s *solver) Settings() []core.Setting {
	return []core.Setting{{Name: "reads", Value: &s.reads, Doc: "samples to draw"}}
}

func (s *solver) Prepare(core.Block) error { return spins.CheckReads(s.reads) }

func (*solver) Traits() core.Traits {
	return core.Traits{Input: core.ReadsQUBO, Backend: core.Classical}
}

func (s *solver) Estimate(task *core.Task) (core.Estimate, error) {
	memory := spins.SampleMemory(len(task.Model.QUBO.Linear), s.reads)
	return core.Estimate{Seconds: 0.5e-9 * float64(memory), Memory: memory}, nil
}

func (s *solver) Solve(ctx context.Context, task *core.Task) (*core.Result, error) {
	samples := spins.Random(len(task.Model.QUBO.Linear), s.reads, task.Seed)
	return spins.Result(samples, ctx.Err())
}
