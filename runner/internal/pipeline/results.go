package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"smpprun/core"
	"smpprun/report"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/study"
)

// Results gathers what the jobs found. It fails rather than report ratios
// against a bound that some plan has disproved.
func (p *Plan) Results() (*report.Study, error) {
	s := p.describe()
	reported := map[*Instance]*report.Instance{}
	// Equal instances share what was found for either.
	runs := map[string][]*Run{}
	for _, in := range p.Instances {
		runs[in.Problem.Hash()] = append(runs[in.Problem.Hash()], in.runs...)
	}
	for _, in := range p.Instances {
		out := &report.Instance{Dataset: in.Dataset.Name, Name: in.Name, Problem: in.Problem, InUnits: in.InUnits}
		if out.Optimum, out.Bound = optimum(in.Problem, runs[in.Problem.Hash()]); out.Optimum > out.Bound {
			return nil, fmt.Errorf("%s has a feasible plan of value %s, above the bound of %s that %s proved. "+
				"That is a fault in smpprun, so no report was written; please report it with the instance", in.FullName(),
				core.FormatNumber(in.Problem.Value(out.Optimum)), core.FormatNumber(in.Problem.Value(out.Bound)), p.Reference.Name)
		}
		s.Warnings = append(s.Warnings, in.warnings...)
		s.Timings = append(s.Timings, report.Timing{Job: in.job(), Dataset: out.Dataset, Instance: out.Name, Seconds: in.seconds})
		for _, m := range in.Models {
			out.Models = append(out.Models, m.Model)
			s.Timings = append(s.Timings, report.Timing{Job: "encode", Dataset: out.Dataset, Instance: out.Name, Encoding: m.Encoding, Seconds: m.seconds})
		}
		s.Instances, reported[in] = append(s.Instances, out), out
	}
	for _, job := range p.Jobs {
		if !job.Reported {
			s.Timings = append(s.Timings, job.timing("optimum", job.seconds, job.State == Cached))
			if job.Note != "" {
				s.Warnings = append(s.Warnings, fmt.Sprintf("the job for the %s gave no result: %s", job.Name(), job.Note))
			}
		}
	}
	s.Runs = make([]report.Run, 0, len(p.Runs))
	timed := map[*step]bool{}
	for _, run := range p.Runs {
		job := run.Job
		if job.State == Withheld {
			continue
		}
		s.Runs = run.appendRows(s.Runs, reported[run.Instance])
		if job.step != nil && !timed[job.step] {
			s.Timings, timed[job.step] = append(s.Timings, run.timing(job.stepName(), job.step.seconds, job.step.cached)), true
		}
		if job.State != Skipped {
			timing := run.timing("solve", job.seconds, job.State == Cached)
			timing.BilledSeconds = job.billed
			s.Timings = append(s.Timings, timing)
		}
	}
	return s, nil
}

// optimum returns the best value that anything found, and the least bound.
func optimum(problem *core.Problem, runs []*Run) (best, bound int64) {
	bound = problem.TotalWeight()
	for _, run := range runs {
		for _, tally := range slices.Concat(run.scoring.tallies.Raw, run.scoring.tallies.Repaired) {
			// A statevector's top state is a plan too, whether or not a shot hit it.
			best = max(best, tally.Best, tally.Top)
		}
		if run.Solver.Plugin.Reference && run.Job.bound != nil {
			bound = min(bound, *run.Job.bound)
		}
	}
	return best, bound
}

// Encoding is the name of the run's encoding, or empty.
func (r *Run) Encoding() string {
	if r.Model == nil {
		return ""
	}
	return r.Model.Encoding
}

func (r *Run) timing(job string, seconds float64, cached bool) report.Timing {
	return report.Timing{
		Job: job, Dataset: r.Instance.Dataset.Name, Instance: r.Instance.Name, Encoding: r.Encoding(),
		Solver: r.Solver.Name, Repetition: r.Repetition, Seconds: seconds, Cached: cached,
	}
}

func (r *Run) appendRows(rows []report.Run, in *report.Instance) []report.Run {
	job := r.Job
	row := report.Run{
		Instance: in, Encoding: r.Encoding(), Solver: r.Solver.Name, Backend: r.Solver.Traits.Backend, Repetition: r.Repetition,
		Seed: job.Seed, Status: report.Failed, Note: job.Note, Seconds: job.seconds, BilledSeconds: job.billed,
	}
	if job.State == Skipped {
		row.Status = report.Skipped
	}
	if job.State != Ran && job.State != Cached {
		return append(rows, row)
	}
	row.Status = report.OK
	for i, variant := range job.variants {
		row.Variant, row.Note, row.Tables, row.Tally = variant.Name, variant.Note, variant.Tables, r.scoring.tallies.Raw[i]
		row.Layers, row.Repaired, row.Embeddings = variant.Layers, false, variant.Embeddings
		rows = append(rows, row)
		if r.Solver.Repair {
			row.Repaired, row.Embeddings = true, nil
			row.Variant, row.Tables, row.Tally = strings.TrimPrefix(variant.Name+"+repaired", "+"), nil, r.scoring.tallies.Repaired[i]
			rows = append(rows, row)
		}
	}
	return rows
}

// describe returns the study's set-up.
func (p *Plan) describe() *report.Study {
	s := &report.Study{Name: p.Study.Name(), Seed: p.Study.Seed, Repetitions: p.Study.Repetitions}
	for _, set := range p.Study.Datasets {
		if !set.SourceOnly {
			s.Datasets = append(s.Datasets, report.Dataset{Name: set.Name, Origin: origin(set)})
		}
	}
	for _, encoding := range p.Study.Encodings {
		s.Encodings = append(s.Encodings, block(encoding.Config))
	}
	for _, solver := range p.Study.Solvers {
		b := block(solver.Config)
		if solver.Repair {
			b.Settings = append(b.Settings, report.Setting{Name: "repair", Value: "true", Changed: true})
		}
		if solver.Repetitions != s.Repetitions && solver.Traits.Input != core.ReadsProblem {
			b.Settings = append(b.Settings, report.Setting{Name: "repetitions", Value: fmt.Sprint(solver.Repetitions), Changed: true})
		}
		s.Solvers = append(s.Solvers, b)
	}
	return s
}

func block(config study.Config) report.Block {
	b := report.Block{Name: config.Name, Family: config.Family, Each: config.Each}
	for _, s := range config.Settings {
		if s.Changed || !slices.Contains([]string{"null", `""`, "[]"}, s.Value) {
			b.Settings = append(b.Settings, report.Setting{Name: s.Name, Value: s.Value, Changed: s.Changed})
		}
	}
	return b
}

func origin(set *study.Dataset) string {
	files := 0
	var parts []string
	for _, in := range set.Instances {
		part := "generated"
		if in.File != nil {
			files++
			continue
		} else if in.From != nil {
			part = "reduced from " + in.From.FullName()
		}
		if in.Seed != nil {
			part += fmt.Sprint(" with seed ", *in.Seed)
		}
		if !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
	}
	if files > 0 {
		parts = slices.Insert(parts, 0, "read from "+human.Count(files, "file"))
	}
	return strings.Join(parts, "; ")
}
