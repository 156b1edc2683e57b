package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/dag"
	"smpprun/runner/internal/durable"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/progress"
)

// An Executor is a place where jobs run. Of a list of executors, the first that
// takes a job runs it. This host's cores run the jobs that none takes.
type Executor interface {
	// takes reports whether the executor runs such a job.
	takes(job *Job) bool
	// need returns the memory that a job takes there, and room the most that one can have.
	need(job *Job) int64
	room(p *Plan) room
	// schedule adds the nodes that run and score the jobs to the round's graph.
	schedule(ctx context.Context, r *round, jobs []*Job)
}

// A room is an amount of memory, with words that complete "more than …".
type room struct {
	bytes int64
	words string
}

func executorOf(job *Job, executors []Executor) Executor {
	for _, executor := range executors {
		if executor.takes(job) {
			return executor
		}
	}
	return local{}
}

// SkipOversized skips the pending jobs that need more memory than their executor has.
func (p *Plan) SkipOversized(executors ...Executor) {
	for _, job := range p.Pending() {
		executor := executorOf(job, executors)
		room := executor.room(p)
		if executor.need(job) <= room.bytes {
			continue
		}
		need := human.Bytes(executor.need(job))
		if job.Role == ForOptimum || job.Repetition == 1 {
			name := strings.TrimSuffix(job.Name(), " #1")
			p.faults.Warn(fmt.Errorf("%s is skipped here for lack of memory, so results will differ on a machine with %s for it", name, need))
		}
		job.end(room.shortOf(executor.need(job)))
	}
}

// Preflight lets the solvers with pending jobs check what they need from
// outside, once in all rounds. What is missing goes to the faults.
func (p *Plan) Preflight(ctx context.Context) {
	for _, job := range p.Pending() {
		solver := job.Solver
		if p.preflighted[solver] {
			continue
		}
		p.preflighted[solver] = true
		err := solver.Preflight(ctx)
		if err != nil && ctx.Err() == nil {
			p.faults.Errorf(solver.At, "Cannot run "+solver.Family, "%v", err)
		}
	}
	p.resizePaid(ctx)
}

// A round is one call of Execute. All its executors share one graph, and with
// it this host's cores and memory.
type round struct {
	plan  *Plan
	graph *dag.Graph
	meter *progress.Meter
	// stop ends the round for a cause that is no single job's.
	stop context.CancelCauseFunc
	// steps has the steps in the graph, so that jobs can share them.
	steps map[cache.Key]*step
}

// Execute runs and scores the pending jobs. A job's failure is recorded in the
// job. An error means that the round itself could not go on.
func (p *Plan) Execute(ctx context.Context, meter *progress.Meter, executors ...Executor) error {
	pending := p.Pending()
	if err := p.probeCache(pending); err != nil {
		return err
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	r := &round{plan: p, graph: p.newGraph(), meter: meter, stop: stop, steps: map[cache.Key]*step{}}

	assigned := map[Executor][]*Job{}
	for _, job := range pending {
		executor := executorOf(job, executors)
		assigned[executor] = append(assigned[executor], job)
	}
	for _, executor := range append(slices.Clone(executors), local{}) {
		executor.schedule(ctx, r, assigned[executor])
	}

	meter.Show()
	r.graph.Run(ctx)
	meter.Close()
	p.noteFailures()
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return r.graph.Err()
}

// probeCache fails if the jobs' results could not be stored, before work is spent on them.
func (p *Plan) probeCache(jobs []*Job) error {
	if p.Cache == nil {
		return nil
	}
	probed := map[cache.Kind]bool{}
	for _, job := range jobs {
		if probed[job.kind()] {
			continue
		}
		probed[job.kind()] = true
		if err := p.Cache.Probe(job.kind()); err != nil {
			return err
		}
	}
	return nil
}

// stopIfCacheFailed ends the round if err says that the cache takes no more,
// since all further work would be lost.
func (r *round) stopIfCacheFailed(err error) {
	_, unwritable := errors.AsType[*durable.WriteError](err)
	if unwritable {
		r.stop(fmt.Errorf("the cache takes no more results: %w", err))
	}
}
