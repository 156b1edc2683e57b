package core

import "context"

// A Preflighter needs something from outside: a token, a device, a program.
type Preflighter interface {
	// Preflight is called once before any job runs, and only if the solver has
	// jobs that are not cached. Its error stops the study as wrong input, and
	// should say how to put things right.
	Preflight(ctx context.Context) error
}

// A Warner has things to tell the user that are no part of any result, such as
// a service's notice that a machine is to be retired.
type Warner interface {
	// Warnings returns all that have arisen so far, as sentences without a full
	// stop. It is asked after Preflight and after the jobs. Each is shown once.
	Warnings() []string
}

// A Stepper prepares each task with a costly step, such as a minor embedding,
// that is a cached job of its own. Solve finds its output in Task.Step.
type Stepper interface {
	// StepName is a verb for the step, or empty if these settings need none.
	StepName() string
	// StepKey is text that covers all that the step's output depends on, the
	// version of its algorithm included. It is called after Preflight.
	StepKey(*Task) string
	// Step does the work. Its [*SkipError] is cached as well.
	Step(ctx context.Context, task *Task) ([]byte, error)
}

// An Exporter writes files for other tools.
type Exporter interface {
	// Export returns files by the ending of their names, such as "p=3.qasm".
	// result is nil if the task has not been solved.
	Export(task *Task, result *Result) (map[string][]byte, error)
}

// A Keyer is a solver whose results depend on which run they are for.
type Keyer interface {
	// RunKey is text that covers all that the solver takes from Task.Run. Unless
	// it is empty, it joins the job's key.
	RunKey(RunID) string
}

// An Auditor is a solver or an encoder that runs code whose inputs no key can
// cover, since they show only when it runs. It records them in Result.Read or
// Model.Read, and that record is audited each time the cache would serve it.
type Auditor interface {
	// Audit compares a record with the present. The record is empty if the cache
	// entry is older than the auditor.
	Audit(read []byte) Audit
	// Place tells apart blocks whose keys are equal, but that may read other things.
	Place() string
}

// An Audit is an [Auditor]'s verdict. Its zero value lets the cache serve.
type Audit struct {
	// Changed names what is no longer as it was. The work is then done again.
	Changed string
	// Doubt is a warning that the record may not be complete.
	Doubt string
}

// An Upgrader is a solver that records more than an earlier release of it did,
// and can work the rest out without solving again. Its old results then need
// not be retired.
type Upgrader interface {
	// Upgrade adds what a result lacks, and leaves a complete one alone. It
	// must not use the samples. model may have to encode the problem anew, so it
	// is called only at need.
	Upgrade(result *Result, model func() (*Model, error)) error
}
