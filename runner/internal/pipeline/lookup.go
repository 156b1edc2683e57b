package pipeline

import (
	"context"
	"errors"
	"fmt"

	"smpprun/core"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/dag"
)

// Lookup ends the pending jobs that are cached, and scores them. An entry that
// cannot be used is a miss, with a warning.
func (p *Plan) Lookup(ctx context.Context) {
	p.lookUpPending(ctx, func(job *Job, entry *cache.Entry) { p.collect(ctx, job, entry) })
}

// Peek is like Lookup, but scores nothing and leaves the cache as it is. The
// plan then has no results.
func (p *Plan) Peek(ctx context.Context) {
	p.lookUpPending(ctx, p.recallStep)
}

func (p *Plan) lookUpPending(ctx context.Context, onHit func(*Job, *cache.Entry)) {
	graph := p.newGraph()
	for _, job := range p.Pending() {
		graph.Add(&dag.Node{Run: func(context.Context) error {
			entry, err := p.find(job)
			if err != nil {
				p.reportUnusable(job, err)
			}
			if entry != nil {
				job.finish(Cached, entry)
				onHit(job, entry)
			}
			return nil
		}})
	}
	graph.Run(ctx)
}

func (p *Plan) reportUnusable(job *Job, err error) {
	if errors.Is(err, cache.ErrNewer) && job.Paid() {
		p.faults.Error(fmt.Errorf("%w. Upgrade smpprun, so that %s is not paid for twice", err, job.Name()))
		return
	}
	job.damaged = true
	p.faults.Warn(fmt.Errorf("%w. %s will be recomputed", err, job.Name()))
}

// find returns a job's entry, or nil. Every cache hit of a job comes through here.
func (p *Plan) find(job *Job) (*cache.Entry, error) {
	if p.Cache == nil {
		return nil, nil
	}
	entry, err := p.Cache.Get(job.kind(), job.Key)
	if entry == nil && err == nil && job.Paid() {
		entry, err = p.Cache.Get(cache.Solve, job.Key) // That is where a skip is kept.
	}
	if entry == nil || entry.Skipped != "" {
		return entry, err
	}
	_, err = cache.DecodeResult(entry.Payload, job.width(), false)
	if err != nil {
		return nil, &cache.UnreadableError{Path: string(job.Key), Cause: err}
	}
	return entry, nil
}

// collect scores a job that has finished with this entry.
func (p *Plan) collect(ctx context.Context, job *Job, entry *cache.Entry) {
	p.recallStep(job, entry)
	if job.State() != Ran && p.Cache != nil {
		p.touch(job)
	}
	if !job.HasResult() {
		return
	}
	err := p.score(ctx, job, entry)
	if err != nil && ctx.Err() == nil {
		job.end(err)
	}
}

// touch notes that a job's entries were used, so that pruning keeps them longer.
func (p *Plan) touch(job *Job) {
	p.Cache.Touch(job.kind(), job.Key)
	if job.step != nil {
		p.Cache.Touch(cache.Step, job.step.key)
	}
}

// Result returns a job's cached result with its samples, or nil.
func (p *Plan) Result(job *Job) (*core.Result, error) {
	entry, err := p.find(job)
	if entry == nil || entry.Skipped != "" {
		return nil, err
	}
	return cache.DecodeResult(entry.Payload, job.width(), true)
}

// Keys returns the keys of the cache entries that the study uses. It follows Peek.
func (p *Plan) Keys() map[cache.Key]bool {
	keys := map[cache.Key]bool{}
	for _, job := range p.Jobs {
		keys[job.Key] = true
		keys[p.journal(job).key()] = true
		if job.step != nil {
			keys[job.step.key] = true
		}
		entry, _ := p.find(job)
		if entry == nil {
			continue
		}
		for _, s := range job.scorings {
			keys[cache.KeyOf(s.inputs(entry))] = true
		}
	}
	return keys
}
