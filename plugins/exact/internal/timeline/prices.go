package timeline

import (
	"math"
	"slices"
)

// A pricing is a Lagrangian relaxation. It puts a price on each target and on each
// limit, instead of enforcing them. The satellites are then independent, and no
// plan is worth more than the sum of the targets' prices, of each limit's price
// times its supply, and of each satellite's longest path, in which an option gains
// its weight less the prices of all that it uses.
//
// That holds at any prices. To lower the sum, each round moves them by the excess
// demand of the recent paths, in steps that shrink.
type pricing struct {
	*demand
	finder pathFinder
	// allowed marks the options that a plan may take, and required the targets that
	// it must take. The price of those may be negative.
	allowed, required []bool
	// rest, if not nil, plans the satellites that have no path.
	rest *rest

	// prices holds those of the targets, and then those of the limits.
	prices []float64
	// sum is that of the last full round, and lowest the least since the last restart.
	// Both include a margin for rounding.
	sum, lowest float64
	pace        pace
	rounds      int

	// plans holds the options that each satellite took in the last round.
	plans [][]int32
	stops []stop
}

// A pace says how the steps shrink. An excess of 1 at first moves a target's price
// by the part first of its weight, and after so many rounds by a quarter of that.
type pace struct{ first, rounds float64 }

const (
	// memoryOfPaths is the part that the earlier paths keep in the demand of each round.
	memoryOfPaths = 0.75
	// roundsPerSearch is the number of rounds between two searches for new limits.
	roundsPerSearch = 10
	// slowestPace is the most rounds of a pace that is followed by a slower one.
	slowestPace = 200
)

// newPricing starts each target's price at a part of its weight.
func newPricing(m *model, part float64) *pricing {
	p := &pricing{
		demand:   newDemand(m),
		finder:   pathFinder{model: m},
		allowed:  slices.Clone(m.fits),
		required: make([]bool, len(m.optionsOf)),
		plans:    make([][]int32, len(m.fleet)),
	}
	p.prices = make([]float64, len(p.excess))
	for target, weight := range m.heaviest {
		p.prices[target] = part * float64(weight)
	}
	return p
}

// fork returns a pricing with the same prices and limits, to be restarted.
func (p *pricing) fork() *pricing {
	other := newPricing(p.model, 0)
	other.limits = slices.Clone(p.limits)
	other.prices = slices.Clone(p.prices)
	other.excess = slices.Clone(p.excess)
	return other
}

// setRest leaves some satellites to a rest, which needs no prices of its own.
func (p *pricing) setRest(r *rest) {
	p.rest = r
	for target, shared := range r.shared {
		if !shared {
			p.prices[target] = 0
		}
	}
	for i, l := range p.limits {
		if !p.hasPath(l.satellite) {
			p.prices[len(p.heaviest)+i] = 0
		}
	}
}

// bound returns the greatest value that a plan within the restrictions can have.
// It is negative if there is no such plan.
func (p *pricing) bound() int64 { return int64(math.Floor(max(-1, min(p.lowest, 1<<62)))) }

// restart begins anew from the present prices, as it must after the restrictions change.
func (p *pricing) restart(pace pace) {
	p.pace = pace
	p.rounds = 0
	p.sum = p.evaluate(1)
	p.lowest = p.sum
	p.record(p.plans, 1)
}

// goOn reports whether more rounds could lower the sum. Once the steps have shrunk
// to next to nothing it lengthens them again, a few times, to shrink more slowly.
func (p *pricing) goOn() bool {
	if float64(p.rounds) < 12*p.pace.rounds {
		return true
	}
	if p.pace.rounds > slowestPace {
		return false
	}
	p.pace = pace{first: p.pace.first / 4, rounds: 3 * p.pace.rounds}
	p.rounds = 0
	return true
}

// round moves the prices once. goal is a value that the sum cannot fall below.
func (p *pricing) round(goal int64) {
	p.move(goal)
	p.sum = p.evaluate(1)
	p.lowest = min(p.lowest, p.sum)
	p.record(p.plans, 1-memoryOfPaths)
}

// quickRound is a round in which the paths choose only from the options that they have
// taken before and from one in so many others. That gives no bound, but steers nearly as well.
func (p *pricing) quickRound(goal int64, oneIn int) {
	p.move(goal)
	p.evaluate(oneIn)
	p.record(p.plans, 1-memoryOfPaths)
}

func (p *pricing) hasPath(satellite int) bool { return p.rest == nil || p.rest.excluded[satellite] }

// move changes each price by its excess demand.
func (p *pricing) move(goal int64) {
	if p.rounds%roundsPerSearch == 0 {
		p.prices = p.findLimits(p.prices, p.hasPath)
	}
	slowing := 1 + float64(p.rounds)/p.pace.rounds
	p.rounds++
	targets := len(p.heaviest)
	direction := make([]float64, len(p.prices))
	var slope float64
	for i, excess := range p.excess {
		mayFall := p.prices[i] > 0 || (i < targets && p.required[i])
		if excess <= 0 && !mayFall {
			continue
		}
		switch {
		case i < targets && (p.rest == nil || p.rest.shared[i]):
			direction[i] = float64(max(1, p.heaviest[i])) * excess
		case i >= targets && p.hasPath(p.limits[i-targets].satellite):
			direction[i] = p.limits[i-targets].adaptStride(excess) * excess
		}
		slope += float64(direction[i] * excess)
	}
	p.meter.Spend(100 + 10*len(p.prices))
	if slope == 0 {
		return
	}
	// Near the goal, Polyak's rule gives shorter steps, which find the last digits.
	length := min(p.pace.first/(slowing*slowing), 2*max(0, p.sum-float64(goal))/slope)
	for i := range p.prices {
		price := p.prices[i] + float64(length*direction[i])
		if i < targets {
			price = min(price, float64(p.heaviest[i]))
		}
		if i >= targets || !p.required[i] {
			price = max(0, price)
		}
		p.prices[i] = price
	}
}

// evaluate finds the paths at the present prices. If oneIn is 1, their sum is a bound.
func (p *pricing) evaluate(oneIn int) float64 {
	// size is as large as any partial sum that matters, and terms counts their additions.
	var sum, size float64
	terms := len(p.prices) + 16
	for i, price := range p.prices {
		if i < len(p.heaviest) {
			size += float64(p.heaviest[i])
		} else {
			price = float64(price * p.limits[i-len(p.heaviest)].supply)
		}
		sum += price
		size += math.Abs(price)
	}
	p.meter.Spend(3 * len(p.prices))
	for number := range p.fleet {
		p.plans[number] = p.plans[number][:0]
		if !p.hasPath(number) {
			continue
		}
		stops, dearestTurn := p.listStops(number, oneIn)
		gain, path := p.finder.longest(&p.fleet[number], stops, false, false)
		if math.IsInf(gain, -1) {
			return math.Inf(1)
		}
		p.plans[number] = append(p.plans[number], path...)
		sum += gain
		size += gain + dearestTurn
		terms += len(stops)
	}
	if p.rest != nil {
		plan, gain := p.rest.solveAt(p.prices)
		for _, o := range plan {
			number := p.options[o].Satellite
			p.plans[number] = append(p.plans[number], o)
		}
		sum += gain
	}
	return sum + float64(size*float64(terms)*0x1p-50)
}

// listStops returns a satellite's allowed options that could add to a path's gain,
// and the most that one turn can cost. Of those never tried it takes one in so many.
func (p *pricing) listStops(number, oneIn int) (stops []stop, dearestTurn float64) {
	s := &p.fleet[number]
	stops = p.stops[:0]
	for o := s.first; o < s.end; o++ {
		stops = append(stops, stop{option: o, gain: float64(p.weights[o]) - p.prices[p.targets[o]]})
	}
	p.stops = stops
	if p.chargeForLimits(number, stops) {
		for i := range stops {
			dearestTurn = max(dearestTurn, float64(stops[i].turnPrice*s.longestTurn))
		}
	}
	p.meter.Spend(30 + 8*len(stops))
	kept := stops[:0]
	sampled := p.rounds % oneIn
	for i, st := range stops {
		if i == sampled {
			sampled += oneIn
		} else if !p.tried[st.option] {
			continue
		}
		// A stop that loses could still shorten the turn to the next one.
		if p.allowed[st.option] && st.gain+dearestTurn > 0 {
			kept = append(kept, st)
		}
	}
	return kept, dearestTurn
}

// chargeForLimits takes the prices of a satellite's limits out of a stop for each
// of its options. It reports whether any has a price.
func (p *pricing) chargeForLimits(number int, stops []stop) (charged bool) {
	for i, price := range p.prices[len(p.heaviest):] {
		l := &p.limits[i]
		if l.satellite != number || price == 0 {
			continue
		}
		charged = true
		covered := stops[l.first-p.fleet[number].first:]
		for j, u := range l.uses {
			covered[j].gain -= float64(price * u.fixed)
			covered[j].turnPrice += float64(price * u.perSecond)
		}
		p.meter.Spend(2 * len(l.uses))
	}
	p.meter.Spend(len(p.limits))
	return charged
}
