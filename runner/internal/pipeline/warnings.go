package pipeline

import (
	"fmt"

	"smpprun/runner/internal/human"
)

// warn tells the user, and the reader of the report.
func (p *Plan) warn(in *Instance, text string) {
	warning := fmt.Errorf("%s: %s", in.FullName(), text)
	in.warnings = append(in.warnings, warning.Error())
	p.faults.Warn(warning)
}

// warnOfTwins tells of equal instances. A split may give thousands of equal parts,
// which would bury every other warning, so those share one.
func (p *Plan) warnOfTwins() {
	firstByHash := map[string]*Instance{}
	var parts []*Instance
	for _, in := range p.Instances {
		twin := firstByHash[in.Problem.Hash()]
		switch {
		case twin == nil:
			firstByHash[in.Problem.Hash()] = in
		case in.Part != nil:
			parts = append(parts, in)
		default:
			p.warn(in, "it is the same instance as "+twin.FullName()+", and paired comparisons count it once")
		}
	}
	if len(parts) > 0 {
		twin := firstByHash[parts[0].Problem.Hash()]
		p.warn(parts[0], fmt.Sprintf("it is the same instance as %s; the study has %s, and paired comparisons count equal ones once",
			twin.FullName(), human.Count(len(parts), "such repeated part")))
	}
}

// warnOfModels gives each warning once, since a sweep repeats it for many models.
func (p *Plan) warnOfModels() {
	affected := map[string][]*Model{}
	for _, in := range p.Instances {
		for _, m := range in.Models {
			for _, warning := range m.warnings {
				affected[warning] = append(affected[warning], m)
			}
		}
	}
	for warning, models := range affected {
		where := models[0].name()
		if len(models) > 1 {
			where += " and " + human.Count(len(models)-1, "other QUBO")
		}
		p.faults.Warn(fmt.Errorf("%s: %s", where, warning))
	}
}

func (p *Plan) warnOfIdleSolvers() {
	if p.KeepInstance != nil || len(p.Study.Unseen) > 0 || len(p.Unencoded) > 0 {
		return // The solver may run on an instance that was not loaded.
	}
	busy := map[string]bool{}
	for _, run := range p.Runs {
		busy[run.Solver.Name] = true
	}
	for _, race := range p.Races {
		busy[race.Name] = len(race.Candidates) == 0 // That is an error already.
		for _, candidate := range race.Candidates {
			busy[candidate.Solver.Name] = true
		}
	}
	for _, solver := range p.Study.Solvers {
		if !busy[solver.Name] && !busy[solver.Family] && p.keepsSolver(solver) {
			p.faults.Warnf(solver.At, "Solver runs on nothing", "Its datasets, encodings and when leave no instance for %s.", solver.Name)
		}
	}
}

// warnOfSharedRecordings points out a file that is scored on two different QUBOs.
// It can have come from only one.
func (p *Plan) warnOfSharedRecordings() {
	first := map[string]*Run{}
	for _, run := range p.Runs {
		recordings := run.Solver.Traits.Recordings
		if len(recordings) == 0 || run.Job.State() == Skipped {
			continue
		}
		path := recordings[run.Repetition-1]
		earlier := first[path]
		if earlier == nil {
			first[path] = run
		} else if earlier.Model.Hash != run.Model.Hash {
			p.warn(run.Instance, fmt.Sprintf("%s scores the same file as %s, but on another QUBO; narrow its files, datasets or encodings", run.Name(), earlier.Name()))
		}
	}
}
