package search

import (
	"cmp"
	"math/bits"
	"slices"

	"smpprun/plugins/exact/internal/conflict"
	"smpprun/plugins/exact/internal/work"
)

// A sweep is dynamic programming over a component's choices, in order. All that
// the future needs to know of a partial plan is which later choices it blocks,
// and which of its own are the first of a triple that is still open. Those are
// its marks. A partial plan is dropped when another is as good with fewer marks.
//
// Its time is linear in the length of a component whose conflicts are local.
type sweep struct {
	graph *conflict.Graph
	meter *work.Meter
	// slot is each choice's place in the marks. Places are used again.
	slot []uint8
	// watched lists, for each choice, the earlier ones that have a triple open
	// when the sweep comes to it.
	watched [][]int32
}

const maxSlots = 192

// marks is a set of slots. Three named words stay in registers, as an array would not.
type marks struct{ a, b, c uint64 }

func mark(slot uint8) marks {
	return marks{1 << slot, 1 << (slot - 64), 1 << (slot - 128)} // a shift out of range gives 0
}

func (m marks) with(o marks) marks    { return marks{m.a | o.a, m.b | o.b, m.c | o.c} }
func (m marks) without(o marks) marks { return marks{m.a &^ o.a, m.b &^ o.b, m.c &^ o.c} }
func (m marks) meets(o marks) bool    { return m.a&o.a|m.b&o.b|m.c&o.c != 0 }
func (m marks) within(o marks) bool   { return m.a&^o.a|m.b&^o.b|m.c&^o.c == 0 }
func (m marks) count() int {
	return bits.OnesCount64(m.a) + bits.OnesCount64(m.b) + bits.OnesCount64(m.c)
}

// newSweep returns nil if too many choices matter at once.
func newSweep(g *conflict.Graph, m *work.Meter) *sweep {
	n := g.Len()
	s := &sweep{graph: g, meter: m, slot: make([]uint8, n), watched: make([][]int32, n)}
	free := make([]uint8, maxSlots)
	for i := range free {
		free[i] = uint8(maxSlots - 1 - i)
	}
	placed := make([]bool, n)
	full := false
	place := func(v int32) {
		switch {
		case placed[v]:
		case len(free) == 0:
			full = true
		default:
			placed[v] = true
			s.slot[v] = free[len(free)-1]
			free = free[:len(free)-1]
		}
	}
	// A choice keeps its slot until the sweep has passed the second choice of its last triple.
	lastNeeded := make([]int32, n)
	var open []int32
	for v := range int32(n) {
		place(v)
		for _, u := range g.Rivals[v] {
			place(u)
		}
		for _, t := range g.Triples[v] {
			if t[0] > v {
				place(t[0])
				place(t[1])
				lastNeeded[v] = max(lastNeeded[v], t[0])
			}
		}
		if full {
			return nil
		}
		s.watched[v] = slices.Clone(open)
		open = slices.DeleteFunc(append(open, v), func(u int32) bool {
			if lastNeeded[u] <= v {
				free = append(free, s.slot[u])
			}
			return lastNeeded[u] <= v
		})
	}
	return s
}

// A partial is a plan for the choices that the sweep has passed.
type partial struct {
	marks             marks
	gain, value, load int64
	last              int32 // in the trail, or -1
	took              bool  // the current choice, which is not yet in the trail
}

// A link is a choice of a partial plan, after the one at a place in the trail.
type link struct{ choice, before int32 }

// A sweepGoal says which plans a sweep must not lose.
type sweepGoal struct {
	gains []int64
	// With values and loads, it keeps the whole front of value against load, as
	// far as it lies within the limit and within slack of the greatest gain.
	// Without them it keeps one plan of the greatest gain.
	values, loads []int64
	limit, slack  int64
	// proofOnly ends the sweep as soon as it loses a plan.
	proofOnly bool
}

// maxTrail keeps a sweep's memory within about 200 MB.
const maxTrail = 1 << 24

// run keeps at most width partial plans at a time, and reports whether that
// lost none. If it is interrupted, its plans are feasible but end early.
func (s *sweep) run(goal *sweepGoal, width int) (plans [][]int32, complete bool) {
	current := append(make([]partial, 0, 16), partial{last: -1})
	next := make([]partial, 0, 16)
	trail := make([]link, 0, 2*len(s.slot))
	complete = true
	var step sweepStep
	for v := range int32(len(s.slot)) {
		if s.meter.Done() || (goal.proofOnly && !complete) {
			complete = false
			break
		}
		step.prepare(s, v)
		next = step.extend(next[:0], current, goal, v)
		s.meter.Spend(200 + len(next)*(40+2*len(step.open)+12*bits.Len(uint(len(next)))))
		if len(trail) > maxTrail {
			width = 1
		}
		var lostNone bool
		current, lostNone = s.thin(current[:0], next, goal, width)
		complete = complete && lostNone
		for i := range current {
			p := &current[i]
			if p.took {
				trail = append(trail, link{choice: v, before: p.last})
				p.last = int32(len(trail) - 1)
				p.took = false
			}
		}
	}
	if goal.values == nil {
		current = current[:1]
	}
	for _, p := range current {
		var plan []int32
		for at := p.last; at >= 0; at = trail[at].before {
			plan = append(plan, trail[at].choice)
		}
		s.meter.Spend(20 * len(plan))
		plans = append(plans, plan)
	}
	return plans, complete
}

// thin keeps the best partial plans that no other makes needless.
func (s *sweep) thin(kept, all []partial, goal *sweepGoal, width int) (_ []partial, complete bool) {
	slices.SortFunc(all, func(p, q partial) int {
		if p.gain != q.gain {
			return cmp.Compare(q.gain, p.gain)
		}
		return cmp.Or(cmp.Compare(p.load, q.load), p.marks.count()-q.marks.count())
	})
	front := goal.values != nil
candidates:
	for i := range all {
		p := &all[i]
		for j := len(kept) - 1; j >= 0; j-- {
			q := &kept[j]
			if !q.marks.within(p.marks) {
				continue
			}
			// q blocks no more than p and gains no less. On a front, p may still be
			// of use for its load, unless it falls short by more than the slack.
			if !front || q.gain-p.gain > goal.slack || (q.load <= p.load && q.value >= p.value) {
				s.meter.Spend(2 * (len(kept) - j))
				continue candidates
			}
		}
		s.meter.Spend(2 * len(kept))
		if len(kept) == width || (len(kept) > 0 && s.meter.Done()) {
			return kept, false
		}
		kept = append(kept, *p)
	}
	return kept, true
}

// A sweepStep holds the conflicts of one choice as marks.
type sweepStep struct {
	own, rivals marks
	// thirds are blocked by taking this choice after the first of a triple.
	thirds []openTriple
	// open holds the triples whose later two choices are both still to come.
	open []openTriple
	// firsts are the marks that stand for taken choices.
	firsts marks
}

// An openTriple has the mark of its first choice, and those of its choices still to come.
type openTriple struct{ first, rest marks }

// prepare makes this the step for choice v.
func (t *sweepStep) prepare(s *sweep, v int32) {
	*t = sweepStep{own: mark(s.slot[v]), thirds: t.thirds[:0], open: t.open[:0]}
	for _, u := range s.graph.Rivals[v] {
		if u > v {
			t.rivals = t.rivals.with(mark(s.slot[u]))
		}
	}
	watch := func(first int32) {
		own := mark(s.slot[first])
		t.firsts = t.firsts.with(own)
		for _, rest := range s.graph.Triples[first] {
			if rest[0] > v {
				t.open = append(t.open, openTriple{own, mark(s.slot[rest[0]]).with(mark(s.slot[rest[1]]))})
			} else if rest[0] == v {
				t.thirds = append(t.thirds, openTriple{own, mark(s.slot[rest[1]])})
			}
		}
		s.meter.Spend(4 * len(s.graph.Triples[first]))
	}
	for _, first := range s.watched[v] {
		watch(first)
	}
	watch(v)
}

// extend appends each partial plan without the choice and, if it may, with it.
func (t *sweepStep) extend(next, current []partial, goal *sweepGoal, v int32) []partial {
	front := goal.values != nil
	for _, p := range current {
		without := p
		without.marks = t.forget(p.marks.without(t.own))
		next = append(next, without)
		if p.marks.meets(t.own) || (!front && goal.gains[v] <= 0) {
			continue
		}
		if front {
			p.value += goal.values[v]
			p.load += goal.loads[v]
			if p.load > goal.limit {
				continue
			}
		}
		for _, triple := range t.thirds {
			if p.marks.meets(triple.first) {
				p.marks = p.marks.with(triple.rest)
			}
		}
		p.marks = t.forget(p.marks.with(t.rivals).with(t.own))
		p.gain += goal.gains[v]
		p.took = true
		next = append(next, p)
	}
	return next
}

// forget unmarks the taken choices none of whose triples can still be completed.
func (t *sweepStep) forget(m marks) marks {
	if !m.meets(t.firsts) {
		return m
	}
	needless := t.firsts
	for i := range t.open {
		triple := &t.open[i]
		if !m.meets(triple.rest) {
			needless = needless.without(triple.first)
		}
	}
	return m.without(needless)
}
