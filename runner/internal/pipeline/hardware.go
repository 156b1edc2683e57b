package pipeline

import (
	"context"
	"fmt"

	"smpprun/core"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/study"
)

// This file holds what the plan learns from the machines themselves, which can
// be reached only after a solver's Preflight.

// ReviewSkips forgets the cached skips of paid jobs whose step would now be
// another, as it is when an annealer has a new working graph. A paid job's key
// leaves the machine's state out, so such a skip would otherwise hold for good.
// It comes before Lookup. A machine that cannot be reached leaves its skips as
// they are, so that a finished study needs no token.
func (p *Plan) ReviewSkips(ctx context.Context) {
	if p.Cache == nil {
		return
	}
	unreachable := map[*study.Solver]bool{}
	for _, job := range p.Pending() {
		if !job.Paid() || job.stepName() == "" || unreachable[job.Solver] {
			continue
		}
		skip, _ := p.Cache.Get(cache.Solve, job.Key) // Lookup reports an entry that is damaged.
		if skip == nil || skip.Skipped == "" {
			continue
		}
		err := p.reviewSkip(ctx, job, skip)
		if err != nil && ctx.Err() == nil {
			unreachable[job.Solver] = true
			p.faults.Warn(fmt.Errorf("the skipped runs of %s stay skipped, since it is unknown whether its machine has changed: %w",
				job.Solver.Name, err))
		}
	}
}

func (p *Plan) reviewSkip(ctx context.Context, job *Job, skip *cache.Entry) error {
	if !p.preflighted[job.Solver] {
		if err := job.Solver.Preflight(ctx); err != nil {
			return err
		}
		p.preflighted[job.Solver] = true
	}
	if err := job.planStep(ctx); err != nil {
		return err
	}
	present := job.step.key
	job.step = nil // The executor plans it again, if the job is to run.
	if present == skip.Step {
		return nil
	}
	return p.Cache.Remove(cache.Solve, job.Key)
}

// resizePaid asks again what the pending paid jobs cost, so that the user
// approves the chosen machine's times rather than published ones. A job that
// the machine cannot take ends here, before anything is spent.
func (p *Plan) resizePaid(ctx context.Context) {
	for _, job := range p.Pending() {
		if !job.Paid() {
			continue
		}
		task, err := job.Task(ctx)
		if err != nil {
			continue // The job meets this error again when it runs.
		}
		sized := sizeSolver(job.Solver, task)
		notes, _ := p.journal(job).Load()
		switch {
		case sized.err == nil:
			job.Estimate.PaidProblems = sized.estimate.PaidProblems
			job.Estimate.PaidSeconds = sized.estimate.PaidSeconds
		case notes == nil:
			// A job that has begun must run, to collect what it has paid for.
			job.end(sized.err)
			if job.decidesRace {
				noteFailure(p.Cache, job.failureInputs(), job.Name(), sized.err)
			}
		}
	}
}

// RelayWarnings passes on what the solvers have to tell, each thing once.
func (p *Plan) RelayWarnings() {
	if p.relayed == nil {
		p.relayed = map[string]bool{}
	}
	asked := map[*study.Solver]bool{}
	for _, job := range p.Jobs {
		warner, warns := job.Solver.Solver.(core.Warner)
		if !warns || asked[job.Solver] {
			continue
		}
		asked[job.Solver] = true
		for _, warning := range warner.Warnings() {
			if !p.relayed[warning] {
				p.relayed[warning] = true
				p.faults.Warn(fmt.Errorf("%s: %s", job.Solver.Family, warning))
			}
		}
	}
}
