package external

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/internal/testkit"
)

// twoSatellites returns a mission in which b has too little memory for its only
// option, and a too little energy for its second.
func twoSatellites(t *testing.T) *core.Problem {
	battery := &mission.Battery{Capacity: 1.5, Initial: 1.5, Imaging: 360, Step: 10}
	return testkit.CompileMission(t, &mission.Mission{
		Length:     100,
		Satellites: []mission.Satellite{{Name: "a", Memory: 9, HasMemory: true, Battery: battery}, {Name: "b", Memory: 0.5, HasMemory: true}},
		Targets:    []mission.Target{{ID: "x", Weight: 5}, {ID: "y", Weight: 2}},
		Options: []mission.Option{
			{Satellite: 0, Target: 1, Start: 10, End: 20, Weight: 2, Load: 1},
			{Satellite: 0, Target: 0, Start: 15, End: 35, Weight: 3},
			{Satellite: 1, Target: 0, Start: 10, End: 20, Weight: 5, Load: 0.75},
		},
	})
}

func TestAMissionIsSentWithAllItsRules(t *testing.T) {
	in, err := newInstance(twoSatellites(t))
	if err != nil {
		t.Fatal(err)
	}
	got, err := json.Marshal(in)
	if err != nil {
		t.Fatal(err)
	}
	want := `{"requests":2,"choices":[` +
		`{"request":0,"camera":0,"weight":3,"load":0,"satellite":0,"start":15,"end":35},` +
		`{"request":0,"camera":0,"weight":5,"load":0.75,"satellite":1,"start":10,"end":20},` +
		`{"request":1,"camera":0,"weight":2,"load":1,"satellite":0,"start":10,"end":20}],` +
		`"pairs":[[0,2]],"triples":[],"capacity":null,"rows":[{"capacity":9,"choices":[2]},{"capacity":0.5,"choices":[1]}],` +
		`"length":100,"satellites":[{"slew_rate":0,"slew_acceleration":0,"settling":0,` +
		`"battery":{"capacity":1.5,"initial":1.5,"idle":0,"imaging":360,"slewing":0,"charging":0,"step":10,"sunlit":[]}},` +
		`{"slew_rate":0,"slew_acceleration":0,"settling":0,"battery":null}]}`
	diff := cmp.Diff(want, string(got))
	if diff != "" {
		t.Error(diff)
	}
}

func TestTheExampleKeepsEveryMemory(t *testing.T) {
	m := *twoSatellites(t).Mission
	m.Satellites = slices.Clone(m.Satellites)
	m.Satellites[0].Battery = nil
	p := testkit.CompileMission(t, &m)
	s := prepared(t, core.Block{Dir: "testdata"}, settings{words: []string{testkit.Python(t), "greedy.py"}, input: "instance"})
	v := solved(t, s, &core.Task{Problem: p})
	value, feasible := testkit.JudgeMission(p, v.Samples[0])
	if value != 3 || !feasible || v.Note != "" {
		t.Errorf("the plan is worth %v, its feasibility is %v, and the note %q", value, feasible, v.Note)
	}
}

func TestAProgramThatIgnoresTheBatteryIsToldSo(t *testing.T) {
	s := prepared(t, core.Block{Dir: "testdata"}, settings{words: []string{testkit.Python(t), "greedy.py"}, input: "instance"})
	v := solved(t, s, &core.Task{Problem: twoSatellites(t)})
	if !strings.Contains(v.Note, "batteries") {
		t.Errorf("the note is %q", v.Note)
	}
}
