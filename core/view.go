package core

import (
	"iter"
	"slices"
)

// A View shows a problem's constraints in the same terms whatever its source:
// groups of choices of which at most one is taken, conflicts among two or three
// choices, and rows of capacity. It is shared between goroutines and must not
// be changed.
//
// There may be far too many conflicting pairs to hold in memory. So they are
// asked for one choice at a time, and listed only by [View.Graph].
type View struct {
	// Groups holds the choices of each request. A group may be empty, and its
	// choices may differ in weight.
	Groups []Group
	// Rows are the limits on sums of loads. No choice is in two of them.
	Rows []Row
	// Triples are the sets of three choices that cannot all be taken. Each is
	// ascending, and so is the list.
	Triples [][3]int32

	choices []Choice
	rowOf   []int32
	pairs   pairSource
}

// A Group is the choices from First to End-1, of which a plan takes at most one.
type Group struct{ First, End int32 }

// A Row limits the sum of the loads of some choices.
type Row struct {
	// Name is that of the satellite, or empty if the problem has a single disk.
	Name string
	// Capacity is in steps of load.
	Capacity int64
	// Choices are those that have a load, ascending.
	Choices []int32
}

// A pairSource knows the forbidden pairs among choices of different groups.
type pairSource interface {
	// appendOthers appends the choices that form a forbidden pair with one, ascending.
	appendOthers(list []int32, choice int32) []int32
	// count returns the number of pairs, or any number above a limit that they pass.
	count(limit int) int
	// each visits every pair once, in any order.
	each(visit func(a, b int32))
}

// newView finds the groups of choices, which are in the order of their requests.
func newView(choices []Choice, requests int, rows []Row, pairs pairSource) *View {
	v := &View{Groups: make([]Group, requests), Rows: rows, choices: choices, pairs: pairs}
	next := int32(0)
	for request := range v.Groups {
		first := next
		for int(next) < len(choices) && choices[next].Request == request {
			next++
		}
		v.Groups[request] = Group{First: first, End: next}
	}
	v.rowOf = slices.Repeat([]int32{-1}, len(choices))
	for r, row := range rows {
		for _, choice := range row.Choices {
			v.rowOf[choice] = int32(r)
		}
	}
	return v
}

// RowOf returns the index in Rows of the row that holds a choice, or -1 if the
// choice has no load or nothing limits it.
func (v *View) RowOf(choice int32) int { return int(v.rowOf[choice]) }

// AppendRivals appends the choices that conflict with one, ascending. The rest
// of its group is among them.
func (v *View) AppendRivals(list []int32, choice int32) []int32 {
	group := v.Groups[v.choices[choice].Request]
	start := len(list)
	list = v.pairs.appendOthers(list, choice)

	// A group is contiguous, so all its members go into one gap of the list.
	before, _ := slices.BinarySearch(list[start:], group.First)
	gap := start + before
	members := int(group.End-group.First) - 1
	list = slices.Grow(list, members)[:len(list)+members]
	copy(list[gap+members:], list[gap:])
	for member := group.First; member < group.End; member++ {
		if member != choice {
			list[gap] = member
			gap++
		}
	}
	return list
}

// A Graph lists the conflicts of each choice.
type Graph struct {
	// Rivals are the choices that each one excludes, ascending. The rest of its
	// group is among them.
	Rivals [][]int32
	// Partners are the other two choices of each of its triples. Each two are
	// ascending, and so is each list.
	Partners [][][2]int32
}

// CountPairs returns how many pairs of choices conflict, those within groups
// included. It stops counting past a limit, and then returns some number above it.
func (v *View) CountPairs(limit int) int {
	withinGroups := 0
	for _, group := range v.Groups {
		size := int(group.End - group.First)
		withinGroups += size * (size - 1) / 2
	}
	return withinGroups + v.pairs.count(limit-withinGroups)
}

// Graph lists all conflicts. Each call returns a new graph, which the caller
// may change. If there are more than maxPairs pairs, those within groups
// included, it returns a [*SkipError] before it has taken any memory.
func (v *View) Graph(maxPairs int) (*Graph, error) {
	pairs := v.CountPairs(maxPairs)
	if pairs > maxPairs {
		return nil, Skip("the problem has more than %d conflicting pairs, which are too many to list", maxPairs)
	}
	g := &Graph{Rivals: make([][]int32, len(v.choices)), Partners: v.listPartners()}
	// The lists share one allocation, in which each pair appears twice.
	free := make([]int32, 0, 2*pairs)
	for choice := range g.Rivals {
		rivals := v.AppendRivals(free, int32(choice))
		g.Rivals[choice] = slices.Clip(rivals)
		free = rivals[len(rivals):]
	}
	return g, nil
}

// listPartners returns [Graph.Partners]. The lists share one allocation.
func (v *View) listPartners() [][][2]int32 {
	counts := make([]int32, len(v.choices))
	for _, triple := range v.Triples {
		for _, choice := range triple {
			counts[choice]++
		}
	}
	partners := make([][][2]int32, len(v.choices))
	free := make([][2]int32, 3*len(v.Triples))
	for choice, count := range counts {
		partners[choice] = free[:0:count]
		free = free[count:]
	}
	for _, triple := range v.Triples {
		a, b, c := triple[0], triple[1], triple[2]
		partners[a] = append(partners[a], [2]int32{b, c})
		partners[b] = append(partners[b], [2]int32{a, c})
		partners[c] = append(partners[c], [2]int32{a, b})
	}
	return partners
}

// Pairs yields every two rivals once, the lower first, in ascending order.
func (g *Graph) Pairs() iter.Seq2[int32, int32] {
	return func(yield func(a, b int32) bool) {
		for a, rivals := range g.Rivals {
			for _, b := range rivals {
				if int32(a) < b && !yield(int32(a), b) {
					return
				}
			}
		}
	}
}
