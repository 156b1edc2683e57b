package pipeline

import (
	"context"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/dag"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/progress"
)

// local is the executor that runs jobs on this host's cores.
type local struct{}

var _ Executor = local{}

func (local) takes(*Job) bool { return true }

func (local) room(p *Plan) room {
	return room{p.Memory, "the memory budget of " + human.Bytes(p.Memory)}
}

func (local) schedule(ctx context.Context, r *round, jobs []*Job) {
	for _, job := range jobs {
		r.addJob(ctx, job, nil)
	}
}

// addJob adds the nodes of a job that this process runs: its step if it has
// one, its solver, and its scoring. The solver takes a place in pool, or a core
// if that is nil. The others always take a core.
func (r *round) addJob(ctx context.Context, job *Job, pool *dag.Pool) {
	if err := job.planStep(ctx); err != nil {
		job.end(err)
		return
	}
	var needs []*dag.Node
	if job.step != nil {
		job.step = r.addStep(job)
		needs = append(needs, job.step.node)
	}
	watched := r.meter.Expect(job.Name(), job.Solver.Name, job.Estimate.Seconds)

	// The entry passes from the first node to the second, which lets go of it.
	var entry *cache.Entry
	solve := &dag.Node{Pool: pool, Seconds: job.Estimate.Seconds, Memory: job.Memory()}
	solve.Run = func(ctx context.Context) error {
		entry = r.solve(ctx, job, watched)
		return nil
	}
	score := &dag.Node{Urgent: true}
	score.Run = func(ctx context.Context) error {
		if entry != nil {
			r.plan.collect(ctx, job, entry)
		}
		entry = nil
		return nil
	}
	r.graph.Add(solve, needs...)
	r.graph.Add(score, solve)
}

// solve runs a job and ends it, unless the round ends first. It returns the
// entry that is left to score, or nil.
func (r *round) solve(ctx context.Context, job *Job, watched *progress.Job) *cache.Entry {
	watched.Start()
	entry, state, err := r.plan.solve(ctx, job, r.graph.Cores)
	if err != nil {
		r.stopIfCacheFailed(err)
		if ctx.Err() == nil {
			r.plan.fail(ctx, job, entry, err)
			watched.End(0, "failed")
		}
		return nil
	}
	job.finish(state, entry)
	if job.State() == Skipped {
		watched.End(0, "skipped: "+job.Note())
	} else {
		watched.End(entry.Seconds, "")
	}
	return entry
}

// fail ends a job with an error. partial is nil, or has the best result so far.
// That of a reference solver which timed out still serves the optimum.
func (p *Plan) fail(ctx context.Context, job *Job, partial *cache.Entry, err error) {
	if partial == nil {
		job.end(err)
		return
	}
	if job.Solver.Plugin.Reference && partial.Payload != nil {
		_ = p.score(ctx, job, partial) // The job has failed anyway, for a better reason.
	}
	job.endAfter(partial.Seconds, err)
}

// addStep adds the node of a job's step, unless another job needs the same one,
// and returns the step that they share. If it fails, each of its jobs reports
// that as its own failure.
func (r *round) addStep(job *Job) *step {
	shared := r.steps[job.step.key]
	if shared != nil {
		shared.timeout = longerTimeout(shared.timeout, job.timeout)
		return shared
	}
	s := job.step
	r.steps[s.key] = s
	watched := r.meter.Expect(job.stepName()+" for "+job.Name(), job.stepName(), stepSeconds)
	s.node = &dag.Node{Seconds: job.Estimate.Seconds, Memory: job.Memory()}
	s.node.Run = func(ctx context.Context) error {
		watched.Start()
		s.err = r.plan.runStep(ctx, job, r.graph.Cores)
		r.stopIfCacheFailed(s.err)
		switch {
		case s.err == nil && s.cached:
			watched.End(0, "cached")
		case s.err == nil:
			watched.End(s.seconds, "")
		case ctx.Err() == nil:
			watched.End(0, "failed")
		}
		return nil
	}
	r.graph.Add(s.node)
	return s
}
