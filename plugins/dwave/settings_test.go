package dwave

import (
	"errors"
	"reflect"
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func TestBadSettingsAreNamed(t *testing.T) {
	for _, c := range []struct {
		label, blame string
		values       settings
	}{
		{"", "device", nil},
		{"quick", "device", nil},
		{advantage, "graph", settings{"graph": "Z6"}},
		{advantage2, "graph", settings{"graph": "P16"}},
		{advantage, "reads", settings{"reads": 0}},
		{advantage, "annealing_time", settings{"annealing_time": 0.0}},
		{advantage, "chain_strength", settings{"chain_strength": -1.0}},
		{advantage, "chain_strength_prefactor", settings{"chain_strength": 1.0, "chain_strength_prefactor": 2.0}},
		{advantage, "spin_reversal_transforms", settings{"reads": 5, "spin_reversal_transforms": 6}},
		{advantage, "control_error", settings{"control_error": -0.1}},
		{advantage, "time_limit", settings{"time_limit": 5.0}},
		{hybridDevice, "reads", settings{"reads": 10}},
		{hybridDevice, "time_limit", settings{"time_limit": 0.0}},
		{hybridDevice, "rounds", settings{"rounds": 0}},
	} {
		err := testkit.Configure(t, newSolver(new(connection)), c.label, c.values)
		fault, ok := errors.AsType[*core.SettingError](err)
		if !ok || fault.Name != c.blame {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

// keyed returns the settings as they enter a job's key.
func keyed(t *testing.T, label string, values settings) map[string]any {
	s := newSolver(new(connection))
	key := map[string]any{}
	if err := testkit.Configure(t, s, label, values); err != nil {
		t.Fatal(err)
	}
	for _, setting := range s.Settings() {
		if !setting.Unkeyed {
			key[setting.Name] = reflect.ValueOf(setting.Value).Elem().Interface()
		}
	}
	return key
}

func TestEqualBlocksHaveEqualKeys(t *testing.T) {
	for _, pair := range [][2]map[string]any{
		{keyed(t, advantage2, nil), keyed(t, "mine", settings{"device": advantage2, "control_error": 0.2, "resubmit": true})},
		{keyed(t, hybridDevice, nil), keyed(t, hybridDevice, settings{"rounds": 3, "graph": "Z6"})},
		{
			keyed(t, advantage2, settings{"backend": "emulator"}),
			keyed(t, advantage2, settings{"backend": "emulator", "graph": "Z12", "annealing_time": 20.0, "solver": "Advantage2_system1"}),
		},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("%v\n%v", pair[0], pair[1])
		}
	}
}

func TestOnlyLeapIsHardware(t *testing.T) {
	for backend, want := range map[string]core.Backend{"leap": core.Hardware, "emulator": core.Emulator} {
		s := testkit.Solver(t, Plugin(), settings{"device": advantage, "backend": backend})
		estimate, err := s.Estimate(newTask(t, "triples"))
		if s.Traits().Backend != want || err != nil || (estimate.PaidProblems > 0) != (want == core.Hardware) {
			t.Errorf("%s: %v, %+v, %v", backend, s.Traits(), estimate, err)
		}
	}
}
