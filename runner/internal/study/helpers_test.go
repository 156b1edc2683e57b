package study

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/hashicorp/hcl/v2"

	"smpprun/core"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/source"
)

// A stub is a solver with a setting of every kind. It solves nothing.
type stub struct {
	input         core.Input
	sweeps, limit int
	beta          float64
	schedule      string
	files         []string
	options       any
}

func (s *stub) Settings() []core.Setting {
	return []core.Setting{
		{Name: "sweeps", Value: &s.sweeps},
		{Name: "limit", Value: &s.limit, Unkeyed: true},
		{Name: "beta", Value: &s.beta},
		{Name: "schedule", Value: &s.schedule, OneOf: []string{"linear", "geometric"}},
		{Name: "files", Value: &s.files},
		{Name: "options", Value: &s.options},
	}
}

func (s *stub) Prepare(core.Block) error {
	var faults []error
	if s.sweeps < 1 {
		faults = append(faults, core.BadSetting("sweeps", "must be at least 1"))
	}
	if s.limit > s.sweeps {
		faults = append(faults, core.BadSetting("limit", "cannot pass sweeps"))
	}
	if s.beta < 0 {
		panic("beta is negative")
	}
	return errors.Join(faults...)
}

func (s *stub) Traits() core.Traits {
	return core.Traits{Input: s.input, Fingerprint: strings.Join(s.files, " ")}
}
func (s *stub) Estimate(*core.Task) (core.Estimate, error)              { return core.Estimate{}, nil }
func (s *stub) Solve(context.Context, *core.Task) (*core.Result, error) { return nil, nil }

func stubPlugin(name string, input core.Input) core.Plugin {
	return core.Plugin{Name: name, New: func() core.Solver { return &stub{input: input, sweeps: 1000, schedule: "geometric"} }}
}

var summaryColumns = []string{"dataset", "instance", "solver", "status", "runs", "best_ar"}

// oneDataset makes a study whole. It goes last, so that it moves no line.
const oneDataset = "\ndataset \"d\" {\n generate { requests = [4, 6] }\n}\n"

// A setup is what surrounds a study file.
type setup struct {
	// files are made empty, beside the study.
	files     []string
	vars, env map[string]string
	// texts are more files, by name.
	texts  map[string]string
	memory int64
}

func (s setup) load(t *testing.T, text string) (*Study, *Faults) {
	t.Helper()
	dir := t.TempDir()
	write := func(name, content string) {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	write("study.hcl", text)
	for _, name := range s.files {
		write(name, "")
	}
	for name, content := range s.texts {
		write(name, content)
	}
	options := Options{
		Memory:     s.memory,
		Plugins:    []core.Plugin{stubPlugin("anneal", core.ReadsQUBO), stubPlugin("exact", core.ReadsProblem)},
		Vars:       s.vars,
		Downloader: &source.Downloader{Offline: true, Cache: &cache.Cache{Dir: filepath.Join(dir, "cache")}},
		Tables:     map[string][]string{"summary": summaryColumns},
		Getenv: func(name string) (string, bool) {
			value, found := s.env[name]
			return value, found
		},
	}
	faults := new(Faults)
	return Load(t.Context(), filepath.Join(dir, "study.hcl"), options, faults), faults
}

// sound loads a study that must have neither errors nor warnings.
func (s setup) sound(t *testing.T, text string) *Study {
	t.Helper()
	study, faults := s.load(t, text)
	if len(faults.list) > 0 {
		t.Fatal(strings.Join(lines(faults), "\n"))
	}
	return study
}

// lines returns each fault as "LINE: summary: detail", in the order of printing.
func lines(faults *Faults) []string {
	var all []string
	for _, d := range slices.SortedStableFunc(slices.Values(faults.list), compareFaults) {
		line := d.Summary + ": " + d.Detail
		if d.Severity == hcl.DiagWarning {
			line = "warning: " + line
		}
		if d.Subject != nil {
			line = fmt.Sprintf("%d: %s", d.Subject.Start.Line, line)
		}
		all = append(all, line)
	}
	return all
}

// wantFaults requires exactly these faults, each by a part of its line.
func wantFaults(t *testing.T, faults *Faults, want ...string) {
	t.Helper()
	got := lines(faults)
	if !slices.EqualFunc(got, want, strings.Contains) {
		t.Errorf("the faults are\n  %s\nwant\n  %s", strings.Join(got, "\n  "), strings.Join(want, "\n  "))
	}
}

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	diff := cmp.Diff(want, got)
	if diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func solverNames(s *Study) []string {
	var names []string
	for _, solver := range s.Solvers {
		names = append(names, solver.Name)
	}
	return names
}

func instanceNames(s *Study) []string {
	var names []string
	for _, set := range s.Datasets {
		for _, in := range set.Instances {
			names = append(names, in.FullName())
		}
	}
	return names
}

// factsOf returns the facts of a generated instance under one of the study's encodings.
func factsOf(t *testing.T, in *Instance, encoding *Encoding) Facts {
	t.Helper()
	drawn, err := core.Generate(in.Requests, in.Capacity, 1)
	if err != nil {
		t.Fatal(err)
	}
	problem, err := drawn.Compile()
	if err != nil {
		t.Fatal(err)
	}
	return Facts{Instance: in, Problem: problem, Encoding: encoding, Variables: 30, Interactions: 40, LargestComponent: 20}
}
