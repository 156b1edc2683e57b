package analysis

import (
	"math"

	"smpprun/core"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/stats"
)

// A Clock is a kind of time. Times on different clocks do not compare.
type Clock string

// The clocks. The first two tell elapsed time, because jobs share one process and
// its CPU time cannot be split among them.
const (
	// Classical is the time that a classical method took on this machine.
	Classical Clock = "classical"
	// Simulated is the time that this machine took to imitate a quantum device.
	Simulated Clock = "simulated"
	// Billed is the time that a service charged for, without its queue.
	Billed Clock = "billed"
)

// clockOf returns the empty clock for a backend whose time says nothing.
func clockOf(backend core.Backend) Clock {
	switch backend {
	case core.Simulator, core.Emulator:
		return Simulated
	case core.Hardware:
		return Billed
	case core.Recorded:
		return ""
	}
	return Classical
}

// An Effort says how a job's time would grow with more samples: Setup is spent
// once, and PerBatch for every Batch samples.
type Effort struct{ Setup, PerBatch, Batch float64 }

// TimeToSolution returns the time until an outcome of this rate has been seen
// with probability 0.99. It is infinite for a rate of 0.
func (e Effort) TimeToSolution(rate float64) float64 {
	if rate <= 0 {
		return math.Inf(1)
	}
	batches := math.Ceil(stats.SamplesToSolution(rate) / e.Batch)
	return e.Setup + float64(batches*e.PerBatch)
}

// A JobTime is a job's duration, with what that time bought.
type JobTime struct {
	*Timing
	// Run is the last variant of a solver's job, without repair, which is no part
	// of the job's time. It is nil for other jobs, and for those that failed.
	Run *Run
	// Clock is that of Effort, and empty without a Run.
	Clock Clock
	// Effort is nil if it is not known, or if presolve left nothing to solve.
	Effort *Effort
	// Presolved is set for a solver's job on a QUBO without variables.
	Presolved bool
}

// Samples returns how many samples of the job's Run it takes to see an optimal
// plan with probability 0.99.
func (j JobTime) Samples() float64 { return stats.SamplesToSolution(j.Run.Score.OptimalRate) }

// ShareOfJob returns those samples as a multiple of the ones that the Run drew.
func (j JobTime) ShareOfJob() float64 { return j.Samples() / float64(j.Run.Tally.Samples) }

// A Cost is the mean cost of a result's repetitions, failed ones included.
type Cost struct {
	Clock Clock
	// Seconds is the time of a run on that clock, without the encoding.
	Seconds float64
	// These split the whole time of a run. Classical includes encoding and embedding.
	Classical, Simulated, Billed float64
	// Effort is nil if it is not known. TimeToSolution is then meaningless.
	Effort         *Effort
	TimeToSolution float64
}

// Total returns the time of a run from end to end, without any queue.
func (c *Cost) Total() float64 { return c.Classical + c.Simulated + c.Billed }

// trialName names a trial as a Timing does.
type trialName struct{ dataset, instance, encoding, solver string }

// A timedTrial is a trial with the times of its jobs.
type timedTrial struct {
	*Trial
	encodeSeconds float64
	jobs          []*JobTime
}

// SetTimings gives the analysis the durations of the jobs. It sets JobTimes, and
// the Cost of the results that those times bought.
func (a *Analysis) SetTimings(timings []Timing) {
	a.costs = nil
	trials := make([]timedTrial, len(a.Trials))
	byName := make(map[trialName]*timedTrial, len(a.Trials))
	for i, t := range a.Trials {
		trials[i].Trial = t
		byName[trialName{t.Instance.Dataset, t.Instance.Name, t.Method.Encoding, t.Method.Solver}] = &trials[i]
	}
	encodeSeconds := map[trialName]float64{}
	a.JobTimes = make([]JobTime, len(timings))
	for i := range timings {
		timing := &timings[i]
		a.JobTimes[i].Timing = timing
		name := trialName{timing.Dataset, timing.Instance, timing.Encoding, timing.Solver}
		switch {
		case timing.Job == EncodeJob:
			encodeSeconds[name] = timing.Seconds
		case timing.Job == SolveJob && byName[name] != nil:
			byName[name].jobs = append(byName[name].jobs, &a.JobTimes[i])
		}
	}
	for i := range trials {
		t := &trials[i]
		t.encodeSeconds = encodeSeconds[trialName{t.Instance.Dataset, t.Instance.Name, t.Method.Encoding, ""}]
		t.account()
	}
}

// account links each of the trial's jobs to its run, and gives their mean cost to
// the last variant.
func (t *timedTrial) account() {
	var last *Result
	lastRun := make(map[int]*Run, len(t.jobs))
	drawn := make(map[int]int, len(t.jobs))
	for _, r := range t.Results {
		r.Cost = nil
		if !r.Scored() || r.Series.Variant.Repaired {
			continue
		}
		last = r
		for _, run := range r.Runs {
			lastRun[run.Repetition] = run
			drawn[run.Repetition] += run.Tally.Samples
		}
	}
	for _, job := range t.jobs {
		job.Presolved = t.Model.Presolved()
		job.Run = lastRun[job.Repetition]
		if job.Run != nil {
			job.Clock = clockOf(job.Run.Backend)
			job.Effort = t.effort(job, float64(drawn[job.Repetition]))
		}
	}
	if last.Credited() && len(t.jobs) > 0 {
		last.Cost = t.meanCost(last)
	}
}

// effort splits a job's time. drawn counts the samples of all its variants.
func (t *timedTrial) effort(job *JobTime, drawn float64) *Effort {
	run := job.Run
	before := t.encodeSeconds + run.StepSeconds
	samples := float64(run.Tally.Samples)
	spent := job.Seconds
	if job.Clock == Billed {
		spent = job.BilledSeconds
	}
	switch {
	case job.Clock == "" || job.Presolved || samples == 0 || spent == 0:
		return nil
	case job.Clock == Billed && run.BilledSetupSeconds > 0:
		return &Effort{Setup: run.BilledSetupSeconds, PerBatch: max(0, job.BilledSeconds-run.BilledSetupSeconds) / drawn, Batch: 1}
	case job.Clock == Billed:
		return &Effort{PerBatch: job.BilledSeconds, Batch: samples}
	case run.SamplingSeconds > 0:
		return &Effort{Setup: before + max(0, job.Seconds-run.SamplingSeconds), PerBatch: run.SamplingSeconds / drawn, Batch: 1}
	case run.Variant.Layers > 0:
		// The job is mostly training, and nothing tells how long a shot took.
		return nil
	case run.Backend == core.Classical || run.Backend == core.Emulator:
		return &Effort{Setup: before, PerBatch: job.Seconds / drawn, Batch: 1}
	}
	return &Effort{Setup: before, PerBatch: job.Seconds, Batch: samples}
}

func (t *timedTrial) meanCost(r *Result) *Cost {
	mean := func(field func(*JobTime) float64) float64 { return stats.Mean(lists.Map(t.jobs, field)) }
	solving := mean(func(j *JobTime) float64 { return j.Seconds })
	step := stats.Mean(lists.Map(r.Runs, func(run *Run) float64 { return run.StepSeconds }))
	cost := &Cost{Clock: clockOf(r.Series.Backend), Seconds: step + solving, Classical: t.encodeSeconds + step}
	switch cost.Clock {
	case Classical:
		cost.Classical += solving
	case Simulated:
		cost.Simulated = solving
	case Billed:
		cost.Billed = mean(func(j *JobTime) float64 { return j.BilledSeconds })
		cost.Seconds = cost.Billed
	}
	if cost.Clock == "" || cost.Seconds == 0 {
		return nil
	}
	cost.Effort = meanEffort(t.jobs)
	if cost.Effort != nil {
		cost.TimeToSolution = cost.Effort.TimeToSolution(r.SuccessRate())
	}
	return cost
}

// meanEffort is over the jobs whose effort is known, and nil if there are none.
// Where some of them tell their sampling apart, the others are left out.
func meanEffort(jobs []*JobTime) *Effort {
	known := lists.Filter(jobs, func(j *JobTime) bool { return j.Effort != nil })
	split := lists.Filter(known, func(j *JobTime) bool { return j.Effort.Batch == 1 })
	if len(split) > 0 {
		known = split
	}
	if len(known) == 0 {
		return nil
	}
	mean := func(field func(*JobTime) float64) float64 { return stats.Mean(lists.Map(known, field)) }
	return &Effort{
		Setup:    mean(func(j *JobTime) float64 { return j.Effort.Setup }),
		PerBatch: mean(func(j *JobTime) float64 { return j.Effort.PerBatch }),
		Batch:    mean(func(j *JobTime) float64 { return j.Effort.Batch }),
	}
}
