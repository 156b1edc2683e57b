package pipeline

import (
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
