package pipeline

import (
	"context"
	"fmt"
	"time"

	"smpprun/core"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/dag"
)

// A step is the job that a [core.Stepper] needs before it solves, such as a
// minor embedding. Several jobs may share one.
type step struct {
	key     cache.Key
	inputs  string
	timeout time.Duration
	// node is set for a step in a round's graph.
	node *dag.Node

	// These are set once the step has run.
	entry   *cache.Entry
	err     error
	seconds float64
	cached  bool
}

// stepSeconds is a guess at a step's duration, which the meter corrects as steps end.
const stepSeconds = 1

// stepName is empty for a job without a step.
func (j *Job) stepName() string {
	stepper, ok := j.Solver.Solver.(core.Stepper)
	if !ok {
		return ""
	}
	return stepper.StepName()
}

// stepper returns the solver of a job that has a step.
func (j *Job) stepper() core.Stepper { return j.Solver.Solver.(core.Stepper) }

// planStep sets the job's step, if it has one.
func (j *Job) planStep(ctx context.Context) error {
	if j.stepName() == "" {
		return nil
	}
	return dag.Safely(func() error {
		task, err := j.Task(ctx)
		if err != nil {
			return err
		}
		inputs := fmt.Sprintf("%s 1\nplugin %s\n%s\n", j.stepName(), j.Solver.Plugin.Name, j.stepper().StepKey(task))
		j.step = &step{key: cache.KeyOf(inputs), inputs: inputs, timeout: j.timeout}
		return nil
	})
}

// runStep gives a job's step its entry, from the cache if it is there.
func (p *Plan) runStep(ctx context.Context, job *Job, cores func() int) error {
	s := job.step
	s.entry = p.recall(cache.Step, s.key, "It is recomputed")
	if s.entry != nil {
		s.seconds = s.entry.Seconds
		s.cached = true
		return nil
	}
	s.entry = &cache.Entry{Inputs: s.inputs, Name: job.stepName() + " for " + job.Name()}
	err := job.call(ctx, s.timeout, s.entry, cores, func(ctx context.Context, task *core.Task) (err error) {
		s.entry.Payload, err = job.stepper().Step(ctx, task)
		return err
	})
	s.seconds = s.entry.Seconds
	if err != nil || p.Cache == nil {
		return err
	}
	return p.Cache.Put(cache.Step, s.entry)
}

// recallStep notes the step that a job's entry was made with elsewhere, for
// the timings and so that pruning keeps it.
func (p *Plan) recallStep(job *Job, entry *cache.Entry) {
	if job.step != nil || !entry.Step.Valid() {
		return
	}
	job.step = &step{key: entry.Step, cached: true}
	made, _ := p.Cache.Get(cache.Step, entry.Step)
	if made != nil {
		job.step.seconds = made.Seconds
	}
}
