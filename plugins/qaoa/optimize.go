package qaoa

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"smpprun/plugins/qaoa/internal/cobyla"
)

// A stopReason says why a search ended. COBYLA may also give its own.
type stopReason string

const (
	stopConverged       = stopReason(cobyla.Converged)
	stopEvaluationLimit = stopReason(cobyla.EvaluationLimit)

	stopFixed      stopReason = "fixed"
	stopNoProgress stopReason = "no progress"
)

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

// A descent gives L-BFGS a value and a gradient from each evaluation, and
// remembers the best angles.
type descent struct {
	*protocol
	best      fit
	bestValue float64
	// point was evaluated last, and has this value and gradient.
	point    []float64
	value    float64
	gradient []float64
	stalled  bool
	err      error
}

func (d *descent) evaluate(ctx context.Context, point []float64) float64 {
	// A line search whose interval has shrunk to nothing asks for one point for ever.
	if slices.Equal(point, d.point) || slices.ContainsFunc(point, notFinite) {
		d.stalled = true
	}
	if d.err != nil || d.stalled {
		return d.value
	}
	a := d.anglesAt(point)
	d.point = slices.Clone(point)
	d.gradient = make([]float64, len(point))
	gradient := halves(d.gradient)
	d.value, d.err = d.simulator.objective(ctx, a, &gradient)
	// The optimiser sees E/unit as a function of γ·unit and β.
	d.value /= d.unit
	for k := range a.depth() {
		gradient.gammas[k] /= d.unit * d.unit
		gradient.betas[k] /= d.unit
	}
	d.best.evaluations++
	if d.value < d.bestValue {
		d.best.angles = a
		d.bestValue = d.value
	}
	return d.value
}

func (d *descent) status() (optimize.Status, error) {
	if d.err == nil && (d.stalled || d.best.evaluations >= d.maxEvaluations) {
		return optimize.FunctionEvaluationLimit, nil
	}
	return optimize.NotTerminated, d.err
}

func (p *protocol) byLBFGS(ctx context.Context, start angles) (fit, error) {
	d := &descent{protocol: p, best: fit{angles: start, stop: stopNoProgress}, bestValue: math.Inf(1)}
	problem := optimize.Problem{
		Func: func(point []float64) float64 { return d.evaluate(ctx, point) },
		// This line search wants both at each point, and asks for the value first.
		Grad:   func(gradient, _ []float64) { copy(gradient, d.gradient) },
		Status: d.status,
	}
	method := &optimize.LBFGS{
		Linesearcher: &optimize.MoreThuente{DecreaseFactor: 1e-4}, Store: 20, GradStopThreshold: p.tolerance,
	}
	// Minimize's own errors tell of a line search that found nothing lower,
	// which ends the search as well as any other reason.
	result, _ := optimize.Minimize(problem, p.pointOf(start), &optimize.Settings{Converger: optimize.NeverTerminate{}}, method)
	switch {
	case result != nil && result.Status == optimize.GradientThreshold:
		d.best.stop = stopConverged
	case d.best.evaluations >= p.maxEvaluations:
		d.best.stop = stopEvaluationLimit
	}
	return d.best, d.err
}
