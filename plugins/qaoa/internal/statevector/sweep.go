package statevector

import "context"

// A group is what a kernel needs to reach the pairs of a few qubits: 2^qubits
// runs of length rows, stride apart. Within a block, several may follow one another.
type group struct {
	pass
	length int
	// lowest is the number of its lowest qubit.
	lowest int
	// block is where it begins, at row start, and span reaches to its end.
	block, start, span int
}

func (g *group) of(state []row) []row { return state[g.start:][:g.span] }

// A visitor is shown each block, and then groups that cover each qubit above the
// lanes once. For any one row, these come from the lowest qubit to the highest.
type visitor struct {
	block func(w *worker, block int)
	group func(w *worker, g group)
}

// sweep shows a visitor the whole state, on as many threads as are free.
//
// It reads the state from memory once for every two passes, where a block's own
// qubits may count as one. It goes tile by tile, and depth first within a tile,
// so that the second pass finds its rows in a cache.
func (s *Simulator) sweep(ctx context.Context, v visitor) error {
	passes := s.h.passes
	// Two passes at once are worth it when enough tiles are left to share out.
	step := 1
	if len(passes) > 2 {
		step = 2
	}
	to := len(passes) - max(0, len(passes)-1)/step*step
	for from := 0; ; {
		below := qubitsOf(passes[:from])
		within := qubitsOf(passes[from:to])
		length := blockRows
		if from > 0 {
			length = sliceRows
		}
		err := s.each(ctx, s.h.blocks()>>within, func(w *worker, i int) {
			t := tile{visitor: v, worker: w, layout: &s.h.layout, below: below, length: length}
			for t.row = 0; t.row < blockRows; t.row += length {
				t.visit(passes[from:to], i>>below<<(below+within)|i&(1<<below-1))
			}
		})
		if err != nil || to == len(passes) {
			return err
		}
		from = to
		to += step
	}
}

// A tile takes length rows, from row on, of some blocks.
type tile struct {
	visitor
	worker      *worker
	layout      *layout
	row, length int
	// below counts the high qubits that have been visited before.
	below int
}

// visit takes the blocks that differ from first in the qubits of some passes alone.
func (t *tile) visit(passes []pass, first int) {
	if len(passes) == 0 {
		if t.below == 0 {
			t.wholeBlock(t.worker, t.layout, first)
		}
		return
	}
	last, rest := passes[len(passes)-1], passes[:len(passes)-1]
	lower := qubitsOf(rest)
	for i := range 1 << last.qubits {
		t.visit(rest, first|i<<(t.below+lower))
	}
	g := group{pass: last, length: t.length, lowest: blockQubits + t.below + lower, span: (1<<last.qubits-1)*last.stride + t.length}
	for i := range 1 << lower {
		g.block = first | i<<t.below
		g.start = t.layout.start(g.block) + t.row
		t.group(t.worker, g)
	}
}

// wholeBlock visits a block and its own qubits.
func (v *visitor) wholeBlock(w *worker, l *layout, block int) {
	v.block(w, block)
	g := group{lowest: laneQubits, block: block, start: l.start(block), span: l.rows}
	for _, p := range [...]pass{{min(l.low, innerQubits) - laneQubits, 1}, {l.low - innerQubits, innerRows}} {
		if p.qubits > 0 {
			g.pass = p
			g.length = p.stride
			v.group(w, g)
			g.lowest += p.qubits
		}
	}
}
