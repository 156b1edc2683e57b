package dwave

import (
	"context"
	"errors"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
)

type settings = map[string]any

func newTask(t testing.TB, name string) *core.Task {
	p := testkit.Problem(t, name)
	return &core.Task{Problem: p, Model: testkit.Model(t, p), Seed: 7, Journal: new(journal)}
}

func quboTask(q *core.QUBO) *core.Task {
	return &core.Task{Model: &core.Model{QUBO: q}, Seed: 7, Journal: new(journal)}
}

type journal struct {
	notes []byte
	fault error
	saved func()
}

func (j *journal) Load() ([]byte, error) { return j.notes, nil }

func (j *journal) Save(notes []byte) error {
	if j.fault != nil {
		return j.fault
	}
	j.notes = notes
	if j.saved != nil {
		j.saved()
	}
	return nil
}

func emulated(t testing.TB, device string, values settings) *solver {
	all := settings{"device": device, "backend": "emulator"}
	for name, value := range values {
		all[name] = value
	}
	return testkit.Solver(t, Plugin(), all).(*solver)
}

func solve(t testing.TB, s *solver, task *core.Task) *core.Result {
	t.Helper()
	result, err := s.Solve(t.Context(), task)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func bestValue(task *core.Task, result *core.Result) float64 {
	return task.Problem.Value(core.Count(task.Problem, task.Model, result.Variants[0]).Best)
}

func column(t *testing.T, result *core.Result, name string) float64 {
	t.Helper()
	table := result.Variants[0].Tables[0]
	for i, c := range table.Columns {
		x, err := strconv.ParseFloat(table.Rows[0][i], 64)
		if c == name && err == nil {
			return x
		}
	}
	t.Fatalf("no number %s in %v", name, table)
	return 0
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got %v, want an error with %q", err, part)
		}
	}
}

func TestEmulatorFindsSmallOptima(t *testing.T) {
	task := newTask(t, "triples")
	optimum, _ := testkit.Optimum(task.Problem.Instance)
	for graph, device := range map[string]string{"P16": advantage, "Z12": advantage2, "Z6": advantage2} {
		for _, transforms := range []int{0, 3} {
			result := solve(t, emulated(t, device, settings{"graph": graph, "reads": 500, "spin_reversal_transforms": transforms}), task)
			v := result.Variants[0]
			tally := core.Count(task.Problem, task.Model, v)
			if len(v.Samples) != 500 || v.Note != "emulated "+graph || bestValue(task, result) != optimum || tally.FeasibleRate < 0.9 {
				t.Errorf("%s, %d transforms: note %q, %+v, optimum %v", graph, transforms, v.Note, tally, optimum)
			}
		}
	}
}

func TestEmulatorDependsOnSeedAlone(t *testing.T) {
	s := emulated(t, advantage2, settings{"graph": "Z6", "reads": 150})
	task := newTask(t, "capacity")
	first := solve(t, s, task)
	task.Cores = func() int { return 3 }
	if !reflect.DeepEqual(first, solve(t, s, task)) {
		t.Error("three threads give another result")
	}
	task.Seed++
	if reflect.DeepEqual(first.Variants[0].Samples, solve(t, s, task).Variants[0].Samples) {
		t.Error("another seed gives the same samples")
	}
}

func TestWeakChainsBreak(t *testing.T) {
	task := newTask(t, "capacity")
	breaks := func(prefactor float64) float64 {
		s := emulated(t, advantage, settings{"reads": 64, "chain_strength_prefactor": prefactor})
		return column(t, solve(t, s, task), "chain_break_fraction")
	}
	weak := breaks(0.01)
	strong := breaks(5)
	if weak < 0.05 || strong > 0.01 {
		t.Errorf("%v of weak chains break, and %v of strong ones", weak, strong)
	}
}

func TestDegenerateQUBOs(t *testing.T) {
	for _, linear := range [][]float64{{}, {0}, {0, 0, 0}, {-1e-300, 1e-300}, {-1e90, 1e90}} {
		for _, s := range []*solver{emulated(t, advantage2, settings{"graph": "Z6", "reads": 3}), emulated(t, hybridDevice, settings{"graph": "Z6", "rounds": 1})} {
			q := core.NewQUBO(0, linear, nil)
			samples := solve(t, s, quboTask(q)).Variants[0].Samples
			if len(samples) != s.sampleCount() || len(linear) == 2 && q.Energy(samples[0]) != linear[0] {
				t.Errorf("%s on %v: %v", s.device, linear, samples)
			}
		}
	}
}

func clique(n int) *core.QUBO {
	var terms []core.Term
	for i := range int32(n) {
		for j := range i {
			terms = append(terms, core.Term{I: j, J: i, Bias: 1})
		}
	}
	return core.NewQUBO(0, make([]float64, n), terms)
}

func TestNoEmbeddingIsSkippedWithSizes(t *testing.T) {
	s := emulated(t, advantage2, settings{"graph": "Z6"})
	_, dense := s.Step(t.Context(), quboTask(clique(300)))
	wantError(t, dense, "300 variables", "44850 interactions", "1248 qubits", "Z6")
	_, large := s.Estimate(quboTask(core.NewQUBO(0, make([]float64, 1249), nil)))
	for _, err := range []error{dense, large} {
		_, skipped := errors.AsType[*core.SkipError](err)
		if !skipped {
			t.Errorf("%v is no skip", err)
		}
	}
}

func TestEstimateCoversTheSearchForAnEmbedding(t *testing.T) {
	s := emulated(t, advantage, settings{"reads": 1})
	task := quboTask(core.NewQUBO(0, make([]float64, 5000), nil))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, stepErr := s.Step(t.Context(), task)
	runtime.ReadMemStats(&after)
	allocated := int64(after.TotalAlloc - before.TotalAlloc)
	estimate, err := s.Estimate(task)
	if stepErr != nil || err != nil || estimate.Memory < allocated {
		t.Errorf("the search took %d bytes of the %d estimated: %v", allocated, estimate.Memory, errors.Join(stepErr, err))
	}
}

func TestStepKeyCoversStructureGraphAndSeed(t *testing.T) {
	key := func(graph string, seed uint64, variables int, term core.Term) string {
		task := quboTask(core.NewQUBO(term.Bias, make([]float64, variables), []core.Term{term}))
		task.Seed = seed
		return emulated(t, advantage2, settings{"graph": graph}).StepKey(task)
	}
	term := core.Term{I: 0, J: 1, Bias: 1}
	base := key("Z6", 1, 3, term)
	if key("Z6", 1, 3, core.Term{I: 0, J: 1, Bias: -5}) != base {
		t.Error("biases change the key")
	}
	for i, other := range []string{key("Z12", 1, 3, term), key("Z6", 2, 3, term), key("Z6", 1, 4, term), key("Z6", 1, 3, core.Term{I: 0, J: 2, Bias: 1})} {
		if other == base {
			t.Errorf("change %d leaves the key", i)
		}
	}
}

func TestEmulatorRefusesForeignEmbedding(t *testing.T) {
	task := quboTask(clique(2))
	task.Step = []byte(`{"chains":[[0],[900]]}`)
	_, err := emulated(t, advantage2, settings{"graph": "Z6"}).Solve(t.Context(), task)
	wantError(t, err, "does not fit the emulated Z6")
}

func TestEmulatorStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	task := newTask(t, "capacity")
	task.Cores = func() int { cancel(); return 1 }
	_, err := emulated(t, advantage, settings{"reads": 1000000, "annealing_time": 2000.0}).Solve(ctx, task)
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func BenchmarkHybrid(b *testing.B) {
	for _, name := range []string{"8", "1502", "1021"} {
		b.Run(name, func(b *testing.B) {
			s := emulated(b, hybridDevice, nil)
			task := newTask(b, name)
			for b.Loop() {
				solve(b, s, task)
			}
		})
	}
}
