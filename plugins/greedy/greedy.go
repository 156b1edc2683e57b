// Package greedy is the solver block that takes each choice that still fits,
// heaviest first. It shows how much of a score one pass without search gives.
package greedy

import (
	"context"

	"smpprun/core"
	"smpprun/plugins/internal/firstfit"
)

// Plugin returns the greedy block.
func Plugin() core.Plugin {
	return core.Plugin{
		Name: "greedy", Doc: "each choice that still fits, heaviest first, as a baseline", Version: 1, Control: true,
		New: func() core.Solver { return solver{} },
	}
}

type solver struct{}

var _ core.Solver = solver{}

func (solver) Settings() []core.Setting { return nil }

func (solver) Prepare(core.Block) error { return nil }

func (solver) Traits() core.Traits {
	return core.Traits{Input: core.ReadsProblem, Backend: core.Classical, Unseeded: true, Understands: core.General | core.SideRules}
}

func (solver) Estimate(task *core.Task) (core.Estimate, error) {
	entries := int64(len(task.Problem.Choices) + 3*len(task.Problem.View().Triples))
	return core.Estimate{Seconds: 1e-6 * float64(entries), Memory: 1<<16 + 128*entries}, nil
}

func (solver) Solve(ctx context.Context, task *core.Task) (*core.Result, error) {
	plan, err := firstfit.HeaviestFirst(ctx, task.Problem)
	return &core.Result{Variants: []core.Variant{{Samples: core.Samples{plan}}}}, err
}
