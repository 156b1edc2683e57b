package pipeline

import (
	"cmp"
	"context"
	"slices"

	"smpprun/runner/internal/human"
	"smpprun/runner/internal/study"
)

// AdvanceRaces takes each race a step further if its trials so far have ended,
// and reports whether any went on. Called in turn with Lookup, it follows the
// races as far as the cache does, so that what is left can be told and approved.
func (p *Plan) AdvanceRaces(ctx context.Context) bool {
	if ctx.Err() != nil {
		return false // Some trials may lack their scores.
	}
	advanced := false
	for _, race := range p.Races {
		if race.advance(p) {
			advanced = true
		}
	}
	if advanced {
		p.sortRuns()
	}
	return advanced
}

// NextRound lays out the runs that follow from the scores so far, and reports
// whether there may be any. It follows an Execute that returned no error.
func (p *Plan) NextRound(ctx context.Context) (bool, error) {
	more := p.AdvanceRaces(ctx)
	if ctx.Err() != nil {
		return false, context.Cause(ctx)
	}
	if !more {
		p.dropUncachedJournals()
	}
	return more, nil
}

// A Pairing asks for the runs of a solver on an instance.
type Pairing struct {
	Solver   *study.Solver
	Instance *Instance
	// Model is one of the instance's, or nil for a solver that reads no QUBO.
	Model *Model
	// Repetitions count from 1. Nil stands for all of the solver's.
	Repetitions []int
	Role        Role
}

func (pairing Pairing) repetitions() []int {
	if pairing.Repetitions != nil {
		return pairing.Repetitions
	}
	all := make([]int, pairing.Solver.Repetitions)
	for i := range all {
		all[i] = i + 1
	}
	return all
}

// sortRuns restores the order of the report, whichever round added a run: by
// instance, then by model, then by the solver's block.
func (p *Plan) sortRuns() {
	instanceOrder := map[*Instance]int{}
	modelOrder := map[*Model]int{nil: -1}
	for i, in := range p.Instances {
		instanceOrder[in] = i
		for j, m := range in.Models {
			modelOrder[m] = j
		}
	}
	slices.SortStableFunc(p.Runs, func(a, b *Run) int {
		order := cmp.Or(
			cmp.Compare(instanceOrder[a.Instance], instanceOrder[b.Instance]),
			cmp.Compare(modelOrder[a.Model], modelOrder[b.Model]),
		)
		if order != 0 || a.Solver.Family == b.Solver.Family {
			return order
		}
		return human.CompareNames(a.Solver.Family, b.Solver.Family)
	})
}
