package cli

import (
	"fmt"
	"io"
	"slices"

	"smpprun/runner/internal/human"
	"smpprun/runner/internal/lockfile"
	"smpprun/runner/internal/pipeline"
)

// isRacing reports whether some tuned block has runs that are not laid out yet.
func isRacing(plan *pipeline.Plan) bool {
	return slices.ContainsFunc(plan.Races, func(race *pipeline.Race) bool { return !race.Ended() })
}

func printWinners(out io.Writer, plan *pipeline.Plan) {
	for _, race := range plan.Races {
		if race.Winner != nil {
			fmt.Fprintln(out, race.Outcome())
		}
	}
}

// printRaces tells the reader of a plan how far each race has come.
func printRaces(out io.Writer, plan *pipeline.Plan) {
	printWinners(out, plan)
	for _, race := range plan.Races {
		if !race.Ended() && !race.Unknown() {
			fmt.Fprintf(out, "%s would race %s on %s, and run the winner on %s. Its figures are the most that this can take.\n", race.Name,
				human.Count(len(race.Candidates), "candidate"), human.Count(len(race.Training), "training instance"), human.Count(len(race.Test), "other"))
		}
	}
}

// announceRounds says why the count of jobs starts again.
func (s *session) announceRounds() {
	for _, race := range s.plan.Races {
		if !race.Ended() && !s.quiet {
			s.logf("Tuning %s: %s.", race.Name, race.Progress())
		}
	}
}

// recallWinners lets verify take the lock's winner where a race cannot be
// expected to take the same course again. It reports whether it did so for any.
func (a *app) recallWinners(plan *pipeline.Plan, locked *lockfile.Lock, only *selection) bool {
	recalled := false
	for _, race := range plan.Races {
		var reason string
		switch {
		case race.Paid():
			reason = "its trials are on hardware"
		case locked.IsForeign(race):
			reason = "the lock's trials may have been rounded otherwise"
		case len(only.instances) > 0:
			reason = "--only names instances"
		default:
			continue
		}
		locked.RecallWinner(race)
		recalled = true
		a.logf("%s is not tuned again, since %s. Its recorded winner is verified.", race.Name, reason)
	}
	return recalled
}
