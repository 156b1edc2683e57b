package timeline

import "slices"

// mixedTrials is how many plans a turn makes around the binding satellites.
const mixedTrials = 8

// canMix reports whether some satellites are not binding, and are quick to solve as a graph.
func (s *solver) canMix() bool {
	return s.graphIsEasy && slices.Contains(s.binding, true) && slices.Contains(s.binding, false)
}

// mix prices the binding satellites alone, beside an exact plan for the rest. Now
// and then it makes their paths keep the rules, and solves the rest around them.
func (s *solver) mix(effort int64) {
	if s.mixed == nil {
		s.mixed = s.paths.fork()
		s.meter.Within(4*effort, s.renewRest)
	}
	for trial := range mixedTrials {
		s.meter.Within(4*effort, func() {
			s.lowerBound(s.mixed, effort/mixedTrials/2)
			start := s.improver.best
			if trial%2 == 0 {
				start = s.mixed.favourites()
			}
			s.completeFrom(start, effort/mixedTrials/2)
		})
	}
}

// completeFrom improves the binding satellites' part of a plan, and solves the rest around it.
func (s *solver) completeFrom(plan []int32, effort int64) {
	if !s.open() {
		return
	}
	s.improver.offer(plan)
	s.improve(s.mixed, effort)
	overdrawn := s.improver.offer(s.mixed.rest.complete(s.improver.plan()))
	if len(overdrawn) > 0 && s.open() {
		s.raiseThrift(overdrawn)
		s.renewRest()
	}
}

// renewRest makes the rest match the thrift and the binding satellites.
func (s *solver) renewRest() {
	old := s.mixed.rest
	s.mixed.setRest(newRest(s.model, s.graph, s.binding, s.thriftyWeights()))
	if old == nil || !slices.Equal(old.excluded, s.binding) {
		s.mixed.restart(rootPace)
	}
}
