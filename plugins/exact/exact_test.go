package exact

import (
	"context"
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"smpprun/core"
	"smpprun/core/scenario"
	"smpprun/internal/testkit"
)

// solve returns the value and the bound, in steps, of a plan that must be feasible.
func solve(t testing.TB, p *core.Problem, settings map[string]any) (value, bound int64) {
	t.Helper()
	result, err := testkit.Solver(t, Plugin(), settings).Solve(t.Context(), &core.Task{Problem: p})
	if err != nil {
		t.Fatal(settings, err)
	}
	return judge(t, p, result)
}

func judge(t testing.TB, p *core.Problem, result *core.Result) (value, bound int64) {
	t.Helper()
	variant := result.Variants[0]
	value, _, feasible := p.Evaluate(variant.Samples[0])
	if !feasible {
		t.Fatal("the plan is not feasible")
	}
	if strings.Contains(variant.Note, "not proved") != (value < *result.Bound) {
		t.Errorf("value %d and bound %d have the note %q", value, *result.Bound, variant.Note)
	}
	return value, *result.Bound
}

func referenceOptimum(t testing.TB, name string) int64 {
	t.Helper()
	rows := testkit.Reference(t, "instances.csv")
	row := rows[slices.IndexFunc(rows, func(row map[string]string) bool { return row["instance"] == name })]
	optimum, err := strconv.ParseInt(row["optimum"], 10, 64)
	if err != nil {
		t.Fatal(err)
	}
	return optimum
}

func generate(t testing.TB, requests int, capacity bool) *core.Instance {
	t.Helper()
	in, err := core.Generate(requests, capacity, 1)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestProvesReferenceOptima(t *testing.T) {
	for _, name := range strings.Fields("triples capacity 8 29 54 404 503 1502 5 11 28 42 408 412 505 507 509 1504") {
		t.Run(name, func(t *testing.T) {
			value, bound := solve(t, testkit.Problem(t, name), nil)
			want := referenceOptimum(t, name)
			if value != want || bound != want {
				t.Errorf("value %d and bound %d, want %d", value, bound, want)
			}
		})
	}
}

func TestBudgetGivesTheSameValidResult(t *testing.T) {
	p, optimum := testkit.Problem(t, "1401"), referenceOptimum(t, "1401")
	for _, budget := range []int64{1, 40} {
		s := testkit.Solver(t, Plugin(), map[string]any{"budget": budget})
		first, err := s.Solve(t.Context(), &core.Task{Problem: p})
		second, again := s.Solve(t.Context(), &core.Task{Problem: p})
		if err != nil || again != nil || !reflect.DeepEqual(first, second) {
			t.Fatalf("budget %d: two runs differ; errors: %v, %v", budget, err, again)
		}
		value, bound := judge(t, p, first)
		if value < optimum*3/4 || value == bound || bound < optimum {
			t.Errorf("budget %d: value %d and bound %d; the optimum is %d", budget, value, bound, optimum)
		}
	}
}

func TestInterruptionLeavesAPlanAndABound(t *testing.T) {
	p := testkit.Compile(t, generate(t, 300, true))
	optimum, _ := solve(t, p, nil)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, engine := range []string{"builtin", "highs", "cbc"} {
		s := testkit.Solver(t, Plugin(), map[string]any{"engine": engine, "budget": int64(0)})
		result, err := s.Solve(ctx, &core.Task{Problem: p})
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("%s: the error is %v", engine, err)
		}
		value, bound := judge(t, p, result)
		if value < optimum*3/4 || bound < optimum {
			t.Errorf("%s: value %d and bound %d; the optimum is %d", engine, value, bound, optimum)
		}
	}
}

func TestBadSettings(t *testing.T) {
	for name, value := range map[string]any{"budget": int64(-1), "model": "paper", "program": "cbc"} {
		err := testkit.Configure(t, Plugin().New(), "", map[string]any{name: value})
		fault, ok := errors.AsType[*core.SettingError](err)
		if !ok || fault.Name != name {
			t.Errorf("%s = %v gives %v", name, value, err)
		}
	}
}

func TestTiersLeaveAQuickProofAsItIs(t *testing.T) {
	task := &core.Task{Problem: testkit.Problem(t, "1504")}
	plain, err := testkit.Solver(t, Plugin(), nil).Solve(t.Context(), task)
	tiered, again := testkit.Solver(t, Plugin(), map[string]any{"tiers": true}).Solve(t.Context(), task)
	if err != nil || again != nil || !reflect.DeepEqual(plain, tiered) {
		t.Errorf("the results differ; errors: %v, %v", err, again)
	}
}

func benchmarkProof(b *testing.B, p *core.Problem) {
	b.ReportAllocs()
	for b.Loop() {
		value, bound := solve(b, p, nil)
		if value != bound {
			b.Fatalf("value %d, but bound %d", value, bound)
		}
	}
}

func BenchmarkReference(b *testing.B) {
	for _, row := range testkit.Reference(b, "instances.csv") {
		b.Run(row["instance"], func(b *testing.B) { benchmarkProof(b, testkit.Problem(b, row["instance"])) })
	}
}

func BenchmarkGenerated(b *testing.B) {
	for _, capacity := range []bool{false, true} {
		for _, requests := range []int{10, 1000, 10_000, 100_000} {
			b.Run(fmt.Sprintf("requests=%d/capacity=%v", requests, capacity), func(b *testing.B) {
				in := generate(b, requests, capacity)
				in.Capacity = float64(requests / 5) // the generator's own is seldom reached
				benchmarkProof(b, testkit.Compile(b, in))
			})
		}
	}
}

func BenchmarkMissions(b *testing.B) {
	for number := range 5 {
		name := fmt.Sprintf("case_%04d", number+1)
		b.Run(name, func(b *testing.B) {
			folder := testkit.MissionData(b, "aeossp/test/"+name)
			read, err := scenario.AEOSSPFormat{}.Read(core.Source{Path: folder, Folder: os.DirFS(folder)})
			if err != nil {
				b.Fatal(err)
			}
			benchmarkProof(b, read.Problem)
		})
	}
}
