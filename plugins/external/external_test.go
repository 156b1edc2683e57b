package external

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/internal/reads"
)

func task(t *testing.T, name string, seed uint64) *core.Task {
	p := testkit.Problem(t, name)
	return &core.Task{Problem: p, Model: testkit.Model(t, p), Seed: seed}
}

// settings are those of a block under test.
type settings struct {
	words, files   []string
	sampler, input string
	options        any
}

// prepared returns a solver with the default settings that given leaves out.
func prepared(t *testing.T, block core.Block, given settings) *solver {
	t.Helper()
	s := solver{sampler: given.sampler, input: given.input}
	s.program = program{words: given.words, files: given.files, options: given.options, maxOutputMB: 1, memo: reads.NewMemo()}
	if s.input == "" {
		s.input = "qubo"
	}
	if err := s.Prepare(block); err != nil {
		t.Fatal(err)
	}
	return &s
}

func solved(t *testing.T, s *solver, task *core.Task) core.Variant {
	t.Helper()
	result, err := s.Solve(t.Context(), task)
	if err != nil {
		t.Fatal(err)
	}
	return result.Variants[0]
}

func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

func TestScriptPlansTheInstance(t *testing.T) {
	s := prepared(t, core.Block{Dir: "testdata"}, settings{words: []string{testkit.Python(t), "greedy.py"}, input: "instance"})
	if s.Traits().Input != core.ReadsProblem {
		t.Error("it asks for a QUBO")
	}
	for _, name := range []string{"triples", "capacity"} {
		p := testkit.Problem(t, name)
		plan := solved(t, s, &core.Task{Problem: p}).Samples[0]
		_, feasible := testkit.Judge(p.Instance, plan)
		if !feasible {
			t.Errorf("%s: the plan %b is not feasible", name, plan)
		}
		for i := range p.Choices {
			_, fits := testkit.Judge(p.Instance, core.Bits{plan[0] | 1<<i})
			if fits && !plan.Has(i) {
				t.Errorf("%s: the plan %b leaves room for choice %d", name, plan, i)
			}
		}
	}
}

func TestSamplerIsSeeded(t *testing.T) {
	testkit.Python(t, "dimod", "dwave.samplers")
	s := prepared(t, core.Block{}, settings{sampler: "dwave.samplers.SimulatedAnnealingSampler", options: map[string]any{"num_reads": int64(20)}})
	first := solved(t, s, task(t, "triples", 1<<48-1)).Samples
	if len(first) != 20 || !cmp.Equal(first, solved(t, s, task(t, "triples", 1<<48-1)).Samples) {
		t.Errorf("%d samples, which a second run does not repeat", len(first))
	}
	if cmp.Equal(first, solved(t, s, task(t, "triples", 1<<47-1)).Samples) {
		t.Error("the seed's top bit changes nothing")
	}
}

func TestLocalSampler(t *testing.T) {
	testkit.Python(t, "dimod")
	t.Setenv("PYTHONDONTWRITEBYTECODE", "1")
	job := task(t, "capacity", 1)
	optimum, _ := testkit.Optimum(job.Problem.Instance)
	samples := solved(t, prepared(t, core.Block{Dir: "testdata"}, settings{sampler: "awkward.Sampler"}), job).Samples
	energy := job.Model.QUBO.Energy(samples[0])
	if len(samples) != 3 || energy != -optimum {
		t.Errorf("got %d samples of energy %g, want 3 of %g", len(samples), energy, -optimum)
	}
}

func TestMisspeltOption(t *testing.T) {
	testkit.Python(t, "dimod")
	s := prepared(t, core.Block{}, settings{sampler: "dimod.RandomSampler", options: map[string]any{"reads": int64(5)}})
	_, err := s.Solve(t.Context(), task(t, "triples", 1))
	wantError(t, err, "no option reads; did you mean num_reads?")
}

func TestPreflight(t *testing.T) {
	python, dir := testkit.Python(t, "dimod"), t.TempDir()
	write(t, dir, "solver", "")
	for want, s := range map[string]settings{
		"-m pip install dwave-samplers": {words: []string{python, "-S"}, sampler: "dwave.samplers.TabuSampler"},
		"did you mean ExactSolver?":     {sampler: "dimod.ExactSolve"},
		"put it on the PATH":            {words: []string{"smpprun-no-such-program"}},
		"a string of its own":           {words: []string{"python3 solver.py"}},
		`write "./solver"`:              {words: []string{"solver"}},
		"-m venv":                       {words: []string{".venv/bin/python"}, sampler: "dimod.ExactSolver"},
	} {
		wantError(t, prepared(t, core.Block{Dir: dir}, s).Preflight(t.Context()), want)
	}
	if err := prepared(t, core.Block{}, settings{sampler: "dimod.ExactSolver"}).Preflight(t.Context()); err != nil {
		t.Error(err)
	}
	t.Setenv("PATH", dir)
	wantError(t, prepared(t, core.Block{}, settings{sampler: "dimod.ExactSolver"}).Preflight(t.Context()), "install it with: ")
}

func TestFailingPrograms(t *testing.T) {
	python := testkit.Python(t)
	t.Setenv("DWAVE_API_TOKEN", "DEV-secret")
	for source, want := range map[string][]string{
		"1/0":                                  {"exit status 1", "ZeroDivisionError"},
		"import smpprun_absent":                {"-m pip install smpprun_absent"},
		"while True: print('x' * 999)":         {"max_output_mb = 1", "last words"},
		`print('{"samples": [[0, 1]]}')`:       {"samples[0] has 2 values, and must have 11", "last words"},
		"print(os.environ['DWAVE_API_TOKEN'])": {`has "<DWAVE_API_TOKEN>"`},
		"open(__file__, 'a').write('#')":       {"solver.py changed while the study ran"},
	} {
		dir := t.TempDir()
		write(t, dir, "solver.py", "import os, sys\nprint('last words', file=sys.stderr)\n"+source)
		_, err := prepared(t, core.Block{Dir: dir}, settings{words: []string{python, "-S", "solver.py"}}).Solve(t.Context(), task(t, "triples", 1))
		wantError(t, err, want...)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	hanging := prepared(t, core.Block{}, settings{words: []string{python, "-c", "import time; time.sleep(600)"}})
	_, err := hanging.Solve(ctx, task(t, "triples", 1))
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v, want a timeout", err)
	}
}

func TestNoVariablesNeedNoProgram(t *testing.T) {
	s := prepared(t, core.Block{}, settings{words: []string{"smpprun-no-such-program"}})
	v := solved(t, s, &core.Task{Model: &core.Model{QUBO: core.NewQUBO(-4, nil, nil)}})
	if len(v.Samples) != 1 || v.Note == "" {
		t.Errorf("got %+v", v)
	}
}

func TestBadSettings(t *testing.T) {
	const sampler = "dimod.ExactSolver"
	for _, c := range []struct {
		name   string
		values map[string]any
	}{
		{"command", nil},
		{"command", map[string]any{"command": []string{""}}},
		{"command", map[string]any{"command": []string{"python3", "absent.py"}}},
		{"command", map[string]any{"command": []string{"python3", "adapter.py"}, "sampler": sampler}},
		{"files", map[string]any{"sampler": sampler, "files": []string{"testdata"}}},
		{"sampler", map[string]any{"sampler": "TabuSampler"}},
		{"input", map[string]any{"sampler": sampler, "input": "instance"}},
		{"options", map[string]any{"sampler": sampler, "options": "fast"}},
		{"options", map[string]any{"sampler": sampler, "options": map[string]any{"seed": int64(1)}}},
		{"max_output_mb", map[string]any{"sampler": sampler, "max_output_mb": 0}},
	} {
		err := testkit.Configure(t, Plugin().New(), "", c.values)
		bad, ok := errors.AsType[*core.SettingError](err)
		if !ok || bad.Name != c.name {
			t.Errorf("%v: got %v, want a fault in %s", c.values, err, c.name)
		}
	}
}
