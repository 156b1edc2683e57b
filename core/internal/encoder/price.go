package encoder

import (
	"math"
	"slices"
	"sort"

	"smpprun/core/internal/packing"
)

const (
	// pricesPerOctave gives a price few binary digits, which keeps energies exact.
	pricesPerOctave = 16
	// keptValue is the share of a plan's value that higher prices must leave.
	keptValue = 0.99
)

// stagger spreads the requests' prices over 1 ± 1/8. Many requests share one
// weight per load, and a single price would take all of them or none.
func stagger(c packing.Choice) float64 { return float64(56+c.Group*7%17) / 64 }

// A ladder holds the prices that a row may get for a unit of load. Its rungs run
// from well below every weight per load of the row to well above.
type ladder struct {
	firstOctave int
	// rungs is 0 if no choice of the row has a weight.
	rungs int
}

func (b *builder) newLadder(row packing.Row) ladder {
	lowest := math.Inf(1)
	highest := 0.0
	for _, i := range row.Choices {
		c := b.Choices[i]
		if c.Weight > 0 {
			density := b.value(c.Weight) / float64(c.Load)
			lowest = min(lowest, density)
			highest = max(highest, density)
		}
	}
	if highest == 0 {
		return ladder{}
	}
	_, first := math.Frexp(lowest / 4)
	_, last := math.Frexp(highest * 2)
	return ladder{firstOctave: first, rungs: pricesPerOctave * (last - first + 1)}
}

// price is defined past the last rung as well.
func (l ladder) price(rung int) float64 {
	withinOctave := float64(pricesPerOctave+rung%pricesPerOctave) / pricesPerOctave
	return math.Ldexp(withinOctave, l.firstOctave+rung/pricesPerOctave-1)
}

// A pricing tries prices by searching for a good plan under them.
type pricing struct {
	*packing.Packing
	// values are the weights of the choices, as energies.
	values  []float64
	ladders []ladder
}

// estimatePrices returns each row's price for a unit of load. It lies halfway
// between the lowest at which a good plan fits the row, which a solver's other
// good plans would not, and the highest that leaves that plan's value nearly whole.
func (b *builder) estimatePrices() []float64 {
	p := pricing{Packing: b.Packing}
	for _, c := range b.Choices {
		p.values = append(p.values, b.value(c.Weight))
	}
	for _, row := range b.Rows {
		p.ladders = append(p.ladders, b.newLadder(row))
	}

	low, plan := p.raiseUntilAllFit(p.bisect())
	headroom := 0
	for r, l := range p.ladders {
		headroom = max(headroom, l.rungs-low[r])
	}
	rise := sort.Search(headroom, func(rise int) bool {
		dearer := p.planAt(low, rise+1)
		return float64(dearer.value) < keptValue*float64(plan.value)
	})

	prices := slices.Repeat([]float64{b.margin}, len(b.Rows))
	for r, l := range p.ladders {
		if l.rungs > 0 {
			prices[r] = (l.price(low[r]) + l.price(low[r]+rise)) / 2
		}
	}
	return prices
}

// bisect returns each row's lowest rung at which a good plan fits it. All rows are
// bisected at once, so that the number of searches does not grow with them.
func (p pricing) bisect() []int {
	low := make([]int, len(p.Rows))
	high := make([]int, len(p.Rows))
	for r, l := range p.ladders {
		high[r] = l.rungs
	}
	middle := make([]int, len(p.Rows))
	for !slices.Equal(low, high) {
		for r := range middle {
			middle[r] = (low[r] + high[r]) / 2
		}
		plan := p.planAt(middle, 0)
		for r, row := range p.Rows {
			if plan.loads[r] <= row.Capacity {
				high[r] = middle[r]
			} else {
				low[r] = min(middle[r]+1, high[r])
			}
		}
	}
	return low
}

// raiseUntilAllFit corrects rungs for the requests that one row's price has
// driven to another. It returns them with their plan.
func (p pricing) raiseUntilAllFit(rungs []int) ([]int, goodPlan) {
	plan := p.planAt(rungs, 0)
	for range pricesPerOctave {
		raised := false
		for r, row := range p.Rows {
			if plan.loads[r] > row.Capacity && rungs[r] < p.ladders[r].rungs {
				rungs[r]++
				raised = true
			}
		}
		if !raised {
			break
		}
		plan = p.planAt(rungs, 0)
	}
	return rungs, plan
}

// planAt searches for a good plan when every row's price is some rungs above the given one.
func (p pricing) planAt(rungs []int, rise int) goodPlan {
	gains := slices.Clone(p.values)
	for r, row := range p.Rows {
		price := p.ladders[r].price(rungs[r] + rise)
		for _, i := range row.Choices {
			gains[i] -= float64(price * stagger(p.Choices[i]) * float64(p.Choices[i].Load))
		}
	}
	return searchPlans(p.Packing, gains)
}
