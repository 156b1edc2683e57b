package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"smpprun/core"
	"smpprun/report"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/progress"
	"smpprun/runner/internal/study"
)

// A stub is a solver that draws one sample from its seed, or misbehaves.
type stub struct {
	act    string
	paid   bool
	memory int64
	f      *fixture
}

func (s *stub) Settings() []core.Setting {
	return []core.Setting{
		{Name: "act", Value: &s.act},
		{Name: "paid", Value: &s.paid},
		{Name: "memory", Value: &s.memory, Unkeyed: true},
	}
}

func (s *stub) Prepare(core.Block) error { return nil }

func (s *stub) Traits() core.Traits {
	if s.paid {
		return core.Traits{Backend: core.Hardware}
	}
	return core.Traits{Backend: core.Classical}
}

func (s *stub) Estimate(*core.Task) (core.Estimate, error) {
	return core.Estimate{Memory: s.memory}, nil
}

func (s *stub) Preflight(context.Context) error {
	s.f.preflights.Add(1)
	return nil
}

func (s *stub) Solve(ctx context.Context, task *core.Task) (*core.Result, error) {
	s.f.solves.Add(1)
	sample := core.NewBits(len(task.Model.QUBO.Linear))
	switch s.act {
	case "fail":
		return nil, errors.New("the stub\n broke")
	case "panic":
		panic("the stub panicked")
	case "skip":
		return nil, core.Skip("not today")
	case "wait":
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(time.Hour):
		}
	case "take":
		if len(task.Model.Choices) > 0 { // Presolve may leave none.
			sample.Set(int(task.Seed % uint64(len(task.Model.Choices))))
		}
	}
	return &core.Result{Variants: []core.Variant{{Samples: core.Samples{sample}}}}, nil
}

// bruteForce is a reference solver that tries every plan.
type bruteForce struct{}

func (bruteForce) Settings() []core.Setting                   { return nil }
func (bruteForce) Prepare(core.Block) error                   { return nil }
func (bruteForce) Estimate(*core.Task) (core.Estimate, error) { return core.Estimate{}, nil }

func (bruteForce) Traits() core.Traits {
	return core.Traits{Input: core.ReadsProblem, Backend: core.Classical, Unseeded: true}
}

func (bruteForce) Solve(_ context.Context, task *core.Task) (*core.Result, error) {
	best := core.Bits{0}
	var bound int64
	for plan := range uint64(1) << len(task.Problem.Choices) {
		value, _, feasible := task.Problem.Evaluate(core.Bits{plan})
		if feasible && value > bound {
			best[0] = plan
			bound = value
		}
	}
	return &core.Result{Variants: []core.Variant{{Samples: core.Samples{best}}}, Bound: &bound}, nil
}

// twoInstances starts every study of these tests.
const twoInstances = "repetitions = 2\ndataset \"d\" {\n generate { requests = [3, 4] }\n}\n"

// A fixture makes plans that share a cache, and counts the calls of their stubs.
type fixture struct {
	*testing.T
	options    Options
	plugins    []core.Plugin
	solves     atomic.Int32
	preflights atomic.Int32
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{T: t}
	reference := core.Plugin{Name: "brute", Reference: true, New: func() core.Solver { return bruteForce{} }}
	f.plugins = []core.Plugin{reference, {Name: "stub", New: func() core.Solver { return &stub{f: f} }}}
	store := &cache.Cache{Dir: t.TempDir()}
	f.options = Options{Reference: reference, Cache: store, Journals: store, Workers: 2, Memory: 1 << 30}
	return f
}

// read evaluates a study of the two instances and these blocks.
func (f *fixture) read(blocks string, faults *study.Faults) *study.Study {
	f.Helper()
	path := filepath.Join(f.TempDir(), "study.hcl")
	f.must(os.WriteFile(path, []byte(twoInstances+blocks+"\n"), 0o666))
	noVariables := func(string) (string, bool) { return "", false }
	s := study.Load(f.Context(), path, study.Options{Plugins: f.plugins, Getenv: noVariables}, faults)
	f.expectSound(faults)
	return s
}

func (f *fixture) prepare(blocks string) *Plan {
	f.Helper()
	faults := new(study.Faults)
	p := Prepare(f.Context(), f.read(blocks, faults), f.options, faults)
	f.expectSound(faults)
	return p
}

// run does all of a plan's rounds, as apply does.
func (f *fixture) run(p *Plan, executors ...Executor) *report.Study {
	f.Helper()
	for more := true; more; {
		p.Lookup(f.Context())
		p.SkipOversized(executors...)
		p.Preflight(f.Context())
		f.must(p.Execute(f.Context(), progress.New(io.Discard, false), executors...))
		var err error
		more, err = p.NextRound(f.Context())
		f.must(err)
	}
	f.expectSound(p.faults)
	results, err := p.Results()
	f.must(err)
	return results
}

func (f *fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) expectSound(faults *study.Faults) {
	f.Helper()
	if faults.HasErrors() {
		faults.Flush(f.Output(), false)
		f.FailNow()
	}
}

// expect checks a plan's job counts, and the stubs' calls since it was last called.
func (f *fixture) expect(p *Plan, counts Counts, solves int32) {
	f.Helper()
	got := f.solves.Swap(0)
	if p.Counts() != counts || got != solves {
		f.Errorf("got %+v from %d calls, want %+v from %d", p.Counts(), got, counts, solves)
	}
}

// rowsOf writes down all of a study's rows but their times.
func rowsOf(results *report.Study) []string {
	var rows []string
	for _, run := range results.Runs {
		rows = append(rows, fmt.Sprintln(run.Instance.Name, run.Solver, run.Variant, run.Repetition, run.Status, run.Seed, run.Note, run.Tally.Best))
	}
	return rows
}

func (f *fixture) expectSameRows(got, want *report.Study) {
	f.Helper()
	if !slices.Equal(rowsOf(got), rowsOf(want)) {
		f.Errorf("got the rows\n%s\nwant\n%s", rowsOf(got), rowsOf(want))
	}
}
