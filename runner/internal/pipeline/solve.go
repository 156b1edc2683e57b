package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"smpprun/core"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/dag"
)

// MarksPortable is set on arm64, which rounds as amd64 does. The first release did
// not, so cache entries and lock files from there say so.
const MarksPortable = runtime.GOARCH == "arm64"

// solve gets a job's entry and puts it in the cache. The job's step has run.
// The state is Ran, or Cached if another process made the entry meanwhile.
// Beside an error, solve may return an entry with the best result so far.
func (p *Plan) solve(ctx context.Context, job *Job, cores func() int) (*cache.Solved, State, error) {
	if job.step != nil && job.step.err != nil {
		return nil, Failed, job.step.err
	}
	if job.Paid() {
		// Whoever waited for this lock finds the entry below, and so does not pay again.
		unlock, err := p.Journals.Lock(ctx, string(job.Key))
		if err != nil {
			return nil, Failed, err
		}
		defer unlock()
	}
	solved, _ := p.find(job) // Lookup has reported an entry that is damaged.
	if solved != nil {
		return solved, Cached, nil
	}
	solved, err := p.callSolver(ctx, job, cores)
	if err != nil {
		return solved, Failed, err
	}
	return solved, Ran, p.store(job, solved)
}

// callSolver returns a new entry with the job's result, or its skip.
func (p *Plan) callSolver(ctx context.Context, job *Job, cores func() int) (*cache.Solved, error) {
	entry := &cache.Entry{Inputs: job.inputs(), Name: job.Name(), Portable: MarksPortable}
	if job.step != nil {
		entry.Step = job.step.key
		entry.Skipped = job.step.entry.Skipped
	}
	if entry.Skipped != "" {
		return &cache.Solved{Entry: entry}, nil
	}
	var result *core.Result
	var sampling atomic.Int64
	err := job.call(ctx, job.timeout, entry, cores, func(ctx context.Context, task *core.Task) (err error) {
		if job.step != nil {
			task.Step = job.step.entry.Payload
		}
		if job.Paid() {
			task.Journal = p.journal(job)
		}
		task.OnSampled = func(spent time.Duration) { sampling.Add(int64(spent)) }
		result, err = job.Solver.Solve(ctx, task)
		return err
	})
	entry.SamplingSeconds = time.Duration(sampling.Load()).Seconds()
	if result != nil {
		entry.Read = result.Read
	}
	if result != nil && result.Seconds != nil {
		entry.Seconds = *result.Seconds
	}
	solved, misshapen := cache.NewSolved(entry, result, job.width())
	if misshapen != nil {
		return &cache.Solved{Entry: entry}, cmp.Or(err, misshapen)
	}
	return solved, err
}

// store puts a job's new entry in the cache, if there is one.
func (p *Plan) store(job *Job, solved *cache.Solved) error {
	if p.Cache == nil {
		return nil
	}
	kind := job.kind()
	if solved.Skipped != "" {
		kind = cache.Solve // A skip cost nothing, so it may be pruned.
	}
	if err := p.Cache.PutSolved(kind, solved); err != nil {
		return err
	}
	if kind == cache.Paid {
		p.journal(job).drop() // From now on the entry answers first.
	}
	return nil
}

// call runs a plugin's code on the job's task, under a timeout unless that is
// 0. Its duration goes into the entry. So does a skip, which is then no error.
func (j *Job) call(ctx context.Context, timeout time.Duration, entry *cache.Entry, cores func() int, code func(context.Context, *core.Task) error) error {
	task, err := j.Task(ctx)
	if err != nil {
		return err
	}
	task.Cores = cores
	timed := ctx
	if timeout > 0 {
		var cancel context.CancelFunc
		timed, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	defer measure(time.Now(), &entry.Seconds)
	err = dag.Safely(func() error { return code(timed, task) })
	skip, isSkip := errors.AsType[*core.SkipError](err)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case timed.Err() != nil:
		// What follows the context's error is the solver's own, such as a program's last output.
		_, detail, _ := strings.Cut(err.Error(), timed.Err().Error())
		return fmt.Errorf("timed out after %v%s", timeout, detail)
	case isSkip:
		entry.Skipped = skip.Reason
		return nil
	}
	return err
}
