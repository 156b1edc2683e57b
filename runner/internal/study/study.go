// Package study reads a study file: it evaluates the HCL, finds the data files
// and configures the encodings and solvers. All faults are gathered in one pass.
//
// Start at [Load]. The file blocks.go lists the blocks of the language, and each
// block has a file of its own that declares its settings and reads them.
package study

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"smpprun/core"
	"smpprun/core/budget"
	"smpprun/report"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/source"
)

// MaxJobs bounds the runs of a study, and with them its repetitions and instances.
const MaxJobs = 1_000_000

// paperRepetitions is how often the paper ran each solver.
const paperRepetitions = 5

// A Study is an evaluated study file. Blocks are ordered by name, so that their
// order in the file changes nothing.
type Study struct {
	Path        string
	Seed        int64
	Repetitions int
	Datasets    []*Dataset
	Encodings   []*Encoding
	Solvers     []*Solver
	Checks      []*Check
	Slurm       Slurm
	Layout      report.Layout
	// Unseen names the datasets that were not downloaded and so not checked.
	Unseen []string

	scope  *scope
	memory account
}

// Name is the study's file name without its extension.
func (s *Study) Name() string {
	return strings.TrimSuffix(filepath.Base(s.Path), filepath.Ext(s.Path))
}

// settings declares the attributes at the top of a study.
func (s *Study) settings() []core.Setting {
	return []core.Setting{
		{Name: "repetitions", Value: &s.Repetitions, Doc: "how often each solver runs on each QUBO"},
		{Name: "seed", Value: &s.Seed, Doc: "the source of all randomness"},
	}
}

// Options are what a study is read with.
type Options struct {
	Plugins []core.Plugin
	// Vars come from --var. They win over the environment, which Getenv reads.
	Vars       map[string]string
	Getenv     func(name string) (string, bool)
	Downloader *source.Downloader
	// Tables holds the columns of each table that checks can read.
	Tables map[string][]string
	// MaySubmit makes errors of what sbatch would refuse. They are otherwise warnings.
	MaySubmit bool
	// Memory is the budget in bytes, or 0 for none.
	Memory int64
	// LoadProblem makes an instance that a split block needs before the study is
	// whole. It returns nil if that fails, and has then reported why.
	LoadProblem func(context.Context, *Study, *Instance) *core.Problem
}

// A loader is the state of one reading.
type loader struct {
	*Study
	Options
	*Faults
	// ctx ends downloads, and counts them and zips as memory that stays. It is kept
	// here because any expression that refers to a dataset can start one.
	ctx context.Context
	// shortOfMemory is set once a lack of memory has been reported.
	shortOfMemory bool
	// madeRequests counts the requests of reduced and generated instances.
	madeRequests int64
	// missions counts the instances of mission blocks.
	missions int
	// expanded counts the elements of for_each lists.
	expanded int
}

// Load reads a study, adding to faults. With errors the study holds the blocks
// that were sound, or is nil if the file could not be parsed.
func Load(ctx context.Context, path string, options Options, faults *Faults) *Study {
	study := &Study{Path: path, Repetitions: paperRepetitions, memory: account{budget: options.Memory}}
	body := parse(path, options.Plugins, &study.memory, faults)
	if body == nil {
		return nil
	}
	study.scope = newScope(&study.memory)
	study.scope.equalities.install(body)
	l := &loader{Study: study, Options: options, Faults: faults, ctx: budget.With(ctx, study.memory.keep)}
	blocks := l.groupBlocks(body)

	// All names are declared before any is evaluated, so blocks may come in any order.
	for _, kind := range topBlocks() {
		if kind.declare != nil {
			kind.declare(l, blocks[kind.name])
		}
	}
	l.readTop(body)
	l.scope.resolveAll(faults)

	l.readSolvers(blocks[solverGroup])
	for _, kind := range topBlocks() {
		if kind.read != nil {
			kind.read(l, blocks[kind.name])
		}
	}
	if len(blocks["dataset"]) == 0 && !faults.HasErrors() {
		l.askForDataset(body)
	}
	slices.SortFunc(l.Datasets, func(a, b *Dataset) int { return human.CompareNames(a.Name, b.Name) })
	slices.SortStableFunc(l.Encodings, func(a, b *Encoding) int { return human.CompareNames(a.Family, b.Family) })
	return study
}

func (l *loader) askForDataset(body *hclsyntax.Body) {
	start := body.SrcRange
	start.End = start.Start
	l.Errorf(start, "No dataset", "A study needs instances. Add a block such as:\n\n"+
		"  dataset \"demo\" {\n    generate { requests = [5, 10] }\n  }")
}

// readTop reads the attributes that stand outside any block.
func (l *loader) readTop(body *hclsyntax.Body) {
	decode := func(attributes hclsyntax.Attributes) *decoded {
		return l.decode(&hclsyntax.Block{Body: &hclsyntax.Body{Attributes: attributes}}, nil, l.settings())
	}
	// The seed comes first, since repetitions may refer to a dataset that is drawn with it.
	if body.Attributes["seed"] != nil {
		decode(hclsyntax.Attributes{"seed": body.Attributes["seed"]})
	}
	d := decode(body.Attributes)
	if !d.checkRepetitions(l.Repetitions) {
		// Otherwise every solver would inherit the wrong number and report it again.
		l.Repetitions = 1
	}
}

func (d *decoded) checkRepetitions(n int) bool {
	if n < 1 || n > MaxJobs {
		d.reject("repetitions", "It must be from 1 to the limit of %d jobs, not %d.", MaxJobs, n)
		return false
	}
	return true
}

func sortedKeys[V any](m map[string]V) []string {
	return slices.SortedFunc(maps.Keys(m), human.CompareNames)
}

func setOf[T comparable](items []T) map[T]bool {
	set := map[T]bool{}
	for _, item := range items {
		set[item] = true
	}
	return set
}
