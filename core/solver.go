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
// concurrently. It may also be a [Preflighter], a [Stepper], an [Exporter],
// a [Keyer], an [Auditor] or an [Upgrader].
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

// A Journal keeps one job's notes across interruptions, such as the ids of
// problems that were already paid for. It is dropped once the result is cached.
type Journal interface {
	// Load returns what was last saved, or nil.
	Load() ([]byte, error)
	// Save replaces the notes, durably.
	Save(notes []byte) error
}

// A Result is the output of one job, and what the cache keeps of it.
type Result struct {
	// Variants has one entry with an empty name, unless the solver has stages
	// that are scored apart.
	Variants []Variant `json:"variants"`
	// Bound is an upper bound on the optimum, in steps of weight. It proves a
	// plan of that value optimal.
	Bound *int64 `json:"bound,omitempty"`
	// BilledSeconds is solver time as a service charged it.
	BilledSeconds float64 `json:"billed_seconds,omitempty"`
	// BilledSetupSeconds is the part of that which does not grow with the samples.
	BilledSetupSeconds float64 `json:"billed_setup_seconds,omitempty"`
	// Seconds, if not nil, is reported as the job's time in place of the measured one.
	Seconds *float64 `json:"-"`
	// Warnings are shown to the user whenever the result is used.
	Warnings []string `json:"warnings,omitempty"`
	// Read is an [Auditor]'s record of what the run read. Beside a skip, a result
	// may hold that alone.
	Read []byte `json:"-"`
}

// A Variant is one set of samples.
type Variant struct {
	Name    string  `json:"name,omitempty"`
	Samples Samples `json:"-"`
	// Exact is set by a solver that knows the distribution behind its samples.
	Exact *Distribution `json:"exact,omitempty"`
	// Note goes to the run's row. Like the tables it must not vary between runs.
	Note   string  `json:"note,omitempty"`
	Tables []Table `json:"tables,omitempty"`
	// Layers is the depth of the circuit behind the samples, or 0 without one.
	// The report draws variants that differ in it as a curve.
	Layers int `json:"layers,omitempty"`
	// Embeddings describe where on an annealer the samples were drawn.
	Embeddings []Embedding `json:"embeddings,omitempty"`
	// Caveats go wherever a report shows the variant.
	Caveats []Caveat `json:"caveats,omitempty"`
	// Fidelity is an approximate simulator's estimate of how near its state is to
	// the true one, from 0 to 1.
	Fidelity  *float64   `json:"fidelity,omitempty"`
	Baselines []Baseline `json:"baselines,omitempty"`
	// Discarded counts the reads that gave no sample. Only if there are any may
	// Samples be empty, and the variant then scores 0.
	Discarded int `json:"discarded,omitempty"`
}

// An Embedding sums up a QUBO's place on an annealer, where a chain of qubits
// stands for each variable.
type Embedding struct {
	PhysicalQubits int `json:"physical_qubits"`
	LongestChain   int `json:"longest_chain"`
	// ChainBreakFraction is the share of chains, over all reads, whose qubits disagreed.
	ChainBreakFraction float64 `json:"chain_break_fraction"`
	// Chains holds the qubits of each variable, if they are known.
	Chains [][]int32 `json:"chains,omitempty"`
}

// A Distribution holds exact expectations over all states, in terms that do
// not depend on the optimum.
type Distribution struct {
	Energy       float64 `json:"energy"`
	FeasibleRate float64 `json:"feasible_rate"`
	// Value is the expected value in steps, an infeasible plan counting 0.
	Value float64 `json:"value"`
	// Top is the greatest value in steps of any feasible state, however
	// unlikely, and TopRate the probability of a feasible state of that value.
	Top     int64   `json:"top"`
	TopRate float64 `json:"top_rate"`
}

// A Table holds a run's rows of the result file Name.csv, where they follow
// the columns that name the run.
type Table struct {
	Name    string     `json:"name"`
	Columns []string   `json:"columns"`
	Rows    [][]string `json:"rows"`
}

// A SkipError says that a task is beyond a solver, which is no failure.
type SkipError struct{ Reason string }

func (e *SkipError) Error() string { return e.Reason }

// Skip returns a [*SkipError].
func Skip(format string, args ...any) error {
	return &SkipError{Reason: fmt.Sprintf(format, args...)}
}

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
