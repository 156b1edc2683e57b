package qaoa

import (
	"context"
	"slices"

	"smpprun/plugins/qaoa/internal/cobyla"
	"smpprun/plugins/qaoa/internal/lbfgs"
)

// A stopReason says why a search ended, in the words of its optimiser.
type stopReason string

// stopFixed stands where there was no search.
const stopFixed stopReason = "fixed"

func (p *protocol) optimize(ctx context.Context, start angles) (fit, error) {
	switch p.optimizer {
	case withCOBYLA:
		return p.byCOBYLA(ctx, start)
	case withSlopes:
		return p.bySlopes(ctx)
	case withLBFGS:
		return p.byLBFGS(ctx, start)
	}
	return fit{angles: start, stop: stopFixed}, nil
}

// pointOf returns angles as the optimiser sees them: scaled gammas, then betas.
func (p *protocol) pointOf(a angles) []float64 {
	point := slices.Concat(a.gammas, a.betas)
	for k := range a.gammas {
		point[k] *= p.unit
	}
	return point
}

// anglesAt undoes pointOf.
func (p *protocol) anglesAt(point []float64) angles {
	a := halves(slices.Clone(point))
	for k := range a.gammas {
		a.gammas[k] /= p.unit
	}
	return a
}

// halves returns a list's first half as gammas and its second as betas, without copying.
func halves(list []float64) angles {
	depth := len(list) / 2
	return angles{list[:depth], list[depth:]}
}

func (p *protocol) byCOBYLA(ctx context.Context, start angles) (fit, error) {
	objective := func(point []float64) (float64, error) {
		return p.simulator.objective(ctx, p.anglesAt(point), nil)
	}
	settings := cobyla.Settings{FirstStep: 1, LastStep: p.tolerance, MaxEvaluations: p.maxEvaluations}
	result, err := cobyla.Minimize(objective, p.pointOf(start), settings)
	return fit{angles: p.anglesAt(result.X), evaluations: result.Evaluations, stop: stopReason(result.Stop)}, err
}

// bySlopes moves only the ramp's two slopes, so it needs few circuits at any depth.
func (p *protocol) bySlopes(ctx context.Context) (fit, error) {
	spread := p.spread(p.task.Model)
	objective := func(point []float64) (float64, error) {
		return p.simulator.objective(ctx, p.ramp(slopes{point[0], point[1]}, spread), nil)
	}
	settings := cobyla.Settings{FirstStep: 0.25, LastStep: min(p.tolerance, 0.25), MaxEvaluations: p.maxEvaluations}
	result, err := cobyla.Minimize(objective, []float64{p.rampGamma, p.rampBeta}, settings)
	best := slopes{result.X[0], result.X[1]}
	return fit{angles: p.ramp(best, spread), evaluations: result.Evaluations, stop: stopReason(result.Stop), slopes: &best}, err
}

func (p *protocol) byLBFGS(ctx context.Context, start angles) (fit, error) {
	// The optimiser sees E/unit as a function of γ·unit and β.
	objective := func(point, derivatives []float64) (float64, error) {
		gradient := halves(derivatives)
		value, err := p.simulator.objective(ctx, p.anglesAt(point), &gradient)
		for k := range gradient.depth() {
			gradient.gammas[k] /= p.unit * p.unit
			gradient.betas[k] /= p.unit
		}
		return value / p.unit, err
	}
	result, err := lbfgs.Minimize(objective, p.pointOf(start), lbfgs.Settings{Tolerance: p.tolerance, MaxEvaluations: p.maxEvaluations})
	best := fit{angles: start, evaluations: result.Evaluations, stop: stopReason(result.Stop)}
	if result.X != nil {
		best.angles = p.anglesAt(result.X)
	}
	return best, err
}
