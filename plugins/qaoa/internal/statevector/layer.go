package statevector

import "context"

// apply takes the state src through the layer that s.phases holds, into dst.
// Qubits are always rotated from lowest to highest, so how the work is cut up
// changes no bit.
func (s *Simulator) apply(ctx context.Context, dst, src []row) error {
	p := &s.phases
	return s.mix(ctx, dst, &p.mixer, func(w *worker, rows []row, block int) {
		source := p.ones
		if !p.first {
			source = s.h.block(src, block)
		}
		inner, outer := p.of(&s.kernels, w, &s.h.layout, block)
		s.phase(rows, source, p.low, inner, outer, &p.mixer.tangents)
	})
}

// A mixer holds what turns every qubit by one angle.
type mixer struct {
	tangents [laneQubits]lanes
	// rotate, with its factor, turns the qubits above the lanes.
	rotate *[maxPass]rotation
	factor float64
}

// mix rotates the qubits above the lanes. It first calls start on each block,
// which must rotate those of the lanes.
func (s *Simulator) mix(ctx context.Context, state []row, m *mixer, start func(w *worker, rows []row, block int)) error {
	return s.sweep(ctx, visitor{
		block: func(w *worker, block int) { start(w, s.h.block(state, block), block) },
		group: func(_ *worker, g group) { m.rotate[g.qubits-1](g.of(state), g.stride, g.length, m.factor) },
	})
}
