// Package packing reasons about a problem whose conflicts are all listed: how
// much load its plans can have, and which of its choices can be decided before
// any solver runs. The encoder builds on both.
//
// A plan takes no two rivals and no whole triple, and keeps the loads of each
// row within that row's capacity.
package packing

import (
	"cmp"
	"slices"
)

// A Packing is what is left to decide of a problem, with its choices numbered from 0.
type Packing struct {
	// Choices are ordered by group.
	Choices []Choice
	Rows    []Row
	// Rivals are the choices that each one excludes, the rest of its group
	// included. Partners are the other two of each of its triples. All lists are
	// ascending, and so is Triples.
	Rivals   [][]int32
	Partners [][][2]int32
	Triples  [][3]int32
	// Origins are the choices' indexes in the problem, and Fixed the indexes of
	// those that are taken already.
	Origins, Fixed []int32

	// scratch has an entry for each choice, and is all zeros between uses.
	scratch []int64
}

// A Choice is a decision variable.
type Choice struct {
	// Group is the same for choices of which a plan takes at most one.
	Group  int
	Weight int64
	// Load counts against the row with the index Row. A choice that is in no row
	// has NoRow, and a load of 0.
	Load int64
	Row  int
	// Guarded marks a choice under a rule that the packing does not show. Putting it
	// into a plan may break that rule, and so may taking it out.
	Guarded bool
}

// NoRow is the row of a choice whose load is 0.
const NoRow = -1

// A Row limits the sum of the loads of some choices.
type Row struct {
	Capacity int64
	// Choices are those that have a load, ascending.
	Choices []int32
}

// Weight returns the weight of a choice.
func (k *Packing) Weight(i int32) int64 { return k.Choices[i].Weight }

// excludes reports whether two choices are rivals.
func (k *Packing) excludes(i, j int32) bool {
	_, found := slices.BinarySearch(k.Rivals[i], j)
	return found
}

// All returns the numbers of all choices.
func (k *Packing) All() []int32 {
	all := make([]int32, len(k.Choices))
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

// MostWeight bounds the weight that a plan can have among ascending choices: it
// takes the heaviest of each group at best.
func (k *Packing) MostWeight(choices []int32) int64 {
	var sum groupSum
	for _, i := range choices {
		sum.add(k.Choices[i].Group, k.Choices[i].Weight)
	}
	return sum.total
}

// A groupSum adds up the largest amount of each group. The amounts of a group
// must come one after the other.
type groupSum struct {
	total   int64
	group   int
	largest int64
}

func (s *groupSum) add(group int, amount int64) {
	if group != s.group {
		s.group = group
		s.largest = 0
	}
	if amount > s.largest {
		s.total += amount - s.largest
		s.largest = amount
	}
}

// blockers returns, ascending, choices whose removal from any plan lets choice
// i in, the capacity aside: its rivals, and the lighter partner in each triple.
func (k *Packing) blockers(i int32) []int32 {
	if len(k.Partners[i]) == 0 {
		return k.Rivals[i]
	}
	blockers := slices.Clone(k.Rivals[i])
	for _, two := range k.Partners[i] {
		lighter := two[0]
		if k.Weight(two[1]) < k.Weight(two[0]) {
			lighter = two[1]
		}
		blockers = append(blockers, lighter)
	}
	slices.Sort(blockers)
	return slices.Compact(blockers)
}

// canSwap reports whether a choice can be put into any plan in place of its
// blockers without regard to rules that the packing does not show.
func (k *Packing) canSwap(i int32, blockers []int32) bool {
	isGuarded := func(j int32) bool { return k.Choices[j].Guarded }
	return !isGuarded(i) && !slices.ContainsFunc(blockers, isGuarded)
}

// ComparePairs orders pairs of choices by the first, and then by the second.
func ComparePairs(a, b [2]int32) int {
	return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1]))
}

// CeilDiv returns ⌈a/b⌉ for a ≥ 0 and b > 0.
func CeilDiv(a, b int64) int64 { return a/b + min(1, a%b) }
