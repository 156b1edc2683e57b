package core

import (
	"iter"
	"slices"
	"sync"
)

// A mission's forbidden pairs are never stored. Two options can conflict only if
// they are of one satellite and close in time, which makes them close in the
// mission's list, so each is found by looking a short way along that list.
var _ pairSource = (*missionRules)(nil)

func (r *missionRules) appendOthers(list []int32, choice int32) []int32 {
	start := len(list)
	option := int(r.optionOf[choice])
	for earlier := range r.earlierConflicts(option) {
		list = append(list, r.choiceOf[earlier])
	}
	for later := range r.laterConflicts(option) {
		list = append(list, r.choiceOf[later])
	}
	slices.Sort(list[start:])
	return list
}

// laterConflicts yields the options after one that leave no time to turn, and are of another target.
func (r *missionRules) laterConflicts(option int) iter.Seq[int] {
	return func(yield func(int) bool) {
		first := &r.Options[option]
		satellite := &r.Satellites[first.Satellite]
		longestTurn := r.longestTurn[first.Satellite]
		for i := option + 1; i < len(r.Options); i++ {
			second := &r.Options[i]
			if second.Satellite != first.Satellite || second.Start-first.End >= longestTurn {
				return
			}
			if second.Target != first.Target && satellite.Conflict(first, second) && !yield(i) {
				return
			}
		}
	}
}

// earlierConflicts is the converse of laterConflicts.
func (r *missionRules) earlierConflicts(option int) iter.Seq[int] {
	return func(yield func(int) bool) {
		second := &r.Options[option]
		satellite := &r.Satellites[second.Satellite]
		// The list is in order of starts and not of ends, so the reach allows for the
		// longest option. One more second allows for the rounding of these sums.
		reach := r.longestTurn[second.Satellite] + r.longestOption[second.Satellite] + 1
		for i := option - 1; i >= 0; i-- {
			first := &r.Options[i]
			if first.Satellite != second.Satellite || second.Start-first.Start > reach {
				return
			}
			if first.Target != second.Target && satellite.Conflict(first, second) && !yield(i) {
				return
			}
		}
	}
}

// A pairCount is a count of a mission's pairs that stops at a limit, and goes on
// from there if it is asked again with a higher one.
type pairCount struct {
	mu sync.Mutex
	// pairs is the number of those that start at the options before next.
	pairs, next int
}

func (r *missionRules) count(limit int) int {
	c := &r.counted
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.next < len(r.Options) && c.pairs <= limit {
		for range r.laterConflicts(c.next) {
			c.pairs++
		}
		c.next++
	}
	return c.pairs
}

func (r *missionRules) each(visit func(a, b int32)) {
	for option := range r.Options {
		for later := range r.laterConflicts(option) {
			visit(r.choiceOf[option], r.choiceOf[later])
		}
	}
}
