package pipeline

import (
	"errors"
	"fmt"

	"smpprun/core"
	"smpprun/runner/internal/cache"
)

// A failure is no result, so each apply tries the job again. But a race's course
// depends on it, and a command that waits for no job could never follow the race
// past that round. So the cache has a note of each failure that a race went by.

// failureInputs is the text whose hash is the key of the note on a job's failure.
// The timeout is no part of a job's key, but it may be the cause.
func (j *Job) failureInputs() string {
	return fmt.Sprintf("failure 1\njob %s\ntimeout %v\n", j.Key, j.timeout)
}

// noteFailure notes why a job gave no result, or removes the note if err is nil.
// Without its note the job only seems untried, so failing to store one is no error.
func noteFailure(store *cache.Cache, inputs, name string, err error) {
	if store == nil {
		return
	}
	if err == nil {
		_ = store.Remove(cache.Memo, cache.KeyOf(inputs))
		return
	}
	entry := &cache.Entry{Inputs: inputs, Name: "failure of " + name, Payload: []byte(err.Error())}
	skip, isSkip := errors.AsType[*core.SkipError](err)
	if isSkip {
		entry.Skipped = skip.Reason
	}
	_ = store.Put(cache.Memo, entry)
}

// noteFailures brings the notes up to date after a round. A trial may share a job
// that failed in an earlier one, so it goes through all of them.
func (p *Plan) noteFailures() {
	for _, job := range p.Jobs {
		if job.decidesRace && (job.State() == Failed || job.State() == Ran) {
			noteFailure(p.Cache, job.failureInputs(), job.Name(), job.Err())
		}
	}
}

// recallFailure ends a job that a race waits for as it ended when it was last
// tried, if that left a note.
func (p *Plan) recallFailure(job *Job) {
	note := p.recall(cache.Memo, cache.KeyOf(job.failureInputs()), job.Name()+" counts as untried")
	if note == nil {
		return
	}
	if note.Skipped != "" {
		job.end(core.Skip("%s", note.Skipped))
	} else {
		job.end(errors.New(string(note.Payload)))
	}
	p.faults.Warn(errors.New("tuning goes on without the jobs that failed when they were last tried; an apply without --detach tries them again"))
}
