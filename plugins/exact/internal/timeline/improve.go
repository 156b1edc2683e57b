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
