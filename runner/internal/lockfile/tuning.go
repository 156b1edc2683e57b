package lockfile

import (
	"fmt"
	"slices"

	"smpprun/report"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/pipeline"
)

// A Tuning is the race of a tuned block. Its candidates are among the solvers.
type Tuning struct {
	Solver     string `json:"solver"`
	By         string `json:"by"`
	Candidates int    `json:"candidates"`
	// Training is the start of the hash of the training instances.
	Training string `json:"training"`
	// Winner and Encoding name the candidate that won.
	Winner   string `json:"winner"`
	Encoding string `json:"encoding"`
}

func (t Tuning) name() string { return t.Solver }

func (t Tuning) winner() string {
	if t.Winner == "" {
		return "none"
	}
	if t.Encoding == "" {
		return t.Winner
	}
	return t.Winner + " (" + t.Encoding + ")"
}

func (l *Lock) recordRaces(plan *pipeline.Plan, results *report.Study) {
	instances := index(results.Instances, fullName)
	for _, race := range plan.Races {
		var hashes []string
		for _, in := range race.Training {
			hashes = append(hashes, in.Problem.Hash())
		}
		slices.Sort(hashes)
		tuning := Tuning{Solver: race.Name, By: race.By, Candidates: len(race.Candidates), Training: cache.Hash(fmt.Sprint(hashes))[:16]}
		if race.Winner != nil {
			tuning.Winner = race.Winner.Solver.Name
			tuning.Encoding = race.Winner.Encoding
		}
		l.Tunings = append(l.Tunings, tuning)
		for _, candidate := range race.Candidates {
			for _, trial := range candidate.Trials {
				row := trial.FinalRow()
				row.Instance = instances[trial.Instance.FullName()]
				l.Trials = append(l.Trials, recordRun(row))
			}
		}
	}
}

// RecallWinner gives a race its recorded winner, so that it runs no trial. What
// the lock has of those trials is then dropped.
func (l *Lock) RecallWinner(race *pipeline.Race) {
	recorded := index(l.Tunings, Tuning.name)[race.Name]
	race.Recall(recorded.Winner, recorded.Encoding)
	isCandidate := map[string]bool{}
	for _, candidate := range race.Candidates {
		isCandidate[candidate.Solver.Name] = true
	}
	tried := map[groupID]bool{}
	for _, trial := range l.Trials {
		tried[trial.id().groupID] = isCandidate[trial.Solver]
	}
	l.Solvers = slices.DeleteFunc(l.Solvers, func(s Solver) bool { return tried[s.id()] })
}

func (c *Comparison) compareTunings(locked, now *Lock) {
	visitPairs(locked.Tunings, now.Tunings, Tuning.name, func(name string, was, is *Tuning) {
		this := c.addCase("tuning", name)
		if was == nil || is == nil {
			this.addedOrRemoved(Setting, "tune", was == nil)
			return
		}
		if was.By != is.By {
			this.drift(Setting, "by", was.By, is.By)
		}
		if was.Candidates != is.Candidates {
			this.drift(Setting, "candidates", fmt.Sprint(was.Candidates), fmt.Sprint(is.Candidates))
		}
		if was.Training != is.Training {
			this.drift(Setting, "training instances", was.Training, is.Training)
		}
		if was.winner() != is.winner() {
			cause := Result
			if now.shortages.races[name] {
				cause = Memory
			}
			this.drift(cause, "winner", was.winner(), is.winner())
			c.newWinners[name] = true
		}
	})
}

// hasOtherElement reports whether a name is that of a tuned block which another of
// its elements has won. Its settings are then those of the new winner, though
// nobody has changed any.
func hasOtherElement(locked, now *Lock, name string) bool {
	isNamed := func(t Tuning) bool { return t.Solver == name }
	was := slices.IndexFunc(locked.Tunings, isNamed)
	is := slices.IndexFunc(now.Tunings, isNamed)
	return was >= 0 && is >= 0 && locked.Tunings[was].Winner != now.Tunings[is].Winner
}

// comparableRuns returns the runs of two locks, with the trials that both have.
// A race takes another course only after a score or a setting has moved, and that
// is the drift to show. For the same reason a new winner's runs are left out.
func (c *Comparison) comparableRuns(locked, now *Lock) (was, is []Run) {
	runsOf := func(l, other *Lock) []Run {
		runs := slices.DeleteFunc(slices.Clone(l.Runs), func(r Run) bool { return c.newWinners[r.Solver] })
		tried := index(other.Trials, Run.id)
		for _, trial := range l.Trials {
			_, inBoth := tried[trial.id()]
			if inBoth {
				runs = append(runs, trial)
			}
		}
		return runs
	}
	return runsOf(locked, now), runsOf(now, locked)
}
