package timeline

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// An improver is local search. A move clears a stretch of one satellite's time and
// fills it again with a longest path, which may take targets from other stretches.
//
// Prices guide it. At first an option gains only its weight less the prices of what
// it uses, so that scarce targets, memory and energy go where they do most good.
// Prices and noise then fade, until only the weights count.
type improver struct {
	*schedule
	guide
	finder pathFinder
	random *rand.Rand
	// climbing says that a move must not lower the value.
	climbing bool

	best      []int32
	bestValue int64

	stops      []stop
	candidates []int32
}

const (
	// maxStretch is the most observations that a move clears.
	maxStretch = 20
	// A move chooses from about so many promising options at most, and so many others.
	maxPromising = 400
	maxOthers    = 100
	// maxDrops is the most observations that a move may shed to stay within the limits.
	maxDrops = 3
)

func newImprover(m *model) *improver {
	return &improver{
		schedule: newSchedule(m),
		guide:    guide{costs: make([]stop, len(m.options))},
		finder:   pathFinder{model: m, recall: maxStretch},
		random:   rand.New(rand.NewPCG(1, 1)),
	}
}

// offer makes a plan, as far as it keeps the rules, the one to go on from. It
// returns the satellites whose memory or battery was too small for it.
func (im *improver) offer(plan []int32) (overdrawn []int) {
	overdrawn = im.set(plan)
	im.keepIfBest()
	return overdrawn
}

func (im *improver) keepIfBest() {
	if im.value > im.bestValue {
		im.best, im.bestValue = im.plan(), im.value
		im.meter.Spend(len(im.best))
	}
}

// fillGreedily adds the heaviest options that fit to the best plan. It does so even
// without budget, so that there always is a fair plan.
func (im *improver) fillGreedily() {
	order := slices.Concat(im.optionsOf...)
	slices.SortFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(im.weights[b], im.weights[a]), cmp.Compare(a, b))
	})
	im.meter.Spend(150 * len(order))
	im.offer(slices.Concat(im.best, order))
}

// run goes on from the present plan until the meter is done or a plan reaches the
// bound. It works on the satellites that have paths.
func (im *improver) run(p *pricing, bound int64) {
	im.follow(p)
	if len(im.promising) == 0 {
		return
	}
	effort := float64(im.meter.Left())
	for im.bestValue < bound && !im.meter.Done() {
		im.fade(float64(im.meter.Left()) / effort)
		o := im.promising[im.random.IntN(len(im.promising))]
		// Where a limit is full, one observation must often make room for one elsewhere.
		if im.limitsArePriced && im.random.IntN(4) > 0 {
			im.insert(o)
		} else {
			im.refill(o)
		}
		im.keepIfBest()
	}
}

// fade sets the guide for the part of the run that is left.
func (im *improver) fade(left float64) {
	im.targetPart = 0.9 * math.Sqrt(left)
	im.noise = 1e-3 + float64(0.15*left)
	// The limits' prices waver, so that some moves free what others then use.
	im.limitPart = 0.85 + float64(0.3*im.random.Float64())
	// In the last part of the run they fade too, and what was saved is filled.
	climb := 0.2
	if im.limitsArePriced {
		climb = 0.7
	}
	im.climbing = left < climb
	if im.climbing {
		im.limitPart *= math.Sqrt(left / climb)
	}
}

// insert tries an option in the place of the observations that leave no time for it.
func (im *improver) insert(o int32) {
	im.meter.Spend(200)
	taker := im.taker[im.targets[o]]
	if taker != none && im.weights[o] <= im.weights[taker] && im.costs[o].gain <= im.costs[taker].gain {
		return // The target is taken already, at no greater cost.
	}
	im.climbing = true
	im.replace(int(im.options[o].Satellite), im.obstacles(o), []int32{o})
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
