// Package analysis scores a study's runs and works out all that a report says
// about them. It formats nothing and interprets no name. The renderers read it,
// and compute no statistic of their own.
//
// Runs are gathered along two axes. A [Method] is a solver under an encoding,
// and a [Series] one of its variants. On one instance a method has a [Trial],
// and a series a [Result].
package analysis

import (
	"slices"

	"smpprun/core"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/stats"
)

// An Analysis is a study with its runs scored and gathered. It must not be used
// concurrently.
type Analysis struct {
	Study
	// Trials are in the order of the runs.
	Trials []*Trial
	// Series are in the order of their solvers, and then of their encodings. A
	// method that never got a score has one series, so that it is still listed.
	Series []*Series
	// Headline is Series without the depths between a method's first and last.
	Headline []*Series
	// JobTimes is set by SetTimings.
	JobTimes []JobTime

	estimator stats.Estimator
	// hasTwins is set if any two instances gave a solver the same thing.
	hasTwins bool
	// These are made on first use.
	ranking     []*Group
	comparisons *Comparisons
	costs       []*CostGroup
}

// Analyze scores and gathers a study's runs. It fills in the fields of the
// instances and runs that are marked as its own.
func Analyze(study Study) *Analysis {
	a := &Analysis{Study: study}
	a.labelInstances()
	a.gather()
	a.average()
	a.findTwins()
	a.arrangeSeries()
	a.gatherDoubts()
	return a
}

func (a *Analysis) labelInstances() {
	bearers := make(map[string]int, len(a.Instances))
	for _, in := range a.Instances {
		bearers[in.Name]++
	}
	for i, in := range a.Instances {
		in.Position = i
		in.Label = in.Name
		if bearers[in.Name] > 1 {
			in.Label = in.Dataset + "/" + in.Name
		}
	}
}

// gather scores each run, and files it under its trial and result.
func (a *Analysis) gather() {
	methods := map[[2]string]*Method{}
	trials := map[trialKey]*Trial{}
	for i := range a.Runs {
		run := &a.Runs[i]
		names := [2]string{run.Solver, run.Encoding}
		method := methods[names]
		if method == nil {
			method = &Method{Solver: run.Solver, Encoding: run.Encoding, trials: trials}
			methods[names] = method
		}
		a.trialFor(method, run.Instance).add(run, a.seriesFor(method, run))
	}
}

func (a *Analysis) trialFor(method *Method, in *Instance) *Trial {
	trial := method.TrialOn(in)
	if trial == nil {
		trial = &Trial{Method: method, Instance: in, Model: in.Model(method.Encoding)}
		method.trials[trialKey{method, in}] = trial
		method.Tried++
		a.Trials = append(a.Trials, trial)
	}
	return trial
}

func (a *Analysis) seriesFor(method *Method, run *Run) *Series {
	for _, s := range method.series {
		if s.Variant.Name == run.Variant.Name {
			return s
		}
	}
	s := &Series{Method: method, Variant: run.Variant, Backend: run.Backend}
	method.series = append(method.series, s)
	a.Series = append(a.Series, s)
	return s
}

// average takes the repetitions of each result together.
func (a *Analysis) average() {
	var values []float64
	column := func(r *Result, field func(core.Score) float64) []float64 {
		values = values[:0]
		for _, run := range r.Runs {
			values = append(values, field(run.Score))
		}
		return values
	}
	for _, trial := range a.Trials {
		for _, r := range trial.Results {
			if !r.Scored() {
				continue
			}
			r.Expected = a.estimator.Estimate(column(r, func(s core.Score) float64 { return s.ExpectedAR }))
			r.Best = a.estimator.Estimate(column(r, func(s core.Score) float64 { return s.BestAR }))
			r.FeasibleRate = stats.Mean(column(r, func(s core.Score) float64 { return s.FeasibleRate }))
			r.OptimalRate = stats.Mean(column(r, func(s core.Score) float64 { return s.OptimalRate }))
			if r.Credited() {
				r.Series.Results = append(r.Series.Results, r)
			} else {
				r.Series.presolved = true
			}
		}
	}
}

// Models returns every encoding of every instance.
func (a *Analysis) Models() []*Model {
	var models []*Model
	for _, in := range a.Instances {
		models = append(models, in.Models...)
	}
	return models
}

// RunsThat returns the runs that ended in a status.
func (a *Analysis) RunsThat(status Status) []*Run {
	var runs []*Run
	for i := range a.Runs {
		if a.Runs[i].Status == status {
			runs = append(runs, &a.Runs[i])
		}
	}
	return runs
}

// JobCounts tells how the solvers' jobs ended.
type JobCounts struct{ Finished, Skipped, Failed int }

// Jobs counts the solvers' jobs. A job with several variants counts once.
func (a *Analysis) Jobs() JobCounts {
	var counts JobCounts
	for _, trial := range a.Trials {
		finished := 0
		for _, r := range trial.Results {
			finished = max(finished, len(r.Runs))
		}
		counts.Finished += finished
		counts.Skipped += trial.Skipped
		counts.Failed += trial.Failed
	}
	return counts
}

// TriedInstances returns the instances that the study gave to any solver.
func (a *Analysis) TriedInstances() []*Instance {
	tried := make(map[*Instance]bool, len(a.Instances))
	for _, trial := range a.Trials {
		tried[trial.Instance] = true
	}
	return lists.Filter(a.Instances, func(in *Instance) bool { return tried[in] })
}

// TriedBy keeps the instances that the study gave to any of the series.
func TriedBy(instances []*Instance, series []*Series) []*Instance {
	return lists.Filter(instances, func(in *Instance) bool {
		return slices.ContainsFunc(series, func(s *Series) bool { return s.TrialOn(in) != nil })
	})
}

// ScoredBy returns the instances on which any of the series has a score, in the
// study's order.
func ScoredBy(series []*Series) []*Instance {
	var instances []*Instance
	seen := map[*Instance]bool{}
	for _, s := range series {
		for _, r := range s.Results {
			if !seen[r.Instance] {
				seen[r.Instance] = true
				instances = append(instances, r.Instance)
			}
		}
	}
	slices.SortFunc(instances, func(a, b *Instance) int { return a.Position - b.Position })
	return instances
}
