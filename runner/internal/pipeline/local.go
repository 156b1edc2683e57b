package pipeline

import (
	"context"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/dag"
	"smpprun/runner/internal/progress"
)

// local is the executor that runs jobs on this host's cores.
type local struct{}

var _ Executor = local{}

func (local) takes(*Job) bool { return true }

func (local) need(job *Job) int64 { return job.Memory() }

func (local) room(p *Plan) room { return p.room() }

func (local) schedule(ctx context.Context, r *round, jobs []*Job) {
	for _, job := range jobs {
		// The samples are scored within the job's node, while their memory is reserved.
		r.addSolve(ctx, job, nil, func(ctx context.Context, solved *cache.Solved) { r.plan.collect(ctx, job, solved) })
	}
}

// addSolve adds the node in which this process calls a job's solver, after that of
// its step. The node takes a place in pool, or a core if that is nil. It ends the
// job, and calls then unless the job failed. addSolve returns nil for a job that
// has failed already.
func (r *round) addSolve(ctx context.Context, job *Job, pool *dag.Pool, then func(context.Context, *cache.Solved)) *dag.Node {
	if err := job.planStep(ctx); err != nil {
		job.end(err)
		return nil
	}
	var needs []*dag.Node
	if job.step != nil {
		job.step = r.addStep(job)
		needs = append(needs, job.step.node)
	}
	cores := r.graph.Cores
	if pool != nil {
		cores = func() int { return 1 }
	}
	watched := r.meter.Expect(job.Name(), job.Solver.Name, job.Estimate.Seconds)
	node := &dag.Node{Pool: pool, Seconds: job.Estimate.Seconds, Memory: job.Memory()}
	node.Run = func(ctx context.Context) error {
		watched.Start()
		solved, state, err := r.plan.solve(ctx, job, cores)
		if err != nil {
			r.fail(ctx, job, solved, err, watched)
			return nil
		}
		defer solved.Close()
		job.finish(state, solved.Entry)
		if job.State() == Skipped {
			watched.End(0, "skipped: "+job.Note())
		} else {
			watched.End(solved.Seconds, "")
		}
		then(ctx, solved)
		return nil
	}
	return r.graph.Add(node, needs...)
}

// fail ends a job with an error, unless the round is over. partial is nil, or has
// what the solver got done. The best plan and the bound of a reference solver
// that timed out still serve the optimum.
func (r *round) fail(ctx context.Context, job *Job, partial *cache.Solved, err error, watched *progress.Job) {
	r.stopIfCacheFailed(err)
	if ctx.Err() != nil {
		return
	}
	defer watched.End(0, "failed")
	if partial == nil {
		job.end(err)
		return
	}
	if job.Solver.Plugin.Reference && partial.Result != nil {
		_ = r.plan.score(ctx, job, partial) // The job has failed anyway, for a better reason.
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
