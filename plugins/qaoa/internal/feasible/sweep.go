package feasible

import (
	"context"

	"github.com/sourcegraph/conc"

	"smpprun/plugins/qaoa/internal/statevector"
)

// A sweep is one walk over the state. A leaf is the last to see its amplitudes,
// so a sweep applies one layer's mixer and then the next layer's phases.
type sweep struct {
	*Simulator
	ctx      context.Context
	cos, sin float64
	// table is scratch space for a leaf's levels. Each thread has its own sweep for the sake of it.
	table [leafPlans]level
}

// A position is where a block occurs in the state.
type position struct {
	first int
	// value is that of the variables before the block, and phase its factor.
	value int64
	phase complex128
}

var origin = position{phase: 1}

func (s *Simulator) newSweep(ctx context.Context, beta, gamma float64) *sweep {
	s.phases = s.phases[:0]
	for _, value := range s.mixer.values {
		s.phases = append(s.phases, statevector.Turn(gamma*s.options.Step, float64(value)))
	}
	rotation := statevector.Turn(beta, 1)
	s.sweep = sweep{Simulator: s, ctx: ctx, cos: real(rotation), sin: imag(rotation)}
	return &s.sweep
}

// positionOfWith returns that of a branch's plans with its variable.
func (w *sweep) positionOfWith(b *block, at position) position {
	return position{at.first + b.without.plans, at.value + w.mixer.values[b.weight], times(at.phase, w.phases[b.weight])}
}

func (w *sweep) levelsOf(leaf *block, at position) []level {
	table := w.table[:len(leaf.values)]
	for i, value := range leaf.values {
		table[i].phase = times(at.phase, w.phases[value])
		table[i].value = float64(at.value + w.mixer.values[value])
	}
	return table
}

// largePlans is the size from which a block is worth a thread, and a look at the context.
const largePlans = 1 << 15

func (w *sweep) forward(b *block, at position) {
	state := w.memory[at.first:][:b.plans]
	if b.isLeaf() {
		if len(b.pairs) > 0 {
			w.turnLeaf(state, b.pairs, w.cos, w.sin)
		}
		w.phaseLeaf(state, b.levels, w.levelsOf(b, at))
		return
	}
	if b.plans >= largePlans && w.ctx.Err() != nil {
		return
	}
	w.turnBranch(state, state[b.without.plans:], b.partners, w.cos, w.sin)
	w.children(b, at, func(w *sweep, child *block, at position) overlaps {
		w.forward(child, at)
		return overlaps{}
	})
}

// overlaps holds 2·Im⟨λ|value|ψ⟩, and the sum of Im⟨λ|X|ψ⟩ over a block's gates.
type overlaps struct{ value, mixer float64 }

// backward undoes forward on both ψ and λ.
func (w *sweep) backward(b *block, at position) overlaps {
	both := w.memory[2*at.first:][:2*b.plans]
	if b.isLeaf() {
		sums := overlaps{value: w.phaseLeafBack(both, b.levels, w.levelsOf(b, at))}
		if len(b.pairs) > 0 {
			sums.mixer = w.turnLeafBack(both, b.pairs, w.cos, w.sin)
		}
		return sums
	}
	if b.plans >= largePlans && w.ctx.Err() != nil {
		return overlaps{}
	}
	sums := w.children(b, at, (*sweep).backward)
	sums.mixer += w.turnBranchBack(both, both[2*b.without.plans:], b.partners, w.cos, w.sin)
	return sums
}

// children visits both parts of a branch, at once if that pays. The sums follow
// the diagram's shape, so threads do not decide the order of adding.
func (w *sweep) children(b *block, at position, visit func(*sweep, *block, position) overlaps) overlaps {
	var without, with overlaps
	if b.with.plans >= largePlans && w.reserveThread() {
		without, with = w.inParallel(b, at, visit)
	} else {
		without = visit(w, b.without, at)
		with = visit(w, b.with, w.positionOfWith(b, at))
	}
	return overlaps{without.value + with.value, without.mixer + with.mixer}
}

// reserveThread reports whether another thread is free, and if so counts it as busy.
func (s *Simulator) reserveThread() bool {
	if s.options.Threads == nil {
		return false
	}
	if int(s.helpers.Add(1)) < s.options.Threads() {
		return true
	}
	s.helpers.Add(-1)
	return false
}

// inParallel gives the smaller part to a reserved thread, which is free again as soon as it ends.
func (w *sweep) inParallel(b *block, at position, visit func(*sweep, *block, position) overlaps) (without, with overlaps) {
	helper := &sweep{Simulator: w.Simulator, ctx: w.ctx, cos: w.cos, sin: w.sin}
	var group conc.WaitGroup
	group.Go(func() {
		defer w.helpers.Add(-1)
		with = visit(helper, b.with, helper.positionOfWith(b, at))
	})
	without = visit(w, b.without, at)
	group.Wait()
	return without, with
}
