package packing

import (
	"cmp"
	"slices"
	"sort"
)

// TotalLoad returns the sum of all loads of a row.
func (k *Packing) TotalLoad(row Row) int64 {
	var total int64
	for _, i := range row.Choices {
		total += k.Choices[i].Load
	}
	return total
}

// DropLooseRows removes the rows that cannot rule out any plan, and clears their loads.
func (k *Packing) DropLooseRows() {
	var binding []Row
	for _, row := range k.Rows {
		canOverfill := k.mostLoad(row, -1) > row.Capacity
		for _, i := range row.Choices {
			if canOverfill {
				k.Choices[i].Row = len(binding)
			} else {
				k.Choices[i].Row = NoRow
				k.Choices[i].Load = 0
			}
		}
		if canOverfill {
			binding = append(binding, row)
		}
	}
	k.Rows = binding
}

// CriticalWeight returns a weight such that the heavier choices cannot overfill
// the row by themselves. So any set that does, and has no two rivals, holds a
// choice of the row that weighs no more.
func (k *Packing) CriticalWeight(row Row) int64 {
	weights := []int64{0}
	for _, i := range row.Choices {
		weights = append(weights, k.Weight(i))
	}
	slices.Sort(weights)
	weights = slices.Compact(weights)
	// The search ends on a weight that passed, or on the greatest, which must.
	first := sort.Search(len(weights)-1, func(n int) bool { return k.mostLoad(row, weights[n]) <= row.Capacity })
	return weights[first]
}

// mostLoad bounds the load of a row's choices that are heavier than a weight,
// in any set without two rivals. Such a set has one choice at most of each
// group, and of each clique of rivals.
func (k *Packing) mostLoad(row Row, heavierThan int64) int64 {
	uncovered := k.borrowScratch()
	defer k.returnScratch(row)
	var byGroups groupSum
	for _, i := range row.Choices {
		c := k.Choices[i]
		if c.Weight > heavierThan {
			uncovered[i] = c.Load
			byGroups.add(c.Group, c.Load)
		}
	}
	return min(byGroups.total, k.coverWithCliques(row.Choices, uncovered))
}

// coverWithCliques gives cliques a share each, so that every choice's amount is
// covered by the shares of its cliques, and returns the sum of the shares.
func (k *Packing) coverWithCliques(choices []int32, uncovered []int64) int64 {
	var total int64
	var buffer []int32
	isCovered := func(j int32) bool { return uncovered[j] <= 0 }
	for _, i := range choices {
		if isCovered(i) {
			continue
		}
		share := uncovered[i]
		total += share
		uncovered[i] = 0

		// The clique grows by the first candidate, and the candidates are those
		// that exclude all its members so far.
		buffer = append(buffer[:0], k.Rivals[i]...)
		candidates := slices.DeleteFunc(buffer, isCovered)
		for len(candidates) > 0 {
			member := candidates[0]
			uncovered[member] -= share
			candidates = slices.DeleteFunc(candidates[1:], func(j int32) bool { return !k.excludes(member, j) })
		}
	}
	return total
}

// LeastLoad bounds from below the load that any optimal plan puts on the row with an index.
//
// Such a plan either has no room for the row's largest load, or cannot gain from
// a swap. Then, for each choice of the row that outweighs its blockers outside
// the row, it holds that choice or a blocker within the row. Each of those sets
// gets a share of its members' loads, and the shares add up to the bound.
func (k *Packing) LeastLoad(index int) int64 {
	row := k.Rows[index]
	unshared := k.borrowScratch()
	defer k.returnScratch(row)
	var largest int64
	for _, i := range row.Choices {
		unshared[i] = k.Choices[i].Load
		largest = max(largest, k.Choices[i].Load)
	}

	order := slices.Clone(row.Choices)
	slices.SortFunc(order, func(i, j int32) int {
		return cmp.Or(cmp.Compare(len(k.Rivals[i]), len(k.Rivals[j])), cmp.Compare(i, j))
	})
	var total int64
	for _, i := range order {
		within := []int32{i}
		var outside []int32
		share := unshared[i]
		blockers := k.blockers(i)
		for _, j := range blockers {
			if k.Choices[j].Row == index {
				within = append(within, j)
				share = min(share, unshared[j])
			} else {
				outside = append(outside, j)
			}
		}
		if k.Weight(i) > k.MostWeight(outside) && k.canSwap(i, blockers) {
			total += share
			for _, j := range within {
				unshared[j] -= share
			}
		}
	}
	return max(0, min(total, row.Capacity-largest+1))
}

// borrowScratch returns a zero for each choice. Sharing one list keeps the work
// on a row in proportion to the row, however many rows there are.
func (k *Packing) borrowScratch() []int64 {
	if k.scratch == nil {
		k.scratch = make([]int64, len(k.Choices))
	}
	return k.scratch
}

// returnScratch clears the entries of a row, which are all that a borrower may change.
func (k *Packing) returnScratch(row Row) {
	for _, i := range row.Choices {
		k.scratch[i] = 0
	}
}
