package qaoa

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"smpprun/core"
)

// A trajectorySimulator trains without noise, and draws each shot from a
// circuit with errors of its own. No gate joins two parts, so neither does an error.
type trajectorySimulator struct {
	*exactSimulator
	dense *denseRegister
	noise float64
}

func (t trajectorySimulator) measure(ctx context.Context, a angles, d *drawing) (core.Variant, error) {
	defer d.countSince(time.Now())
	samples := newSamples(d.shots, t.variables)
	for i, p := range t.factoring.parts {
		h := t.dense.hamiltonians[i]
		if overflows(a, p.linear, p.terms) {
			return core.Variant{}, errOverflow
		}
		states, err := t.dense.vector.SampleNoisy(ctx, h, a.gammas, a.betas, t.noise, d.random, d.shots)
		if err != nil {
			return core.Variant{}, err
		}
		for shot, state := range states {
			p.write(samples[shot], state)
		}
	}
	return core.Variant{Samples: samples}, nil
}

// overflows reports whether a gamma times a coefficient is too large for a float64.
func overflows(a angles, linear []float64, terms []core.Term) bool {
	return slices.ContainsFunc(a.gammas, func(gamma float64) bool {
		return slices.ContainsFunc(linear, func(bias float64) bool { return notFinite(gamma * bias) }) ||
			slices.ContainsFunc(terms, func(t core.Term) bool { return notFinite(gamma * t.Bias) })
	})
}

// A readoutSimulator flips each measured bit with some probability.
type readoutSimulator struct {
	simulator
	qubits      int
	probability float64
}

func (r readoutSimulator) measure(ctx context.Context, a angles, d *drawing) (core.Variant, error) {
	variant, err := r.simulator.measure(ctx, a, d)
	if err != nil {
		return core.Variant{}, err
	}
	defer d.countSince(time.Now())
	// The exact rates are those of the state, and no longer those of the shots.
	variant.Exact = nil
	for _, sample := range variant.Samples {
		if ctx.Err() != nil {
			return core.Variant{}, ctx.Err()
		}
		for qubit := range r.qubits {
			if d.random.Float64() < r.probability {
				sample[qubit/64] ^= 1 << (qubit % 64)
			}
		}
	}
	return variant, nil
}

// A shotTrainer judges angles by noisy shots, as one must on a chip.
type shotTrainer struct {
	simulator
	model *core.Model
	shots int
	// share is that of the lowest energies which count.
	share float64
	// random starts the same stream at each call, so that all angles meet the
	// same errors and the objective is a function of the angles alone.
	random func() *rand.Rand
}

func (t shotTrainer) objective(ctx context.Context, a angles, _ *angles) (float64, error) {
	variant, err := t.measure(ctx, a, &drawing{random: t.random(), shots: t.shots})
	if err != nil {
		return 0, err
	}
	energies := make([]float64, t.shots)
	for i, sample := range variant.Samples {
		energies[i] = t.model.QUBO.Energy(sample)
	}
	slices.Sort(energies)
	counted := float64(t.share * float64(t.shots))
	var mean float64
	for i, energy := range energies {
		// The last shot within the share counts in part.
		weight := min(max(counted-float64(i), 0), 1) / counted
		mean += float64(weight * energy)
	}
	return mean, nil
}

func (t shotTrainer) rate(ctx context.Context, a angles) (*core.Distribution, error) {
	variant, err := t.measure(ctx, a, &drawing{random: t.random(), shots: t.shots})
	if err != nil {
		return nil, err
	}
	return ratesOfShots(t.model, variant.Samples), nil
}

// ratesOfShots estimates the two figures by which random starts are compared.
func ratesOfShots(m *core.Model, samples core.Samples) *core.Distribution {
	tally := core.Count(m.Problem, m, core.Variant{Samples: samples})
	value, _ := tally.Value.Float64()
	return &core.Distribution{FeasibleRate: tally.FeasibleRate, Value: value}
}
