package core_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/internal/testkit"
)

func drawMission(t *rapid.T, maxOptions int, batteries bool) *core.Problem {
	return testkit.CompileMission(t, testkit.Missions(maxOptions, batteries).Draw(t, "mission"))
}

// queue returns a mission of one satellite, whose options each have a target of
// their own, last 10 s and start at even intervals.
func queue(options int, interval float64) *mission.Mission {
	m := &mission.Mission{Length: float64(options)*interval + 20, Satellites: []mission.Satellite{{Name: "only"}}}
	for i := range options {
		start := 10 + float64(i)*interval
		m.Targets = append(m.Targets, mission.Target{ID: fmt.Sprint(i), Weight: 1})
		m.Options = append(m.Options, mission.Option{Target: int32(i), Start: start, End: start + 10, Weight: 1})
	}
	return m
}

func TestMissionsAreJudgedByAllTheirRules(t *testing.T) {
	drained := 0
	rapid.Check(t, func(t *rapid.T) {
		p := drawMission(t, 9, true)
		g := checkedGraph(t, p)
		for state := range uint64(1) << len(p.Choices) {
			plan := core.Bits{state}
			want, wantFeasible := testkit.JudgeMission(p, plan)
			value, _, feasible := p.Evaluate(plan)
			if p.Value(value) != want || feasible != wantFeasible {
				t.Fatalf("plan %b: got %v, %v, want %v, %v", state, p.Value(value), feasible, want, wantFeasible)
			}
			if viewAllows(p, g, plan) == feasible {
				continue
			}
			drained++
			if feasible || p.Features()&core.SideRules == 0 {
				t.Fatalf("the view is wrong about plan %b, whose feasibility is %v", state, feasible)
			}
		}
	})
	if drained < 50 {
		t.Errorf("only %d plans were ruled out by a battery alone", drained)
	}
}

func TestOnlyABatteryThatMayBindIsASideRule(t *testing.T) {
	// Each observation takes 1 Wh. The two sizes are judged by different bounds.
	for _, options := range []int{10, 400} {
		for share, binds := range map[float64]bool{0.99: true, 5: false} {
			m := queue(options, 100)
			charge := share * float64(options)
			m.Satellites[0].Battery = &mission.Battery{Capacity: charge, Initial: charge, Imaging: 360, Step: 10}
			p := testkit.CompileMission(t, m)
			model := testkit.Model(t, p)
			if p.BatteryMayBind(0) != binds || (p.Features()&core.SideRules != 0) != binds || strings.Contains(model.Inexact, "battery") != binds {
				t.Errorf("%d options and %v Wh: features %b, inexact %q", options, charge, p.Features(), model.Inexact)
			}
		}
	}
}

func TestSoundEncodingsAreSoundOnMissions(t *testing.T) {
	encodings := append(soundEncodings(), lean)
	severalRows := 0
	rapid.Check(t, func(t *rapid.T) {
		p := drawMission(t, 9, false)
		optimum, plans := testkit.MissionOptimum(p)
		optimal := planSet(plans)
		for _, values := range encodings {
			if values["triples"] == "cover" || values["triples"] == "binary" {
				continue // A mission has no triples.
			}
			m := encode(t, p, values)
			if m.Inexact != "" {
				t.Fatalf("%v claims no soundness: %s", values, m.Inexact)
			}
			if len(m.QUBO.Linear) > maxBruteForce {
				continue
			}
			if len(p.View().Rows) > 1 {
				severalRows++
			}
			lowest, got := lowestPlans(m)
			isWorse := func(plan uint64) bool { return !slices.Contains(optimal, plan) }
			if lowest != -optimum || slices.ContainsFunc(got, isWorse) {
				t.Fatalf("%v: the lowest energy is %v at %b, but the optimum is %v at %b", values, lowest, got, optimum, optimal)
			}
		}
	})
	if severalRows < 100 {
		t.Errorf("only %d QUBOs with several memories were tried", severalRows)
	}
}

func TestPresolveKeepsAnOptimalPlanOfAMission(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for _, batteries := range []bool{false, false, false, false, true, true} {
			p := drawMission(t, 14, batteries)
			_, plans := testkit.MissionOptimum(p)
			checkKeepsOneOf(t, encode(t, p, settings{"presolve": true}), plans)
		}
	})
}

// A bound that confuses two rows shows only if both fill up, and a target can go to
// either. Random missions seldom have that, so this tries all small ones that do.
func TestTwoMemoriesThatShareTargets(t *testing.T) {
	const options = 6
	for code := range 729 { // three weights for each option
		m := queue(options, 20)
		m.Satellites = []mission.Satellite{{Name: "a", Memory: 3, HasMemory: true}, {Name: "b", Memory: 5, HasMemory: true}}
		for i, target := range [options]int32{0, 1, 2, 0, 1, 3} {
			o := &m.Options[i]
			o.Satellite = int32(i / 3)
			o.Target = target
			o.Load = []float64{1, 3, 1, 2, 1, 3}[i]
			o.Weight = []float64{1, 2, 5}[code%3]
			m.Targets[target].Weight = 5
			code /= 3
		}
		p := testkit.CompileMission(t, m)
		optimum, _ := testkit.MissionOptimum(p)
		for _, values := range []settings{lean, {"penalty": "tight", "capacity": "bounded"}} {
			lowest, _ := lowestPlans(encode(t, p, values))
			if lowest != -optimum {
				t.Fatalf("%v on %+v: the lowest energy is %v, but the optimum is %v", values, p.Choices, lowest, optimum)
			}
		}
	}
}

func TestEachMemoryGetsAPriceOfItsOwn(t *testing.T) {
	// The first satellite has room for its two heaviest options, and the second for its heaviest.
	m := queue(8, 20)
	m.Satellites = []mission.Satellite{{Name: "a", Memory: 2, HasMemory: true}, {Name: "b", Memory: 1, HasMemory: true}}
	for i, weight := range []float64{1, 8, 2, 9, 100, 900, 300, 200} {
		m.Targets[i].Weight = weight
		m.Options[i].Weight = weight
		m.Options[i].Load = 1
		m.Options[i].Satellite = int32(i / 4)
	}
	for _, capacity := range []string{"unbalanced", "lagrangian"} {
		model := encode(t, testkit.CompileMission(t, m), settings{"capacity": capacity})
		_, plans := lowestPlans(model)
		if !slices.Equal(plans, []uint64{0b0010_1010}) || strings.Count(model.Inexact, "no slack") != 1 {
			t.Errorf("%s: the lowest states are %b, and inexact is %q", capacity, plans, model.Inexact)
		}
	}
}

func TestRepairedPlansOfMissionsAreFeasibleAndFull(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawMission(t, 20, true)
		wishes := core.Samples{core.NewBits(len(p.Choices)), drawBits(t, len(p.Choices)), drawBits(t, len(p.Choices))}
		for n, plan := range core.Repair(p, nil, wishes) {
			_, feasible := testkit.JudgeMission(p, plan)
			if !feasible {
				t.Fatalf("the repaired plan %b is not feasible", plan)
			}
			_, wasFeasible := testkit.JudgeMission(p, wishes[n])
			for i := range p.Choices {
				more := slices.Clone(plan)
				more.Set(i)
				_, fits := testkit.JudgeMission(p, more)
				if !plan.Has(i) && (fits || wasFeasible && wishes[n].Has(i)) {
					t.Fatalf("%b, repaired from %b, lacks choice %d", plan, wishes[n], i)
				}
			}
		}
	})
}

// crowd returns a mission of 11,000 ways to take one target, which make 60 million
// pairs, and then a queue in which every second option can be taken.
func crowd() *mission.Mission {
	m := queue(10, 5)
	m.Options = append(slices.Repeat(m.Options[:1], 11_000), m.Options[1:]...)
	return m
}

func TestAMissionWithTooManyPairsIsRepairedButNotEncoded(t *testing.T) {
	p := testkit.CompileMission(t, crowd())
	_, err := new(core.Encoding).Encode(p)
	_, skipped := errors.AsType[*core.SkipError](err)
	if !skipped || !strings.Contains(err.Error(), "50000000 interactions") {
		t.Errorf("encoding gives %v", err)
	}
	plan := core.Repair(p, nil, core.Samples{core.NewBits(len(p.Choices))})[0]
	value, feasible := testkit.JudgeMission(p, plan)
	if value != 5 || !feasible {
		t.Errorf("the repaired plan is worth %v, and its feasibility is %v", value, feasible)
	}
}

func TestMissionHashSeesRulesAndNotNames(t *testing.T) {
	hash := func(change func(*mission.Mission)) string {
		m := queue(3, 20)
		m.Satellites[0].Battery = &mission.Battery{Capacity: 9, Initial: 9, Step: 10}
		change(m)
		return testkit.CompileMission(t, m).Hash()
	}
	base := hash(func(*mission.Mission) {})
	renamed := hash(func(m *mission.Mission) {
		m.Satellites[0].Name = "other"
		m.Targets[0].ID = "other"
	})
	if renamed != base {
		t.Error("a name changed the hash")
	}
	for name, change := range map[string]func(*mission.Mission){
		"settling": func(m *mission.Mission) { m.Satellites[0].Settling = 1 },
		"memory":   func(m *mission.Mission) { m.Satellites[0].HasMemory = true },
		"battery":  func(m *mission.Mission) { m.Satellites[0].Battery.Imaging = 1 },
		"sunlight": func(m *mission.Mission) { m.Satellites[0].Battery.Sunlit = [][2]float64{{0, 1}} },
		"weight":   func(m *mission.Mission) { m.Options[1].Weight = 0.5 },
		"load":     func(m *mission.Mission) { m.Options[1].Load = 1 },
		"end":      func(m *mission.Mission) { m.Options[1].End++ },
		"target":   func(m *mission.Mission) { m.Options[1].Target = 0 },
	} {
		if hash(change) == base {
			t.Errorf("the %s left the hash unchanged", name)
		}
	}
}

func TestStoredProblemsComeBackWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		plain := testkit.Compile(t, testkit.Instances(6).Draw(t, "instance"))
		for _, p := range []*core.Problem{plain, drawMission(t, 9, true), drawGraph(t, 9)} {
			data, err := p.Marshal()
			if err != nil {
				t.Fatal(err)
			}
			again, err := core.UnmarshalProblem(data)
			if err != nil {
				t.Fatal(err)
			}
			diff := cmp.Diff(p, again, cmpopts.IgnoreUnexported(core.Problem{}), cmpopts.EquateEmpty())
			if diff != "" || again.Hash() != p.Hash() {
				t.Fatal("the problem or its hash changed: ", diff)
			}
			if p != plain {
				_, err = core.UnmarshalProblem(data[:len(data)-1])
				if err == nil {
					t.Fatal("a problem that is cut off was read")
				}
			}
		}
	})
	_, err := core.UnmarshalProblem([]byte("smpprun problem 2\n"))
	if err == nil || !strings.Contains(err.Error(), `format "2"`) {
		t.Errorf("a later format gives %v", err)
	}
}

func BenchmarkEvaluateMission(b *testing.B) {
	p := testkit.CompileMission(b, queue(300_000, 1))
	plan := core.NewBits(len(p.Choices))
	for i := 0; i < len(p.Choices); i += 150 {
		plan.Set(i)
	}
	for b.Loop() {
		p.Evaluate(plan)
	}
}
