package core

import (
	"context"
	"fmt"
	"time"
)

// A Plugin is one type of solver block.
type Plugin struct {
	// Name is the block's type.
	Name string
	// Doc is a short phrase for help texts.
	Doc string
	// Version is raised whenever equal tasks would give other results than
	// before. That retires the cached ones, unless they were paid for.
	Version int
	// Reference marks the plugin that gives every instance its optimum. Only
	// its bounds are believed.
	Reference bool
	// Control marks a trivial method, such as guessing. A report says whether
	// the other solvers beat it.
	Control bool
	// New returns a solver with default settings.
	New func() Solver
	// NewEncoder, if not nil, returns an encoder with default settings. An
	// encoding block gets it by giving the first of those settings.
	NewEncoder func() Encoder
}

// A Solver is a configured block. After Prepare its methods are called
// concurrently. It may also be a [Preflighter], a [Warner], a [Stepper], an
// [Exporter], a [Keyer], an [Auditor] or an [Upgrader].
type Solver interface {
	Configurable
	Traits() Traits
	// Estimate sizes up a task quickly, without solving, a network or another
	// program. A [*SkipError] keeps the task from being tried. The task has no
	// seed yet.
	Estimate(*Task) (Estimate, error)
	// Solve returns within about a second once ctx ends, with ctx's error. It
	// may return the best result so far beside that error, which is never
	// cached. Equal tasks give equal results unless the backend is hardware.
	Solve(ctx context.Context, task *Task) (*Result, error)
}

// Input is what a solver's results depend on.
type Input int

const (
	// ReadsQUBO solvers use Task.Model.QUBO alone.
	ReadsQUBO Input = iota
	// ReadsModel solvers also use the problem behind the QUBO.
	ReadsModel
	// ReadsProblem solvers get no model, and their samples are plans.
	ReadsProblem
)

// Backend is the kind of machine that a result comes from.
type Backend string

// The backends. Hardware is paid for: its jobs need approval, stay on the
// submitting host, get a [Journal], and are cached for good.
const (
	Classical Backend = "classical"
	Simulator Backend = "simulator"
	Emulator  Backend = "emulator"
	Hardware  Backend = "hardware"
	External  Backend = "external"
	// Recorded samples were taken elsewhere, so their job's time says nothing.
	Recorded Backend = "recorded"
)

// Traits tell the runner how to treat a solver.
type Traits struct {
	Input   Input
	Backend Backend
	// Unseeded solvers ignore Task.Seed.
	Unseeded bool
	// Fingerprint joins the cache key. It covers what results depend on beyond
	// the settings, such as the contents of a script.
	Fingerprint string
	// Command is the outside program that Solve starts, for plan to list.
	Command []string
	// Recordings name the files whose samples the solver only hands on. It then
	// has one repetition for each, whatever the study says.
	Recordings []string
	// Understands holds the features of problems that the solver handles. Unless
	// it reads the QUBO alone, it is not given a problem that has any other.
	Understands Features
}

// An Estimate is the expected cost of one task.
type Estimate struct {
	// Seconds on one core, roughly. It orders jobs and drives the time estimate.
	Seconds float64
	// Memory is an upper bound in bytes, the model aside.
	Memory int64
	// Threads is how many cores the task can put to good use, if more than one.
	Threads int
	// PaidProblems would be submitted to a service, for about PaidSeconds of
	// solver time.
	PaidProblems int
	PaidSeconds  float64
}

// A Task is the input of one job.
type Task struct {
	Problem *Problem
	// Model is nil for a solver that reads the problem alone.
	Model *Model
	// Seed is the source of all randomness. It is below 2^48.
	Seed uint64
	// Run names the run in its study. Only a [Keyer] may look at it.
	Run RunID
	// Cores, if not nil, tells how many threads the job may use right now.
	// Results must not depend on it.
	Cores func() int
	// Step is the output of a [Stepper]'s step.
	Step []byte
	// Journal is set for hardware.
	Journal Journal
	// OnSampled, if not nil, receives what [Task.Sampled] notes.
	OnSampled func(time.Duration)
}

// Threads returns how many threads the job may use right now.
func (t *Task) Threads() int {
	if t.Cores == nil {
		return 1
	}
	return max(1, t.Cores())
}

// Sampled notes time that went only into drawing samples. The rest of the job is
// set-up, which time to solution counts once. A job that notes none is taken as
// all sampling if it is classical or emulated, and is otherwise repeated whole.
func (t *Task) Sampled(spent time.Duration) {
	if t.OnSampled != nil {
		t.OnSampled(spent)
	}
}

// A RunID names one run of a study.
type RunID struct {
	Dataset  string `json:"dataset,omitempty"`
	Instance string `json:"instance,omitempty"`
	// Repetition counts from 1.
	Repetition int `json:"repetition,omitempty"`
}

// A Journal keeps one job's notes across interruptions, such as the ids of
// problems that were already paid for. It is dropped once the result is cached.
type Journal interface {
	// Load returns what was last saved, or nil.
	Load() ([]byte, error)
	// Save replaces the notes, durably.
	Save(notes []byte) error
}

// A SkipError says that a task is beyond a solver, which is no failure.
type SkipError struct{ Reason string }

func (e *SkipError) Error() string { return e.Reason }

// Skip returns a [*SkipError].
func Skip(format string, args ...any) error {
	return &SkipError{Reason: fmt.Sprintf(format, args...)}
}
