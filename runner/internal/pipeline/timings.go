package pipeline

import "smpprun/report"

// timings lists how long each job took: first the instances and models, then
// the optima, then the reported runs.
func (p *Plan) timings() []report.Timing {
	var timings []report.Timing
	for _, in := range p.Instances {
		timings = append(timings, in.timings()...)
	}
	for _, job := range p.Jobs {
		if job.Role == ForOptimum {
			timings = append(timings, job.timing("optimum", job.outcome.seconds, job.State() == Cached))
		}
	}
	timed := map[*step]bool{}
	for _, run := range p.Runs {
		job := run.Job
		if job.State() == Withheld {
			continue
		}
		if job.step != nil && !timed[job.step] {
			timed[job.step] = true
			timings = append(timings, run.timing(job.stepName(), job.step.seconds, job.step.cached))
		}
		if job.State() != Skipped {
			solve := run.timing("solve", job.outcome.seconds, job.State() == Cached)
			solve.BilledSeconds = job.outcome.billed
			timings = append(timings, solve)
		}
	}
	return timings
}

func (in *Instance) timings() []report.Timing {
	timings := []report.Timing{{Job: in.jobName(), Dataset: in.Dataset.Name, Instance: in.Name, Seconds: in.seconds}}
	for _, m := range in.Models {
		encode := report.Timing{Job: "encode", Dataset: in.Dataset.Name, Instance: in.Name, Encoding: m.Encoding, Seconds: m.seconds}
		timings = append(timings, encode)
	}
	return timings
}

func (r *Run) timing(job string, seconds float64, cached bool) report.Timing {
	return report.Timing{
		Job:        job,
		Dataset:    r.Instance.Dataset.Name,
		Instance:   r.Instance.Name,
		Encoding:   r.Encoding(),
		Solver:     r.Solver.Name,
		Repetition: r.Repetition,
		Seconds:    seconds,
		Cached:     cached,
	}
}
