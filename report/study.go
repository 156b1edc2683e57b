// Package report turns a study's scored runs into CSV files, Markdown, LaTeX,
// figures and a web page. Equal input gives equal bytes.
//
// A [Study] is adapted to the typed input of internal/analysis, which works out
// every number. The renderers beside it (table, markdown, latex, terminal,
// gallery and web) only read that analysis.
package report

import (
	"smpprun/core"
	"smpprun/report/internal/analysis"
)

// A Study is all that a report shows. Its lists are in the order of the report.
// Its methods score the runs once and must not be called concurrently. After the
// first call only Checks, Timings, Warnings and Extra may change.
type Study struct {
	Name        string
	Seed        int64
	Repetitions int
	Datasets    []Dataset
	Encodings   []Block
	Solvers     []Block
	Instances   []*Instance
	// Runs are ordered by instance, encoding, solver, repetition and variant.
	Runs    []Run
	Timings []Timing
	Checks  []Check
	// Warnings are the doubts raised about the data and its encodings.
	Warnings []string
	// Extra are further tables, each written as a CSV file of its own.
	Extra  []Table
	Layout Layout

	// These are made on first use.
	analyzed *analysis.Analysis
	tables   []Table
}

// A Dataset is a named group of instances.
type Dataset struct {
	Name string
	// Origin says where the instances come from, without any path.
	Origin string
}

// A Block is an encoding or a solver, as one element of its for_each.
type Block struct {
	// Name is as in the result files: anneal.long[1000].
	Name string
	// Family is Name without the for_each key, and Each that key: anneal.long
	// and 1000. A family whose keys are numbers is a sweep.
	Family, Each string
	Settings     []Setting
	// Control is as in core.Plugin.
	Control bool
	// Caveats go with every result of the block.
	Caveats []core.Caveat
	// TunedOn counts the instances on which the block was tuned, and so has no results.
	TunedOn int
}

// A Setting is an attribute's value, written as in a study.
type Setting struct {
	Name, Value string
	// Changed marks a value that is not the default, and so not the paper's.
	Changed bool
}

// An Instance is a problem with its optimum and its encodings.
type Instance struct {
	Dataset, Name string
	Problem       *core.Problem
	// InUnits reports that SPOT5's loads and capacity were rounded to units.
	InUnits bool
	// Optimum is the value in steps of the best plan that anything found, and
	// Bound the least upper bound. The optimum is proven if they are equal.
	Optimum, Bound int64
	Models         []Model
}

// A Model describes one encoding of an instance.
type Model struct {
	Encoding                                  string
	Hash                                      string
	Variables, Interactions, LargestComponent int
	// Range is the ratio of the largest coefficient to the smallest that is not
	// zero, in the Ising form. It is 0 without coefficients.
	Range float64
	// Inexact and Unchecked are as in core.Model.
	Inexact   string
	Unchecked bool
	// Settled is the value in steps of the choices that presolve took.
	Settled int64
	// Small is the model itself if it has at most MaxDrawn variables.
	Small *core.Model
}

// MaxDrawn is the size of the largest QUBO that is drawn as a graph.
const MaxDrawn = analysis.MaxDrawn

// Status is how a run ended.
type Status string

// The statuses. Only a run that is OK has scores.
const (
	OK      Status = "ok"
	Skipped Status = "skipped"
	Failed  Status = "failed"
)

// A Run is one variant of one repetition of a solver. A skipped or failed
// repetition is a single run with an empty variant.
type Run struct {
	Instance *Instance
	// Encoding is empty for a solver that reads no QUBO. A repaired variant is
	// named "repaired", or "p=3+repaired".
	Encoding, Solver, Variant string
	Backend                   core.Backend
	// Repetition counts from 1.
	Repetition int
	Seed       uint64
	Status     Status
	Note       string
	Tally      core.Tally
	Tables     []core.Table
	// Seconds and BilledSeconds are those of the run's whole job, when it ran.
	Seconds, BilledSeconds float64

	// Layers and Embeddings are as in core.Variant, and Repaired marks samples
	// that went through core.Repair. Where they are not set, they are taken from
	// a Variant such as "p=3+repaired" and from a table named "embeddings".
	Layers     int
	Repaired   bool
	Embeddings []core.Embedding

	// Caveats, Fidelity and Baselines are as in core.Variant.
	Caveats   []core.Caveat
	Fidelity  *float64
	Baselines []core.Baseline

	// StepSeconds is the time of the step before the job, such as an embedding.
	// SamplingSeconds is the part of the job's time that drew samples, and
	// BilledSetupSeconds the part of its bill that did not. Each is 0 if unknown.
	StepSeconds, SamplingSeconds, BilledSetupSeconds float64
}

// A Timing is the duration of one job of the graph.
type Timing struct {
	// Job is the kind of job, such as solve or embed.
	Job                                 string
	Dataset, Instance, Encoding, Solver string
	// Repetition is 0 for a job that belongs to none.
	Repetition             int
	Seconds, BilledSeconds float64
	// Cached marks a duration that an earlier apply measured.
	Cached bool
}

// A Check is the outcome of a check block.
type Check struct {
	Name, Condition, Message string
	Passed                   bool
	// Details show the values that broke a failed check, one to a line.
	Details []string
}

// A Layout says how the pages and figures look, by its Title, Labels, Width, Figures
// and HidePlans. They are as in a study's report block, and change no CSV file.
type Layout = analysis.Layout

// A Figure is one that a Layout asks for: its Name, Title, Series and Width.
type Figure = analysis.Figure
