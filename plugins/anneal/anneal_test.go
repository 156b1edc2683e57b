package anneal

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/internal/process"
	"smpprun/plugins/internal/spins"
)

func solve(t *testing.T, m *core.Model, settings map[string]any) core.Samples {
	t.Helper()
	result, err := testkit.Solver(t, Plugin(), settings).Solve(t.Context(), &core.Task{Problem: m.Problem, Model: m, Seed: 7})
	if err != nil {
		t.Fatal(err)
	}
	return result.Variants[0].Samples
}

func generated(t *testing.T, requests int, capacity bool) *core.Model {
	t.Helper()
	in, err := core.Generate(requests, capacity, 1)
	if err != nil {
		t.Fatal(err)
	}
	return testkit.Model(t, testkit.Compile(t, in))
}

func TestDefaultsFindTheOptimum(t *testing.T) {
	m := testkit.Model(t, testkit.Problem(t, "capacity"))
	optimum, _ := testkit.Optimum(m.Problem.Instance)
	tally := core.Count(m.Problem, m, core.Variant{Samples: solve(t, m, nil)})
	if tally.Samples != 2000 || m.Problem.Value(tally.Best) != optimum {
		t.Errorf("the best of %d samples is %d, want %g", tally.Samples, tally.Best, optimum)
	}
}

func TestScheduleSettingsTakeEffect(t *testing.T) {
	m := generated(t, 20, false)
	hot, cold := spins.BetaRange(m.QUBO)
	want := solve(t, m, map[string]any{"reads": 8, "sweeps": 30})
	for schedule, same := range map[string]bool{"geometric": true, "linear": false} {
		got := solve(t, m, map[string]any{"reads": 8, "sweeps": 30, "schedule": schedule, "beta_range": []float64{hot, cold}})
		if cmp.Equal(got, want) != same {
			t.Errorf("%s: equal to the default is %t", schedule, !same)
		}
	}
	if cmp.Equal(solve(t, m, map[string]any{"reads": 8, "sweeps": 30, "beta_range": []float64{hot, hot}}), want) {
		t.Error("beta_range changes nothing")
	}
}

func TestBadSettings(t *testing.T) {
	for name, values := range map[string][]any{
		"reads":      {0, -1, 1 << 30},
		"sweeps":     {0, -1},
		"beta_range": {[]float64{1}, []float64{0, 1}, []float64{-1, 1}, []float64{2, 1}},
	} {
		for _, value := range values {
			err := testkit.Configure(t, Plugin().New(), "", map[string]any{name: value})
			bad, ok := errors.AsType[*core.SettingError](err)
			if !ok || bad.Name != name {
				t.Errorf("%s = %v: got %v", name, value, err)
			}
		}
	}
}

func TestAgreesWithOcean(t *testing.T) {
	const reads, sweeps = 1000, 100
	models := []*core.Model{generated(t, 25, false), generated(t, 12, true), testkit.Model(t, testkit.Problem(t, "triples"))}
	var qubos []*core.QUBO
	for _, m := range models {
		qubos = append(qubos, m.QUBO)
	}
	input, err := json.Marshal(qubos)
	if err != nil {
		t.Fatal(err)
	}
	args := []string{testkit.Python(t, "dimod", "dwave.samplers"), "testdata/ocean.py", fmt.Sprint(reads), fmt.Sprint(sweeps)}
	output, err := process.Run(t.Context(), process.Command{Args: args, Stdin: strings.NewReader(string(input))})
	if err != nil {
		t.Fatal(err)
	}
	var ocean []struct {
		Hot, Cold float64
		Energies  []float64
	}
	if err := json.Unmarshal(output.Stdout, &ocean); err != nil {
		t.Fatal(err)
	}
	for k, m := range models {
		want := ocean[k]
		hot, cold := spins.BetaRange(m.QUBO)
		if math.Abs(hot/want.Hot-1) > 1e-14 || math.Abs(cold/want.Cold-1) > 1e-14 {
			t.Errorf("model %d: β goes from %g to %g, want %g to %g", k, hot, cold, want.Hot, want.Cold)
		}
		var energies []float64
		for _, sample := range solve(t, m, map[string]any{"reads": reads, "sweeps": sweeps}) {
			energies = append(energies, m.QUBO.Energy(sample))
		}
		stat.SortWeighted(energies, nil)
		// Equal distributions are this far apart once in 10,000 times.
		distance := stat.KolmogorovSmirnov(energies, nil, want.Energies, nil)
		if distance > 2.23*math.Sqrt(2.0/reads) {
			t.Errorf("model %d: the distributions of energies are %.3f apart", k, distance)
		}
	}
}
