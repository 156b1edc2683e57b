package packing

import (
	"math"
	"slices"
)

// These limits keep presolve's time in proportion to the problem. Stopping
// early is safe, since every step keeps an optimal plan.
const (
	maxPasses        = 12
	maxVisitsPerPass = 8
)

// Presolve returns a smaller packing whose optimal plans, with its fixed
// choices, are optimal plans of k. k cannot be used afterwards.
func (k *Packing) Presolve() *Packing {
	for range maxPasses {
		before := len(k.Choices)
		k = newPresolver(k).run()
		if len(k.Choices) == before {
			break
		}
	}
	return k
}

// A presolver makes one pass over a packing. The rivals and partners of a choice
// may name choices that are decided, until tidy is called for it.
type presolver struct {
	*Packing
	// decided marks the choices that are dropped or fixed.
	decided []bool
	// queue holds the choices to look at, and waiting marks them.
	queue   []int32
	waiting []bool
	visits  []uint8
	// room has an entry for each row.
	room []roomCost
}

// A roomCost says what it takes to make room in a row: choices of at most the
// critical weight are given up, each of which frees at least the smallest load.
type roomCost struct{ criticalWeight, smallestLoad int64 }

func newPresolver(k *Packing) *presolver {
	k.DropLooseRows()
	n := len(k.Choices)
	s := &presolver{Packing: k, decided: make([]bool, n), waiting: make([]bool, n), visits: make([]uint8, n)}
	for _, row := range k.Rows {
		cost := roomCost{criticalWeight: k.CriticalWeight(row), smallestLoad: math.MaxInt64}
		for _, i := range row.Choices {
			cost.smallestLoad = min(cost.smallestLoad, k.Choices[i].Load)
		}
		s.room = append(s.room, cost)
	}
	for i := range int32(n) {
		s.revisit(i)
	}
	return s
}

func (s *presolver) run() *Packing {
	for len(s.queue) > 0 {
		i := s.queue[0]
		s.queue = s.queue[1:]
		s.waiting[i] = false
		if !s.decided[i] {
			s.examine(i)
		}
	}
	return s.remainder()
}

func (s *presolver) revisit(i int32) {
	if !s.waiting[i] && s.visits[i] < maxVisitsPerPass {
		s.waiting[i] = true
		s.queue = append(s.queue, i)
		s.visits[i]++
	}
}

func (s *presolver) examine(i int32) {
	s.tidy(i)
	switch {
	case s.isUseless(i):
		s.decide(i)
	case s.isCertain(i):
		s.fix(i)
	default:
		for _, j := range s.Rivals[i] {
			if s.dominates(i, j) {
				s.decide(j)
			}
		}
	}
}

// tidy forgets the choice's rivals that are decided, and its triples that have
// such a member or contain two rivals.
func (s *presolver) tidy(i int32) {
	s.Rivals[i] = slices.DeleteFunc(s.Rivals[i], func(j int32) bool { return s.decided[j] })
	s.Partners[i] = slices.DeleteFunc(s.Partners[i], func(two [2]int32) bool {
		a, b := two[0], two[1]
		return s.decided[a] || s.decided[b] || s.excludes(i, a) || s.excludes(i, b) || s.excludes(a, b)
	})
}

// isUseless reports whether the choice adds nothing, or never fits.
func (s *presolver) isUseless(i int32) bool {
	c := s.Choices[i]
	if c.Weight == 0 && !c.Guarded {
		return true
	}
	return c.Row != NoRow && c.Load > s.Rows[c.Row].Capacity
}

// isCertain reports whether the choice is worth all that a plan might give up
// for it: its blockers, and the choices that make room for its load.
func (s *presolver) isCertain(i int32) bool {
	c := s.Choices[i]
	blockers := s.blockers(i)
	gain := c.Weight - s.MostWeight(blockers)
	if gain < 0 || !s.canSwap(i, blockers) {
		return false
	}
	if c.Row == NoRow {
		return true
	}
	room := s.room[c.Row]
	displaced := CeilDiv(c.Load, room.smallestLoad)
	return c.Weight > room.criticalWeight && gain/displaced >= room.criticalWeight
}

// dominates reports whether any plan with j can take its rival i in its place, and lose nothing.
func (s *presolver) dominates(i, j int32) bool {
	better, worse := &s.Choices[i], &s.Choices[j]
	if better.Weight < worse.Weight || better.Guarded || worse.Guarded {
		return false
	}
	// Room that j leaves is of use only in j's own row.
	if better.Row != NoRow && (better.Row != worse.Row || better.Load > worse.Load) {
		return false
	}
	for _, rival := range s.Rivals[i] {
		if rival != j && !s.decided[rival] && !s.excludes(j, rival) {
			return false
		}
	}
	for _, two := range s.Partners[i] {
		_, shared := slices.BinarySearchFunc(s.Partners[j], two, ComparePairs)
		if !shared && !s.excludes(j, two[0]) && !s.excludes(j, two[1]) {
			return false
		}
	}
	return true
}

// decide removes a choice, which is dropped unless it is among the fixed.
func (s *presolver) decide(i int32) {
	s.decided[i] = true
	for _, j := range s.Rivals[i] {
		s.revisit(j)
	}
	for _, two := range s.Partners[i] {
		s.revisit(two[0])
		s.revisit(two[1])
	}
}

// fix takes a tidy choice. Its rivals go, and its triples become pairs.
func (s *presolver) fix(i int32) {
	c := s.Choices[i]
	s.Fixed = append(s.Fixed, s.Origins[i])
	if c.Row != NoRow {
		s.Rows[c.Row].Capacity -= c.Load
	}
	s.decide(i)
	for _, j := range s.Rivals[i] {
		s.decide(j)
	}
	for _, two := range s.Partners[i] {
		s.addRival(two[0], two[1])
		s.addRival(two[1], two[0])
	}
}

func (s *presolver) addRival(i, rival int32) {
	place, _ := slices.BinarySearch(s.Rivals[i], rival)
	s.Rivals[i] = slices.Insert(s.Rivals[i], place, rival)
}

// remainder returns the packing of the choices that are not decided. It takes
// over their lists.
func (s *presolver) remainder() *Packing {
	rest := &Packing{Fixed: s.Fixed}
	slices.Sort(rest.Fixed)
	for _, row := range s.Rows {
		rest.Rows = append(rest.Rows, Row{Capacity: row.Capacity})
	}

	// Tidying reads the lists of other choices, so it all comes before any is renumbered.
	var open []int32
	newNumber := make([]int32, len(s.Choices))
	for i := range int32(len(s.Choices)) {
		if !s.decided[i] {
			s.tidy(i)
			newNumber[i] = int32(len(open))
			open = append(open, i)
		}
	}

	for _, i := range open {
		c := s.Choices[i]
		if c.Row != NoRow {
			rest.Rows[c.Row].Choices = append(rest.Rows[c.Row].Choices, newNumber[i])
		}
		rivals := s.Rivals[i]
		for n, j := range rivals {
			rivals[n] = newNumber[j]
		}
		partners := s.Partners[i]
		for n, two := range partners {
			partners[n] = [2]int32{newNumber[two[0]], newNumber[two[1]]}
			if i < two[0] {
				rest.Triples = append(rest.Triples, [3]int32{newNumber[i], partners[n][0], partners[n][1]})
			}
		}
		rest.Choices = append(rest.Choices, c)
		rest.Origins = append(rest.Origins, s.Origins[i])
		rest.Rivals = append(rest.Rivals, rivals)
		rest.Partners = append(rest.Partners, partners)
	}
	return rest
}
