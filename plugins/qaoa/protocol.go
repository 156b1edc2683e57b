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
	task      *core.Task
	// unit is the energy that the optimiser sees as 1.
	unit float64
}

func (s *solver) Solve(ctx context.Context, task *core.Task) (*core.Result, error) {
	if s.device != nil {
		return s.solveOnDevice(ctx, task)
	}
	return s.simulate(ctx, task)
}

func (s *solver) simulate(ctx context.Context, task *core.Task) (*core.Result, error) {
	simulation, err := s.simulation(task.Model)
	if err != nil {
		return nil, err
	}
	simulator, err := simulation.open(ctx, task)
	if err != nil {
		return nil, err
	}
	defer simulator.close()
	p := &protocol{solver: s, simulator: simulator, task: task, unit: 1}
	if s.normalize {
		p.unit = s.spread(task.Model)
	}
	if s.readoutError > 0 {
		p.simulator = readoutSimulator{simulator: p.simulator, qubits: s.measuredQubits(task.Model), probability: s.readoutError}
	}
	if s.noisyTraining {
		random := func() *rand.Rand { return p.random(trainingStream) }
		p.simulator = shotTrainer{simulator: p.simulator, model: task.Model, shots: s.shots, share: s.cvar, random: random}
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
		d := &drawing{random: p.random(depth), shots: p.shots}
		variant, err := p.simulator.measure(ctx, trained.angles, d)
		if err != nil {
			return variants, err
		}
		p.task.Sampled(d.spent)
		if p.mixer == mixerFeasible {
			fillSlacks(p.task.Model, variant.Samples)
		}
		p.describe(p.task.Model, trained, &variant)
		variants = append(variants, variant)
		previous = trained.angles
	}
	return variants, nil
}

// describe adds to a variant all that follows from its circuit alone.
func (s *solver) describe(m *core.Model, trained fit, v *core.Variant) {
	v.Name = variantName(trained.depth())
	v.Layers = trained.depth()
	v.Caveats = append(v.Caveats, s.caveats()...)
	v.Tables = append([]core.Table{trained.table()}, v.Tables...)
	s.countGates(m, v)
	if trained.slopes != nil {
		v.Tables = append(v.Tables, trained.slopes.table())
	}
}

// A run has several streams of random numbers. Stream p gives the shots at depth p.
const (
	startsStream   = 0
	trainingStream = maxLayers + 1
)

func (p *protocol) random(stream int) *rand.Rand {
	return rand.New(rand.NewPCG(p.task.Seed, uint64(stream)))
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
	return p.optimize(ctx, p.givenAngles(p.task.Model))
}

// bestOfRandomStarts optimises one layer from several random starts, and keeps
// the one with the best expected approximation ratio, as the paper does.
func (p *protocol) bestOfRandomStarts(ctx context.Context) (fit, error) {
	random := p.random(startsStream)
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
