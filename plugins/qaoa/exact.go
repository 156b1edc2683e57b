package qaoa

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"smpprun/core"
)

// A register holds every amplitude of one part of a model. The parts take
// turns in it, so it is as large as the largest of them. A part's basis states
// are numbered from 0.
type register interface {
	// states returns how many basis states a part has.
	states(part int) int
	// energies shows visit those of a part's states, in order and a stretch at a time.
	energies(ctx context.Context, part int, visit func(first int, energies []float64) error) error
	// run evolves a part. The methods below are about the state that it leaves.
	run(ctx context.Context, part int, a angles) error
	meanEnergy(ctx context.Context) (float64, error)
	// probabilities shows visit those of all states, in order and a stretch at a time.
	probabilities(ctx context.Context, visit func(first int, probabilities []float64)) error
	// outcomes sums up the feasible states.
	outcomes(ctx context.Context) ([]outcome, error)
	// sample sets the part's variables in each of the samples.
	sample(ctx context.Context, random *rand.Rand, samples core.Samples) error
	// addGradient adds the derivatives of an expected cost, and uses the state
	// up. cost fills in a number for each state from first on. If it is nil,
	// the cost is the energy.
	addGradient(ctx context.Context, cost func(first int, costs []float64), gradient *angles) error
	close()
}

// An exactSimulator knows the probability of every state, so its objective and
// its rates have no sampling error.
type exactSimulator struct {
	register register
	parts    int
	// factoring combines the parts' outcomes.
	factoring *factoring
	// variables is the length of a sample.
	variables int
	// offset is the constant of the energy, which the parts leave out.
	offset float64
	// cvar is nil if the objective is the mean energy.
	cvar *cvarObjective
}

var _ simulator = (*exactSimulator)(nil)

var errOverflow = errors.New("a gamma times a coefficient of the energy is too large for a float64")

// prepareObjective readies a new simulator for the block's objective. It closes
// the simulator if that fails.
func (s *solver) prepareObjective(ctx context.Context, e *exactSimulator) error {
	if !s.usesExactCVaR() {
		return nil
	}
	var err error
	e.cvar, err = newCVaR(ctx, e, s.cvar)
	if err != nil {
		e.close()
	}
	return err
}

func (e *exactSimulator) close() { e.register.close() }

// eachPart evolves each part, and calls visit while the register holds its
// state. It returns the expected energy without the offset.
func (e *exactSimulator) eachPart(ctx context.Context, a angles, visit func(part int) error) (float64, error) {
	var total float64
	for part := range e.parts {
		if err := e.register.run(ctx, part, a); err != nil {
			return 0, err
		}
		energy, err := e.register.meanEnergy(ctx)
		if err != nil {
			return 0, err
		}
		total += energy
		if notFinite(total) {
			return 0, errOverflow
		}
		if err := visit(part); err != nil {
			return 0, err
		}
	}
	return total, ctx.Err()
}

func (e *exactSimulator) objective(ctx context.Context, a angles, gradient *angles) (float64, error) {
	if e.cvar != nil {
		return e.cvar.evaluate(ctx, a, gradient)
	}
	return e.eachPart(ctx, a, func(int) error {
		if gradient == nil {
			return nil
		}
		return e.register.addGradient(ctx, nil, gradient)
	})
}

func (e *exactSimulator) rate(ctx context.Context, a angles) (*core.Distribution, error) {
	variant, err := e.measure(ctx, a, new(drawing))
	return variant.Exact, err
}

func (e *exactSimulator) measure(ctx context.Context, a angles, d *drawing) (core.Variant, error) {
	samples := newSamples(d.shots, e.variables)
	soFar := e.factoring.fixedOutcomes()
	energy, err := e.eachPart(ctx, a, func(int) error {
		own, err := e.register.outcomes(ctx)
		if err != nil {
			return err
		}
		soFar = e.factoring.combine(ctx, soFar, own)
		if d.shots == 0 {
			return nil
		}
		defer d.countSince(time.Now())
		return e.register.sample(ctx, d.random, samples)
	})
	if err != nil {
		return core.Variant{}, err
	}
	return core.Variant{Samples: samples, Exact: distribution(e.offset+energy, soFar)}, nil
}
