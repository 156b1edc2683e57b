package core_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func TestRepairedPlansAreFeasibleAndFull(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := testkit.Instances(12).Draw(t, "instance")
		p := testkit.Compile(t, in)
		m := testkit.Model(t, p)
		samples := make(core.Samples, 4)
		for s := range samples {
			samples[s] = core.NewBits(len(m.QUBO.Linear))
			for i := range m.QUBO.Linear {
				if rapid.IntRange(0, 3).Draw(t, "bit") < s {
					samples[s].Set(i)
				}
			}
		}
		plans := core.Repair(p, m, samples)
		for s, plan := range plans {
			_, feasible := testkit.Judge(in, plan)
			if !feasible {
				t.Fatalf("the repaired plan %b is not feasible", plan)
			}
			wish := m.Plan(samples[s])
			_, wasFeasible := testkit.Judge(in, wish)
			for i := range p.Choices {
				more := slices.Clone(plan)
				more.Set(i)
				_, fits := testkit.Judge(in, more)
				if !plan.Has(i) && (fits || wasFeasible && wish.Has(i)) {
					t.Fatalf("%b, repaired from %b, lacks choice %d", plan, wish, i)
				}
			}
			alone := core.Repair(p, nil, core.Samples{wish})[0]
			if !slices.Equal(alone, plan) {
				t.Fatalf("repaired to %b as a sample, but to %b as a plan", plan, alone)
			}
		}
	})
}

func TestRepairTakesTheBetterOfWeightAndDensity(t *testing.T) {
	for large, want := range map[float64]float64{5: 8, 9: 9} {
		in := &core.Instance{HasCapacity: true, Capacity: 10}
		for id, item := range [][2]float64{{4, 1}, {large, 10}, {4, 1}} {
			in.Requests = append(in.Requests, core.Request{ID: id, Weight: item[0], Options: []core.Option{{Camera: 2, Load: item[1]}}})
		}
		for _, plan := range core.Repair(testkit.Compile(t, in), nil, core.Samples{{0}, {0b111}}) {
			got, _ := testkit.Judge(in, plan)
			if got != want {
				t.Errorf("with a large request worth %v the plan is worth %v, want %v", large, got, want)
			}
		}
	}
}
