package search

import (
	"context"

	"smpprun/core"
	"smpprun/plugins/exact/internal/conflict"
	"smpprun/plugins/exact/internal/work"
)

// RunReduced is [Run] on what is left of a graph without its dominated choices. Its
// lists need not be sorted. Bound and Size are not read.
func RunReduced(p *Problem, meter *work.Meter) Outcome {
	kernel, choices := reduce(p, nil, meter)
	return expand(Run(kernel, meter), choices, p.Graph.Len())
}

// SolveInHaste is [SolveByTiers] with two short cuts for a problem that has no capacity:
// it drops the dominated choices, and its trees are eager. Among equally good plans
// it often finds another one.
func SolveInHaste(ctx context.Context, p *core.Problem, budget int64) Outcome {
	if len(p.View().Rows) > 0 {
		return SolveByTiers(ctx, p, budget)
	}
	meter := work.NewMeter(ctx, budget)
	kernel, choices := reduce(FromCore(p), nil, meter)
	s := newSolver(kernel, meter)
	for _, part := range s.parts {
		part.eager = true
	}
	return expand(s.run(firstEffort), choices, len(p.Choices))
}

// reduce returns a smaller problem with the same optimum, and the original of each
// of its choices. memoryOf is nil unless the loads go to several memories.
func reduce(p *Problem, memoryOf []int32, meter *work.Meter) (kernel *Problem, choices []int32) {
	keep := make([]bool, p.Graph.Len())
	for v, weight := range p.Weights {
		keep[v] = weight > 0
	}
	canReplace := func(v, u int32) bool {
		if p.Weights[v] < p.Weights[u] {
			return false
		}
		if p.Loads == nil || p.Loads[v] == 0 {
			return true
		}
		return p.Loads[v] <= p.Loads[u] && (memoryOf == nil || memoryOf[v] == memoryOf[u])
	}
	conflict.DropDominated(p.Graph, keep, canReplace, meter)
	left := p.Graph.Keep(keep)
	kernel = &Problem{Graph: &left.Graph, Capacity: p.Capacity, Bound: ceiling, Size: 4*left.Len() + left.Pairs()/2}
	for _, v := range left.Choices {
		kernel.Weights = append(kernel.Weights, p.Weights[v])
		if p.Loads != nil {
			kernel.Loads = append(kernel.Loads, p.Loads[v])
		}
	}
	return kernel, left.Choices
}

// expand turns the outcome of a kernel into that of the original's n choices.
func expand(found Outcome, choices []int32, n int) Outcome {
	plan := core.NewBits(n)
	for v := range found.Plan.Ones() {
		plan.Set(int(choices[v]))
	}
	found.Plan = plan
	return found
}
