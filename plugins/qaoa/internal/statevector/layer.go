package statevector

import "context"

// apply takes a state through the layer that s.phases holds. Qubits are always
// rotated from lowest to highest, so how the work is cut up changes no bit.
//
// Each sweep reads the state from memory once. It goes tile by tile, and depth
// first within a tile, so that all its passes but the first find their rows in a cache.
func (s *Simulator) apply(ctx context.Context, state []row) error {
	passes := s.h.passes
	for from := 0; ; {
		// A sweep of two passes has tiles of up to 4 MB, and is worth it when
		// enough tiles are left to share out.
		to := min(from+1, len(passes))
		if len(passes) > 2 {
			to = min(from+2, len(passes))
		}
		below := qubitsOf(passes[:from])
		within := qubitsOf(passes[from:to])
		err := s.each(ctx, s.h.blocks()>>within, func(w *worker, tile int) {
			first := tile>>below<<(below+within) | tile&(1<<below-1)
			s.tile(w, state, passes[from:to], first, below)
		})
		if err != nil || to == len(passes) {
			return err
		}
		from = to
	}
}

// tile applies passes to the blocks that differ from first in those passes'
// qubits alone. below counts the high qubits that earlier sweeps have rotated.
func (s *Simulator) tile(w *worker, state []row, passes []pass, first, below int) {
	if len(passes) == 0 {
		if below == 0 {
			s.startBlock(w, s.h.block(state, first), first)
		}
		return
	}
	last, rest := passes[len(passes)-1], passes[:len(passes)-1]
	lower := qubitsOf(rest)
	for i := range 1 << last.qubits {
		s.tile(w, state, rest, first|i<<(below+lower), below)
	}
	length := (1<<last.qubits-1)*last.stride + blockRows
	for i := range 1 << lower {
		start := s.h.start(first | i<<below)
		s.phases.rotate[last.qubits-1](state[start:][:length], last.stride, blockRows, s.phases.factor)
	}
}

// startBlock applies the phases to a block and rotates its own qubits.
func (s *Simulator) startBlock(w *worker, rows []row, block int) {
	p := &s.phases
	source := rows
	if p.first {
		source = p.ones
	}
	inner, outer := p.of(&s.kernels, w, &s.h.layout, block)
	s.phase(rows, source, p.low, inner, outer, &p.tangents)
	innerAboveLanes := min(s.h.low, innerQubits) - laneQubits
	if innerAboveLanes > 0 {
		p.rotate[innerAboveLanes-1](rows, 1, 1, p.factor)
	}
	aboveInner := s.h.low - innerQubits
	if aboveInner > 0 {
		p.rotate[aboveInner-1](rows, innerRows, innerRows, p.factor)
	}
}
