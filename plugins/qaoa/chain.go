package qaoa

import (
	"context"
	"math/rand/v2"
	"strconv"
	"time"

	"smpprun/core"
	"smpprun/plugins/internal/simd"
	"smpprun/plugins/qaoa/internal/feasible"
	"smpprun/plugins/qaoa/internal/mps"
)

// A chainSimulator runs each connected part as a matrix product state. It holds
// nothing between circuits, so it is its own simulation.
type chainSimulator struct {
	solver *solver
	model  *core.Model
	parts  []chainPart
	// mixerRules is nil for the X mixer.
	mixerRules *rules
	// idleEnergy is the expected energy of the initial state, without the offset.
	idleEnergy float64
}

type chainPart struct {
	*part
	circuit *mps.Circuit
}

var (
	_ simulation = (*chainSimulator)(nil)
	_ simulator  = (*chainSimulator)(nil)
)

func (s *solver) chainSimulation(m *core.Model) (*chainSimulator, error) {
	c := &chainSimulator{solver: s, model: m}
	if s.mixer == mixerFeasible {
		return c, c.addFeasibleParts()
	}
	// Scores come from the shots, so the constraints need join nothing.
	f := &factoring{rules: new(rules)}
	f.fill(m.QUBO, m.QUBO.Components())
	for _, p := range f.parts {
		c.parts = append(c.parts, chainPart{p, mps.NewX(p.linear, p.terms)})
	}
	for _, bias := range m.QUBO.Linear {
		c.idleEnergy += float64(bias / 2)
	}
	for _, t := range m.QUBO.Quadratic {
		c.idleEnergy += float64(t.Bias / 4)
	}
	return c, nil
}

func (c *chainSimulator) addFeasibleParts() error {
	r, err := mixerRules(c.model)
	if err != nil {
		return err
	}
	if err := r.checkHasGates(); err != nil {
		return core.Skip("%v, so only the statevector can run it", err)
	}
	c.mixerRules = r
	groups := r.independentGroups()
	for i, local := range r.restrictTo(groups) {
		p := &part{variables: groups[i]}
		for _, weight := range local.Weights {
			p.linear = append(p.linear, -c.model.Problem.Value(weight))
		}
		circuit, err := mps.NewFeasible(p.linear, feasible.Guards(len(p.variables), local.Forbidden))
		if err != nil {
			return err
		}
		c.parts = append(c.parts, chainPart{p, circuit})
	}
	return nil
}

func (c *chainSimulator) cost() cost {
	total := cost{threads: 1}
	var largest float64
	for _, p := range c.parts {
		seconds, bytes := p.circuit.Size(c.solver.bond, simd.Best())
		total.layerSeconds += seconds
		largest = max(largest, bytes)
		total.bytes += float64(1024*len(p.variables) + 256*len(p.terms))
	}
	total.bytes = heapGrowth * (total.bytes + largest + feasible.BriefBuildBytes)
	bond := float64(c.solver.bond)
	total.measureSeconds = float64(c.solver.shots*len(c.model.QUBO.Linear)) * (5e-8 + 2e-10*bond*bond)
	return total
}

func (c *chainSimulator) open(ctx context.Context, _ *core.Task) (simulator, error) {
	if c.mixerRules == nil {
		return c, nil
	}
	baselines, err := baselinesFor(ctx, c.model, c.mixerRules.uniformValueIfCheap())
	return baselineSimulator{simulator: c, baselines: baselines}, err
}

func (c *chainSimulator) close() {}

// eachPart evolves each part and shows visit its state. It returns the fidelity of the whole.
func (c *chainSimulator) eachPart(ctx context.Context, a angles, visit func(chainPart, *mps.State) error) (float64, error) {
	fidelity := 1.0
	for _, p := range c.parts {
		if overflows(a, p.linear, p.terms) {
			return 0, errOverflow
		}
		state, err := p.circuit.Run(ctx, a.gammas, a.betas, c.solver.bond, simd.Best())
		if err != nil {
			return 0, err
		}
		if err := visit(p, state); err != nil {
			return 0, err
		}
		fidelity = float64(fidelity * state.Fidelity())
	}
	return fidelity, ctx.Err()
}

// objective credits angles with only the share of their gain that the fidelity
// vouches for. Cutting the bonds tends to drop the unlikely, costly states, and
// a search would otherwise seek out angles that the simulation gets wrong.
func (c *chainSimulator) objective(ctx context.Context, a angles, _ *angles) (float64, error) {
	var energy float64
	fidelity, err := c.eachPart(ctx, a, func(_ chainPart, state *mps.State) error {
		own, err := state.Energy(ctx)
		energy += own
		return err
	})
	gain := max(c.idleEnergy-energy, 0)
	return energy + float64((1-fidelity)*gain), err
}

// rate discounts the figures as objective does.
func (c *chainSimulator) rate(ctx context.Context, a angles) (*core.Distribution, error) {
	// All starts meet the same random numbers, so that luck does not choose among them.
	variant, err := c.measure(ctx, a, &drawing{random: rand.New(rand.NewPCG(0, 0)), shots: c.solver.shots})
	if err != nil {
		return nil, err
	}
	rates := ratesOfShots(c.model, variant.Samples)
	rates.Value *= *variant.Fidelity
	rates.FeasibleRate *= *variant.Fidelity
	return rates, nil
}

func (c *chainSimulator) measure(ctx context.Context, a angles, d *drawing) (core.Variant, error) {
	samples := newSamples(d.shots, len(c.model.QUBO.Linear))
	bond := 1
	fidelity, err := c.eachPart(ctx, a, func(p chainPart, state *mps.State) error {
		defer d.countSince(time.Now())
		bond = max(bond, state.Bond())
		return state.Sample(ctx, d.random, d.shots, func(shot, qubit int) { samples[shot].Set(int(p.variables[qubit])) })
	})
	if err != nil {
		return core.Variant{}, err
	}
	if c.mixerRules != nil {
		// The exact state has only feasible plans, so its overlap with this one is at
		// most their share. Where the cuts' errors add up, the estimate is above that.
		fidelity = min(fidelity, ratesOfShots(c.model, samples).FeasibleRate)
	}
	variant := core.Variant{Samples: samples, Fidelity: &fidelity}
	setCircuitCell(&variant, "bond", strconv.Itoa(bond))
	setCircuitCell(&variant, "fidelity", core.FormatNumber(fidelity))
	return variant, nil
}
