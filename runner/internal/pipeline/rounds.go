package pipeline

import (
	"cmp"
	"context"
	"slices"

	"smpprun/runner/internal/human"
	"smpprun/runner/internal/study"
)

// A Planner lays out runs that depend on the scores of earlier ones.
type Planner interface {
	// NextRound is called whenever every job of the plan has ended. It adds runs
	// with [Plan.Add], and reports whether it added any. Once it reports false,
	// it is not called again.
	NextRound(ctx context.Context, p *Plan) (added bool, err error)
}

// Follow lets a planner add the rounds after the present one.
func (p *Plan) Follow(planner Planner) { p.planners = append(p.planners, planner) }

// NextRound asks the planners for more runs, and reports whether there are any.
// It follows an Execute that returned no error.
func (p *Plan) NextRound(ctx context.Context) (bool, error) {
	var active []Planner
	for _, planner := range p.planners {
		added, err := planner.NextRound(ctx, p)
		if err != nil {
			return false, err
		}
		if added {
			active = append(active, planner)
		}
	}
	p.planners = active
	if len(active) == 0 {
		p.dropUncachedJournals()
		return false, nil
	}
	p.sortRuns()
	return true, nil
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

// Add lays out a pairing's runs, whether or not the solver's block selects the
// instance. A run that equals an earlier one shares its job, and so may have
// ended already. Past the limit on jobs, Add adds a fault and no run.
func (p *Plan) Add(ctx context.Context, pairing Pairing) []*Run {
	if !p.admitRuns(len(pairing.repetitions())) {
		return nil
	}
	task, err := newTask(ctx, pairing.Instance, pairing.Model)
	if err != nil {
		return p.addRuns(pairing, sizedSolver{solver: pairing.Solver, err: err})
	}
	return p.addRuns(pairing, sizeSolver(pairing.Solver, task))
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
