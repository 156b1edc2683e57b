package qaoa

import (
	"context"
	"slices"

	"smpprun/core"
	"smpprun/plugins/internal/firstfit"
	"smpprun/plugins/qaoa/internal/feasible"
)

// baselinesFor returns what plain classical rules achieve where the feasible
// mixer runs. The mixer gives a feasible plan whatever its angles, so its score
// means little without them. uniformValue is the mean value of all feasible
// plans, or nil if that is not known.
func baselinesFor(ctx context.Context, m *core.Model, uniformValue *float64) ([]core.Baseline, error) {
	greedy, err := firstfit.HeaviestFirst(ctx, m.Problem)
	if err != nil {
		return nil, err
	}
	// This is what one layer at β = π/2 makes of the empty plan.
	inOrder, err := core.FirstFit(ctx, m.Problem, slices.Concat(m.Fixed, m.Choices))
	if err != nil {
		return nil, err
	}
	valueOf := func(plan core.Bits) float64 {
		value, _, _ := m.Problem.Evaluate(plan)
		return float64(value)
	}
	baselines := []core.Baseline{{Name: "greedy", Value: valueOf(greedy)}, {Name: "first fit", Value: valueOf(inOrder)}}
	if uniformValue != nil {
		baselines = append(baselines, core.Baseline{Name: "uniform feasible plan", Value: *uniformValue})
	}
	return baselines, nil
}

// uniformValueIfCheap returns the mean value of all feasible plans, or nil if
// they cannot be counted in a moment. There must be no side rules.
func (r *rules) uniformValueIfCheap() *float64 {
	value := float64(r.fixedValue)
	for _, local := range r.restrictTo(r.independentGroups()) {
		diagram, plans := feasible.Build(local, 0)
		if diagram == nil || notFinite(plans) {
			return nil
		}
		value += diagram.MeanValue()
	}
	return &value
}

// A baselineSimulator puts baselines beside each measurement.
type baselineSimulator struct {
	simulator
	baselines []core.Baseline
}

func (c baselineSimulator) measure(ctx context.Context, a angles, d *drawing) (core.Variant, error) {
	variant, err := c.simulator.measure(ctx, a, d)
	variant.Baselines = c.baselines
	return variant, err
}
