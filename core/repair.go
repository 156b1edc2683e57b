package core

import (
	"cmp"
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
// loses nothing. To fit is to keep all the rules, a battery's included. Where a row
// of capacity can fill up, it also tries the order of weight per load, and returns
// the better plan.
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
	// rivals is nil for a mission with more than maxRepairPairs. Then those of
	// each choice that a plan takes are worked out anew, into the buffer.
	rivals [][]int32
	buffer []int32
	// partners are as in a [Graph], and may be nil if there are no triples.
	partners [][][2]int32
	// orders are the orders in which choices are offered to a plan.
	orders [][]int32
}

// maxRepairPairs take 80 MB when they are listed.
const maxRepairPairs = 10_000_000

func newRepairer(p *Problem) *repairer {
	r := &repairer{problem: p}
	pairs := p.view.CountPairs(maxRepairPairs)
	if p.Mission == nil || pairs <= maxRepairPairs {
		graph, _ := p.view.Graph(pairs) // The count is exact, so there is no error.
		r.rivals = graph.Rivals
		r.partners = graph.Partners
	}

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
		cmp.Compare(r.knownRivals(i), r.knownRivals(j)),
		cmp.Compare(i, j),
	)
}

// knownRivals counts a choice's rivals, or only its group if they are not listed.
func (r *repairer) knownRivals(i int32) int {
	if r.rivals != nil {
		return len(r.rivals[i])
	}
	group := r.problem.view.Groups[r.problem.Choices[i].Request]
	return int(group.End - group.First)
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
		d.keep(wish, order)
		d.fill(order)
		if best == nil || d.value > best.value {
			best = d
		}
	}
	return best.plan
}
