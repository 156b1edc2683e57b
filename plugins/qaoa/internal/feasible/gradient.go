package feasible

import "context"

// AddGradient adds the derivatives of the last run's expected cost to dGammas
// and dBetas. cost fills in a number for each plan from first on, and if it is
// nil the cost is the energy. The run's state is used up.
//
// This is the adjoint method: ψ and λ = cost·ψ go back through the circuit. At
// the phases ∂γ = 2·Im⟨λ|E|ψ⟩. The mixer's gates do not commute, so each adds
// its own 2·Im⟨λ|X|ψ⟩ to ∂β.
func (s *Simulator) AddGradient(ctx context.Context, cost func(first int, costs []float64), dGammas, dBetas []float64) error {
	if err := s.startAdjoint(ctx, cost); err != nil {
		return err
	}
	// The energy is minus the value.
	step := -s.options.Step
	for layer := len(s.betas) - 1; layer >= 0; layer-- {
		sums := s.newSweep(ctx, -s.betas[layer], -s.gammaAfter(layer)).backward(s.mixer.root, origin)
		dBetas[layer] += float64(2 * sums.mixer)
		if layer+1 < len(dGammas) {
			dGammas[layer+1] += float64(step * sums.value)
		}
	}
	// The empty plan has no value, so the first gamma does nothing to it.
	if s.options.Uniform {
		dGammas[0] += float64(step * s.newSweep(ctx, 0, 0).backward(s.mixer.root, origin).value)
	}
	return ctx.Err()
}

// startAdjoint spreads ψ out, and puts λ into the gaps.
func (s *Simulator) startAdjoint(ctx context.Context, cost func(first int, costs []float64)) error {
	for plan := s.mixer.root.plans - 1; plan > 0; plan-- {
		s.memory[2*plan] = s.memory[plan]
	}
	var stretch [leafPlans]float64
	return s.mixer.Values(ctx, func(first int, values []int64) error {
		costs := stretch[:len(values)]
		if cost != nil {
			cost(first, costs)
		} else {
			for i, value := range values {
				costs[i] = -s.options.Step * float64(value)
			}
		}
		for i, c := range costs {
			both := bothOf(s.memory, first+i)
			both[1] = scaled(both[0], c)
		}
		return nil
	})
}
