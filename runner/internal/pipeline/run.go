package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"smpprun/core"
	"smpprun/report"
	"smpprun/runner/internal/study"
)

// A Role is what a run is for. A job that several runs share has the last of
// their roles in this list.
type Role int

const (
	// ForOptimum runs only serve to find their instance's optimum.
	ForOptimum Role = iota
	// Trial runs give scores to a [Race], and have no rows in the report.
	Trial
	// Reported runs are the study's results.
	Reported
)

// A Run is one repetition of a solver on an instance.
type Run struct {
	Instance *Instance
	// Model is nil for a solver that reads no QUBO.
	Model      *Model
	Solver     *study.Solver
	Repetition int
	Role       Role
	Job        *Job

	scoring *scoring
}

// Name names the run in messages.
func (r *Run) Name() string {
	name := r.Solver.Name + " on " + r.Instance.FullName()
	if r.Model != nil {
		name += " (" + r.Model.Encoding + ")"
	}
	if r.Solver.Repetitions > 1 {
		name += fmt.Sprint(" #", r.Repetition)
	}
	return name
}

// Encoding is the name of the run's encoding, or empty.
func (r *Run) Encoding() string {
	if r.Model == nil {
		return ""
	}
	return r.Model.Encoding
}

// Rows returns the run's rows as a report has them, but without their Instance:
// one for each variant, followed by its repaired form if the solver's block asks
// for that. A run without a result has one row that says why.
func (r *Run) Rows() []report.Run {
	job := r.Job
	row := report.Run{
		Encoding:      r.Encoding(),
		Solver:        r.Solver.Name,
		Backend:       r.Solver.Traits.Backend,
		Repetition:    r.Repetition,
		Seed:          job.Seed,
		Status:        job.status(),
		Note:          job.Note(),
		Seconds:       job.outcome.seconds,
		BilledSeconds: job.outcome.billed,

		SamplingSeconds:    job.outcome.sampling,
		BilledSetupSeconds: job.outcome.billedSetup,
	}
	if job.step != nil {
		row.StepSeconds = job.step.seconds
	}
	if !job.HasResult() {
		return []report.Run{row}
	}
	var rows []report.Run
	for i, variant := range job.outcome.variants {
		row.Variant = variant.Name
		row.Note = variant.Note
		row.Layers = variant.Layers
		row.Tables = variant.Tables
		row.Embeddings = variant.Embeddings
		row.Caveats = variant.Caveats
		row.Fidelity = variant.Fidelity
		row.Baselines = variant.Baselines
		row.Tally = r.scoring.tallies.Raw[i]
		rows = append(rows, row)
		if r.Solver.Repair {
			rows = append(rows, repairedRow(row, r.scoring.tallies.Repaired[i]))
		}
	}
	return rows
}

func repairedName(variant string) string { return strings.TrimPrefix(variant+"+repaired", "+") }

// repairedRow leaves out what describes the solver's work, which the row before it has.
func repairedRow(row report.Run, tally core.Tally) report.Run {
	row.Variant = repairedName(row.Variant)
	row.Repaired = true
	row.Tables = nil
	row.Embeddings = nil
	row.Tally = tally
	return row
}

func (j *Job) status() report.Status {
	switch {
	case j.HasResult():
		return report.OK
	case j.State() == Skipped:
		return report.Skipped
	}
	return report.Failed
}

// An Optimum is what is known of an instance's best value, in steps of weight.
type Optimum struct {
	// Best is the greatest value that any run has found.
	Best int64
	// Bound is the least bound that the reference solver has proved.
	Bound int64
}

// Optima returns what the runs so far have found for each instance. Equal
// instances share what was found for either.
func (p *Plan) Optima() map[*Instance]Optimum {
	byHash := map[string]Optimum{}
	for _, in := range p.Instances {
		optimum, seen := byHash[in.Problem.Hash()]
		if !seen {
			optimum.Bound = in.Problem.TotalWeight()
		}
		for _, run := range in.runs {
			optimum.include(run)
		}
		byHash[in.Problem.Hash()] = optimum
	}
	optima := map[*Instance]Optimum{}
	for _, in := range p.Instances {
		optima[in] = byHash[in.Problem.Hash()]
	}
	return optima
}

func (o *Optimum) include(run *Run) {
	for _, tally := range slices.Concat(run.scoring.tallies.Raw, run.scoring.tallies.Repaired) {
		// A statevector's top state is a plan too, whether or not a shot hit it.
		o.Best = max(o.Best, tally.Best, tally.Top)
	}
	bound := run.Job.outcome.bound
	if run.Solver.Plugin.Reference && bound != nil {
		o.Bound = min(o.Bound, *bound)
	}
}

// runID names the job's run for its solver.
func (r *Run) runID() core.RunID {
	return core.RunID{Dataset: r.Instance.Dataset.Name, Instance: r.Instance.Name, Repetition: r.Repetition}
}
