package search

import (
	"cmp"
	"slices"
)

// share closes the gap that a price leaves. It completes each part's front of
// value against load, as far as a better whole plan could use it, and picks the
// best plan from each front by dynamic programming over the load.
func (s *solver) share(effort int64) {
	if s.capacity == 0 {
		return
	}
	quotes := s.bestQuotes()
	s.combine(quotes, effort)
	for i, p := range s.parts {
		if !p.complete && p.sweep != nil && s.open() {
			s.sweepFront(i, quotes[0], effort)
		}
	}
	s.combine(quotes, effort)
	if len(s.parts) == 1 && s.open() {
		p := s.parts[0]
		choices, bound := p.searchTree(p.values, s.capacity, s.best, effort)
		s.offer([]plan{p.remember(choices)})
		s.bound = min(s.bound, bound)
		return
	}
	// Under a loose quote a front takes a search for almost every load, so the price comes first.
	if s.unbacked(quotes[0]) > (s.bound-s.best)/2 {
		return
	}
	for i, p := range s.parts {
		if !p.complete && s.open() {
			known := slices.Clone(p.plans)
			s.searchFront(i, quotes, effort)
			changed := !slices.EqualFunc(known, p.plans, func(a, b plan) bool { return a.value == b.value && a.load == b.load })
			if changed && p.Len() > len(s.values)/32 {
				s.combine(quotes, effort)
			}
		}
	}
	s.combine(quotes, effort)
}

// unbacked returns how much of a quote's bound, in value, no known plan backs up.
func (s *solver) unbacked(q *quote) int64 {
	gain := q.sum
	for _, p := range s.parts {
		gain -= p.bestGain(q.gains(p))
	}
	return gain / q.scale
}

// bestQuotes returns the quotes with the least bounds, the best first.
func (s *solver) bestQuotes() []*quote {
	quotes := slices.DeleteFunc(slices.Clone(s.quotes), func(q *quote) bool { return q.effort == 0 })
	slices.Reverse(quotes)
	slices.SortStableFunc(quotes, func(a, b *quote) int {
		return cmp.Compare(a.worth(a.sum, s.capacity), b.worth(b.sum, s.capacity))
	})
	return quotes[:min(len(quotes), 8)]
}

// sweepFront tries to complete a part's front with one sweep.
func (s *solver) sweepFront(i int, q *quote, effort int64) {
	p := s.parts[i]
	charge := q.charge(s.capacity)
	goal := sweepGoal{gains: q.gains(p), values: p.values, loads: p.loads, limit: s.capacity}
	if charge == ceiling {
		clear(goal.gains) // they could overflow, and without them the front is merely larger
	} else {
		// A better whole plan falls short of the parts' greatest gains by at most this.
		goal.slack = q.sum + charge - q.scale*(s.best+1)
	}
	plans, complete := p.sweep.run(&goal, sweepWidth(effort/4))
	for _, choices := range plans {
		p.remember(choices)
	}
	p.complete = complete
}

// searchFront walks down the loads, and asks the tree for the best plan within
// each, unless the quotes show that it could not be part of a better whole.
func (s *solver) searchFront(i int, quotes []*quote, effort int64) {
	p := s.parts[i]
	var total int64
	stride := int64(noLimit)
	for _, load := range p.loads {
		total += load
		if load > 0 {
			stride = min(stride, load)
		}
	}
	limit := min(total, s.capacity)
	stride = max(stride, limit/1024)
	// A plan of that load or more must be worth more than this to be of use.
	needed := func(load int64) int64 {
		others := int64(ceiling)
		for _, q := range quotes {
			others = min(others, q.worth(q.sum-q.bounds[i], s.capacity-load))
		}
		s.meter.Spend(25 * len(quotes))
		return s.best - others
	}
	proved := true
	for limit >= 0 && s.open() {
		own := int64(ceiling)
		for _, q := range quotes {
			own = min(own, q.worth(q.bounds[i], limit))
		}
		// No plan within the limit is worth more than most, if the tree can finish.
		most := max(needed(max(0, limit-(stride-1))), p.bestWithin(limit).value)
		if own > most {
			choices, bound := p.searchTree(p.values, limit, most, effort)
			found := p.remember(choices)
			most = max(most, found.value)
			if proved && bound > most {
				// A plan at a lower load may yet raise what is needed here, so go on, more briefly.
				proved = false
				effort /= 8
			}
		}
		// Skip the loads that a known plan serves, and those at which so little is of no use.
		known := p.bestWithin(limit)
		if known.value == most {
			limit = known.load - 1
		}
		limit = lastBelow(limit, needed, most)
	}
	p.complete = proved && limit < 0
}

// lastBelow returns the greatest x from 0 to limit at which f, which never
// falls, is below a value, or else −1.
func lastBelow(limit int64, f func(int64) int64, value int64) int64 {
	low := int64(-1)
	for low < limit {
		middle := limit - (limit-low)/2
		if f(middle) < value {
			low = middle
		} else {
			limit = middle - 1
		}
	}
	return low
}
