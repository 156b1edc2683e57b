package analysis

import (
	"math"
	"slices"

	"smpprun/report/internal/lists"
	"smpprun/report/internal/stats"
)

// An Overview sums up some results of one series. Each result has equal weight.
type Overview struct {
	Expected, Best, FeasibleRate float64
	OptimalInAny, OptimalInEvery Solved
	// SamplesToSolution is the median, and infinite if half or more of the
	// results never gave the optimum.
	SamplesToSolution float64
}

// Solved counts instances on which the best known plan was reached, by whether
// that plan is proven optimal.
type Solved struct{ Proven, Unproven int }

func (s *Solved) add(in *Instance) {
	if in.Proven() {
		s.Proven++
	} else {
		s.Unproven++
	}
}

// Summarize returns the overview of scored results, of which there must be some.
func Summarize(results []*Result) Overview {
	mean := func(field func(*Result) float64) float64 { return stats.Mean(lists.Map(results, field)) }
	needed := lists.Map(results, func(r *Result) float64 { return stats.SamplesToSolution(r.SuccessRate()) })
	o := Overview{
		Expected:          mean(func(r *Result) float64 { return r.Expected.Mean }),
		Best:              mean(func(r *Result) float64 { return r.Best.Mean }),
		FeasibleRate:      mean(func(r *Result) float64 { return r.FeasibleRate }),
		SamplesToSolution: math.Ceil(stats.Median(needed)),
	}
	for _, r := range results {
		if slices.ContainsFunc(r.Runs, (*Run).FoundOptimum) {
			o.OptimalInAny.add(r.Instance)
		}
		if r.Unscored() == 0 && lists.All(r.Runs, (*Run).FoundOptimum) {
			o.OptimalInEvery.add(r.Instance)
		}
	}
	return o
}
