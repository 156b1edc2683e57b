package timeline

import (
	"cmp"
	"math"
	"slices"
)

// A schedule is a plan that can be changed and changed back. It always takes each
// target at most once and leaves time for every turn. Memories and batteries are
// judged on request.
type schedule struct {
	*model
	// sequences holds each satellite's options, ascending, and used their load.
	sequences [][]int32
	used      []int64
	// taker holds the option that takes each target, or none, and earned its weight.
	taker  []int32
	earned []int64
	value  int64
	// changes lists the options that were taken or dropped since the last commit.
	changes []int32
	found   []int32
}

func newSchedule(m *model) *schedule {
	return &schedule{
		model:     m,
		sequences: make([][]int32, len(m.fleet)),
		used:      make([]int64, len(m.fleet)),
		taker:     slices.Repeat([]int32{none}, len(m.optionsOf)),
		earned:    make([]int64, len(m.optionsOf)),
	}
}

// plan returns the options that are taken, ascending.
func (s *schedule) plan() []int32 { return slices.Concat(s.sequences...) }

// set replaces the plan with as much of another as keeps all the rules, preferring
// its earlier options. It returns the satellites whose memory or battery was too small.
func (s *schedule) set(plan []int32) (overdrawn []int) {
	clear(s.used)
	for number := range s.sequences {
		for _, o := range s.sequences[number] {
			s.taker[s.targets[o]] = none
		}
		s.sequences[number] = s.sequences[number][:0]
	}
	s.value = 0
	for _, o := range plan {
		if s.taker[s.targets[o]] == none && s.hasTimeFor(o) {
			s.toggle(o)
		}
	}
	for number := range s.fleet {
		s.commit()
		s.shed(number, math.MaxInt)
		if len(s.changes) > 0 {
			overdrawn = append(overdrawn, number)
		}
	}
	s.commit()
	s.meter.Spend(10 * len(plan))
	return overdrawn
}

// hasTimeFor reports whether an option is in conflict with none of its satellite's.
func (s *schedule) hasTimeFor(o int32) bool { return len(s.obstacles(o)) == 0 }

// obstacles returns the observations that leave no time for an option that is not
// taken. The list is valid until the next call.
func (s *schedule) obstacles(o int32) []int32 {
	sat := s.satelliteOf(o)
	sequence := s.sequences[s.options[o].Satellite]
	place, _ := slices.BinarySearch(sequence, o)
	s.meter.Spend(150)
	s.found = s.found[:0]
	// Observations that do not conflict end in the order in which they start.
	for _, earlier := range slices.Backward(sequence[:place]) {
		if s.options[o].Start-s.options[earlier].End >= sat.longestTurn {
			break
		}
		if s.clash(sat, earlier, o) {
			s.found = append(s.found, earlier)
		}
	}
	for _, later := range sequence[place:] {
		if s.options[later].Start-s.options[o].End >= sat.longestTurn {
			break
		}
		if s.clash(sat, o, later) {
			s.found = append(s.found, later)
		}
	}
	return s.found
}

// toggle drops an option that is taken, or takes one whose target and time are free.
func (s *schedule) toggle(o int32) {
	number, target := s.options[o].Satellite, s.targets[o]
	sequence := s.sequences[number]
	place, taken := slices.BinarySearch(sequence, o)
	if taken {
		s.sequences[number] = slices.Delete(sequence, place, place+1)
		s.taker[target] = none
		s.value -= s.weights[o]
		s.used[number] -= s.loads[o]
	} else {
		s.sequences[number] = slices.Insert(sequence, place, o)
		s.taker[target] = o
		s.earned[target] = s.weights[o]
		s.value += s.weights[o]
		s.used[number] += s.loads[o]
	}
	s.changes = append(s.changes, o)
	s.meter.Spend(60 + len(sequence)/16)
}

func (s *schedule) commit() { s.changes = s.changes[:0] }

// revert undoes the changes since the last commit.
func (s *schedule) revert() {
	for _, o := range slices.Backward(s.changes) {
		s.toggle(o)
	}
	s.commit()
}

// shed drops a satellite's least rewarding observations until its memory and
// battery suffice. It reports false if that takes more than so many drops.
func (s *schedule) shed(number, maxDrops int) bool {
	for dropped := 0; ; {
		culprits, cost := s.culprits(number)
		if len(culprits) == 0 {
			return true
		}
		if dropped >= maxDrops {
			return false
		}
		// A plan that is far over its limits loses several at a time, to keep this quick.
		for _, o := range s.leastRewarding(culprits, cost, 1+dropped/16) {
			s.toggle(o)
			dropped++
		}
	}
}

// culprits returns nothing if a satellite's memory and battery suffice. Otherwise it
// returns the observations that take from one that does not, and how much each takes.
func (s *schedule) culprits(number int) (options []int32, cost func(o int32) float64) {
	if s.used[number] <= s.fleet[number].memory {
		return s.drainers(number), s.energySaved
	}
	return s.sequences[number], func(o int32) float64 { return float64(s.loads[o]) }
}

// leastRewarding returns so many of the options that cost most for their weight.
func (s *schedule) leastRewarding(options []int32, cost func(o int32) float64, count int) []int32 {
	type rated struct {
		option int32
		waste  float64
	}
	ratings := make([]rated, len(options))
	for i, o := range options {
		ratings[i] = rated{option: o, waste: cost(o) / max(1e-9, float64(s.weights[o]))}
	}
	worseFirst := func(a, b rated) int { return cmp.Compare(b.waste, a.waste) }
	s.meter.Spend(15 * len(options))
	if count == 1 {
		return []int32{slices.MinFunc(ratings, worseFirst).option}
	}
	slices.SortStableFunc(ratings, worseFirst)
	s.meter.Spend(200 * len(options))
	var worst []int32
	for _, r := range ratings[:min(count, len(ratings))] {
		worst = append(worst, r.option)
	}
	return worst
}

// drainers returns the observations that lead up to the first time at which a
// satellite's battery is empty, or nil if it never is.
func (s *schedule) drainers(number int) []int32 {
	sat := &s.fleet[number]
	sequence := s.sequences[number]
	if !sat.batteryMayBind {
		return nil
	}
	s.meter.Spend(250 * (1 + len(sequence)))
	charge := sat.Battery.Initial
	earlier := int32(none)
	for i, o := range sequence {
		after, lowest := sat.Advance(charge, s.option(earlier), &s.options[o])
		if lowest < 0 {
			return sequence[:i+1]
		}
		charge = after
		earlier = o
	}
	if s.mission.Finish(number, charge, s.option(earlier)) < 0 {
		return sequence
	}
	return nil
}

// turnSaved returns the seconds of turning that dropping a taken option would save.
func (s *schedule) turnSaved(o int32) float64 {
	sat := s.satelliteOf(o)
	sequence := s.sequences[s.options[o].Satellite]
	place, _ := slices.BinarySearch(sequence, o)
	earlier := int32(none)
	if place > 0 {
		earlier = sequence[place-1]
	}
	saved := s.turnTime(sat, earlier, o)
	if place+1 < len(sequence) {
		later := sequence[place+1]
		saved += s.turnTime(sat, o, later) - s.turnTime(sat, earlier, later)
	}
	return saved
}

// energySaved returns the joules that dropping a taken option would save.
func (s *schedule) energySaved(o int32) float64 {
	b := s.satelliteOf(o).Battery
	duration := s.options[o].End - s.options[o].Start
	return float64(b.Imaging*duration) + float64(b.Slewing*s.turnSaved(o))
}
