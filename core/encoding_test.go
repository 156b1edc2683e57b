package core_test

import (
	"math"
	"math/bits"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

// maxBruteForce is the most variables whose states a test walks through.
const maxBruteForce = 16

// lowestStates walks through every state in Gray code. It shares no code with QUBO.Energy.
func lowestStates(q *core.QUBO) (lowest float64, states []uint64) {
	fields := slices.Clone(q.Linear)
	rows := make([][]core.Term, len(q.Linear))
	for _, t := range q.Quadratic {
		rows[t.I] = append(rows[t.I], t)
		rows[t.J] = append(rows[t.J], core.Term{I: t.J, J: t.I, Bias: t.Bias})
	}
	energy := q.Offset
	state := uint64(0)
	lowest = energy
	states = []uint64{0}
	for step := uint64(1); step < 1<<len(fields); step++ {
		i := bits.TrailingZeros64(step)
		state ^= 1 << i
		sign := float64(state>>i&1)*2 - 1
		energy += sign * fields[i]
		for _, t := range rows[i] {
			fields[t.J] += sign * t.Bias
		}
		if energy < lowest {
			lowest = energy
			states = states[:0]
		}
		if energy == lowest {
			states = append(states, state)
		}
	}
	return lowest, states
}

// planSet returns the distinct plans of at most 64 choices, ascending.
func planSet(plans []core.Bits) []uint64 {
	set := make([]uint64, len(plans))
	for i, plan := range plans {
		if len(plan) > 0 {
			set[i] = plan[0]
		}
	}
	slices.Sort(set)
	return slices.Compact(set)
}

func lowestPlans(m *core.Model) (lowest float64, plans []uint64) {
	lowest, states := lowestStates(m.QUBO)
	var all []core.Bits
	for _, state := range states {
		all = append(all, m.Plan(core.Bits{state}))
	}
	return lowest, planSet(all)
}

func checkLowestStatesAreTheOptimalPlans(t testkit.Fataler, m *core.Model) {
	t.Helper()
	optimum, want := testkit.Optimum(m.Problem.Instance)
	lowest, got := lowestPlans(m)
	if m.Inexact != "" || lowest != -optimum || !slices.Equal(got, planSet(want)) {
		t.Fatal("the lowest energy is ", lowest, " at ", got, " but the optimum is ", optimum, " at ", planSet(want), m.Inexact)
	}
}

func TestPaperLowestStatesAreTheOptimalPlans(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := testkit.Model(t, testkit.Compile(t, testkit.Instances(5).Draw(t, "instance")))
		if len(m.QUBO.Linear) > maxBruteForce {
			t.Skip("too large for brute force, so rapid draws another")
		}
		checkLowestStatesAreTheOptimalPlans(t, m)
	})
}

func TestPaperEncodesEveryCapacity(t *testing.T) {
	for capacity := range 18 {
		in := &core.Instance{HasCapacity: true, Capacity: float64(capacity)}
		for id, load := range []float64{0, 1, 3, 9, 17} {
			in.Requests = append(in.Requests, core.Request{ID: id, Weight: load + 1, Options: []core.Option{{Camera: 2, Load: load}}})
		}
		checkLowestStatesAreTheOptimalPlans(t, testkit.Model(t, testkit.Compile(t, in)))
		// With nothing worth taking, the slack alone must reach the capacity.
		in.Requests = []core.Request{{Options: []core.Option{{Camera: 2, Load: 1}}}}
		checkLowestStatesAreTheOptimalPlans(t, testkit.Model(t, testkit.Compile(t, in)))
	}
}

func TestRangeIsThatOfTheIsingForm(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		q := testkit.Model(t, testkit.Compile(t, testkit.Instances(8).Draw(t, "instance"))).QUBO
		ising := q.Ising()
		sizes := ising.H
		for _, term := range ising.J {
			sizes = append(sizes, term.Bias)
		}
		for i, size := range sizes {
			sizes[i] = math.Abs(size)
		}
		want := 0.0
		sizes = slices.DeleteFunc(sizes, func(size float64) bool { return size == 0 })
		if len(sizes) > 0 {
			want = slices.Max(sizes) / slices.Min(sizes)
		}
		got := q.Range()
		if got != want {
			t.Fatalf("the range is %v, want %v", got, want)
		}
	})
}

func TestRangeIgnoresRoundingErrors(t *testing.T) {
	// The field on variable 0 is −0.15/2 + (0.1 + 0.2)/4.
	q := core.NewQUBO(0, []float64{-0.15, 0, 0}, []core.Term{{I: 0, J: 1, Bias: 0.1}, {I: 0, J: 2, Bias: 0.2}})
	got := q.Range()
	if got != 2 {
		t.Errorf("the range is %v, want 2", got)
	}
}
