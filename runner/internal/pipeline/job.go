package pipeline

import (
	"context"
	"time"

	"smpprun/core"
	"smpprun/runner/internal/cache"
)

// A Job is one call of a solver.
type Job struct {
	// Run is the first of the runs with the job's role.
	*Run
	Key      cache.Key
	Seed     uint64
	Estimate core.Estimate

	// name is set on a worker, which does not know the study.
	name string
	// timeout is 0 for none.
	timeout time.Duration
	// damaged reports whether the cache had an entry that could not be used.
	damaged bool
	// outdated says what has changed since a program made the cache's entry, and
	// doubt why more may have.
	outdated, doubt string
	// id names the run for the solver.
	id core.RunID
	// apart is set if the folder of the solver's script is part of the key.
	apart bool
	// decidesRace is set if a race waits for the job.
	decidesRace bool

	step     *step
	scorings []*scoring
	outcome  outcome
}

func newJob(run *Run, studySeed int64, sized sizedSolver) *Job {
	job := &Job{Run: run, Estimate: sized.estimate, id: run.runID(), timeout: run.Solver.Timeout}
	job.Seed = run.seed(studySeed)
	job.setKey()
	if sized.err != nil {
		job.end(sized.err)
	}
	return job
}

// canServe reports whether the job can do the work of an equal run. One that
// has its result has let go of its samples, and cannot score them in a new way.
func (j *Job) canServe(run *Run) bool {
	if !j.HasResult() {
		return true
	}
	s := j.findScoring(run)
	return s != nil && (s.repair || !run.Solver.Repair)
}

// share lets the job serve another run.
func (j *Job) share(run *Run) {
	switch {
	case run.Role == ForOptimum:
		// The timeout of the study's own block stands.
	case j.Role == ForOptimum:
		j.timeout = run.Solver.Timeout
	default:
		j.timeout = longerTimeout(j.timeout, run.Solver.Timeout)
	}
	if run.Role > j.Role {
		j.Run = run
	}
}

// longerTimeout returns the timeout for work that two blocks share. 0 is none.
func longerTimeout(a, b time.Duration) time.Duration {
	if a == 0 || b == 0 {
		return 0
	}
	return max(a, b)
}

// Name names the job in messages.
func (j *Job) Name() string {
	switch {
	case j.name != "":
		return j.name
	case j.Role == ForOptimum:
		return "optimum of " + j.Instance.FullName()
	}
	return j.Run.Name()
}

// Paid reports whether the job runs on hardware.
func (j *Job) Paid() bool { return j.Solver.Traits.Backend == core.Hardware }

// kind is the kind of the cache entry that holds the job's samples.
func (j *Job) kind() cache.Kind {
	if j.Paid() {
		return cache.Paid
	}
	return cache.Solve
}

// width is the number of variables in a sample.
func (j *Job) width() int {
	if j.Model == nil {
		return len(j.Instance.Problem.Choices)
	}
	return j.Model.Variables
}

// Task returns the job's input.
func (j *Job) Task(ctx context.Context) (*core.Task, error) {
	task, err := newTask(ctx, j.Instance, j.Model)
	if err != nil {
		return nil, err
	}
	task.Seed = j.Seed
	task.Run = j.id
	return task, nil
}

// newTask brings an instance into memory, with its model unless that is nil.
func newTask(ctx context.Context, in *Instance, m *Model) (*core.Task, error) {
	problem, err := in.Whole(ctx)
	if err != nil {
		return nil, err
	}
	model, err := m.Get(ctx)
	if err != nil {
		return nil, err
	}
	return &core.Task{Problem: problem, Model: model}, nil
}
