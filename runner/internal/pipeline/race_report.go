package pipeline

import (
	"errors"
	"fmt"
	"slices"

	"smpprun/core"
	"smpprun/report"
	"smpprun/runner/internal/human"
)

func (r *Race) trialCount() int { return r.countTrials(func(*Job) bool { return true }) }

func (r *Race) scoredTrials() int { return r.countTrials((*Job).HasResult) }

func (r *Race) countTrials(counts func(*Job) bool) int {
	count := 0
	for _, c := range r.Candidates {
		for _, run := range c.Trials {
			if counts(run.Job) {
				count++
			}
		}
	}
	return count
}

// warn tells the user, and the reader of the report.
func (r *Race) warn(p *Plan, text string) {
	warning := r.Name + ": " + text
	r.warnings = append(r.warnings, warning)
	p.faults.Warn(errors.New(warning))
}

// ShortOfMemory reports whether any work that the race goes by was left out for
// lack of memory, so that it may take another course on another machine.
func (r *Race) ShortOfMemory(p *Plan) bool {
	onQUBOs := slices.ContainsFunc(r.Candidates, func(c *Candidate) bool { return c.Encoding != "" })
	lacksModel := slices.ContainsFunc(r.Training, func(in *Instance) bool { return in.LacksModel })
	return onQUBOs && lacksModel || slices.ContainsFunc(r.evidence(p), func(run *Run) bool { return run.Job.ShortOfMemory() })
}

// warnOfDoubts follows the last round.
func (r *Race) warnOfDoubts(p *Plan) {
	if len(r.schedule) == 0 {
		return
	}
	if r.ShortOfMemory(p) {
		r.warn(p, "work on its training instances was skipped for lack of memory, so another candidate may win with a larger --memory")
	}
	failures := r.countTrials(func(job *Job) bool { return job.State() == Failed })
	switch {
	case r.Winner == nil:
		r.warn(p, "no trial gave a score, so it has no winner and no results; tuning.csv has the reasons")
	case failures > 0:
		r.warn(p, fmt.Sprintf("%s failed and counted as 0, so another candidate may win once that is mended", human.Count(failures, "trial")))
	case r.alive[0].merit == r.alive[1].merit:
		r.warn(p, fmt.Sprintf("the training instances do not tell the winner from %s; it won by coming first in the block", r.alive[1].Name()))
	}
}

// Progress describes the round that is under way.
func (r *Race) Progress() string {
	return fmt.Sprintf("round %d of %d, with %s", r.round, len(r.schedule), human.Count(len(r.alive), "candidate"))
}

// Outcome says in a sentence how a race with a winner ended.
func (r *Race) Outcome() string {
	if r.round == 0 {
		return fmt.Sprintf("Tuning %s chose %s, without a trial.", r.Name, r.Winner.choice())
	}
	return fmt.Sprintf("Tuning %s chose %s, the best of %s by %s on %s, after %s.", r.Name, r.Winner.choice(),
		human.Count(len(r.Candidates), "candidate"), r.By, human.Count(len(r.Training), "training instance"), human.Count(r.trialCount(), "trial"))
}

// choice names what tells a candidate from the others of its block.
func (c *Candidate) choice() string {
	switch {
	case c.Solver.Each == "" && c.Encoding == "":
		return c.Solver.Name
	case c.Solver.Each == "":
		return "the encoding " + c.Encoding
	case c.Encoding == "":
		return "[" + c.Solver.Each + "]"
	}
	return "[" + c.Solver.Each + "] with the encoding " + c.Encoding
}

func (r *Race) caveat() core.Caveat {
	return core.Caveat{Text: r.Outcome() + " Its results here are on other instances alone, and tuning.csv has the trials."}
}

// tuningTable returns tuning.csv, which has each race's candidates from the winner down.
func (p *Plan) tuningTable(optima map[*Instance]Optimum) report.Table {
	table := report.Table{Name: "tuning", Columns: []string{
		"solver", "candidate", "encoding", "rank", "round", "dataset", "instance", "variant", "repetition", "seed", "status",
		"feasible_rate", "optimal_rate", "expected_ar", "best_ar", "note",
	}}
	for _, race := range p.Races {
		for place, c := range slices.SortedStableFunc(slices.Values(race.Candidates), compareStandings) {
			for i, run := range c.Trials {
				row := run.FinalRow()
				cells := []any{
					race.Name, c.Solver.Name, c.Encoding, int64(place + 1), int64(c.roundOf[i]), run.Instance.Dataset.Name, run.Instance.Name,
					row.Variant, int64(run.Repetition), int64(row.Seed), string(row.Status),
				}
				if row.Status == report.OK {
					score := row.Tally.Score(optima[run.Instance].Best)
					cells = append(cells, score.FeasibleRate, score.OptimalRate, score.ExpectedAR, score.BestAR)
				} else {
					cells = append(cells, nil, nil, nil, nil)
				}
				table.Rows = append(table.Rows, append(cells, row.Note))
			}
		}
	}
	return table
}

// trialTimings keeps the cost of tuning, billed time included, apart from the winner's.
func (p *Plan) trialTimings() []report.Timing {
	var timings []report.Timing
	for _, job := range p.Jobs {
		if job.Role == Trial && job.State() != Skipped && job.State() != Withheld {
			timing := job.timing("trial", job.outcome.seconds, job.State() == Cached)
			timing.BilledSeconds = job.outcome.billed
			timings = append(timings, timing)
		}
	}
	return timings
}
