package statevector

import "context"

// A mixer holds what turns every qubit by one angle.
type mixer struct {
	tangents [laneQubits]lanes
	// rotate, with its factor, turns the qubits above the lanes.
	rotate *[maxPass]rotation
	factor float64
}

// apply takes a state through the layer that s.phases holds. Qubits are always
// rotated from lowest to highest, so how the work is cut up changes no bit.
func (s *Simulator) apply(ctx context.Context, state []row) error {
	p, m := &s.phases, &s.phases.mixer
	return s.sweep(ctx, visitor{
		block: func(w *worker, block int) {
			rows := s.h.block(state, block)
			source := rows
			if p.first {
				source = p.ones
			}
			inner, outer := p.of(&s.kernels, w, &s.h.layout, block)
			s.phase(rows, source, p.low, inner, outer, &m.tangents)
		},
		group: func(_ *worker, g group) { m.rotate[g.qubits-1](g.of(state), g.stride, g.length, m.factor) },
	})
}
