package qaoa

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/qaoa/internal/oracle"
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
				if want := numbers(t, row[column])[0]; !(math.Abs(got-want) <= 1e-9*min(1, want)) {
					t.Errorf("%s is %.15g, want %.15g", column, got, want)
				}
			}
		})
	}
}

func TestQiskitAgreesOnTheExportedCircuits(t *testing.T) {
	python := testkit.Python(t, "qiskit")
	dir, want := t.TempDir(), map[string][]float64{}
	for name, values := range map[string]map[string]any{
		"triples":  {"layers": 2, "max_evaluations": 30},
		"capacity": fixed(angles{[]float64{1e-9, 5.1}, []float64{-40, math.Pi / 2}}),
	} {
		m := testkit.Model(t, testkit.Problem(t, name))
		result := solve(t, m, 1, values)
		files, err := testkit.Solver(t, Plugin(), values).(core.Exporter).Export(&core.Task{Problem: m.Problem, Model: m}, result)
		if err != nil || len(files) != len(result.Variants) {
			t.Fatal(len(files), err)
		}
		for _, v := range result.Variants {
			a, path := anglesOf(t, v), filepath.Join(dir, name+v.Name)
			want[path] = oracle.Probabilities(oracle.Energies(m.QUBO), a.gammas, a.betas)
			if err := os.WriteFile(path, files[v.Name+".qasm"], 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	command := exec.CommandContext(t.Context(), python, slices.AppendSeq([]string{"testdata/probabilities.py"}, maps.Keys(want))...)
	command.Stderr = t.Output()
	out, err := command.Output()
	var got map[string][]float64
	if err := errors.Join(err, json.Unmarshal(out, &got)); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-12)); diff != "" {
		t.Error(diff)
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
