package pipeline

import (
	"fmt"

	"smpprun/core"
	"smpprun/report"
)

// Results gathers what the jobs found. It fails rather than report ratios
// against a bound that some plan has disproved.
func (p *Plan) Results() (*report.Study, error) {
	s := p.describe()
	optima := p.Optima()
	reported := map[*Instance]*report.Instance{}
	for _, in := range p.Instances {
		if optima[in].Best > optima[in].Bound {
			return nil, p.disprovedBound(in, optima[in])
		}
		reported[in] = in.report(optima[in])
		s.Instances = append(s.Instances, reported[in])
		s.Warnings = append(s.Warnings, in.warnings...)
	}
	for _, job := range p.Jobs {
		if job.Role == ForOptimum && job.Note() != "" {
			s.Warnings = append(s.Warnings, fmt.Sprintf("the job for the %s gave no result: %s", job.Name(), job.Note()))
		}
	}
	s.Warnings = append(s.Warnings, p.resultWarnings()...)
	s.Runs = make([]report.Run, 0, len(p.Runs))
	for _, run := range p.Runs {
		if run.Job.State() == Withheld {
			continue
		}
		for _, row := range run.Rows() {
			row.Instance = reported[run.Instance]
			s.Runs = append(s.Runs, row)
		}
	}
	s.Timings = append(p.timings(), p.trialTimings()...)
	s.Extra = append(s.Extra, p.settingsTable())
	if len(p.Races) > 0 {
		s.Extra = append(s.Extra, p.tuningTable(optima))
	}
	for _, race := range p.Races {
		s.Warnings = append(s.Warnings, race.warnings...)
	}
	return s, nil
}

func (p *Plan) disprovedBound(in *Instance, optimum Optimum) error {
	best := core.FormatNumber(in.Problem.Value(optimum.Best))
	bound := core.FormatNumber(in.Problem.Value(optimum.Bound))
	return fmt.Errorf("%s has a feasible plan of value %s, above the bound of %s that %s proved. "+
		"That is a fault in smpprun, so no report was written; please report it with the instance",
		in.FullName(), best, bound, p.Reference.Name)
}

func (in *Instance) report(optimum Optimum) *report.Instance {
	out := &report.Instance{
		Dataset: in.Dataset.Name,
		Name:    in.Name,
		Problem: in.Problem,
		InUnits: in.InUnits,
		Optimum: optimum.Best,
		Bound:   optimum.Bound,
	}
	for _, m := range in.Models {
		out.Models = append(out.Models, m.Model)
	}
	return out
}

// resultWarnings returns what solvers had to say of their results.
func (p *Plan) resultWarnings() []string {
	var warnings []string
	for _, run := range p.Runs {
		for _, warning := range run.Job.outcome.warnings {
			warnings = append(warnings, run.Name()+": "+warning)
		}
	}
	return warnings
}
