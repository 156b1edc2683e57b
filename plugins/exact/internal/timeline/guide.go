package timeline

// A guide tells local search what the prices charge for an option.
type guide struct {
	targetPrices []float64
	// costs holds what the limits charge for each option, as a stop that loses. They
	// are all 0 unless limitsArePriced.
	costs           []stop
	limitsArePriced bool
	// promising lists the options that the prices' paths have taken, ascending.
	promising []int32
	// rest, if not nil, holds the satellites that are left alone.
	rest *rest

	// targetPart and limitPart say how much of those prices is charged. noise is how
	// widely a gain is changed at random, as a part of the weight.
	targetPart, limitPart, noise float64
}

// follow takes the prices as they are now, for the satellites that have paths.
func (g *guide) follow(p *pricing) {
	g.targetPrices = p.prices
	g.rest = p.rest
	g.limitsArePriced = false
	g.promising = g.promising[:0]
	clear(g.costs)
	for number, s := range p.fleet {
		if !p.hasPath(number) {
			continue
		}
		if p.chargeForLimits(number, g.costs[s.first:s.end]) {
			g.limitsArePriced = true
		}
		for o := s.first; o < s.end; o++ {
			if p.tried[o] {
				g.promising = append(g.promising, o)
			}
		}
	}
	p.meter.Spend(4 * len(p.options))
}

// mayChange reports whether a path may take an observation's target from it. The
// rest could never take it back.
func (g *guide) mayChange(o int32) bool {
	return g.rest == nil || g.rest.excluded[g.rest.options[o].Satellite]
}

// charge is what an option pays for its target and the limits, its turn aside.
func (g *guide) charge(o, target int32) float64 {
	price := float64(g.targetPart * g.targetPrices[target])
	if g.limitsArePriced {
		price -= float64(g.limitPart * g.costs[o].gain)
	}
	return price
}

func (g *guide) turnPrice(o int32) float64 {
	if !g.limitsArePriced {
		return 0
	}
	return g.limitPart * g.costs[o].turnPrice
}
