package lockfile

import (
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/study"
)

// recordSetups records the final settings of the encodings and solvers.
func (l *Lock) recordSetups(plan *pipeline.Plan) {
	for _, encoding := range plan.Study.Encodings {
		for _, setup := range plan.EncodingSetups(encoding) {
			l.Encodings = append(l.Encodings, Encoding{Name: encoding.Name, Instance: instanceOf(setup), Settings: setup.KeyedValues()})
		}
	}
	for name, setups := range plan.SolverSetups() {
		for _, setup := range setups {
			solver := setup.Solver
			inputs := pipeline.InputsOf(solver)
			inputs.Settings["repetitions"] = compact(solver.Repetitions)
			if solver.Repair {
				inputs.Settings["repair"] = compact(true)
			}
			record := Solver{Name: name, Instance: instanceOf(setup), Encoding: setup.Encoding, Backend: solver.Traits.Backend, SolverInputs: inputs}
			record.outside = len(solver.Traits.Command) > 0
			l.Solvers = append(l.Solvers, record)
		}
	}
}

func instanceOf(setup pipeline.Setup) string {
	if setup.Instance == nil {
		return ""
	}
	return setup.Instance.FullName()
}

// forGroup returns what holds for a solver on one encoded instance: the entry for
// that place if there is one, and else that of the whole block.
func forGroup[T any](entries map[groupID]T, id groupID) (T, bool) {
	entry, found := entries[id]
	if !found {
		entry, found = entries[groupID{solver: id.solver}]
	}
	return entry, found
}

// encodingChanges describes how the settings behind a QUBO changed, or is empty.
func encodingChanges(before, after map[quboID]Encoding, id quboID) string {
	recordIn := func(records map[quboID]Encoding) Encoding {
		record, found := records[id]
		if !found {
			record = records[quboID{encoding: id.encoding}]
		}
		return record
	}
	return study.Changes(recordIn(before).Settings, recordIn(after).Settings)
}

// compareSolvers compares settings place by place where either lock has them so.
// A formula that gives the values that were written out before is then no drift.
func (c *Comparison) compareSolvers(locked, now *Lock) {
	before := index(locked.Solvers, Solver.id)
	after := index(now.Solvers, Solver.id)
	nameOf := func(s Solver) string { return s.Name }
	namesBefore := index(locked.Solvers, nameOf)
	namesAfter := index(now.Solvers, nameOf)
	visitPairs(locked.Solvers, now.Solvers, Solver.id, func(id groupID, _, _ *Solver) {
		if hasOtherElement(locked, now, id.solver) {
			return
		}
		_, existed := namesBefore[id.solver]
		_, exists := namesAfter[id.solver]
		was, wasThere := forGroup(before, id)
		is, isThere := forGroup(after, id)
		if existed && exists && (!wasThere || !isThere) {
			return // If it runs in other places than before, the runs show that.
		}
		this := c.addCase("solver", id.String())
		if existed && exists {
			compareSolver(this, was, is)
		} else {
			this.addedOrRemoved(Setting, "solver", exists)
		}
		c.solverCauses[id] = this.Cause
		// A new version is no drift by itself. It explains results that moved.
		if this.Cause == "" && !was.SameVersion(is.SolverInputs) {
			c.solverCauses[id] = SolverVersion
		}
	})
}

func compareSolver(this *Case, was, is Solver) {
	for _, change := range study.Diff(was.Settings, is.Settings) {
		this.drift(Setting, change.Name, change.Was, change.Is)
	}
	if was.Backend != is.Backend && this.Cause == "" {
		this.drift(Setting, "backend", string(was.Backend), string(is.Backend))
	}
}
