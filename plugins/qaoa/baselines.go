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
	var baselines []core.Baseline
	for _, rule := range []struct {
		name  string
		order []int32
	}{
		{"greedy", firstfit.HeaviestFirst(m.Problem)},
		// This is what one layer at β = π/2 makes of the empty plan.
		{"first fit", slices.Concat(m.Fixed, m.Choices)},
	} {
		plan, err := firstfit.Plan(ctx, m.Problem, rule.order)
		if err != nil {
			return nil, err
		}
		value, _, _ := m.Problem.Evaluate(plan)
		baselines = append(baselines, core.Baseline{Name: rule.name, Value: float64(value)})
	}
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
