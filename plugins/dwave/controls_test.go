package dwave

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
)

// schedule returns the setting with these times and values of s, in turn.
func schedule(numbers ...float64) any {
	var points []any
	for pair := range slices.Chunk(numbers, 2) {
		points = append(points, []any{pair[0], pair[1]})
	}
	return points
}

func TestBadControlsAreExplained(t *testing.T) {
	for want, values := range map[string]settings{
		"two or more pairs":           {"anneal_schedule": []any{0.0, 1.0}},
		"start at [0, 0]":             {"anneal_schedule": schedule(1, 0, 20, 1)},
		"end at s = 1":                {"anneal_schedule": schedule(0, 0, 20, 0.9)},
		"the most is 2000":            {"anneal_schedule": schedule(0, 0, 2001, 1)},
		"5 follows 5":                 {"anneal_schedule": schedule(0, 0, 5, 0.5, 5, 0.6, 20, 1)},
		"from 0 to 1, not 1.5":        {"anneal_schedule": schedule(0, 0, 5, 1.5, 20, 1)},
		"must not fall":               {"anneal_schedule": schedule(0, 0, 5, 0.5, 9, 0.4, 20, 1)},
		"too steep":                   {"anneal_schedule": schedule(0, 0, 0.4, 1)},
		"needs initial_state":         {"anneal_schedule": schedule(0, 1, 5, 0.5, 10, 1)},
		"does no reverse annealing":   {"anneal_schedule": schedule(0, 1, 5, 0.5, 10, 1), "backend": "emulator"},
		"remove annealing_time":       {"anneal_schedule": schedule(0, 0, 20, 1), "annealing_time": 20.0},
		"names with values":           {"parameters": "auto_scale"},
		"set reads in the block":      {"parameters": settings{"num_reads": int64(5)}},
		"would drop reads":            {"parameters": settings{"max_answers": int64(5)}},
		"would not be reversed":       {"parameters": settings{"flux_biases": []any{}}, "spin_reversal_transforms": 2},
		"a number of microseconds":    {"parameters": settings{"readout_thermalization": "long"}},
		`there is no file "shard"`:    {"embedding": "shard"},
		"NAME;graph_id=ID":            {"solver": "Advantage;id=1"},
		"chain_break: the hybrid sol": {"device": hybridDevice, "chain_break": "zero"},
	} {
		wantError(t, testkit.Configure(t, newSolver(new(connection)), advantage, values), want)
	}
}

func TestEmulatorFollowsTheSchedule(t *testing.T) {
	task := newTask(t, "capacity")
	run := func(values settings) core.Variant {
		values["graph"] = "Z6"
		values["reads"] = 128
		return solve(t, emulated(t, advantage2, values), task).Variants[0]
	}
	energy := func(v core.Variant) float64 { return *core.Count(task.Problem, task.Model, v).Energy }
	plain := run(settings{"annealing_time": 1.0})
	same(t, "a straight schedule", run(settings{"anneal_schedule": schedule(0, 0, 1, 1)}), plain)

	// A pause helps where the problem is felt and rotors still move, and not before.
	early := run(settings{"anneal_schedule": schedule(0, 0, 20, 0, 21, 1)})
	timely := run(settings{"anneal_schedule": schedule(0, 0, 0.4, 0.4, 20.4, 0.4, 21, 1)})
	if energy(timely) >= min(energy(plain), energy(early)) {
		t.Errorf("mean energies: %v without a pause, %v with one at s = 0, %v at s = 0.4", energy(plain), energy(early), energy(timely))
	}
}

func TestSharedEmbeddingIsOneStepForAllRepetitions(t *testing.T) {
	s := emulated(t, advantage2, settings{"graph": "Z6", "reads": 64, "embedding": "shared"})
	first := newTask(t, "capacity")
	second := newTask(t, "capacity")
	second.Seed++
	same(t, "step key", s.StepKey(second), s.StepKey(first))
	a := solve(t, s, first).Variants[0]
	b := solve(t, s, second).Variants[0]
	same(t, "chains", b.Embeddings[0].Chains, a.Embeddings[0].Chains)
	if slices.EqualFunc(a.Samples, b.Samples, slices.Equal) {
		t.Error("the repetitions share their samples too")
	}
}

func embeddingFile(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "chains.json")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEmbeddingFileIsCheckedBeforeSolving(t *testing.T) {
	// Variable 2 interacts with nothing. Qubits 0 and 1 of Z6 are coupled.
	task := quboTask(core.NewQUBO(0, []float64{1, -1, -1}, []core.Term{{I: 0, J: 1, Bias: 1}}))
	with := func(text string) *solver {
		return emulated(t, advantage2, settings{"graph": "Z6", "reads": 1, "embedding": embeddingFile(t, []byte(text))})
	}
	for text, want := range map[string]string{
		`{"0": [0]}`:                     "no chain for variable 1",
		`{"0": [0], "1": [1], "3": [2]}`: "variable 3, but the QUBO's are 0 to 2",
		`{"0": [0], "1": [900]}`:         "no coupler joins",
		`{"0": [0], "1": [1, 5000]}`:     "5000, which is not a working qubit",
	} {
		_, err := with(text).Estimate(task)
		wantError(t, err, "chains.json", want)
	}
	result := solve(t, with(`{"1": [0], "0": [1]}`), task)
	same(t, "chains", result.Variants[0].Embeddings[0].Chains, [][]int32{{1}, {0}, {2}})
}

func TestEmbeddingOfAReleasedResultIsFoundAgain(t *testing.T) {
	s := emulated(t, advantage2, settings{"graph": "Z6", "reads": 1})
	task := newTask(t, "triples")
	result := solve(t, s, task)
	want, _ := s.Export(task, result)
	result.Variants[0].Embeddings = nil
	got, err := s.Export(task, result)
	if err != nil || len(got) != 1 {
		t.Fatal(got, err)
	}
	same(t, "files", got, want)
}
