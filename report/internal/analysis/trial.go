package analysis

import (
	"smpprun/report/internal/lists"
	"smpprun/report/internal/stats"
)

// A Trial is all repetitions of one method on one instance.
type Trial struct {
	Method   *Method
	Instance *Instance
	// Model is nil for a solver that reads no QUBO.
	Model *Model
	// Results has an entry for each variant. Skipped and failed repetitions have
	// no variant, so theirs may be an entry without a score.
	Results []*Result
	// Skipped and Failed count the repetitions that have no score.
	Skipped, Failed int

	// source is equal for trials whose solver was given the same thing.
	source int
}

type trialKey struct {
	method   *Method
	instance *Instance
}

// Unscored counts the repetitions that were skipped or failed.
func (t *Trial) Unscored() int { return t.Skipped + t.Failed }

// Outcome says why repetitions have no score. A failure outweighs a skip.
func (t *Trial) Outcome() Status {
	if t.Failed > 0 {
		return Failed
	}
	return Skipped
}

// Attempts returns the results on which a solver was at work: the credited ones,
// or else one that stands for the failures.
func (t *Trial) Attempts() []*Result {
	credited := lists.Filter(t.Results, (*Result).Credited)
	if len(credited) == 0 && t.Failed > 0 && !t.Model.Presolved() {
		return t.Results[:1]
	}
	return credited
}

func (t *Trial) resultOf(s *Series) *Result {
	for _, r := range t.Results {
		if r.Series == s {
			return r
		}
	}
	return nil
}

func (t *Trial) add(run *Run, s *Series) {
	r := t.resultOf(s)
	if r == nil {
		r = &Result{Trial: t, Series: s}
		t.Results = append(t.Results, r)
	}
	switch run.Status {
	case Skipped:
		t.Skipped++
	case Failed:
		t.Failed++
	case OK:
		run.Score = run.score()
		r.Runs = append(r.Runs, run)
		if run.Tally.Found && (r.BestRun == nil || run.Tally.Best > r.BestRun.Tally.Best) {
			r.BestRun = run
		}
	}
}

// A Result is one series on one instance: a row of summary.csv.
type Result struct {
	*Trial
	Series *Series
	// Runs are the repetitions that are OK. The means below are over them.
	Runs                      []*Run
	Expected, Best            stats.Estimate
	FeasibleRate, OptimalRate float64
	// BestRun is the first run with the best feasible plan, or nil.
	BestRun *Run
	// Cost is set by SetTimings, if the result is what its jobs' time bought.
	Cost *Cost
}

// Scored reports whether any repetition has a score. A nil result has none.
func (r *Result) Scored() bool { return r != nil && len(r.Runs) > 0 }

// Presolved reports whether the result has scores that are all presolve's work.
func (r *Result) Presolved() bool { return r.Scored() && r.Model.Presolved() }

// Credited reports whether the result has scores that are its solver's own. No
// other result may enter a mean, a comparison or a figure.
func (r *Result) Credited() bool { return r.Scored() && !r.Model.Presolved() }

// SuccessRate is the share of optimal samples, where a failed run gives none.
func (r *Result) SuccessRate() float64 {
	if r.Failed == 0 {
		return r.OptimalRate
	}
	return r.OptimalRate * float64(len(r.Runs)) / float64(len(r.Runs)+r.Failed)
}

// Repeated reports whether there are enough scores for an interval.
func (r *Result) Repeated() bool { return len(r.Runs) > 1 }

// Beyond reports whether one of the result's intervals reaches outside 0 to 1.
func (r *Result) Beyond() bool { return r.Expected.Beyond(0, 1) || r.Best.Beyond(0, 1) }

// A Metric is one of the two ratios by which results are told.
type Metric int

// The metrics.
const (
	ExpectedAR Metric = iota
	BestAR
)

// Metrics lists the metrics in the order of the report.
func Metrics() []Metric { return []Metric{ExpectedAR, BestAR} }

// Of returns a result's mean over its repetitions.
func (m Metric) Of(r *Result) stats.Estimate {
	if m == BestAR {
		return r.Best
	}
	return r.Expected
}
