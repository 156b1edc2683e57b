package pipeline

import (
	"context"

	"smpprun/core"
	"smpprun/runner/internal/study"
)

// LoadProblem makes one instance, and those that it comes from, while the rest
// of its study is still being read. If it returns nil, faults says why, unless
// ctx has ended.
func LoadProblem(ctx context.Context, s *study.Study, origin *study.Instance, options Options, faults *study.Faults) *core.Problem {
	p := &Plan{Study: s, Options: options, faults: faults, loaded: map[*study.Instance]*Instance{}}
	p.loadInstances(ctx, []*study.Instance{origin})
	problem, err := p.Instances[0].Whole(ctx)
	if err != nil {
		faults.Error(err)
	}
	return problem
}
