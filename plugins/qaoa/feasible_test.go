package qaoa

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/qaoa/internal/oracle"
)

func feasibleAt(a angles, initial string) map[string]any {
	return with(with(fixed(a), "mixer", mixerFeasible), "initial", initial)
}

// valueOf judges a state of the decision variables by the problem alone.
func valueOf(m *core.Model, state int) (int64, bool) {
	value, _, feasible := m.Problem.Evaluate(m.Plan(core.Bits{uint64(state)}))
	return value, feasible
}

func planEnergies(m *core.Model) []float64 {
	energies := make([]float64, 1<<len(m.Choices))
	for state := range energies {
		value, _ := valueOf(m, state)
		energies[state] = -m.Problem.Value(value)
	}
	return energies
}

func feasibleProbabilities(m *core.Model, a angles, initial string) []float64 {
	isFeasible := func(state int) bool {
		_, feasible := valueOf(m, state)
		return feasible
	}
	return oracle.Squares(oracle.FeasibleAmplitudes(planEnergies(m), isFeasible, initial == initialUniform, a.gammas, a.betas))
}

func planDistribution(m *core.Model, probabilities []float64) *core.Distribution {
	d := judgeStates(m, probabilities)
	for state, energy := range planEnergies(m) {
		d.Energy += probabilities[state] * energy
	}
	return d
}

// drawFeasibleModel returns a model whose fixed choices are feasible.
func drawFeasibleModel(t *rapid.T) *core.Model {
	m := looseModel(t)
	_, feasible := valueOf(m, 0)
	if !feasible {
		m.Fixed = nil
	}
	return m
}

func drawInitial(t *rapid.T) string {
	return rapid.SampledFrom([]string{initialEmpty, initialUniform}).Draw(t, "initial")
}

func TestTheFeasibleMixerFollowsItsDefinition(t *testing.T) {
	var split, withRows, withBattery int
	rapid.Check(t, func(t *rapid.T) {
		for range 4 {
			m := drawFeasibleModel(t)
			a := drawAngles(t)
			initial := drawInitial(t)
			v := solve(t, m, 1, with(feasibleAt(a, initial), "shots", 20)).Variants[0]
			diff := cmp.Diff(planDistribution(m, feasibleProbabilities(m, a, initial)), v.Exact, cmpopts.EquateApprox(1e-10, 1e-10))
			if diff != "" || v.Exact.FeasibleRate != 1 {
				t.Fatal(diff, v.Exact)
			}
			for _, sample := range v.Samples {
				_, _, feasible := m.Problem.Evaluate(m.Plan(sample))
				if !feasible {
					t.Fatalf("the sample %b is infeasible", sample)
				}
			}
			r := rulesOf(m)
			split += min(1, len(r.independentGroups())/2)
			withRows += min(1, len(r.rows))
			withBattery += len(r.judgedTogether())
		}
	})
	if min(split, withRows, withBattery) < 10 {
		t.Errorf("too few cases: %d split, %d with rows, %d with a battery", split, withRows, withBattery)
	}
}

func TestTheFeasibleMixersObjectivesAndGradients(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawFeasibleModel(t)
		initial := drawInitial(t)
		share := rapid.SampledFrom([]float64{0.137, 1}).Draw(t, "share")
		simulator := openSimulator(t, m, map[string]any{"mixer": mixerFeasible, "initial": initial, "optimizer": withLBFGS, "cvar": share})
		defer simulator.close()
		// Gammas are in units of the energy's spread, so that one step suits the differences.
		energies := planEnergies(m)
		scale := 1 - slices.Min(energies)
		a := drawAngles(t)
		for k := range a.gammas {
			a.gammas[k] /= scale
		}
		checkObjective(t, simulator, a, scale, func(a angles) float64 {
			return lowestMean(energies, feasibleProbabilities(m, a, initial), share) - energies[0]
		})
	})
}

func TestFeasibleShotsFollowTheDistributionAndPayNoPenalty(t *testing.T) {
	a := angles{[]float64{0.3, 0.2}, []float64{-0.7, -0.5}}
	for _, m := range []*core.Model{tangle(t), testkit.Model(t, testkit.Problem(t, "capacity"))} {
		samples := solve(t, m, 1, with(feasibleAt(a, initialEmpty), "shots", 20_000)).Variants[0].Samples
		states := statesOf(samples, len(m.Choices))
		if err := oracle.CheckShots(states, feasibleProbabilities(m, a, initialEmpty)); err != nil {
			t.Error(err)
		}
		energies := planEnergies(m)
		for i, sample := range samples {
			if m.QUBO.Energy(sample) != energies[states[i]] {
				t.Fatalf("the sample %b has energy %v, want %v", sample, m.QUBO.Energy(sample), energies[states[i]])
			}
		}
	}
}

func TestBaselinesAreWhatTheyClaim(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawFeasibleModel(t)
		quarterTurn := solve(t, m, 1, with(feasibleAt(angles{[]float64{1}, []float64{math.Pi / 2}}, initialEmpty), "shots", 1)).Variants[0]
		still := solve(t, m, 1, with(feasibleAt(angles{[]float64{1}, []float64{0}}, initialUniform), "shots", 1)).Variants[0]
		want := []core.Baseline{{Name: "first fit", Value: quarterTurn.Exact.Value}, {Name: "uniform feasible plan", Value: still.Exact.Value}}
		diff := cmp.Diff(want, quarterTurn.Baselines[1:], cmpopts.EquateApprox(1e-12, 1e-12))
		if diff != "" || quarterTurn.Baselines[0].Name != "greedy" {
			t.Fatal(diff, quarterTurn.Baselines)
		}
	})
}

func TestEveryOptimizerTrainsTheFeasibleMixer(t *testing.T) {
	m := tangle(t)
	for _, initial := range []string{initialEmpty, initialUniform} {
		for _, values := range []map[string]any{{}, {"preset": "tuned"}, {"optimizer": withSlopes}, {"optimizer": withLBFGS, "normalize": true}} {
			variants := solve(t, m, 1, with(with(with(values, "mixer", mixerFeasible), "initial", initial), "layers", 4)).Variants
			last := variants[len(variants)-1]
			ratio := last.Exact.Value / float64(last.Exact.Top)
			uniform := last.Baselines[2].Value / float64(last.Exact.Top)
			if !(ratio > uniform+0.25) {
				t.Errorf("%v: the expected AR is %v, and the uniform plan's %v", values, ratio, uniform)
			}
		}
	}
}

func TestTooManyPlansAreSkippedWithTheirNumber(t *testing.T) {
	unit := func(int) float64 { return 1 }
	for want, m := range map[string]*core.Model{
		// These are the sums of binomial coefficients.
		"31 connected choices have 1073741824 feasible plans, which would need 17.2 GB": knapsack(t, 31, unit, 15),
		"201 connected choices have 1.61e+60 feasible plans":                            knapsack(t, 201, unit, 100),
		"90 connected choices have at least ":                                           knapsack(t, 90, func(i int) float64 { return 1e9 + float64(i*i*i*i) }, 3e10),
	} {
		solver := testkit.Solver(t, Plugin(), map[string]any{"mixer": mixerFeasible})
		_, err := solver.Estimate(&core.Task{Problem: m.Problem, Model: m})
		skip, isSkip := errors.AsType[*core.SkipError](err)
		if !isSkip || !strings.HasPrefix(skip.Reason, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPlansAreNotCalledFeasibleBeforeTheBatteryIsJudged(t *testing.T) {
	solver := testkit.Solver(t, Plugin(), map[string]any{"mixer": mixerFeasible, "max_qubits": 1})
	withBattery := 0
	rapid.Check(t, func(t *rapid.T) {
		m := testkit.Model(t, testkit.CompileMission(t, testkit.Missions(10, true).Draw(t, "mission")))
		_, err := solver.Estimate(&core.Task{Problem: m.Problem, Model: m})
		if err == nil {
			return
		}
		hasBattery := m.Problem.Features()&core.SideRules != 0
		if strings.Contains(err.Error(), "feasible plans") == hasBattery {
			t.Fatal(hasBattery, err)
		}
		if hasBattery {
			withBattery++
		}
	})
	if withBattery == 0 {
		t.Error("no mission had a battery that may bind")
	}
}

func TestACapacityHasNoCircuit(t *testing.T) {
	m := testkit.Model(t, testkit.Problem(t, "capacity"))
	values := feasibleAt(angles{[]float64{1}, []float64{1}}, initialEmpty)
	_, err := testkit.Solver(t, Plugin(), values).(core.Exporter).Export(&core.Task{Problem: m.Problem, Model: m}, nil)
	_, isSkip := errors.AsType[*core.SkipError](err)
	v := solve(t, m, 1, values).Variants[0]
	if !isSkip || circuitCell(v, "two_qubit_gates") != "" || circuitCell(v, "qubits") == "" {
		t.Errorf("got %v and %v", err, v.Tables[1].Rows)
	}
}

func TestCancellingEndsTheFeasibleMixer(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	m := knapsack(t, 18, func(int) float64 { return 1 }, 9)
	asked := 0
	task := &core.Task{Problem: m.Problem, Model: m, Cores: func() int {
		asked++
		cancel()
		return 1
	}}
	_, err := testkit.Solver(t, Plugin(), map[string]any{"mixer": mixerFeasible}).Solve(ctx, task)
	if !errors.Is(err, context.Canceled) || asked > 1 {
		t.Errorf("got %v after %d large blocks", err, asked)
	}
}
