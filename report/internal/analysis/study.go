package analysis

import "smpprun/core"

// A Study is the input of an analysis: what was run, and what came of it. It
// mirrors report.Study, whose comments describe the fields of the same name.
// The types of report are released, and apidiff takes an alias to another package
// for a break, so even those that are equal are declared twice.
type Study struct {
	Name        string
	Seed        int64
	Repetitions int
	Datasets    []Dataset
	Encodings   []Block
	Solvers     []Block
	Instances   []*Instance
	Runs        []Run
	Layout      Layout

	// No score depends on these, so they may be set after Analyze.
	Checks   []Check
	Warnings []Warning
}

// A Dataset is a named group of instances.
type Dataset struct{ Name, Origin string }

// A Block is an encoding or a solver, as one element of its for_each.
type Block struct {
	Name, Family, Each string
	// Key is the for_each key as a number, or nil if it is none.
	Key      *float64
	Settings []Setting
	Control  bool
	Caveats  []core.Caveat
	TunedOn  int
}

// A Setting is an attribute's value, written as in a study.
type Setting struct {
	Name, Value string
	Changed     bool
	// Number is the value as a number, or nil if it is none.
	Number *float64
	// Off marks the values 0 and false, which mean off or automatic.
	Off bool
}

// An Instance is a problem with its optimum and its encodings.
type Instance struct {
	Dataset, Name  string
	Problem        *core.Problem
	InUnits        bool
	Optimum, Bound int64
	Models         []*Model

	// Label is the name, with the dataset before it where two datasets have that
	// name. Position is the place in Study.Instances. Analyze sets both.
	Label    string
	Position int
}

// Proven reports whether no plan can be better than the best that was found.
func (in *Instance) Proven() bool { return in.Optimum == in.Bound }

// Requests returns the number of requests, which is the instance's size.
func (in *Instance) Requests() int { return len(in.Problem.View().Groups) }

// IsMission reports whether the instance has a fleet and a time line.
func (in *Instance) IsMission() bool { return in.Problem.Mission != nil }

// HasCapacity reports whether the plans must fit on a disk, or in some memory.
func (in *Instance) HasCapacity() bool {
	_, limited := in.Problem.TotalCapacity()
	return limited
}

// Model returns the instance under an encoding, or nil.
func (in *Instance) Model(encoding string) *Model {
	for _, m := range in.Models {
		if m.Encoding == encoding {
			return m
		}
	}
	return nil
}

// A Model describes one encoding of an instance.
type Model struct {
	Instance                                  *Instance
	Encoding, Hash                            string
	Variables, Interactions, LargestComponent int
	Range                                     float64
	Inexact                                   string
	Unchecked                                 bool
	Settled                                   int64
	Small                                     *core.Model
}

// MaxDrawn is the size of the largest QUBO that is kept as Small.
const MaxDrawn = 40

// IsInexact reports whether the QUBO's lowest state is known to be, at times, no
// optimal plan.
func (m *Model) IsInexact() bool { return m != nil && m.Inexact != "" && !m.Unchecked }

// Presolved reports whether the encoding decided every request and left no
// variable, so that a solver had nothing to do.
func (m *Model) Presolved() bool { return m != nil && m.Variables == 0 && m.Instance.Requests() > 0 }

// Status is how a run ended.
type Status string

// The statuses. Only a run that is OK has a score.
const (
	OK      Status = "ok"
	Skipped Status = "skipped"
	Failed  Status = "failed"
)

// A Variant is one of the sets of samples that a job gives.
type Variant struct {
	// Name is as in the result files. It is only shown, and never interpreted.
	Name string
	// Layers is the depth of the circuit, or 0 without one.
	Layers   int
	Repaired bool
	// Branch is what tells the variant from others of the same depth, such as
	// "repaired". Variants of one branch lie on one curve.
	Branch string
}

// A Run is one variant of one repetition of a solver.
type Run struct {
	Instance         *Instance
	Encoding, Solver string
	Variant          Variant
	Backend          core.Backend
	Repetition       int
	Seed             uint64
	Status           Status
	Note             string
	Tally            *core.Tally
	Tables           []core.Table
	Embeddings       []Embedding
	Caveats          []core.Caveat
	Fidelity         *float64
	Baselines        []core.Baseline

	StepSeconds, SamplingSeconds, BilledSetupSeconds float64

	// Score is set by Analyze if the run is OK.
	Score core.Score
}

// FoundOptimum reports whether a sample is as good as the best plan known.
func (r *Run) FoundOptimum() bool { return r.Tally.Found && r.Tally.Best == r.Instance.Optimum }

// A Timing is the duration of one job of the graph.
type Timing struct {
	Job                                 string
	Dataset, Instance, Encoding, Solver string
	Repetition                          int
	Seconds, BilledSeconds              float64
	Cached                              bool
}

// The kinds of job that give a QUBO, and samples.
const (
	EncodeJob = "encode"
	SolveJob  = "solve"
)

// A Check is the outcome of a check block.
type Check struct {
	Name, Condition, Message string
	Passed                   bool
	Details                  []string
}

// A Warning is a doubt about the data. Place is empty if it names none.
type Warning struct{ Place, Cause string }
