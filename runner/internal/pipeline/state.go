package pipeline

import (
	"errors"
	"strings"

	"smpprun/core"
	"smpprun/runner/internal/cache"
)

// A State is how far a job has come. A job leaves Pending once. After that the
// only change is to Failed, if its samples cannot be scored.
type State int

const (
	// Pending jobs have yet to run, or were interrupted.
	Pending State = iota
	// Cached jobs have a result that an earlier run or another process made.
	Cached
	// Ran jobs have a result that this run made.
	Ran
	// Skipped jobs are beyond their solver or the machine, which is no failure.
	Skipped
	// Failed jobs ended with an error.
	Failed
	// Withheld jobs are on hardware, and were not run again by verify.
	Withheld
)

// An outcome is all that changes in a job as it runs. Only the methods in this
// file write it, and only one goroutine works on a job at a time.
type outcome struct {
	state State
	note  string
	err   error
	// shortOfMemory marks a skip that depends on the machine.
	shortOfMemory bool
	// portable is the mark of the job's cache entry.
	portable bool
	// seconds is how long the solver ran, and billed what a service charged.
	seconds float64
	billed  float64
	// sampling is a part of seconds, and billedSetup of billed.
	sampling    float64
	billedSetup float64
	// variants, bound and warnings are what remains of the result once it is scored.
	variants []core.Variant
	bound    *int64
	warnings []string
}

// State is how far the job has come.
func (j *Job) State() State { return j.outcome.state }

// Note says, in one line, why the job was skipped or failed.
func (j *Job) Note() string { return j.outcome.note }

// Err is the error of a job that failed.
func (j *Job) Err() error { return j.outcome.err }

// HasResult reports whether the job has samples, from this run or the cache.
func (j *Job) HasResult() bool { return j.State() == Ran || j.State() == Cached }

// MayRoundOtherwise reports whether the job has a result without the mark of
// [MarksPortable]. That means nothing for hardware, whose results are kept for good.
func (j *Job) MayRoundOtherwise() bool { return j.HasResult() && !j.outcome.portable && !j.Paid() }

// finish ends the job with its entry, which may record a skip. state is Ran or Cached.
func (j *Job) finish(state State, entry *cache.Entry) {
	j.outcome.state = state
	j.outcome.portable = entry.Portable
	j.outcome.seconds = entry.Seconds
	j.outcome.sampling = entry.SamplingSeconds
	if entry.Skipped != "" {
		j.outcome.state = Skipped
		j.outcome.note = entry.Skipped
	}
}

// end ends the job without a result: skipped if err is a skip, and else failed.
func (j *Job) end(err error) {
	skip, isSkip := errors.AsType[*core.SkipError](err)
	if isSkip {
		j.outcome.state = Skipped
		j.outcome.note = skip.Reason
		j.outcome.shortOfMemory = isShortage(err)
		return
	}
	j.outcome.state = Failed
	j.outcome.note = strings.Join(strings.Fields(err.Error()), " ")
	j.outcome.err = err
}

// endAfter is like end, for a job whose solver ran for some time.
func (j *Job) endAfter(seconds float64, err error) {
	j.outcome.seconds = seconds
	j.end(err)
}

// withhold ends a job on hardware without running it.
func (j *Job) withhold() { j.outcome.state = Withheld }

// keep stores all of a result but its samples.
func (j *Job) keep(result *core.Result) {
	j.outcome.variants = result.Variants
	j.outcome.warnings = result.Warnings
	j.outcome.bound = result.Bound
	j.outcome.billed = result.BilledSeconds
	j.outcome.billedSetup = result.BilledSetupSeconds
}

// Counts are the numbers of solver jobs in each state. The jobs that serve the
// optimum alone count only if they fail.
type Counts struct {
	Pending  int `json:"-"`
	Ran      int `json:"ran"`
	Cached   int `json:"cached"`
	Skipped  int `json:"skipped"`
	Failed   int `json:"failed"`
	Withheld int `json:"-"`
}

// Counts counts the plan's jobs.
func (p *Plan) Counts() Counts {
	var c Counts
	for _, job := range p.Jobs {
		if job.Role == ForOptimum && job.State() != Failed {
			continue
		}
		switch job.State() {
		case Pending:
			c.Pending++
		case Ran:
			c.Ran++
		case Cached:
			c.Cached++
		case Skipped:
			c.Skipped++
		case Failed:
			c.Failed++
		case Withheld:
			c.Withheld++
		}
	}
	return c
}

// Pending returns the jobs that have yet to run.
func (p *Plan) Pending() []*Job {
	var jobs []*Job
	for _, job := range p.Jobs {
		if job.State() == Pending {
			jobs = append(jobs, job)
		}
	}
	return jobs
}
