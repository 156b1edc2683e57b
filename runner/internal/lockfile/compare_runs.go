package lockfile

import (
	"cmp"
	"fmt"
	"strings"

	"smpprun/core"
)

// A group holds the runs of one solver on one encoded instance.
type group struct {
	id   groupID
	runs []Run
}

// groupRuns gathers runs into groups, in the order in which they first appear.
func groupRuns(runs []Run) []group {
	var groups []group
	position := map[groupID]int{}
	for _, run := range runs {
		id := run.id().groupID
		i, seen := position[id]
		if !seen {
			i = len(groups)
			position[id] = i
			groups = append(groups, group{id: id})
		}
		groups[i].runs = append(groups[i].runs, run)
	}
	return groups
}

func (c *Comparison) compareRuns(locked, now *Lock) {
	solvers := index(now.Solvers, Solver.id)
	instances := index(now.Instances, Instance.name)
	idOf := func(g group) groupID { return g.id }
	before, after := c.comparableRuns(locked, now)
	visitPairs(groupRuns(before), groupRuns(after), idOf, func(id groupID, was, is *group) {
		this := c.addCase("runs", id.String())
		upstream := c.upstreamCause(id, locked.Seed != now.Seed)
		if now.shortages.runs[id] {
			upstream = Memory
		}
		if was == nil || is == nil {
			this.addedOrRemoved(cmp.Or(upstream, Setting), "runs", was == nil)
			return
		}
		cause := cmp.Or(upstream, Result)
		if is.runs[0].Status == withheld {
			compareWithheld(this, cause, was.runs, is.runs)
			return
		}
		onlyScores := compareRows(this, cause, was.runs, is.runs)
		sameInputs := upstream == "" || upstream == SolverVersion
		if this.Outcome != Drifted || !onlyScores || !sameInputs {
			return
		}
		solver, _ := forGroup(solvers, id)
		unrepeatable := roundsOtherwise(locked, now, solver.outside) || solver.Backend == core.Hardware
		// A solver without a seed, such as exact, leaves nothing to chance.
		seeded := is.runs[0].Seed != 0
		if unrepeatable && seeded && allPlausible(was.runs, instances[id.instance].Optimum) {
			c.planTrials(this, was.runs, is.runs)
		}
	})
}

// upstreamCause returns why the inputs of a group's runs changed, or "" if they did not.
func (c *Comparison) upstreamCause(id groupID, newSeed bool) Cause {
	solverCause, _ := forGroup(c.solverCauses, id)
	cause := cmp.Or(
		c.instanceCauses[id.instance],
		c.quboCauses[quboID{id.instance, id.encoding}],
		solverCause,
	)
	if newSeed && (cause == "" || cause.rank() > Setting.rank()) {
		return Setting
	}
	return cause
}

// compareWithheld checks that the recorded runs are those that the study asks for.
func compareWithheld(this *Case, cause Cause, locked, now []Run) {
	this.Outcome = Recorded
	repetitionOf := func(r Run) int { return r.Repetition }
	visitPairs(locked, now, repetitionOf, func(repetition int, was, is *Run) {
		what := fmt.Sprint("#", repetition)
		if was == nil || is == nil {
			this.addedOrRemoved(cause, what, was == nil)
		} else if was.Seed != is.Seed {
			this.drift(cause, what+" seed", fmt.Sprint(was.Seed), fmt.Sprint(is.Seed))
		}
	})
}

// compareRows notes the first value that moved in each row. It reports whether
// chance could explain all that moved.
func compareRows(this *Case, cause Cause, locked, now []Run) (onlyScores bool) {
	onlyScores = true
	visitPairs(locked, now, Run.id, func(id runID, was, is *Run) {
		row := strings.TrimSpace(fmt.Sprintf("%s #%d", id.variant, id.repetition))
		if was == nil || is == nil {
			this.addedOrRemoved(cause, row, was == nil)
			onlyScores = false
			return
		}
		column, moved := firstMovedScore(was, is)
		switch {
		case was.Status != is.Status:
			this.drift(cause, row+" status", was.Status, is.Status)
			onlyScores = false
		case moved:
			this.drift(cause, row+" "+scoreColumns()[column], was.cell(column), is.cell(column))
			onlyScores = onlyScores && resampled(was, is)
		case was.Seed != is.Seed:
			this.drift(cause, row+" seed", fmt.Sprint(was.Seed), fmt.Sprint(is.Seed))
			onlyScores = false
		}
	})
	return onlyScores
}

// firstMovedScore returns the score that differs and that a reader cares most about.
func firstMovedScore(was, is *Run) (column int, moved bool) {
	for _, column := range []int{expectedAR, bestAR, feasibleRate, optimalRate, expectedEnergy, bestValue, samples} {
		if was.cell(column) != is.cell(column) {
			return column, true
		}
	}
	return 0, false
}

// resampled reports whether two rows look like the same job with other samples.
// Other samples show in the mean energy or the mean ratio. If both are the
// same, a score that moved was computed differently, and chance is no excuse.
func resampled(was, is *Run) bool {
	same := func(column int) bool { return was.cell(column) == is.cell(column) }
	if was.Seed != is.Seed || was.Status != succeeded || !same(samples) {
		return false
	}
	return was.Scores[expectedEnergy] == nil || !same(expectedEnergy) || !same(expectedAR)
}

// cell returns a score as a message shows it.
func (r Run) cell(column int) string {
	if r.Scores[column] == nil {
		return "empty"
	}
	return core.FormatNumber(*r.Scores[column])
}
