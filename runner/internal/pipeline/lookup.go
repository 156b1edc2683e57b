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
	p.lookUpPending(ctx, func(job *Job, solved *cache.Solved) {
		// Most scores are cached too, so memory is asked for only when one is not.
		_ = p.metered(ctx, noLimit, func(ctx context.Context, _ *meter) error {
			p.collect(ctx, job, solved)
			return nil
		})
	})
}

// Peek is like Lookup, but scores nothing and leaves the cache as it is. The
// plan then has no results. Only a study with races is scored all the same, since
// their scores say which jobs it has.
func (p *Plan) Peek(ctx context.Context) {
	if len(p.Races) > 0 {
		for more := true; more; more = p.AdvanceRaces(ctx) {
			p.Lookup(ctx)
			p.SkipOversized() // Such a trial is never cached, and the race goes on without it.
		}
		return
	}
	p.lookUpPending(ctx, func(job *Job, solved *cache.Solved) { p.recallStep(job, solved.Entry) })
}

func (p *Plan) lookUpPending(ctx context.Context, onHit func(*Job, *cache.Solved)) {
	graph := p.newGraph()
	for _, job := range p.Pending() {
		graph.Add(&dag.Node{Run: func(context.Context) error {
			solved, err := p.find(job)
			if err != nil {
				p.reportUnusable(job, err)
			}
			if solved != nil {
				defer solved.Close()
				p.warnOfDoubt(job.Solver.Config, job.doubt)
				job.finish(Cached, solved.Entry)
				onHit(job, solved)
			} else if p.AcceptFailures && job.decidesRace {
				p.recallFailure(job)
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

// find returns a job's entry, which the caller closes, or nil. Every cache hit of
// a job comes through here.
func (p *Plan) find(job *Job) (*cache.Solved, error) {
	if p.Cache == nil {
		return nil, nil
	}
	solved, err := p.Cache.GetSolved(job.kind(), job.Key, job.width())
	if solved == nil && err == nil && job.Paid() {
		return p.Cache.GetSolved(cache.Solve, job.Key, job.width()) // That is where a skip is kept.
	}
	// A skip that came without a record depends on nothing beyond its key.
	if solved == nil || solved.Skipped != "" && len(solved.Read) == 0 {
		return solved, err
	}
	audit := auditOf(job.Solver.Solver, solved.Read)
	job.outdated = audit.Changed
	if audit.Changed != "" {
		solved.Close()
		return nil, nil
	}
	job.doubt = audit.Doubt
	return solved, nil
}

// recall returns an entry that is no solver's result, or nil. One that cannot be
// used is a miss, with a warning that ends in the remedy.
func (p *Plan) recall(kind cache.Kind, key cache.Key, remedy string) *cache.Entry {
	if p.Cache == nil {
		return nil
	}
	entry, err := p.Cache.Get(kind, key)
	if err != nil {
		p.faults.Warn(fmt.Errorf("%w. %s", err, remedy))
	}
	return entry
}

// findHead returns a job's entry without its result, or nil if there is none to use.
func (p *Plan) findHead(job *Job) *cache.Entry {
	solved, _ := p.find(job)
	if solved == nil {
		return nil
	}
	solved.Close()
	return solved.Entry
}

// collectStored scores a job whose entry was left in the cache.
func (p *Plan) collectStored(ctx context.Context, job *Job) {
	if job.State() == Failed || job.State() == Pending {
		return
	}
	solved, err := p.find(job)
	if job.outdated != "" {
		job.end(fmt.Errorf("%s while the study ran; apply it again", job.outdated))
		return
	}
	if solved == nil {
		job.end(errors.Join(errors.New("its result is gone from the cache"), err))
		return
	}
	defer solved.Close()
	p.collect(ctx, job, solved)
}

// collect scores a job that has finished with this entry.
func (p *Plan) collect(ctx context.Context, job *Job, solved *cache.Solved) {
	p.recallStep(job, solved.Entry)
	if job.State() != Ran && p.Cache != nil {
		p.touch(job)
	}
	if !job.HasResult() {
		return
	}
	err := p.score(ctx, job, solved)
	if err != nil && ctx.Err() == nil {
		job.end(err)
	}
	for _, warning := range job.outcome.warnings {
		p.faults.Warn(fmt.Errorf("%s: %s", job.Name(), warning))
	}
}

// touch notes that a job's entries were used, so that pruning keeps them longer.
func (p *Plan) touch(job *Job) {
	p.Cache.Touch(job.kind(), job.Key)
	if job.step != nil {
		p.Cache.Touch(cache.Step, job.step.key)
	}
}

// Solved returns a job's cached result, which the caller closes, or nil.
func (p *Plan) Solved(job *Job) (*cache.Solved, error) {
	solved, err := p.find(job)
	if solved != nil && solved.Skipped != "" {
		solved.Close()
		return nil, nil
	}
	return solved, err
}

// Result is like Solved, but has all the samples in memory.
func (p *Plan) Result(job *Job) (*core.Result, error) {
	solved, err := p.Solved(job)
	if solved == nil {
		return nil, err
	}
	defer solved.Close()
	return solved.WithSamples()
}

// Keys returns the keys of the cache entries that the study uses. It follows Peek.
func (p *Plan) Keys() map[cache.Key]bool {
	keys := map[cache.Key]bool{}
	for _, in := range p.loaded {
		if in.buildKey != "" {
			keys[in.buildKey] = true
		}
	}
	// An encoder's skip is an answer too, though it leaves no model.
	for key := range p.answering.Range {
		keys[key.(cache.Key)] = true
	}
	for _, job := range p.Jobs {
		keys[job.Key] = true
		keys[p.journal(job).key()] = true
		if job.step != nil {
			keys[job.step.key] = true
		}
		entry := p.findHead(job)
		if entry == nil {
			continue
		}
		for _, s := range job.scorings {
			keys[cache.KeyOf(s.inputs(entry))] = true
		}
	}
	return keys
}
