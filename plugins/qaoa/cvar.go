package qaoa

import (
	"cmp"
	"context"
	"slices"

	"smpprun/core"
)

// A cvarObjective is the mean energy of the lowest share of all outcomes. That
// is not the sum of the parts' own, so their distributions over energy levels
// are convolved, one part after another.
type cvarObjective struct {
	simulator *exactSimulator
	share     float64
	stages    []stage
	// ascending orders the last stage's totals by energy.
	ascending []int32
}

// A stage adds one part's energy to the totals of the parts before it.
type stage struct {
	// levelOf maps each state to one of the part's distinct energies.
	levelOf []int32
	levels  levels
	totals  levels
	// totalOf maps each pair of an earlier total and a level to a total.
	totalOf []int32
}

// levels are distinct energies.
type levels struct {
	energies []float64
	// rates are probabilities, and slopes the objective's derivatives by them.
	rates, slopes []float64
}

// maxPairs limits the pairs of an earlier total and a level, over all stages.
const maxPairs = 1 << 22

// cvarBytes bounds the objective's memory, given each part's number of states.
func cvarBytes(states []float64) float64 {
	var bytes, pairs float64
	combinations := 1.0
	for _, count := range states {
		bytes += 4 * count
		combinations *= count
		pairs = min(pairs+combinations, maxPairs)
	}
	// At worst each pair has a level and a total of its own, and a place in a map.
	return bytes + 100*pairs
}

// numbering returns a function that gives each distinct energy its place in l.
func (l *levels) numbering() func(energy float64) int32 {
	place := map[float64]int32{}
	return func(energy float64) int32 {
		i, known := place[energy]
		if !known {
			i = int32(len(l.energies))
			place[energy] = i
			l.energies = append(l.energies, energy)
			l.rates = append(l.rates, 0)
			l.slopes = append(l.slopes, 0)
		}
		return i
	}
}

// totalsBefore returns the total energies of the parts before one.
func (c *cvarObjective) totalsBefore(part int) levels {
	if part == 0 {
		return levels{energies: []float64{0}, rates: []float64{1}, slopes: []float64{0}}
	}
	return c.stages[part-1].totals
}

func newCVaR(ctx context.Context, e *exactSimulator, share float64) (*cvarObjective, error) {
	c := &cvarObjective{simulator: e, share: share, stages: make([]stage, e.parts)}
	pairsLeft := maxPairs
	for part := range c.stages {
		if err := c.prepareStage(ctx, part, pairsLeft); err != nil {
			return nil, err
		}
		pairsLeft -= len(c.stages[part].totalOf)
	}
	energies := c.totalsBefore(len(c.stages)).energies
	for i := range energies {
		c.ascending = append(c.ascending, int32(i))
	}
	slices.SortFunc(c.ascending, func(a, b int32) int { return cmp.Compare(energies[a], energies[b]) })
	return c, ctx.Err()
}

// prepareStage numbers a part's levels, and their sums with the earlier totals.
func (c *cvarObjective) prepareStage(ctx context.Context, part, pairsLeft int) error {
	register := c.simulator.register
	s := &c.stages[part]
	earlier := c.totalsBefore(part).energies
	s.levelOf = make([]int32, register.states(part))
	numberLevel := s.levels.numbering()
	err := register.energies(ctx, part, func(first int, energies []float64) error {
		for x, energy := range energies {
			s.levelOf[first+x] = numberLevel(energy)
		}
		if len(s.levels.energies) > pairsLeft/len(earlier) {
			return core.Skip("the energy has too many distinct levels for an exact CVaR (over %d); cvar = 1 has no such limit", maxPairs)
		}
		return nil
	})
	if err != nil {
		return err
	}
	numberTotal := s.totals.numbering()
	for _, total := range earlier {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		for _, energy := range s.levels.energies {
			s.totalOf = append(s.totalOf, numberTotal(total+energy))
		}
	}
	return nil
}

// evaluate returns q − ⟨max(q − E, 0)⟩/share, where q is the share's quantile.
func (c *cvarObjective) evaluate(ctx context.Context, a angles, gradient *angles) (float64, error) {
	_, err := c.simulator.eachPart(ctx, a, func(part int) error { return c.convolve(ctx, part) })
	if err != nil {
		return 0, err
	}
	all := c.totalsBefore(len(c.stages))
	var quantile, rateBelow float64
	for _, i := range c.ascending {
		quantile = all.energies[i]
		rateBelow += all.rates[i]
		if rateBelow >= c.share {
			break
		}
	}
	mean := quantile
	for i, energy := range all.energies {
		all.slopes[i] = min(energy-quantile, 0) / c.share
		mean += float64(all.slopes[i] * all.rates[i])
	}
	if gradient == nil {
		return mean, nil
	}
	return mean, c.differentiate(ctx, a, gradient)
}

// convolve takes in the part whose state the register holds.
func (c *cvarObjective) convolve(ctx context.Context, part int) error {
	s := &c.stages[part]
	clear(s.levels.rates)
	clear(s.totals.rates)
	err := c.simulator.register.probabilities(ctx, func(first int, probabilities []float64) {
		for x, p := range probabilities {
			s.levels.rates[s.levelOf[first+x]] += p
		}
	})
	for i, earlierRate := range c.totalsBefore(part).rates {
		totalOf := s.totalOf[i*len(s.levels.rates):]
		for j, rate := range s.levels.rates {
			s.totals.rates[totalOf[j]] += float64(earlierRate * rate)
		}
	}
	return err
}

// differentiate takes the slopes back through the stages. To first order the
// objective is then an expected cost in each part.
func (c *cvarObjective) differentiate(ctx context.Context, a angles, gradient *angles) error {
	register := c.simulator.register
	last := len(c.stages) - 1
	for part := last; part >= 0; part-- {
		s := &c.stages[part]
		s.passSlopesBack(c.totalsBefore(part))
		// The register still holds the last part's state.
		if part < last {
			if err := register.run(ctx, part, a); err != nil {
				return err
			}
		}
		cost := func(first int, costs []float64) {
			for x := range costs {
				costs[x] = s.levels.slopes[s.levelOf[first+x]]
			}
		}
		if err := register.addGradient(ctx, cost, gradient); err != nil {
			return err
		}
	}
	return nil
}

// passSlopesBack applies the chain rule to the stage's convolution.
func (s *stage) passSlopesBack(earlier levels) {
	clear(s.levels.slopes)
	clear(earlier.slopes)
	for i, earlierRate := range earlier.rates {
		totalOf := s.totalOf[i*len(s.levels.rates):]
		for j, rate := range s.levels.rates {
			slope := s.totals.slopes[totalOf[j]]
			earlier.slopes[i] += float64(slope * rate)
			s.levels.slopes[j] += float64(slope * earlierRate)
		}
	}
}
