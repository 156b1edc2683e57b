package core

import (
	"iter"
	"math/big"
	"math/bits"
	"slices"
)

// A Tally sums up a variant in terms that do not depend on the optimum, which
// may be known only once every solver has run.
type Tally struct {
	Samples      int     `json:"samples"`
	FeasibleRate float64 `json:"feasible_rate"`
	// Value is the mean value in steps, an infeasible plan counting 0.
	Value *big.Rat `json:"value"`
	// Energy is the mean energy, or nil without a QUBO.
	Energy *float64 `json:"energy,omitempty"`
	// Top is the greatest feasible value in steps, and TopRate its share.
	Top     int64   `json:"top"`
	TopRate float64 `json:"top_rate"`
	// Found reports whether any sample is feasible. Plan is then the first of
	// the best, and Best its value in steps.
	Found bool  `json:"found"`
	Best  int64 `json:"best"`
	Plan  Bits  `json:"plan,omitempty"`
}

// Count tallies a variant against the problem. Its samples are those of m's
// QUBO, or plans if m is nil.
func Count(p *Problem, m *Model, v Variant) Tally {
	return CountEach(p, m, v.Exact, slices.Values(v.Samples))
}

// CountEach is like [Count], for samples that need not all be in memory. It goes
// through them once and keeps none. exact is as in [Variant].
func CountEach(p *Problem, m *Model, exact *Distribution, samples iter.Seq[Bits]) Tally {
	t := Tally{Value: new(big.Rat)}
	var feasibleSamples, bestSamples int
	var total wideSum
	energies := newExactSum()
	for sample := range samples {
		t.Samples++
		plan := sample
		if m != nil {
			plan = m.Plan(sample)
		}
		if m != nil && exact == nil {
			energies.add(m.QUBO.Energy(sample))
		}
		value, _, feasible := p.Evaluate(plan)
		if !feasible {
			continue
		}
		feasibleSamples++
		total.add(value)
		if !t.Found || value > t.Best {
			t.Found = true
			t.Best = value
			t.Plan = slices.Clone(plan)
			bestSamples = 0
		}
		if value == t.Best {
			bestSamples++
		}
	}

	if exact != nil {
		t.useDistribution(exact)
		return t
	}
	if t.Samples == 0 {
		return t
	}
	t.FeasibleRate = float64(feasibleSamples) / float64(t.Samples)
	t.Top = t.Best
	t.TopRate = float64(bestSamples) / float64(t.Samples)
	t.Value.SetFrac(total.big(), big.NewInt(int64(t.Samples)))
	if m != nil {
		t.Energy = new(energies.mean(t.Samples))
	}
	return t
}

// useDistribution takes the rates and means from a distribution that is known exactly.
func (t *Tally) useDistribution(exact *Distribution) {
	t.FeasibleRate = exact.FeasibleRate
	t.Value.SetFloat64(exact.Value)
	t.Energy = &exact.Energy
	t.Top = exact.Top
	t.TopRate = exact.TopRate
}

// A wideSum adds values in 128 bits, since each may take 62.
type wideSum struct{ high, low uint64 }

func (s *wideSum) add(value int64) {
	var carry uint64
	s.low, carry = bits.Add64(s.low, uint64(value), 0)
	s.high += carry
}

func (s *wideSum) big() *big.Int {
	sum := new(big.Int).SetUint64(s.high)
	sum.Lsh(sum, 64)
	return sum.Add(sum, new(big.Int).SetUint64(s.low))
}

// An exactSum adds numbers without rounding, so that their mean is rounded once.
type exactSum struct {
	// plain takes the numbers that add to it without rounding, and rest the others.
	plain      float64
	rest, term *big.Float
}

func newExactSum() *exactSum {
	const exactBits = 2200 // These span every float64.
	return &exactSum{rest: new(big.Float).SetPrec(exactBits), term: new(big.Float)}
}

func (s *exactSum) add(x float64) {
	sum := s.plain + x
	// Taking the larger term from a sum never rounds, so it shows whether the sum did.
	if sum-s.plain == x && sum-x == s.plain {
		s.plain = sum
		return
	}
	s.rest.Add(s.rest, s.term.SetFloat64(x))
}

func (s *exactSum) mean(count int) float64 {
	sum := new(big.Float).Add(s.rest, big.NewFloat(s.plain))
	mean, _ := new(big.Float).SetPrec(53).Quo(sum, big.NewFloat(float64(count))).Float64()
	return mean
}

// A Score rates samples against the optimum. A sample's approximation ratio
// (AR) is its value over the optimum if it is feasible, and otherwise 0.
type Score struct {
	FeasibleRate, OptimalRate float64
	ExpectedAR, BestAR        float64
}

// Score rates the tally against an optimum in steps. If that is 0, every
// feasible plan is optimal and has a ratio of 1.
func (t Tally) Score(optimum int64) Score {
	// An exact distribution's sums may pass 1 by a rounding error.
	s := Score{FeasibleRate: min(t.FeasibleRate, 1)}
	if t.Top == optimum {
		s.OptimalRate = min(t.TopRate, 1)
	}
	if optimum == 0 {
		s.ExpectedAR = s.FeasibleRate
		if t.Found {
			s.BestAR = 1
		}
		return s
	}
	s.ExpectedAR, _ = new(big.Rat).Quo(t.Value, big.NewRat(optimum, 1)).Float64()
	s.ExpectedAR = min(s.ExpectedAR, 1)
	s.BestAR, _ = big.NewRat(t.Best, optimum).Float64()
	return s
}
