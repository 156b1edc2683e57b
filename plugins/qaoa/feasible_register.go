package qaoa

import (
	"context"
	"math/rand/v2"

	"smpprun/core"
	"smpprun/plugins/qaoa/internal/feasible"
	"smpprun/plugins/qaoa/internal/shots"
)

// A planRegister numbers its states as the diagrams number their plans.
type planRegister struct {
	simulator *feasible.Simulator
	parts     []planSet
	mixers    []*feasible.Mixer
	// step is the weight of one step of value.
	step float64
	// held is the part that was run last.
	held planSet
}

var _ register = (*planRegister)(nil)

func (r *planRegister) states(part int) int { return int(r.parts[part].diagram.Plans()) }

func (r *planRegister) energies(ctx context.Context, part int, visit func(int, []float64) error) error {
	var energies []float64
	return r.mixers[part].Values(ctx, func(first int, values []int64) error {
		energies = energies[:0]
		for _, value := range values {
			energies = append(energies, -r.step*float64(value))
		}
		return visit(first, energies)
	})
}

func (r *planRegister) run(ctx context.Context, part int, a angles) error {
	r.held = r.parts[part]
	return r.simulator.Run(ctx, r.mixers[part], a.gammas, a.betas)
}

func (r *planRegister) meanEnergy(ctx context.Context) (float64, error) {
	rates, err := r.simulator.Rates(ctx)
	return float64(-r.step * rates.Mean), err
}

func (r *planRegister) probabilities(ctx context.Context, visit func(int, []float64)) error {
	return r.simulator.Probabilities(ctx, visit)
}

func (r *planRegister) outcomes(ctx context.Context) ([]outcome, error) {
	rates, err := r.simulator.Rates(ctx)
	return []outcome{{rate: 1, value: rates.Mean, top: rates.Top, topRate: rates.TopRate}}, err
}

func (r *planRegister) sample(ctx context.Context, random *rand.Rand, samples core.Samples) error {
	numbers, err := shots.Draw(ctx, r.simulator.Probabilities, random, len(samples))
	var plan []int32
	for shot, number := range numbers {
		plan = r.held.diagram.AppendPlan(plan[:0], number)
		r.held.write(samples[shot], plan)
	}
	return err
}

func (r *planRegister) addGradient(ctx context.Context, cost func(int, []float64), gradient *angles) error {
	return r.simulator.AddGradient(ctx, cost, gradient.gammas, gradient.betas)
}

func (r *planRegister) close() { r.simulator.Close() }
