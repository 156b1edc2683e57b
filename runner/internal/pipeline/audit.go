package pipeline

import (
	"errors"
	"fmt"

	"smpprun/core"
	"smpprun/runner/internal/study"
)

// auditOf asks a solver or an encoder whether what it recorded still holds.
func auditOf(block any, read []byte) core.Audit {
	auditor, audits := block.(core.Auditor)
	if !audits {
		return core.Audit{}
	}
	return auditor.Audit(read)
}

// placeOf is empty unless a solver or an encoder is a [core.Auditor].
func placeOf(block any) string {
	auditor, audits := block.(core.Auditor)
	if !audits {
		return ""
	}
	return auditor.Place()
}

// warnOfDoubt says that a block's cached work may be outdated.
// The report leaves that out, since it must not depend on what was cached.
func (p *Plan) warnOfDoubt(block study.Config, doubt string) {
	if doubt != "" {
		p.faults.Warnf(block.At, "Cached results may be outdated", "%s: %s.", block.Family, doubt)
	}
}

// standApart gives the job a key of its own if an equal job runs a script from
// another folder, since the two may import different modules.
func (j *Job) standApart(equal *Job) bool {
	if placeOf(j.Solver.Solver) == placeOf(equal.Solver.Solver) {
		return false
	}
	j.apart = true
	j.setKey()
	return true
}

// runID names the job's run for its solver.
func (r *Run) runID() core.RunID {
	return core.RunID{Dataset: r.Instance.Dataset.Name, Instance: r.Instance.Name, Repetition: r.Repetition}
}

// blameSetting makes a fault of the study out of a setting that does not suit a
// task, such as a file of samples with too few variables.
func (p *Plan) blameSetting(pairing Pairing, err error) {
	bad, isSetting := errors.AsType[*core.SettingError](err)
	if !isSetting {
		return
	}
	where := pairing.Instance.FullName()
	if pairing.Model != nil {
		where = pairing.Model.name()
	}
	p.faults.Errorf(pairing.Solver.At, "Invalid "+bad.Name, "On %s: %s.", where, bad.Cause)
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
