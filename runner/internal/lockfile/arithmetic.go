package lockfile

import (
	"runtime"
	"slices"
	"strings"

	"smpprun/runner/internal/pipeline"
)

// architecture returns the part of the platform after the operating system.
func (l *Lock) architecture() string {
	_, architecture, _ := strings.Cut(l.Platform, "/")
	return architecture
}

// arithmetic names the architecture whose rounding the built-in solvers followed.
func (l *Lock) arithmetic() string {
	if l.Portable {
		return "amd64"
	}
	return l.architecture()
}

// isPortable reports whether a plan's results are marked as rounded like those
// of amd64. Those that the first release left in the cache are not.
func isPortable(plan *pipeline.Plan) bool {
	mayRoundOtherwise := func(run *pipeline.Run) bool { return run.Job.MayRoundOtherwise() }
	return pipeline.MarksPortable && !slices.ContainsFunc(runsAndTrials(plan), mayRoundOtherwise)
}

// IsForeign reports whether a race may round otherwise here than it did for the lock.
func (l *Lock) IsForeign(race *pipeline.Race) bool {
	here := Lock{Platform: runtime.GOOS + "/" + runtime.GOARCH, Portable: pipeline.MarksPortable}
	return roundsOtherwise(l, &here, race.StartsPrograms())
}

// roundsOtherwise reports whether a solver's scores may fairly differ between two
// locks. Nothing is known of an outside program's arithmetic.
func roundsOtherwise(a, b *Lock, outside bool) bool {
	if outside {
		return a.architecture() != b.architecture()
	}
	return a.arithmetic() != b.arithmetic()
}
