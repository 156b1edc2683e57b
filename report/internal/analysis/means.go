package analysis

import (
	"slices"

	"smpprun/core/mission"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/stats"
)

// A Mean holds a series' scores on some instances. The intervals are over those
// instances, or over the repetitions if there is only one instance.
type Mean struct {
	Expected, Best stats.Estimate
	SuccessRate    float64
}

// Of returns the mean in one metric.
func (m Mean) Of(metric Metric) stats.Estimate {
	if metric == BestAR {
		return m.Best
	}
	return m.Expected
}

// Common keeps the instances that all of the series scored.
func Common(instances []*Instance, series []*Series) []*Instance {
	return lists.Filter(instances, func(in *Instance) bool {
		return lists.All(series, func(s *Series) bool { return s.On(in).Credited() })
	})
}

// Means averages each series over instances that all of them scored, of which
// there must be some. A mean over whatever each one scored would show a trend that
// is not there. Instances that share samples count once.
func (a *Analysis) Means(common []*Instance, series []*Series) []Mean {
	common = a.Distinct(common, series)
	return lists.Map(series, func(s *Series) Mean {
		results := s.resultsOn(common)
		mean := Mean{SuccessRate: stats.Mean(lists.Map(results, (*Result).SuccessRate))}
		over := func(metric Metric) stats.Estimate {
			if len(results) == 1 {
				return metric.Of(results[0])
			}
			values := lists.Map(results, func(r *Result) float64 { return metric.Of(r).Mean })
			// The mean is the ranking's. Only the interval needs independent values.
			estimate := a.estimator.Estimate(a.independent(values, results))
			estimate.Mean = stats.Mean(values)
			return estimate
		}
		mean.Expected = over(ExpectedAR)
		mean.Best = over(BestAR)
		return mean
	})
}

// BestPlans returns, for each mission that has one, the first result with its best
// feasible plan. A solver's own plan goes before an equal one of presolve's.
func (a *Analysis) BestPlans() []*Result {
	best := map[*Instance]*Result{}
	for _, trial := range a.Trials {
		for _, r := range trial.Results {
			if r.BestRun != nil && r.Instance.IsMission() && r.outdoes(best[r.Instance]) {
				best[r.Instance] = r
			}
		}
	}
	plans := lists.Map(a.Instances, func(in *Instance) *Result { return best[in] })
	return lists.Filter(plans, func(r *Result) bool { return r != nil })
}

// Observations returns the options that the result's best plan of a mission takes,
// by satellite and then by time. The result must have a BestRun.
func (r *Result) Observations() []*mission.Option {
	problem := r.Instance.Problem
	options := lists.Map(slices.Collect(r.BestRun.Tally.Plan.Ones()), problem.OptionOf)
	slices.Sort(options)
	return lists.Map(options, func(i int) *mission.Option { return &problem.Mission.Options[i] })
}

func (r *Result) outdoes(other *Result) bool {
	if other == nil {
		return true
	}
	lead := r.BestRun.Tally.Best - other.BestRun.Tally.Best
	return lead > 0 || lead == 0 && r.Credited() && !other.Credited()
}
