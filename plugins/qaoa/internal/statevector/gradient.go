package statevector

import (
	"cmp"
	"context"
)

// A Cost fills in a number for each state from first on. It is called from
// several threads.
type Cost func(first int, costs []float64)

// AddGradient adds the derivatives of the last run's expected cost to dGammas
// and dBetas. A nil cost is the energy. The run's state is used up.
//
// This is the adjoint method: ψ and λ = cost·ψ go back through the circuit, and
// between a layer's two steps ∂γ = 2·Im⟨λ|E|ψ⟩ and ∂β = 2·Im⟨λ|ΣX|ψ⟩.
func (s *Simulator) AddGradient(ctx context.Context, cost Cost, dGammas, dBetas []float64) error {
	if err := s.startAdjoint(ctx, cost); err != nil {
		return err
	}
	if s.canGoJointly() {
		return s.addJointGradient(ctx, dGammas, dBetas)
	}
	after := layer{scale: 1}
	for k := len(s.layers) - 1; k >= 0; k-- {
		l := s.layers[k]
		// One step back undoes the later layer's cost step, and then this layer's mixer.
		back := layer{gamma: -after.gamma, tangent: -l.tangent, cosine: l.cosine, flipped: after.flipped, scale: 1}
		s.phases.prepare(&s.kernels, s.h, back, &after)
		if err := cmp.Or(s.apply(ctx, s.state), s.apply(ctx, s.adjoint)); err != nil {
			return err
		}
		byGamma, errGamma := s.matrixElement(ctx, s.adjoint, s.energyOf(l))
		byBeta, errBeta := s.mixerElement(ctx)
		if err := cmp.Or(errGamma, errBeta); err != nil {
			return err
		}
		dGammas[k] += 2 * imag(byGamma)
		dBetas[k] += 2 * byBeta
		after.gamma, after.flipped = l.gamma, l.flipped
	}
	return nil
}

// energyOf returns the energy that a layer's cost step applies.
func (s *Simulator) energyOf(l layer) *spectrum {
	if l.flipped {
		return &s.h.flipped
	}
	return &s.h.plain
}

func (s *Simulator) startAdjoint(ctx context.Context, cost Cost) error {
	return s.each(ctx, s.h.blocks(), func(w *worker, block int) {
		costs := w.weights[:]
		if cost == nil {
			costs = s.energiesOf(w, &s.h.plain, block)
		} else {
			cost(block<<blockQubits, flat(costs)[:1<<s.h.low])
		}
		to, from := s.h.block(s.adjoint, block), s.h.block(s.state, block)
		for r := range to {
			to, from := &to[r], &from[r]
			for l, cost := range &costs[r] {
				to.re[l], to.im[l] = cost*from.re[l], cost*from.im[l]
			}
		}
	})
}

// mixerElement returns Im⟨λ|ΣX|ψ⟩, which in the stored basis is the sum of
// λ₁·ψ₀ − λ₀·ψ₁ over every qubit's pairs and over both parts.
func (s *Simulator) mixerElement(ctx context.Context) (float64, error) {
	h := s.h
	signs := signedLanes(h.qubits, 1)
	sum, err := s.sum(ctx, func(w *worker, block int) complex128 {
		start := h.start(block)
		adjoint, state := s.adjoint[start:], s.state[start:]
		w.sum = row{}
		s.crossLanes(&w.sum, adjoint[:h.rows], state, &signs)
		for stride := 1; stride < h.rows; stride *= 2 {
			s.cross(&w.sum, adjoint[:h.rows], state, stride, stride)
		}
		for bit := 1; bit < h.blocks(); bit *= 2 {
			if block&bit == 0 {
				stride := h.start(bit)
				s.cross(&w.sum, adjoint[:stride+h.rows], state, stride, h.rows)
			}
		}
		return complex(w.sum.re.total(), w.sum.im.total())
	})
	return real(sum) + imag(sum), err
}
