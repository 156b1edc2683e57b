package qaoa

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"smpprun/core"
)

// A protocol is one run of a solver: it trains and measures each depth in turn.
type protocol struct {
	*solver
	simulator simulator
	model     *core.Model
	seed      uint64
	// unit is the energy that the optimiser sees as 1.
	unit float64
}

func (s *solver) Solve(ctx context.Context, task *core.Task) (*core.Result, error) {
	simulation, err := s.simulation(task.Model)
	if err != nil {
		return nil, err
	}
	simulator, err := simulation.open(ctx, task)
	if err != nil {
		return nil, err
	}
	defer simulator.close()
	p := &protocol{solver: s, simulator: simulator, model: task.Model, seed: task.Seed, unit: 1}
	if s.normalize {
		p.unit = energySpread(task.Model.QUBO)
	}
	variants, err := p.run(ctx)
	if len(variants) == 0 {
		return nil, err
	}
	return &core.Result{Variants: variants}, err
}

// run returns the depths that it has finished beside any error.
func (p *protocol) run(ctx context.Context) ([]core.Variant, error) {
	var variants []core.Variant
	var previous angles
	for depth := p.firstDepth(); depth <= p.layers; depth++ {
		trained, err := p.train(ctx, depth, previous)
		if err != nil {
			return variants, err
		}
		variant, err := p.simulator.measure(ctx, trained.angles, p.random(depth), p.shots)
		if err != nil {
			return variants, err
		}
		variant.Name = variantName(depth)
		variant.Layers = depth
		variant.Tables = append([]core.Table{trained.table()}, variant.Tables...)
		variants = append(variants, variant)
		previous = trained.angles
	}
	return variants, nil
}

// random returns one of the run's streams of random numbers. Stream 0 gives the
// random starts, and stream p the shots at depth p.
func (p *protocol) random(stream int) *rand.Rand {
	return rand.New(rand.NewPCG(p.seed, uint64(stream)))
}

func variantName(depth int) string { return fmt.Sprintf("p=%d", depth) }

// train finds the angles of one depth, given those of the depth before it.
func (p *protocol) train(ctx context.Context, depth int, previous angles) (fit, error) {
	switch {
	case depth > p.firstDepth():
		return p.optimize(ctx, p.deepen(previous))
	case p.randomStarts():
		return p.bestOfRandomStarts(ctx)
	}
	return p.optimize(ctx, p.givenAngles(p.model.QUBO))
}

// bestOfRandomStarts optimises one layer from several random starts, and keeps
// the one with the best expected approximation ratio, as the paper does.
func (p *protocol) bestOfRandomStarts(ctx context.Context) (fit, error) {
	random := p.random(0)
	var best fit
	var bestRates *core.Distribution
	evaluations := 0
	for range p.starts {
		gamma := 2 * math.Pi * random.Float64()
		beta := math.Pi * random.Float64()
		next, err := p.optimize(ctx, angles{[]float64{gamma / p.unit}, []float64{beta}})
		if err != nil {
			return fit{}, err
		}
		rates, err := p.simulator.rate(ctx, next.angles)
		if err != nil {
			return fit{}, err
		}
		if bestRates == nil || hasBetterRatio(rates, bestRates) {
			best = next
			bestRates = rates
		}
		evaluations += next.evaluations
	}
	best.evaluations = evaluations
	return best, nil
}

// hasBetterRatio compares expected approximation ratios. Where the optimum is
// 0, every value is 0 and the ratio is the feasible rate.
func hasBetterRatio(a, b *core.Distribution) bool {
	if a.Value != b.Value {
		return a.Value > b.Value
	}
	return a.FeasibleRate > b.FeasibleRate
}
