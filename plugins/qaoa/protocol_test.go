package qaoa

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/internal/simd"
)

func evaluationsOf(t *testing.T, r *core.Result) (total int) {
	t.Helper()
	for _, v := range r.Variants {
		n, err := strconv.Atoi(v.Tables[0].Rows[0][3])
		if err != nil {
			t.Fatal(err)
		}
		total += n
	}
	return total
}

func TestEachDepthImprovesAndItsAnglesReproduceIt(t *testing.T) {
	m := testkit.Model(t, testkit.Problem(t, "capacity"))
	for name, c := range map[string]struct {
		values map[string]any
		first  int
	}{
		"paper":      {map[string]any{"layers": 4}, 1},
		"normalised": {map[string]any{"layers": 4, "normalize": true}, 1},
		"lbfgs":      {map[string]any{"layers": 4, "normalize": true, "optimizer": "lbfgs"}, 1},
		"given":      {map[string]any{"layers": 4, "gammas": []float64{0.001, 0.002}, "betas": []float64{-0.5, -0.2}, "preset": "tuned"}, 2},
	} {
		variants := solve(t, m, 5, with(with(c.values, "max_evaluations", 200), "shots", 50)).Variants
		if len(variants) != 5-c.first {
			t.Fatalf("%s: got %d variants", name, len(variants))
		}
		for i, v := range variants {
			again := solve(t, m, 5, with(fixed(anglesOf(t, v)), "shots", 50)).Variants[0]
			again.Tables = v.Tables
			diff := cmp.Diff(v, again)
			if diff != "" || v.Name != variantName(c.first+i) {
				t.Errorf("%s, %s: %s", name, v.Name, diff)
			}
		}
		first, last := variants[0].Exact.Energy, variants[len(variants)-1].Exact.Energy
		if !(last < first) {
			t.Errorf("%s: the energy went from %v to %v", name, first, last)
		}
	}
}

func TestResultsDependOnTheSeedAlone(t *testing.T) {
	m := testkit.Model(t, testkit.Problem(t, "capacity"))
	for _, optimizer := range []string{"cobyla", "lbfgs"} {
		values := map[string]any{"layers": 2, "max_evaluations": 40, "shots": 50, "optimizer": optimizer}
		want := solve(t, m, 1, values)
		for _, path := range simd.Supported() {
			t.Setenv("SMPPRUN_SIMD", path.String())
			diff := cmp.Diff(want, solve(t, m, 1, values))
			if diff != "" {
				t.Error(optimizer, path, diff)
			}
		}
		if cmp.Equal(want.Variants[0].Exact, solve(t, m, 2, values).Variants[0].Exact) {
			t.Error(optimizer, "ignores the seed")
		}
	}
}

// Caches and lock files rely on this, on every processor. If it has to change, raise the plugin's version.
func TestEveryMethodKeepsItsBits(t *testing.T) {
	m := testkit.Model(t, testkit.Problem(t, "capacity"))
	for _, c := range []struct {
		values map[string]any
		energy float64
	}{
		{map[string]any{"max_evaluations": 100}, 195.52227938184552},
		{map[string]any{"preset": "tuned"}, 52.40619363918606},
		{map[string]any{"preset": "tuned", "gradient": "joint"}, 52.4061936391854},
		{map[string]any{"preset": "tuned", "cvar": 0.3}, 108.82467306445594},
		{map[string]any{"preset": "tuned", "mixer": "feasible", "initial": "uniform", "max_evaluations": 30}, -8.820048993831485},
		{map[string]any{"optimizer": "slopes", "noise": 0.02, "readout_error": 0.01}, 166.18},
		{map[string]any{"optimizer": "slopes", "simulator": "mps", "bond": 4}, 56.485},
	} {
		variants := solve(t, m, 1, with(with(c.values, "layers", 3), "shots", 200)).Variants
		got := *core.Count(m.Problem, m, variants[len(variants)-1]).Energy
		if got != c.energy {
			t.Errorf("%v: the energy is now %v", c.values, got)
		}
	}
}

func TestTunedBeatsThePaperWithFewEvaluations(t *testing.T) {
	m := testkit.Model(t, testkit.Problem(t, "capacity"))
	paper, tuned := solve(t, m, 1, map[string]any{"shots": 1}), solve(t, m, 1, map[string]any{"preset": "tuned", "shots": 1})
	a, b := paper.Variants[9].Exact.Value, tuned.Variants[0].Exact.Value
	if !(b > a) || tuned.Variants[0].Name != "p=10" {
		t.Errorf("the expected value is %v at %s, and the paper's is %v", b, tuned.Variants[0].Name, a)
	}
	if 10*evaluationsOf(t, tuned) > evaluationsOf(t, paper) {
		t.Errorf("tuned took %d evaluations, and the paper %d", evaluationsOf(t, tuned), evaluationsOf(t, paper))
	}
}

// A search magnifies the last bits of its gradients, so these stop early.
func TestJointGradientsLeadTheSameWay(t *testing.T) {
	m := testkit.Model(t, testkit.Problem(t, "capacity"))
	for _, values := range []map[string]any{{}, {"cvar": 0.3}, {"start": "interpolate"}, {"noise": 0.01}} {
		values = with(with(with(with(values, "preset", "tuned"), "layers", 3), "max_evaluations", 5), "shots", 20)
		found := func(gradient string) []float64 {
			variants := solve(t, m, 1, with(values, "gradient", gradient)).Variants
			a := anglesOf(t, variants[len(variants)-1])
			return slices.Concat(a.gammas, a.betas)
		}
		got, want := found(gradientJoint), found(gradientRewound)
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-7 }) {
			t.Errorf("%v: the angles are %v, want %v", values, got, want)
		}
	}
}

func TestCVaRIsWhatGetsMinimised(t *testing.T) {
	m := testkit.Model(t, testkit.Problem(t, "capacity"))
	at := func(share float64) float64 {
		v := solve(t, m, 1, map[string]any{"preset": "tuned", "layers": 2, "cvar": share}).Variants[0]
		return cvarOf(m.QUBO, anglesOf(t, v), 0.1)
	}
	tail, mean := at(0.1), at(1)
	if !(tail < mean) {
		t.Errorf("the CVaR is %v where it was minimised, and %v where the mean was", tail, mean)
	}
}

func TestEverySearchEndsWithinItsLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := testkit.Model(t, testkit.Compile(t, testkit.Instances(3).Draw(t, "instance")))
		if largest(m.QUBO.Components()) > 9 {
			t.Skip("too large")
		}
		const limit = 100
		values := map[string]any{"layers": 3, "shots": 1, "starts": 1, "max_evaluations": limit}
		for _, choice := range [][]any{
			{"optimizer", "lbfgs", "cobyla"}, {"start", "zero", "ramp", "interpolate"}, {"normalize", false, true},
			{"cvar", 1.0, 0.5, 1e-300}, {"tolerance", 1e-6, 1e-300},
		} {
			name := choice[0].(string)
			values[name] = rapid.SampledFrom(choice[1:]).Draw(t, name)
		}
		for _, v := range solve(t, m, 1, values).Variants {
			row := v.Tables[0].Rows[0]
			n, _ := strconv.Atoi(row[3])
			if n < 1 || n > limit || row[4] == "evaluation limit" && n < limit || notFinite(v.Exact.Energy) {
				t.Fatal(v.Name, row, v.Exact)
			}
		}
	})
}

func TestNoiseChangesTheAnglesOnlyIfAsked(t *testing.T) {
	m := tangle(t)
	run := func(values map[string]any) core.Variant {
		return solve(t, m, 1, with(with(with(values, "optimizer", withSlopes), "layers", 2), "shots", 300)).Variants[0]
	}
	ideal := anglesOf(t, run(map[string]any{}))
	noisy := anglesOf(t, run(map[string]any{"noise": 0.1}))
	asked := map[string]any{"noise": 0.1, "noisy_training": true, "ramp_gamma": 0.1, "ramp_beta": 0.1}
	trained := run(asked)
	if !slices.Equal(ideal.gammas, noisy.gammas) || slices.Equal(ideal.gammas, anglesOf(t, trained).gammas) {
		t.Errorf("the gammas are %v without noise, %v with it, and %v if trained with it", ideal, noisy, anglesOf(t, trained))
	}
	untrained := run(with(asked, "max_evaluations", 1))
	energy := func(v core.Variant) float64 { return *core.Count(m.Problem, m, v).Energy }
	if !(energy(trained) < 0.8*energy(untrained)) {
		t.Errorf("training with noise took the energy from %v to %v", energy(untrained), energy(trained))
	}
}

func TestAReleasesResultGetsItsGateCounts(t *testing.T) {
	m := tangle(t)
	values := map[string]any{"layers": 2, "max_evaluations": 5}
	want := solve(t, m, 1, values)
	old := solve(t, m, 1, values)
	for i := range old.Variants {
		old.Variants[i].Layers = 0
		old.Variants[i].Tables = old.Variants[i].Tables[:1]
	}
	err := testkit.Solver(t, Plugin(), values).(core.Upgrader).Upgrade(old, func() (*core.Model, error) { return m, nil })
	diff := cmp.Diff(want, old)
	if err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestNoVariables(t *testing.T) {
	m := testkit.Model(t, testkit.Compile(t, &core.Instance{}))
	for _, values := range []map[string]any{
		{}, {"preset": "tuned"}, {"cvar": 0.5, "optimizer": "lbfgs"},
		{"mixer": "feasible", "preset": "tuned"}, {"simulator": "mps", "preset": "tuned"}, {"noise": 0.1, "readout_error": 0.1},
	} {
		variants := solve(t, m, 1, values).Variants
		last := variants[len(variants)-1]
		got := core.Count(m.Problem, m, last).Score(0)
		if last.Name != "p=10" || got != (core.Score{FeasibleRate: 1, OptimalRate: 1, ExpectedAR: 1, BestAR: 1}) {
			t.Errorf("%v: %s has %+v", values, last.Name, got)
		}
	}
}

func TestBadSettings(t *testing.T) {
	one, two := []float64{1}, []float64{1, 2}
	for _, c := range []struct {
		values map[string]any
		want   string
	}{
		{map[string]any{"layers": 0}, "layers: must be from 1"},
		{map[string]any{"layers": 0, "gammas": one, "betas": one}, "layers: must be from 1"},
		{map[string]any{"shots": -1}, "shots: must be from 1"},
		{map[string]any{"max_qubits": 64}, "max_qubits: must be from 1"},
		{map[string]any{"cvar": 0.0}, "cvar: must be above 0"},
		{map[string]any{"tolerance": 0.0}, "tolerance: must be above 0"},
		{map[string]any{"optimizer": "none"}, "needs angles"},
		{map[string]any{"noise": 1.5}, "noise: is a probability"},
		{map[string]any{"readout_error": -0.1}, "readout_error: is a probability"},
		{map[string]any{"initial": "uniform"}, `initial: is for mixer = "feasible"`},
		{map[string]any{"mixer": "feasible", "noise": 0.01}, "noise: is defined for the interactions' gates"},
		{map[string]any{"noisy_training": true, "optimizer": "lbfgs"}, "noisy_training: gives no gradient"},
		{map[string]any{"optimizer": "slopes", "gammas": one, "betas": one}, `optimizer: "slopes" searches the ramp`},
		{map[string]any{"start": "ramp", "ramp_beta": 1e308}, "ramp_beta: must be from -1000 to 1000"},
		{map[string]any{"ramp_beta": 0.3}, `ramp_beta: needs start = "ramp"`},
		{map[string]any{"gradient": "joint"}, `gradient: is for optimizer = "lbfgs"`},
		{map[string]any{"gradient": "joint", "preset": "tuned", "mixer": "feasible"}, `gradient: "joint" is for mixer = "x"`},
		{map[string]any{"bond": 8}, `bond: is for simulator = "mps"`},
		{map[string]any{"simulator": "mps", "bond": 0}, "bond: must be from 1"},
		{map[string]any{"simulator": "mps", "optimizer": "lbfgs"}, `optimizer: "lbfgs" needs a gradient`},
		{map[string]any{"simulator": "mps", "noise": 0.1}, `noise: needs simulator = "statevector"`},
		{map[string]any{"gammas": one}, "gammas: each layer needs"},
		{map[string]any{"gammas": []float64{}, "betas": []float64{}}, "gammas: must have an angle"},
		{fixed(angles{one, two}), "gammas has 1 and betas has 2"},
		{fixed(angles{two, []float64{0, math.NaN()}}), "betas: angle 2 is NaN"},
		{fixed(angles{[]float64{math.Inf(1)}, one}), "gammas: angle 1 is +Inf"},
		{with(fixed(angles{one, one}), "layers", 2), "layers: is 2, but the angles are for 1"},
		{map[string]any{"layers": 1, "gammas": two, "betas": two}, "layers: is 1, but the angles are for 2"},
		{with(fixed(angles{one, one}), "start", "ramp"), "start: "},
	} {
		err := testkit.Configure(t, Plugin().New(), "", c.values)
		_, ok := errors.AsType[*core.SettingError](err)
		if !ok || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v: got %v, want %q", c.values, err, c.want)
		}
	}
}

// chain has a connected QUBO, whose energies are all distinct up to 50 qubits.
func chain(t *testing.T, qubits int) *core.Task {
	m := knapsack(t, qubits, func(int) float64 { return 0 }, 0)
	var terms []core.Term
	for i := range int32(qubits - 1) {
		m.QUBO.Linear[i] = float64(int64(2) << (i % 50))
		terms = append(terms, core.Term{I: i, J: i + 1, Bias: 1.0 / 1024})
	}
	m.QUBO = core.NewQUBO(0, m.QUBO.Linear, terms)
	return &core.Task{Problem: m.Problem, Model: m}
}

func TestSkipsNameTheMemory(t *testing.T) {
	loads := knapsack(t, 70, func(i int) float64 { return 1e7 + float64(i*i) }, 2e8)
	for want, task := range map[string]*core.Task{
		"27 connected qubits would need 2.25 GB of memory; max_qubits is 26": chain(t, 27),
		"5000 connected qubits would need about 10^1506 bytes":               chain(t, 5000),
		"70 qubits that constraints join would need about 10^22 bytes":       {Problem: loads.Problem, Model: loads},
	} {
		solver := testkit.Solver(t, Plugin(), nil)
		_, estimated := solver.Estimate(task)
		_, solved := solver.Solve(t.Context(), task)
		for _, err := range []error{estimated, solved} {
			skip, ok := errors.AsType[*core.SkipError](err)
			if !ok || !strings.HasPrefix(skip.Reason, want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
}

func TestEstimateCoversWhatAResultHolds(t *testing.T) {
	task := chain(t, 5)
	solver := testkit.Solver(t, Plugin(), map[string]any{"shots": 100_000, "layers": 4, "max_evaluations": 5})
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, errSolve := solver.Solve(t.Context(), task)
	runtime.ReadMemStats(&after)
	estimate, err := solver.Estimate(task)
	used := int64(after.TotalAlloc - before.TotalAlloc)
	if errors.Join(err, errSolve) != nil || used > estimate.Memory || 3*used < estimate.Memory {
		t.Errorf("allocated %d bytes for an estimate of %d; errors: %v, %v", used, estimate.Memory, err, errSolve)
	}
}

func TestAnOverflowingAngleIsAnError(t *testing.T) {
	task, solver := chain(t, 5), testkit.Solver(t, Plugin(), fixed(angles{[]float64{1e308}, []float64{1}}))
	_, solved := solver.Solve(t.Context(), task)
	_, exported := solver.(core.Exporter).Export(task, nil)
	if !errors.Is(solved, errOverflow) || !errors.Is(exported, errOverflow) {
		t.Errorf("got %v and %v", solved, exported)
	}
}

func TestCancellingEndsEverySearch(t *testing.T) {
	for _, values := range []map[string]any{{}, {"preset": "tuned"}, {"cvar": 0.5}} {
		ctx, cancel := context.WithCancel(t.Context())
		task, asked := chain(t, 16), 0
		task.Cores = func() int {
			asked++
			if asked == 5 {
				cancel()
			}
			return 1
		}
		_, err := testkit.Solver(t, Plugin(), values).Solve(ctx, task)
		if !errors.Is(err, context.Canceled) || asked > 7 {
			t.Errorf("%v: got %v after %d sweeps", values, err, asked)
		}
		cancel()
	}
}
