package core

import (
	"math/big"
	"math/bits"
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
	t := Tally{Samples: len(v.Samples), Value: new(big.Rat)}
	var feasibleSamples, bestSamples int
	var total wideSum
	for _, plan := range v.Samples {
		if m != nil {
			plan = m.Plan(plan)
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
			t.Plan = plan
			bestSamples = 0
		}
		if value == t.Best {
			bestSamples++
		}
	}

	if v.Exact != nil {
		t.useDistribution(v.Exact)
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
		t.Energy = new(meanEnergy(m.QUBO, v.Samples))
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

// meanEnergy rounds once, after an exact sum.
func meanEnergy(q *QUBO, samples Samples) float64 {
	const exactBits = 2200 // These span every float64.
	sum := new(big.Float).SetPrec(exactBits)
	term := new(big.Float)
	for _, sample := range samples {
		sum.Add(sum, term.SetFloat64(q.Energy(sample)))
	}
	count := big.NewFloat(float64(len(samples)))
	mean, _ := new(big.Float).SetPrec(53).Quo(sum, count).Float64()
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
