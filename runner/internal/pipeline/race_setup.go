package pipeline

import (
	"cmp"
	"slices"

	"smpprun/runner/internal/halving"
	"smpprun/runner/internal/study"
)

// A candidateID is a candidate's names: its element's, and its encoding's.
type candidateID struct{ solver, encoding string }

// trainsOn reports whether a tuned block that the plan keeps needs an instance.
// Such an instance is loaded even if no other solver may run on it.
func (p *Plan) trainsOn(in *study.Instance) bool {
	return slices.ContainsFunc(p.Study.Solvers, func(s *study.Solver) bool { return s.Trains(in) && p.keepsSolver(s) })
}

// isOpen reports whether any solver may run on an instance.
func (p *Plan) isOpen(in *study.Instance) bool { return !in.Dataset.SourceOnly && p.keepsInstance(in) }

// selects reports whether a solver runs on an encoded instance, or may do so if it is a candidate.
func (p *Plan) selects(solver *study.Solver, facts study.Facts) bool {
	return (p.isOpen(facts.Instance) || solver.Trains(facts.Instance)) && p.Study.Selects(solver, facts, p.faults)
}

// layOutPairing adds a pairing's runs, but holds those of a candidate back for its race.
func (p *Plan) layOutPairing(pairing Pairing, sized sizedSolver) {
	if pairing.Solver.Tuning == nil {
		p.addRuns(pairing, sized)
		return
	}
	if pairing.Role == ForOptimum {
		return // The block is left out of a narrowed study.
	}
	id := candidateID{solver: pairing.Solver.Name}
	if pairing.Model != nil {
		id.encoding = pairing.Model.Encoding
	}
	if p.heldBack[id] == nil {
		p.heldBack[id] = map[*Instance]placement{}
	}
	p.heldBack[id][pairing.Instance] = placement{model: pairing.Model, sized: sized}
}

// setUpRaces gives each tuned block its race, which has no runs until it first advances.
func (p *Plan) setUpRaces() {
	encodings := []string{""}
	for _, encoding := range p.Study.Encodings {
		encodings = append(encodings, encoding.Name)
	}
	var race *Race
	for _, solver := range p.Study.Solvers {
		if solver.Tuning == nil || !p.keepsSolver(solver) {
			continue
		}
		if race == nil || race.Tuning != solver.Tuning {
			race = &Race{Tuning: solver.Tuning}
			p.Races = append(p.Races, race)
		}
		if slices.ContainsFunc(p.Unencoded, func(u Unencoded) bool { return solver.Reads(u.Encoding) }) {
			race.unknown = true
		}
		for _, encoding := range encodings {
			race.enter(solver, encoding, p.heldBack[candidateID{solver.Name, encoding}])
		}
	}
	p.heldBack = nil
	for _, race := range p.Races {
		race.divide(p.Instances)
		race.plan()
		race.check(p)
	}
}

// enter adds a candidate, if it is selected on any training instance.
func (r *Race) enter(solver *study.Solver, encoding string, placements map[*Instance]placement) {
	for in := range placements {
		if r.Train[in.Instance] {
			r.Candidates = append(r.Candidates, &Candidate{Solver: solver, Encoding: encoding, placements: placements, bySlot: map[slot]*Run{}})
			return
		}
	}
}

// divide finds the training and test instances.
func (r *Race) divide(instances []*Instance) {
	for _, in := range instances {
		isSelected := slices.ContainsFunc(r.Candidates, func(c *Candidate) bool {
			_, selected := c.placements[in]
			return selected
		})
		if isSelected && r.Train[in.Instance] {
			r.Training = append(r.Training, in)
		} else if isSelected {
			r.Test = append(r.Test, in)
		}
	}
}

// plan orders the slots and schedules the rounds. Every instance comes once before
// any comes again, and the first few span the range of sizes.
func (r *Race) plan() {
	instances := slices.DeleteFunc(slices.Clone(r.Training), func(in *Instance) bool { return r.repetitionsOn(in) == 0 })
	slices.SortStableFunc(instances, func(a, b *Instance) int {
		return cmp.Or(cmp.Compare(len(a.Problem.Choices), len(b.Problem.Choices)), cmp.Compare(a.Problem.Hash(), b.Problem.Hash()))
	})
	instances = slices.CompactFunc(instances, func(a, b *Instance) bool { return a.Problem.Hash() == b.Problem.Hash() })
	for _, in := range halving.Spread(instances) {
		for i := range r.repetitionsOn(in) {
			r.slots = append(r.slots, slot{instance: in, repetition: i + 1})
		}
	}
	slices.SortStableFunc(r.slots, func(a, b slot) int { return cmp.Compare(a.repetition, b.repetition) })
	r.schedule = halving.Schedule(len(r.Candidates), len(r.slots))
	r.alive = r.Candidates
}

// repetitionsOn is 0 for an instance that all candidates would skip, which could
// tell none from another.
func (r *Race) repetitionsOn(in *Instance) int {
	most := 0
	for _, c := range r.Candidates {
		placed, selected := c.placements[in]
		if selected && placed.sized.err == nil {
			most = max(most, placed.sized.solver.Repetitions)
		}
	}
	return most
}

// check refuses a race that cannot be run, or whose result would mislead.
func (r *Race) check(p *Plan) {
	// Some of the instances may be missing for a reason that is no fault of the study.
	isPartial := p.KeepInstance != nil || len(p.Study.Unseen) > 0
	switch {
	case r.unknown:
		// Some of its candidates are missing.
	case len(r.Candidates) == 0:
		p.faults.Errorf(r.At, "Nothing to train on", "The encodings and when of %s leave none of these instances.", r.Name)
	case len(r.slots) == 0:
		first := r.Candidates[0]
		p.faults.Errorf(r.At, "Nothing to train on", "No candidate of %s can run on any of these instances. For %s: %v.", r.Name, first.Name(), first.anyError(r.Training))
	case len(r.Test) == 0 && isPartial:
		r.ended = true
	case len(r.Test) == 0:
		p.faults.Errorf(r.At, "Training and test sets overlap", "%s trains on all of its instances, and a score on those would flatter the winner. "+
			"Give it others to be tested on: a dataset of other files, or one drawn with another seed.", r.Name)
	case len(r.Candidates) == 1:
		p.faults.Warnf(r.At, "Nothing to tune", "%s has one candidate, which wins without a trial. Its candidates are its for_each elements × its encodings.", r.Name)
	}
	r.checkOverlap(p)
}

func (c *Candidate) anyError(instances []*Instance) error {
	for _, in := range instances {
		if c.placements[in].sized.err != nil {
			return c.placements[in].sized.err
		}
	}
	return nil
}
