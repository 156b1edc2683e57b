package timeline

import (
	"math"
	"slices"
)

// insert tries an option in the place of the observations that leave no time for it.
func (im *improver) insert(o int32) {
	im.meter.Spend(200)
	im.climbing = true
	taker := im.taker[im.targets[o]]
	switch {
	case taker == none || im.weights[o] > im.weights[taker]:
	case im.satelliteOf(taker) != im.satelliteOf(o) && im.satelliteOf(taker).memoryMayBind && im.mayChange(taker):
		im.handOver(taker, o)
		return
	case im.costs[o].gain <= im.costs[taker].gain:
		return // The target is taken already, at no greater cost.
	}
	im.replace(int(im.options[o].Satellite), im.obstacles(o), []int32{o})
}

// handOver passes a target from an observation to an option of another satellite, and
// uses the memory that this frees. That can gain even if all memories are full.
func (im *improver) handOver(from, to int32) {
	valueBefore := im.value
	for _, o := range im.obstacles(to) {
		im.toggle(o)
	}
	im.toggle(from)
	im.toggle(to)
	giver := int(im.options[from].Satellite)
	fits := im.shed(int(im.options[to].Satellite), maxDrops)
	filler := im.heaviestFiller(giver)
	if filler != none {
		im.toggle(filler)
	}
	if fits && im.value >= valueBefore && im.shed(giver, 0) {
		im.commit()
	} else {
		im.revert()
	}
}

// heaviestFiller returns the heaviest of a few promising options that a satellite
// has the time and memory to add, or none.
func (im *improver) heaviestFiller(number int) int32 {
	s := &im.fleet[number]
	from, _ := slices.BinarySearch(im.promising, s.first)
	to, _ := slices.BinarySearch(im.promising, s.end)
	best := int32(none)
	for range min(to-from, maxOthers) {
		o := im.promising[from+im.random.IntN(to-from)]
		isBetter := best == none || im.weights[o] > im.weights[best]
		if isBetter && im.taker[im.targets[o]] == none && im.used[number]+im.loads[o] <= s.memory && im.hasTimeFor(o) {
			best = o
		}
	}
	im.meter.Spend(100 + 20*min(to-from, maxOthers))
	return best
}

// refill tries a new path through a stretch around an option.
func (im *improver) refill(o int32) {
	im.meter.Spend(1000)
	number := int(im.options[o].Satellite)
	s := &im.fleet[number]
	sequence := im.sequences[number]
	place, _ := slices.BinarySearch(sequence, o)
	length := 1 + im.random.IntN(maxStretch)
	if im.random.IntN(2) == 0 {
		length = 1 + length/5 // A short stretch is less likely to break a limit.
	}
	from := max(0, place-im.random.IntN(length+1))
	to := min(from+length, len(sequence))
	// The path leads from the observation before the stretch to the one after it.
	before, after := int32(none), int32(none)
	if from > 0 {
		before = sequence[from-1]
	}
	if to < len(sequence) {
		after = sequence[to]
	}
	cleared := slices.Clone(sequence[from:to])
	gain, path := im.finder.longest(s, im.listStops(s, before, after, cleared), before != none, after != none)
	chosen := slices.DeleteFunc(path, func(o int32) bool { return o == before || o == after })
	if !math.IsInf(gain, -1) && !slices.Equal(chosen, cleared) {
		im.replace(number, cleared, chosen)
	}
}

// listStops returns the stops of a stretch, and those of the observations around it.
func (im *improver) listStops(s *satellite, before, after int32, cleared []int32) []stop {
	stops := im.stops[:0]
	first, end := s.first, s.end
	if before != none {
		first = before + 1
		stops = append(stops, stop{option: before})
	}
	if after != none {
		end = after
	}
	for _, o := range im.sample(first, end, cleared) {
		weight := float64(im.weights[o])
		jitter := float64(im.noise * weight * (float64(im.random.Float64()) - 0.5))
		gain := weight - im.charge(o, im.targets[o]) - im.lossElsewhere(o, first, end) + jitter
		if gain > 0 && im.fits[o] {
			stops = append(stops, stop{option: o, gain: gain, turnPrice: im.turnPrice(o)})
		}
	}
	if after != none {
		stops = append(stops, stop{option: after, turnPrice: im.turnPrice(after)})
	}
	im.stops = stops
	return stops
}

// sample returns, ascending, some of the options from first to end-1: those that are
// there now, the promising ones and a few others, or a part of them if they are many.
func (im *improver) sample(first, end int32, cleared []int32) []int32 {
	options := append(im.candidates[:0], cleared...)
	from, _ := slices.BinarySearch(im.promising, first)
	to, _ := slices.BinarySearch(im.promising, end)
	spacing := 1 + 2*(to-from)/maxPromising
	for i := from + im.random.IntN(spacing)/2; i < to; i += 1 + im.random.IntN(spacing) {
		options = append(options, im.promising[i])
	}
	spacing = 1 + 2*int(end-first)/maxOthers
	for o := int(first) + im.random.IntN(spacing)/2; o < int(end); o += 1 + im.random.IntN(spacing) {
		options = append(options, int32(o))
	}
	slices.Sort(options)
	im.candidates = options
	im.meter.Spend(110 * len(options))
	return slices.Compact(options)
}

// lossElsewhere is the gain that is given up if an option takes its target from an
// observation outside the stretch of options from first to end-1.
func (im *improver) lossElsewhere(o, first, end int32) float64 {
	target := im.targets[o]
	taker := im.taker[target]
	if taker == none || (first <= taker && taker < end) {
		return 0
	}
	if taker == first-1 || taker == end {
		return math.Inf(1) // The path is anchored there.
	}
	if !im.mayChange(taker) {
		return math.Inf(1)
	}
	loss := float64(im.earned[target]) - im.charge(taker, target)
	turnPrice := im.turnPrice(taker)
	if turnPrice > 0 {
		loss -= float64(turnPrice * im.turnSaved(taker))
	}
	return loss
}

// replace puts some of a satellite's options in the place of others, if that is for the better.
func (im *improver) replace(number int, cleared, chosen []int32) {
	if im.exchange(number, cleared, chosen) {
		im.commit()
	} else {
		im.revert()
	}
}

// exchange makes the changes of replace, and reports whether to keep them.
func (im *improver) exchange(number int, cleared, chosen []int32) bool {
	valueBefore := im.value
	for _, o := range cleared {
		im.toggle(o)
	}
	// A path heeds only the turns between neighbours, and none of the limits. If it has
	// to be mended its gain no longer vouches for it, and its value must.
	mustNotLose := im.climbing
	changed := []int{number}
	for _, o := range chosen {
		if !im.hasTimeFor(o) {
			mustNotLose = true
			continue
		}
		taker := im.taker[im.targets[o]]
		if taker != none {
			mustNotLose = mustNotLose || slices.Contains(chosen, taker)
			changed = append(changed, int(im.options[taker].Satellite))
			im.toggle(taker)
		}
		im.toggle(o)
	}
	slices.Sort(changed)
	for _, other := range slices.Compact(changed) {
		count := len(im.changes)
		if (mustNotLose && im.value < valueBefore) || !im.shed(other, maxDrops) {
			return false
		}
		mustNotLose = mustNotLose || len(im.changes) > count
	}
	return !mustNotLose || im.value >= valueBefore
}
