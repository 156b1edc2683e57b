package core_test

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

type settings = map[string]any

var lean = settings{"preset": "lean"}

func encode(t testkit.Fataler, p *core.Problem, values settings) *core.Model {
	t.Helper()
	e := new(core.Encoding)
	if err := testkit.Configure(t, e, "", values); err != nil {
		t.Fatal(err)
	}
	m, err := e.Encode(p)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// soundEncodings returns every combination that claims to be sound.
func soundEncodings() (all []settings) {
	for _, penalty := range []string{"paper", "tight"} {
		for _, triples := range []string{"paper", "cover", "binary"} {
			for _, capacity := range []string{"paper", "bounded"} {
				for _, presolve := range []bool{false, true} {
					all = append(all, settings{"penalty": penalty, "triples": triples, "capacity": capacity, "presolve": presolve})
				}
			}
		}
	}
	return all
}

// crowded draws instances that are hard on tight penalties and presolve: few
// variables, close weights, triples that share pairs, and a disk that fills up.
func crowded(maxRequests int) *rapid.Generator[*core.Instance] {
	return rapid.Custom(func(t *rapid.T) *core.Instance {
		in := &core.Instance{HasCapacity: rapid.Bool().Draw(t, "has capacity")}
		n := rapid.IntRange(4, maxRequests).Draw(t, "requests")
		weights := rapid.SampledFrom([][]float64{{2, 3}, {1, 2, 9}, {4, 5, 6, 7}, {1}}).Draw(t, "weights")
		loads := rapid.SampledFrom([][]float64{{1}, {0, 1, 2}, {2, 4}, {1, 3, 4}}).Draw(t, "loads")
		var positions []int
		for id := range n {
			option := core.Option{Camera: 2, Load: rapid.SampledFrom(loads).Draw(t, "load")}
			in.Requests = append(in.Requests, core.Request{ID: id, Weight: rapid.SampledFrom(weights).Draw(t, "weight"), Options: []core.Option{option}})
			in.Capacity += option.Load
			positions = append(positions, id)
		}
		in.Capacity = max(0, in.Capacity-float64(rapid.IntRange(1, 2*n).Draw(t, "shortage")))
		forbid := func(requests ...int) {
			in.Constraints = append(in.Constraints, core.Constraint{Requests: requests, Forbidden: [][]core.Camera{slices.Repeat([]core.Camera{2}, len(requests))}})
		}
		for range rapid.IntRange(0, n).Draw(t, "pairs") {
			forbid(rapid.Permutation(positions).Draw(t, "pair")[:2]...)
		}
		for range rapid.IntRange(0, 3).Draw(t, "shared pairs") {
			order := rapid.Permutation(positions).Draw(t, "triples")
			for _, third := range order[2:rapid.IntRange(3, min(n, 6)).Draw(t, "thirds")] {
				forbid(order[0], order[1], third)
			}
		}
		return in
	})
}

func smallInstances() *rapid.Generator[*core.Instance] {
	return rapid.OneOf(crowded(8), testkit.Instances(5))
}

// checkSound fails unless every lowest state is an optimal plan, at an energy of minus the optimum.
func checkSound(t rapid.TB, m *core.Model, values settings, optimum float64) {
	t.Helper()
	lowest, plans := lowestPlans(m)
	if lowest != -optimum {
		t.Fatalf("%v: the lowest energy is %v, but the optimum is %v", values, lowest, optimum)
	}
	for _, plan := range plans {
		value, feasible := testkit.Judge(m.Problem.Instance, core.Bits{plan})
		if !feasible || value != optimum {
			t.Fatalf("%v: the lowest state %b is no optimal plan", values, plan)
		}
	}
}

func TestEveryLowestStateOfASoundEncodingIsAnOptimalPlan(t *testing.T) {
	encodings := append(soundEncodings(), lean, settings{"penalty": "tight", "penalty_margin": 0.5})
	tried := make([]int, len(encodings))
	rapid.Check(t, func(t *rapid.T) {
		in := smallInstances().Draw(t, "instance")
		p := testkit.Compile(t, in)
		optimum, _ := testkit.Optimum(in)
		for n, values := range encodings {
			m := encode(t, p, values)
			if m.Inexact != "" || len(m.Warnings) > 0 {
				t.Fatalf("%v claims no soundness: %s %v", values, m.Inexact, m.Warnings)
			}
			if len(m.QUBO.Linear) <= maxBruteForce {
				tried[n]++
				checkSound(t, m, values, optimum)
			}
		}
	})
	least := slices.Min(tried)
	if least < 30 {
		t.Errorf("an encoding was small enough for brute force only %d times", least)
	}
}

func TestAChosenPenaltyIsSoundUnlessMarkedInexact(t *testing.T) {
	var sound, marked int
	rapid.Check(t, func(t *rapid.T) {
		in := smallInstances().Draw(t, "instance")
		p := testkit.Compile(t, in)
		optimum, _ := testkit.Optimum(in)
		values := rapid.SampledFrom(soundEncodings()).Draw(t, "encoding")
		values = settings{"triples": values["triples"], "capacity": values["capacity"], "presolve": values["presolve"]}
		// The first penalty of the sweep that claims to be sound is the one most likely not to be.
		for penalty := 0.5; penalty < 12; penalty += 0.5 {
			values["penalty"] = penalty
			m := encode(t, p, values)
			if m.Inexact != "" {
				marked++
			} else if len(m.QUBO.Linear) <= maxBruteForce {
				sound++
				checkSound(t, m, values, optimum)
				break
			}
		}
	})
	if sound < 30 || marked < 30 {
		t.Errorf("%d penalties were checked as sound and %d marked inexact", sound, marked)
	}
}

// This reaches instances whose QUBOs are too large for brute force.
func TestPresolveKeepsAnOptimalPlan(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 3 {
			in := rapid.OneOf(crowded(11), testkit.Instances(8)).Draw(t, "instance")
			m := encode(t, testkit.Compile(t, in), settings{"presolve": true})
			_, plans := testkit.Optimum(in)
			checkKeepsOneOf(t, m, plans)
		}
	})
}

// checkKeepsOneOf fails unless the variables of a presolved model can still make one of some plans.
func checkKeepsOneOf(t *rapid.T, m *core.Model, plans []core.Bits) {
	t.Helper()
	var fixed, open uint64
	for _, i := range m.Fixed {
		fixed |= 1 << i
	}
	for _, i := range m.Choices {
		open |= 1 << i
	}
	isReachable := func(plan uint64) bool { return plan&^open == fixed }
	if fixed&open != 0 || !slices.ContainsFunc(planSet(plans), isReachable) {
		t.Fatalf("no optimal plan takes %v, and otherwise only some of %v", m.Fixed, m.Choices)
	}
}

func TestLeanNeedsNoMoreVariablesThanThePaper(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := rapid.OneOf(crowded(30), testkit.Instances(30)).Draw(t, "instance")
		noise := rapid.SampledFrom([]float64{0, 0.1, 1e-3, 1e-11}).Draw(t, "noise")
		if noise > 0 {
			for _, r := range in.Requests {
				r.Options[0].Load += noise * float64(rapid.IntRange(0, 2).Draw(t, "times"))
			}
		}
		p := testkit.Compile(t, in)
		paper := len(testkit.Model(t, p).QUBO.Linear)
		for _, values := range []settings{lean, {"triples": "cover"}, {"capacity": "bounded"}, {"presolve": true}} {
			got := len(encode(t, p, values).QUBO.Linear)
			if got > paper {
				t.Fatalf("%v needs %d variables, and the paper %d", values, got, paper)
			}
		}
	})
}

func TestLeanShrinksSpot5(t *testing.T) {
	fewestSlacks := map[string]int{"54": 130, "404": 161, "503": 285}
	for _, row := range testkit.Reference(t, "instances.csv") {
		name := row["instance"]
		p := testkit.Problem(t, name)
		most := cmp.Or(fewestSlacks[name], len(testkit.Model(t, p).QUBO.Linear))
		for _, values := range []settings{lean, {"triples": "cover"}} {
			m := encode(t, p, values)
			if len(m.QUBO.Linear) > most || m.Inexact != "" || m.Warnings != nil {
				t.Errorf("%v on %s: %d variables, want at most %d; %s %v", values, name, len(m.QUBO.Linear), most, m.Inexact, m.Warnings)
			}
		}
	}
}
