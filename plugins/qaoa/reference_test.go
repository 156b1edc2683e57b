package qaoa

import (
	"context"
	"math"
	"strconv"
	"strings"
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func solve(t testkit.Fataler, m *core.Model, seed uint64, values map[string]any) *core.Result {
	t.Helper()
	result, err := testkit.Solver(t, Plugin(), values).Solve(context.Background(), &core.Task{Problem: m.Problem, Model: m, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func openSimulator(t testkit.Fataler, m *core.Model, values map[string]any) simulator {
	t.Helper()
	simulation, err := testkit.Solver(t, Plugin(), values).(*solver).simulation(m)
	if err != nil {
		t.Fatal(err)
	}
	simulator, err := simulation.open(context.Background(), &core.Task{Problem: m.Problem, Model: m})
	if err != nil {
		t.Fatal(err)
	}
	return simulator
}

func fixed(a angles) map[string]any {
	return map[string]any{"optimizer": "none", "gammas": a.gammas, "betas": a.betas}
}

func numbers(t *testing.T, text string) (list []float64) {
	t.Helper()
	for _, field := range strings.Fields(text) {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatal(err)
		}
		list = append(list, x)
	}
	return list
}

func TestFixedAnglesMatchTheReference(t *testing.T) {
	for _, row := range testkit.Reference(t, "qaoa.csv") {
		t.Run(row["instance"], func(t *testing.T) {
			p := testkit.Problem(t, row["instance"])
			m, a := testkit.Model(t, p), angles{numbers(t, row["gammas"]), numbers(t, row["betas"])}
			variants := solve(t, m, 1, fixed(a)).Variants
			if len(variants) != 1 || variants[0].Name != variantName(len(a.gammas)) || len(variants[0].Samples) != 2000 {
				t.Fatalf("got %d variants, the first %q with %d shots", len(variants), variants[0].Name, len(variants[0].Samples))
			}
			optimum, _ := testkit.Optimum(p.Instance)
			tally := core.Count(p, m, variants[0])
			score := tally.Score(int64(optimum))
			for column, got := range map[string]float64{
				"expected_energy": *tally.Energy, "feasible_rate": score.FeasibleRate, "expected_ar": score.ExpectedAR, "optimal_rate": score.OptimalRate,
			} {
				want := numbers(t, row[column])[0]
				if !(math.Abs(got-want) <= 1e-9*min(1, want)) {
					t.Errorf("%s is %.15g, want %.15g", column, got, want)
				}
			}
		})
	}
}

func anglesOf(t *testing.T, v core.Variant) angles {
	t.Helper()
	a, err := readAngles(v)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func with(values map[string]any, name string, value any) map[string]any {
	values[name] = value
	return values
}
