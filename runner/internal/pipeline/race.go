package pipeline

import (
	"cmp"
	"slices"

	"smpprun/core"
	"smpprun/report"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/halving"
	"smpprun/runner/internal/study"
)

// A Race chooses among the candidates of a tuned block, by their trials on the
// training instances, and then runs the winner on the block's other instances.
//
// It keeps no state between runs of the program. Its course follows from the
// trials' scores alone, so a race whose trials are cached takes the same course again.
type Race struct {
	*study.Tuning
	// Candidates are in the order of the block's elements, and then of the encodings.
	Candidates []*Candidate
	// Training and Test have the instances on which some candidate is selected.
	Training, Test []*Instance
	// Winner is nil until the race has ended, and if no trial gave a score.
	Winner *Candidate

	// slots are the runs that a candidate can have, in the order in which it gets them.
	slots    []slot
	schedule []halving.Round
	// round counts the rounds that were laid out, and alive has the last one's candidates.
	round int
	alive []*Candidate
	ended bool
	// unknown is set if some candidates are on QUBOs that are not yet known. The race then never starts.
	unknown  bool
	warnings []string
}

// A slot is one repetition on a training instance. All candidates have the same
// slots, so none is favoured by easier instances.
type slot struct {
	instance   *Instance
	repetition int
}

// A Candidate is an element of a tuned block on one encoding.
type Candidate struct {
	Solver *study.Solver
	// Encoding is empty for a solver that reads no QUBO.
	Encoding string
	Trials   []*Run

	placements map[*Instance]placement
	bySlot     map[slot]*Run
	// roundOf tells in which round each of Trials was laid out.
	roundOf []int
	// rounds counts those that it took part in, and merit is its standing after the last.
	rounds int
	merit  merit
}

// A placement is a candidate as it would run on one instance.
type placement struct {
	model *Model
	sized sizedSolver
}

// A merit has mean scores: first the one that decides, and then two that break
// ties, which are common where best AR is 1.
type merit [3]float64

// Name names the candidate in messages.
func (c *Candidate) Name() string {
	if c.Encoding == "" {
		return c.Solver.Name
	}
	return c.Solver.Name + " (" + c.Encoding + ")"
}

// slotFor returns the slot whose run stands for s. A candidate with fewer
// repetitions than another uses its own again.
func (c *Candidate) slotFor(s slot) (own slot, selected bool) {
	placed, selected := c.placements[s.instance]
	if selected {
		s.repetition = (s.repetition-1)%placed.sized.solver.Repetitions + 1
	}
	return s, selected
}

// advance lays out the next round, or else the winner's runs. It reports false if
// the race has ended or must wait for jobs.
func (r *Race) advance(p *Plan) bool {
	if r.ended || r.unknown || r.waits(p) {
		return false
	}
	if r.round > 0 {
		r.judge(p)
	}
	if r.round == len(r.schedule) {
		r.end(p)
		return true
	}
	next := r.schedule[r.round]
	r.round++
	r.alive = r.alive[:next.Candidates]
	for _, c := range r.alive {
		c.rounds = r.round
		for _, s := range r.slots[:next.Runs] {
			c.addTrial(p, s, r.round)
		}
	}
	for _, run := range r.evidence(p) {
		run.Job.decidesRace = true
	}
	return true
}

func (c *Candidate) addTrial(p *Plan, s slot, round int) {
	s, selected := c.slotFor(s)
	if !selected || c.bySlot[s] != nil {
		return
	}
	placed := c.placements[s.instance]
	pairing := Pairing{Solver: placed.sized.solver, Instance: s.instance, Model: placed.model, Repetitions: []int{s.repetition}, Role: Trial}
	run := p.addRuns(pairing, placed.sized)[0]
	c.bySlot[s] = run
	c.Trials = append(c.Trials, run)
	c.roundOf = append(c.roundOf, round)
}

// evidence returns the runs that a race goes by: its trials, and the reference
// solver on its training instances. Other blocks' runs are left out, so that
// adding one cannot change the winner.
func (r *Race) evidence(p *Plan) []*Run {
	var runs []*Run
	for _, in := range r.Training {
		for _, run := range in.runs {
			if run.Solver == p.reference {
				runs = append(runs, run)
			}
		}
	}
	for _, c := range r.Candidates {
		runs = append(runs, c.Trials...)
	}
	return runs
}

func (r *Race) waits(p *Plan) bool {
	return r.round > 0 && slices.ContainsFunc(r.evidence(p), func(run *Run) bool { return run.Job.State() == Pending })
}

// judge orders the candidates of the last round, the best first.
func (r *Race) judge(p *Plan) {
	optima := map[*Instance]Optimum{}
	for _, run := range r.evidence(p) {
		optimum := optima[run.Instance]
		optimum.include(run)
		optima[run.Instance] = optimum
	}
	slots := r.slots[:r.schedule[r.round-1].Runs]
	for _, c := range r.alive {
		c.merit = r.meritOf(c, slots, optima)
	}
	// Of equals, the final goes to the first in the block. An early cut goes by
	// lot, since it would otherwise drop all the greater values of a setting.
	lots := map[*Candidate]string{}
	for _, c := range r.alive {
		lots[c] = cache.Hash(c.Solver.Each + " " + c.Encoding)
	}
	r.alive = slices.DeleteFunc(slices.Clone(r.Candidates), func(c *Candidate) bool { return c.rounds < r.round })
	if r.round < len(r.schedule) {
		slices.SortStableFunc(r.alive, func(a, b *Candidate) int { return cmp.Compare(lots[a], lots[b]) })
	}
	slices.SortStableFunc(r.alive, compareStandings)
}

// compareStandings puts first the candidate that came further, or else scored higher.
func compareStandings(a, b *Candidate) int {
	return cmp.Or(cmp.Compare(b.rounds, a.rounds), slices.Compare(b.merit[:], a.merit[:]))
}

// meritOf counts a slot without a score as 0, so a candidate gains nothing by
// skipping or failing on the hard instances.
func (r *Race) meritOf(c *Candidate, slots []slot, optima map[*Instance]Optimum) merit {
	var m merit
	for _, s := range slots {
		s, _ = c.slotFor(s)
		run := c.bySlot[s]
		if run == nil || !run.Job.HasResult() {
			continue
		}
		score := run.FinalRow().Tally.Score(optima[s.instance].Best)
		m[0] += scoreNamed(r.By, score)
		m[1] += score.ExpectedAR
		m[2] += score.BestAR
	}
	for i := range m {
		m[i] /= float64(len(slots))
	}
	return m
}

func scoreNamed(column string, score core.Score) float64 {
	switch column {
	case "best_ar":
		return score.BestAR
	case "optimal_rate":
		return score.OptimalRate
	case "feasible_rate":
		return score.FeasibleRate
	}
	return score.ExpectedAR
}

// FinalRow returns the row by which a trial is judged: that of the deepest
// circuit, and after repair if the block asks for repair.
func (r *Run) FinalRow() report.Run {
	rows := r.Rows()
	return rows[len(rows)-1]
}

// end lays out the winner's runs.
func (r *Race) end(p *Plan) {
	r.ended = true
	if len(r.alive) > 0 && (len(r.schedule) == 0 || r.scoredTrials() > 0) {
		r.Winner = r.alive[0]
	}
	r.warnOfDoubts(p)
	if r.Winner == nil {
		return
	}
	// Instances with equal settings share a solver, and so its preflight.
	renamed := map[*study.Solver]*study.Solver{}
	for _, in := range r.Test {
		placed, selected := r.Winner.placements[in]
		if !selected {
			continue
		}
		solver := placed.sized.solver
		if renamed[solver] == nil {
			renamed[solver] = solver.AsWinner()
		}
		placed.sized.solver = renamed[solver]
		p.addRuns(Pairing{Solver: renamed[solver], Instance: in, Model: placed.model, Role: Reported}, placed.sized)
	}
}

// Recall takes the winner from a record instead of trials. It precedes the first round.
// The race has no winner if no candidate has these names.
func (r *Race) Recall(solver, encoding string) {
	r.ended = false
	r.schedule = nil
	r.alive = slices.DeleteFunc(slices.Clone(r.Candidates), func(c *Candidate) bool { return c.Solver.Name != solver || c.Encoding != encoding })
}

// Unknown reports whether nothing can be said of the race before an outside encoder has run.
func (r *Race) Unknown() bool { return r.unknown }

// Ended reports whether all of the race's runs are laid out.
func (r *Race) Ended() bool { return r.ended }

// Paid reports whether any candidate would run on hardware.
func (r *Race) Paid() bool {
	return r.anySolver(func(traits core.Traits) bool { return traits.Backend == core.Hardware })
}

// StartsPrograms reports whether any candidate would run an outside program.
func (r *Race) StartsPrograms() bool {
	return r.anySolver(func(traits core.Traits) bool { return len(traits.Command) > 0 })
}

func (r *Race) anySolver(has func(core.Traits) bool) bool {
	for _, c := range r.Candidates {
		for _, placed := range c.placements {
			if has(placed.sized.solver.Traits) {
				return true
			}
		}
	}
	return false
}
