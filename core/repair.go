package core

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// RepairVersion is raised whenever [Repair] would return other plans than before.
const RepairVersion = 1

// Repair returns a feasible plan for each sample, to which no choice can be
// added. The samples are those of m's QUBO, or plans if m is nil.
//
// It goes through the sample's choices, heaviest first, and keeps each that
// still fits. Then it does the same with all other choices. So a feasible plan
// loses nothing. Where a row of capacity can fill up, it also tries the order of
// weight per load, and returns the better plan.
func Repair(p *Problem, m *Model, samples Samples) Samples {
	r := newRepairer(p)
	plans := make(Samples, len(samples))
	for n, wish := range samples {
		if m != nil {
			wish = m.Plan(wish)
		}
		plans[n] = r.repair(wish)
	}
	return plans
}

// A repairer holds what the repairs of all samples share.
type repairer struct {
	problem *Problem
	graph   *Graph
	// orders are the orders in which choices are offered to a plan.
	orders [][]int32
}

func newRepairer(p *Problem) *repairer {
	graph, _ := p.view.Graph(math.MaxInt) // Without a limit there is no error.
	r := &repairer{problem: p, graph: graph}

	byWeight := make([]int32, len(p.Choices))
	for i := range byWeight {
		byWeight[i] = int32(i)
	}
	slices.SortFunc(byWeight, r.compareWeight)
	r.orders = [][]int32{byWeight}

	if slices.ContainsFunc(p.view.Rows, r.canFillUp) {
		byDensity := slices.Clone(byWeight)
		slices.SortStableFunc(byDensity, func(i, j int32) int { return compareDensity(p.Choices[j], p.Choices[i]) })
		r.orders = append(r.orders, byDensity)
	}
	return r
}

// compareWeight puts the heavier choice first, and among equals the one that is less in the way.
func (r *repairer) compareWeight(i, j int32) int {
	a, b := r.problem.Choices[i], r.problem.Choices[j]
	return cmp.Or(
		cmp.Compare(b.Weight, a.Weight),
		cmp.Compare(a.Load, b.Load),
		cmp.Compare(len(r.graph.Rivals[i]), len(r.graph.Rivals[j])),
		cmp.Compare(i, j),
	)
}

func (r *repairer) canFillUp(row Row) bool {
	var total int64
	for _, i := range row.Choices {
		total += r.problem.Choices[i].Load
	}
	return total > row.Capacity
}

// compareDensity compares weight per load exactly. Without weight it is 0, whatever the load.
func compareDensity(a, b Choice) int {
	if a.Weight == 0 || b.Weight == 0 {
		return cmp.Compare(a.Weight, b.Weight)
	}
	aHigh, aLow := bits.Mul64(uint64(a.Weight), uint64(b.Load))
	bHigh, bLow := bits.Mul64(uint64(b.Weight), uint64(a.Load))
	return cmp.Or(cmp.Compare(aHigh, bHigh), cmp.Compare(aLow, bLow))
}

// repair returns the best of the plans that the orders make of a wish.
func (r *repairer) repair(wish Bits) Bits {
	var best *draft
	for _, order := range r.orders {
		d := r.newDraft()
		for _, i := range order {
			if wish.Has(int(i)) {
				d.offer(i)
			}
		}
		for _, i := range order {
			d.offer(i)
		}
		if best == nil || d.value > best.value {
			best = d
		}
	}
	return best.plan
}

// A draft is a feasible plan that grows one choice at a time.
type draft struct {
	*repairer
	plan  Bits
	value int64
	// blocked marks the choices that the plan has or excludes.
	blocked Bits
	// room is what is left of each row's capacity.
	room []int64
}

func (r *repairer) newDraft() *draft {
	choices := len(r.problem.Choices)
	d := &draft{repairer: r, plan: NewBits(choices), blocked: NewBits(choices)}
	for _, row := range r.problem.view.Rows {
		d.room = append(d.room, row.Capacity)
	}
	return d
}

// offer takes a choice if the plan stays feasible.
func (d *draft) offer(i int32) {
	if d.blocked.Has(int(i)) {
		return
	}
	choice := &d.problem.Choices[i]
	row := d.problem.view.RowOf(i)
	if row >= 0 {
		if choice.Load > d.room[row] {
			return
		}
		d.room[row] -= choice.Load
	}
	d.value += choice.Weight
	d.plan.Set(int(i))
	d.block(i)
}

// block marks a choice that was just taken, and all that it rules out.
func (d *draft) block(i int32) {
	d.blocked.Set(int(i))
	for _, rival := range d.graph.Rivals[i] {
		d.blocked.Set(int(rival))
	}
	for _, two := range d.graph.Partners[i] {
		if d.plan.Has(int(two[0])) {
			d.blocked.Set(int(two[1]))
		} else if d.plan.Has(int(two[1])) {
			d.blocked.Set(int(two[0]))
		}
	}
}
