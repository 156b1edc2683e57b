package statevector

import (
	"context"
)

// addStoredGradient is AddGradient for a run that kept the state after each
// layer, so that only λ goes back.
//
// λ goes through the transposes of the very steps that ψ took. So where a layer
// left ψ scaled by t^|x|, λ is scaled by t^−|x|, and the two cancel in a product.
func (s *Simulator) addStoredGradient(ctx context.Context, dGammas, dBetas []float64) error {
	for k := len(s.layers) - 1; k >= 0; k-- {
		// One step back undoes the later layer's cost step, and then this layer's mixer.
		byGamma, byBeta, err := s.storedElements(ctx, k)
		if err != nil {
			return err
		}
		dBetas[k] += float64(2 * byBeta)
		if k+1 < len(s.layers) {
			dGammas[k+1] += float64(2 * byGamma)
		}
		if err := s.unmix(ctx, s.layers[k]); err != nil {
			return err
		}
	}
	// The first cost step made its state from ones, with a factor for each term.
	s.phases.prepare(&s.kernels, s.h, s.layers[0], nil)
	byGamma, err := s.sum(ctx, func(w *worker, block int) complex128 {
		rows := s.h.block(s.state, block)
		inner, outer := s.phases.of(&s.kernels, w, &s.h.layout, block)
		s.phaseAlone(rows, s.phases.ones, s.phases.low, inner, outer)
		return s.blockElement(w, s.adjoint, s.state, s.energyOf(s.layers[0]), block)
	})
	dGammas[0] += float64(2 * imag(byGamma))
	return err
}

// storedElements takes λ back through the cost step of layer k+1, if there is
// one. It returns Im⟨λ|E|ψ⟩ for that step, and Im⟨λ|ΣX|ψ⟩ for the mixer of layer k.
func (s *Simulator) storedElements(ctx context.Context, k int) (byGamma, byBeta float64, err error) {
	h := s.h
	state := s.stateAfter(k)
	isLast := k == len(s.layers)-1
	if !isLast {
		back := s.layers[k+1]
		back.gamma = -back.gamma
		s.phases.prepare(&s.kernels, h, back, &s.layers[k])
	}
	signs := signedLanes(h.qubits, 1)
	scale := s.layers[k].scale
	// Each block's two sums are kept as the parts of one number.
	partial := s.partial[:h.blocks()]
	err = s.sweep(ctx, visitor{
		block: func(w *worker, block int) {
			adjoint := h.block(s.adjoint, block)
			var energy complex128
			if !isLast {
				inner, outer := s.phases.of(&s.kernels, w, &h.layout, block)
				s.phaseAlone(adjoint, adjoint, s.phases.low, inner, outer)
				energy = s.blockElement(w, s.adjoint, state, s.energyOf(s.layers[k+1]), block)
			}
			w.sum = row{}
			s.crossLanes(&w.sum, adjoint, h.block(state, block), &signs)
			partial[block] = complex(imag(energy), w.sum.re.total()+w.sum.im.total())
		},
		group: func(w *worker, g group) {
			w.sum = row{}
			s.addHops(&w.sum, g.of(s.adjoint), g.of(state), g)
			partial[g.block] += complex(0, float64(w.sum.re.total()*scale)-w.sum.im.total()/scale)
		},
	})
	sum := addPairwise(partial)
	return real(sum), imag(sum), err
}

// addHops applies hops to a group. It takes four qubits as two and two, since no
// registers would hold their terms.
func (k *kernels) addHops(sum *row, a, b []row, g group) {
	if g.qubits <= len(k.hops) {
		k.hops[g.qubits-1](sum, a, b, g.stride, g.length)
		return
	}
	k.hops[1](sum, a, b, g.stride, g.length)
	for i := range 4 {
		k.hops[1](sum, a[i*g.stride:], b[i*g.stride:], 4*g.stride, g.length)
	}
}

// unmix takes λ through the transpose of a layer's mixer.
func (s *Simulator) unmix(ctx context.Context, l layer) error {
	m := mixer{tangents: signedLanes(s.h.qubits, -l.tangent), rotate: &s.rotate, factor: -l.tangent}
	if l.scale != 1 {
		m.rotate = &s.rotateBack
		m.factor = l.tangent * l.tangent
	}
	return s.mix(ctx, s.adjoint, &m, func(_ *worker, rows []row, _ int) { s.rotateLanes(rows, &m.tangents) })
}

// stateAfter returns where layer k leaves its state.
func (s *Simulator) stateAfter(k int) []row {
	if len(s.stored) == 0 || k == len(s.layers)-1 {
		return s.state
	}
	return s.stored[k*len(s.state):][:len(s.state)]
}
