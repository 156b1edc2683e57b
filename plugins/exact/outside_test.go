package exact

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/internal/testkit"
)

func needEngine(t *testing.T, engine string) {
	t.Helper()
	module := map[string]string{"highs": "highspy", "cpsat": "ortools"}[engine]
	if module != "" {
		testkit.Python(t, module)
	} else {
		testkit.Tool(t, engine)
	}
}

func TestEnginesAgainstBruteForce(t *testing.T) {
	// Starting Python is what takes the time.
	for engine, examples := range map[string]int{"cbc": 60, "highs": 6, "cpsat": 2} {
		t.Run(engine, func(t *testing.T) {
			needEngine(t, engine)
			if err := testkit.Solver(t, Plugin(), map[string]any{"engine": engine}).(core.Preflighter).Preflight(t.Context()); err != nil {
				t.Fatal(err)
			}
			for seed := range examples {
				in := testkit.Instances(10).Example(seed)
				p := testkit.Compile(t, in)
				value, bound := solve(t, p, map[string]any{"engine": engine, "model": []string{"strong", "paper"}[seed%2]})
				want, _ := testkit.Optimum(in)
				if p.Value(value) != want || bound != value {
					t.Errorf("example %d: value %v and bound %v, want %v", seed, p.Value(value), p.Value(bound), want)
				}
			}
		})
	}
}

// Numbers of 17 digits are beyond the engines, which must then claim no proof.
func TestEnginesOnManyDigits(t *testing.T) {
	in := generate(t, 40, true)
	in.Capacity = 8
	for i := range in.Requests {
		r := &in.Requests[i]
		r.Weight *= math.Sqrt(float64(2 + i))
		for j := range r.Options {
			r.Options[j].Load += 1e-11 * float64(i%3)
		}
	}
	p := testkit.Compile(t, in)
	optimum, _ := solve(t, p, nil)
	for _, engine := range []string{"highs", "cbc", "cpsat"} {
		needEngine(t, engine)
		value, bound := solve(t, p, map[string]any{"engine": engine})
		if bound <= optimum || value < optimum/10*9 {
			t.Errorf("%s: value %d and bound %d; the optimum is %d", engine, value, bound, optimum)
		}
	}
}

func TestEnginesUnderABudget(t *testing.T) {
	p, optimum := testkit.Problem(t, "404"), referenceOptimum(t, "404")
	for _, engine := range []string{"highs", "cbc", "cpsat"} {
		needEngine(t, engine)
		_, bound := solve(t, p, map[string]any{"engine": engine, "model": "paper", "budget": int64(1)})
		if bound < optimum {
			t.Errorf("%s: the bound %d is below the optimum %d", engine, bound, optimum)
		}
	}
}

func TestMissingEngineSaysHowToInstallIt(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for engine, remedy := range map[string]string{"highs": "pip install highspy", "cpsat": "pip install ortools", "cbc": "apt install coinor-cbc"} {
		err := testkit.Solver(t, Plugin(), map[string]any{"engine": engine}).(core.Preflighter).Preflight(t.Context())
		if err == nil || !strings.Contains(err.Error(), remedy) {
			t.Errorf("%s: %v", engine, err)
		}
	}
}

func TestFaultyEngineIsNotBelieved(t *testing.T) {
	shell := testkit.Tool(t, "sh")
	p := testkit.Problem(t, "triples")
	for _, c := range []struct{ engine, script, want string }{
		{"highs", `echo '{"taken": [0, 1, 2, 3, 4, 5, 6], "optimal": true}'`, "breaks a constraint"},
		{"highs", `echo '{"taken": [0], "optimal": true}'`, "but there is one worth 12"},
		{"highs", `echo '{"taken": [0], "bound": 0}'`, "more than its bound"},
		{"highs", `echo '{"taken": [99]}'`, "unknown or repeated variable"},
		{"highs", `echo '{"taken": 3}'`, "cannot read the answer"},
		{"cpsat", `echo hello`, "gave no answer"},
		{"cpsat", `echo '{"taken": [0]}'; echo out of memory >&2; exit 1`, "out of memory"},
		{"cbc", `echo Unable to open file`, "Unable to open file"},
		{"cbc", `echo Infeasible > plan.txt`, "status: Infeasible"},
		{"cbc", `printf 'Optimal\n0 y 1 0\n' > plan.txt`, "cannot read this line"},
	} {
		program := filepath.Join(t.TempDir(), "engine")
		if err := os.WriteFile(program, fmt.Appendf(nil, "#!%s\n%s\n", shell, c.script), 0o700); err != nil {
			t.Fatal(err)
		}
		s := testkit.Solver(t, Plugin(), map[string]any{"engine": c.engine, "program": program})
		result, err := s.Solve(t.Context(), &core.Task{Problem: p})
		if result != nil || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gives %v, %v; want an error with %q", c.script, result, err, c.want)
		}
	}
}

func TestStoppedEngineGetsTheQuickBound(t *testing.T) {
	p := testkit.Problem(t, "triples")
	optimum, plans := testkit.Optimum(p.Instance)
	taken, err := json.Marshal(slices.Collect(plans[0].Ones()))
	if err != nil {
		t.Fatal(err)
	}
	program := filepath.Join(t.TempDir(), "engine")
	script := fmt.Appendf(nil, "#!%s\necho '{\"taken\": %s}'; sleep 60\n", testkit.Tool(t, "sh"), taken)
	if err := os.WriteFile(program, script, 0o700); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	result, err := testkit.Solver(t, Plugin(), map[string]any{"engine": "highs", "program": program}).Solve(ctx, &core.Task{Problem: p})
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Fatalf("the error is %v", err)
	}
	_, bound := judge(t, p, result)
	if p.Value(bound) != optimum {
		t.Errorf("the bound is %v, want %v", p.Value(bound), optimum)
	}
}

func TestHiGHSReadsTheExports(t *testing.T) {
	python, dir := testkit.Python(t, "highspy"), t.TempDir()
	instances := []*core.Instance{{}, generate(t, 1, false), generate(t, 14, true)}
	for seed := range 15 {
		instances = append(instances, testkit.Instances(9).Example(seed))
	}
	var paths []string
	var wants []float64
	for i, in := range instances {
		files, err := testkit.Solver(t, Plugin(), nil).(core.Exporter).Export(&core.Task{Problem: testkit.Compile(t, in)}, nil)
		if err != nil {
			t.Fatal(err)
		}
		optimum, _ := testkit.Optimum(in)
		for ending, sign := range map[string]float64{"paper.lp": 1, "strong.lp": 1, "paper.mps": -1, "strong.mps": -1} {
			path := filepath.Join(dir, fmt.Sprint(i, ".", ending))
			if err := os.WriteFile(path, files[ending], 0o600); err != nil {
				t.Fatal(err)
			}
			paths, wants = append(paths, path), append(wants, sign*optimum)
		}
	}
	out, err := exec.CommandContext(t.Context(), python, append([]string{"testdata/solve_files.py"}, paths...)...).CombinedOutput()
	values := strings.Fields(string(out))
	if err != nil || len(values) != len(paths) {
		t.Fatalf("%v\n%s", err, out)
	}
	for i, text := range values {
		got, err := strconv.ParseFloat(text, 64)
		if err != nil || math.Abs(got-wants[i]) > 1e-3 {
			t.Errorf("%s has the optimum %s, want %v", filepath.Base(paths[i]), text, wants[i])
		}
	}
}

func TestOutsideEnginesOnMissions(t *testing.T) {
	testkit.Tool(t, "cbc")
	for seed := range 6 {
		p := testkit.CompileMission(t, testkit.Missions(14, false).Example(seed))
		optimum, _ := testkit.MissionOptimum(p)
		for _, model := range []string{strongModel, paperModel} {
			value, bound := solve(t, p, map[string]any{"engine": "cbc", "model": model})
			if p.Value(value) != optimum || bound != value {
				t.Errorf("seed %d, %s model: value %v and bound %v, want %v", seed, model, p.Value(value), p.Value(bound), optimum)
			}
		}
	}
}

func TestOutsideEnginesSkipABatteryThatMayBind(t *testing.T) {
	battery := &mission.Battery{Capacity: 1, Initial: 1, Imaging: 3600, Step: 10}
	p := testkit.CompileMission(t, &mission.Mission{
		Length:     100,
		Satellites: []mission.Satellite{{Name: "weak", Battery: battery}},
		Targets:    []mission.Target{{ID: "far", Weight: 1}},
		Options:    []mission.Option{{Start: 10, End: 20, Weight: 1}},
	})
	s := testkit.Solver(t, Plugin(), map[string]any{"engine": "highs"})
	_, err := s.Estimate(&core.Task{Problem: p})
	skip, skipped := errors.AsType[*core.SkipError](err)
	if !skipped || !strings.Contains(skip.Reason, "battery") {
		t.Errorf("the error is %v", err)
	}
	files, err := s.(core.Exporter).Export(&core.Task{Problem: p}, nil)
	if err != nil || !strings.Contains(string(files["strong.lp"]), "WITHOUT the batteries") {
		t.Errorf("the model does not say what it leaves out: %s, %v", files["strong.lp"], err)
	}
}
