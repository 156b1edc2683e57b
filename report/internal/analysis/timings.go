package analysis

import "smpprun/report/internal/stats"

// A JobTime is a job's duration, with what that time bought.
type JobTime struct {
	*Timing
	// Run is the last variant of a solver's job, without repair, which is no part
	// of the job's time. It is nil for other jobs, and for those that failed.
	Run *Run
	// Samples are those needed to see an optimal plan with probability 0.99, and
	// Jobs how many such jobs draw that many. Both are infinite at a rate of 0.
	Samples, Jobs float64
}

// JobTimes returns an entry for each of the timings.
func (a *Analysis) JobTimes() []JobTime {
	type job struct {
		dataset, instance, encoding, solver string
		repetition                          int
	}
	lastRun := make(map[job]*Run, len(a.Timings))
	for i := range a.Runs {
		run := &a.Runs[i]
		if run.Status == OK && !run.Variant.Repaired {
			lastRun[job{run.Instance.Dataset, run.Instance.Name, run.Encoding, run.Solver, run.Repetition}] = run
		}
	}
	times := make([]JobTime, len(a.Timings))
	for i := range a.Timings {
		timing := &a.Timings[i]
		times[i].Timing = timing
		run := lastRun[job{timing.Dataset, timing.Instance, timing.Encoding, timing.Solver, timing.Repetition}]
		if run != nil && timing.Job == SolveJob {
			samples := stats.SamplesToSolution(run.Score.OptimalRate)
			times[i] = JobTime{Timing: timing, Run: run, Samples: samples, Jobs: samples / float64(run.Tally.Samples)}
		}
	}
	return times
}
