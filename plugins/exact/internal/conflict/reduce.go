package conflict

import (
	"slices"

	"smpprun/plugins/exact/internal/work"
)

// DropDominated clears keep for choices that a best plan can do without. The graph's
// lists need not be sorted.
//
// A choice is dominated by a rival that can replace it and has no conflicts that it
// has not: any plan can take that one instead. canReplace says whether the first
// of two choices is as good as the second in all but their conflicts. Of the many
// start times in a window, few are left.
func DropDominated(g *Graph, keep []bool, canReplace func(v, u int32) bool, meter *work.Meter) {
	r := reducer{
		rivals:     g.Rivals,
		triples:    g.Triples,
		keep:       keep,
		canReplace: canReplace,
		meter:      meter,
		markedFor:  slices.Repeat([]int32{-1}, g.Len()),
		witness:    make([]int32, g.Len()),
	}
	var left []int32
	for v := range int32(g.Len()) {
		r.witness[v] = v
		if keep[v] {
			left = append(left, v)
		}
	}
	// Each drop may lead to others. The passes end once they gain little.
	for {
		before := len(left)
		left = slices.DeleteFunc(left, r.dropIfDominated)
		if len(left) >= before-before/200 {
			return
		}
		slices.Reverse(left)
	}
}

type reducer struct {
	rivals     [][]int32
	triples    [][][2]int32
	keep       []bool
	canReplace func(v, u int32) bool
	meter      *work.Meter
	// markedFor[x] == u says that x is u or one of its rivals.
	markedFor []int32
	// witness holds the rival that last kept each choice from dominating another.
	// Neighbouring choices are alike, so it usually settles the next case too.
	witness []int32
}

func (r *reducer) dropIfDominated(u int32) bool {
	if r.meter.Done() {
		return false
	}
	r.markedFor[u] = u
	for _, x := range r.rivals[u] {
		r.markedFor[x] = u
	}
	r.meter.Spend(20 + 3*len(r.rivals[u]))
	for _, v := range r.rivals[u] {
		mayDominate := r.keep[v] && !r.isOutside(r.witness[v], u) && r.canReplace(v, u)
		if mayDominate && r.hasNoOtherRival(v, u) && r.hasNoOtherTriple(v, u) {
			r.keep[u] = false
			return true
		}
	}
	return false
}

// isOutside reports whether x is kept, and neither u nor a rival of u.
func (r *reducer) isOutside(x, u int32) bool { return r.markedFor[x] != u && r.keep[x] }

func (r *reducer) hasNoOtherRival(v, u int32) bool {
	// A rival that u lacks most likely lies on the side of v that is away from u.
	rivals := r.rivals[v]
	for i := range rivals {
		x := rivals[i]
		if v > u {
			x = rivals[len(rivals)-1-i]
		}
		if r.isOutside(x, u) {
			r.witness[v] = x
			r.meter.Spend(10 + 2*i)
			return false
		}
	}
	r.meter.Spend(2 * len(rivals))
	return true
}

// hasNoOtherTriple reports whether no plan that takes u takes the other two of a triple of v.
func (r *reducer) hasNoOtherTriple(v, u int32) bool {
	for _, others := range r.triples[v] {
		if !r.isOutside(others[0], u) || !r.isOutside(others[1], u) {
			continue
		}
		r.meter.Spend(4 + len(r.triples[u]))
		if r.meter.Done() || !slices.Contains(r.triples[u], others) {
			return false
		}
	}
	return true
}
