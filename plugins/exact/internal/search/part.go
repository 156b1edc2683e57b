package search

import (
	"cmp"
	"math"
	"slices"

	"smpprun/plugins/exact/internal/conflict"
	"smpprun/plugins/exact/internal/work"
)

// A part is a component of the conflicts. Only the capacity joins it to others.
type part struct {
	conflict.Component
	meter         *work.Meter
	values, loads []int64
	// plans is the front of the plans found so far: both load and value ascend,
	// from a load of 0.
	plans []plan
	// complete says that any whole plan that beats the best known one can be
	// matched with a plan from this front.
	complete bool

	sweep *sweep // nil if the conflicts reach too far
	tree  *tree  // made when first needed
	eager bool   // passed on to the tree
}

// A plan holds choices of one part.
type plan struct {
	choices     []int32
	value, load int64
}

const (
	noLimit = math.MaxInt64
	// largePart is about the most choices that a tree handles well.
	largePart = 2000
)

func newPart(c conflict.Component, values, loads []int64, m *work.Meter) *part {
	p := &part{Component: c, meter: m, plans: []plan{{}}}
	p.values = make([]int64, c.Len())
	p.loads = make([]int64, c.Len())
	for i, v := range c.Choices {
		p.values[i] = values[v]
		p.loads[i] = loads[v]
	}
	p.sweep = newSweep(&p.Graph, m)
	return p
}

// remember adds a plan to the front, unless another is as good.
func (p *part) remember(choices []int32) plan {
	found := plan{choices: choices, value: sumOver(choices, p.values), load: sumOver(choices, p.loads)}
	if p.bestWithin(found.load).value >= found.value {
		return found
	}
	start, _ := slices.BinarySearchFunc(p.plans, found.load, compareLoad)
	end := start
	for end < len(p.plans) && p.plans[end].value <= found.value {
		end++
	}
	p.plans = slices.Replace(p.plans, start, end, found)
	return found
}

func compareLoad(p plan, load int64) int { return cmp.Compare(p.load, load) }

// bestWithin returns the best known plan within a load that is not negative.
func (p *part) bestWithin(load int64) plan {
	i, exact := slices.BinarySearchFunc(p.plans, load, compareLoad)
	if !exact {
		i--
	}
	return p.plans[i]
}

// bestGain returns the greatest gain of a known plan.
func (p *part) bestGain(gains []int64) (best int64) {
	for _, known := range p.plans {
		var gain int64
		for _, v := range known.choices {
			gain = max(gain+gains[v], -ceiling) // the charge for many full disks would overflow
		}
		best = max(best, gain)
		p.meter.Spend(5 + len(known.choices))
	}
	return best
}

// guess quickly finds a plan, which it remembers, and a bound on the gain.
func (p *part) guess(gains []int64) (bound int64) {
	packing := newPacking(&p.Graph, p.loads, p.meter)
	order := byGain(gains, p.meter)
	packing.fill(order, noLimit)
	packing.improve(order, gains, noLimit)
	p.remember(packing.choices())
	return coverBound(&p.Graph, gains, p.meter)
}

// maximise looks for the plan of greatest gain, whatever its load, and returns
// a bound no greater than the given one. It uses the tree only if it may branch.
func (p *part) maximise(gains []int64, bound, effort int64, branch bool) int64 {
	if p.sweep != nil {
		// A tree that can finish finds its own plans, and sooner than a narrowed sweep.
		goal := sweepGoal{gains: gains, proofOnly: branch && effort <= firstEffort && p.Len() <= largePart}
		plans, complete := p.sweep.run(&goal, sweepWidth(effort/64))
		p.remember(plans[0])
		if complete {
			return sumOver(plans[0], gains)
		}
	}
	if bound == noLimit {
		bound = p.guess(gains)
	}
	best := p.bestGain(gains)
	if best >= bound || !branch || p.meter.Done() {
		return bound
	}
	choices, proved := p.searchTree(gains, noLimit, best, effort)
	p.remember(choices)
	return min(bound, proved)
}

func (p *part) searchTree(gains []int64, limit, floor, effort int64) (choices []int32, bound int64) {
	if p.tree == nil {
		p.tree = newTree(&p.Graph, p.loads, p.meter)
		p.tree.eager = p.eager
	}
	// A huge component gets no more than a large one, so that the others have their turn.
	return p.tree.search(gains, limit, floor, effort*int64(min(p.Len(), largePart)))
}

// sweepWidth returns how many partial plans a sweep can keep for an effort per
// choice. Its work grows with the square of that.
func sweepWidth(effort int64) int {
	return int(min(1<<16, math.Sqrt(float64(effort)+1e4)-90))
}
