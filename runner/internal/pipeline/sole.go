package pipeline

import (
	"context"

	"smpprun/core"
	"smpprun/core/budget"
	"smpprun/runner/internal/study"
)

// These keep the budget for a command that solves one instance without a plan.

// WithinMemory returns a context in which one instance is read within a budget.
func WithinMemory(ctx context.Context, memory int64) context.Context {
	p := &Plan{Options: Options{Memory: memory}}
	m := &meter{plan: p, limit: p.room()}
	return budget.With(ctx, m.take)
}

// CheckMemory returns a skip if a solver may need more for a problem than a budget leaves.
func CheckMemory(solver *study.Solver, problem *core.Problem, memory int64) error {
	p := &Plan{Options: Options{Memory: memory}}
	need := problemBytes(problem) + sizeSolver(solver, &core.Task{Problem: problem}).estimate.Memory
	if need > memory {
		return p.room().shortOf(need)
	}
	return nil
}
