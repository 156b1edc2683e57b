package core_test

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func TestDecimalLoadsShareAUnit(t *testing.T) {
	// In float64, 0.1 + 0.2 exceeds 0.3.
	p := knapsack(t, 0.35, 2, 0.1, 2, 0.2, 3, 0.3)
	for _, values := range soundEncodings() {
		m := encode(t, p, values)
		lowest, plans := lowestPlans(m)
		if lowest != -4 || !slices.Equal(plans, []uint64{0b011}) || m.Inexact != "" || len(m.QUBO.Linear) > 5 {
			t.Errorf("%v: %d variables, lowest energy %v at %b; %s", values, len(m.QUBO.Linear), lowest, plans, m.Inexact)
		}
	}
}

func TestLoadsOnACoarseGridNeverOverfill(t *testing.T) {
	// The weights leave float64 room for only a coarse grid. The first two loads pass the capacity by a hair.
	p := knapsack(t, 902.3, 9e7, 451.1500000000069, 9e7, 451.15, 2e7, 400.000001, 1e7, 30)
	for _, capacity := range []string{"paper", "bounded"} {
		m := encode(t, p, settings{"capacity": capacity})
		lowest, plans := lowestPlans(m)
		if lowest != -12e7 || !slices.Equal(plans, []uint64{0b1101, 0b1110}) {
			t.Errorf("%s: the lowest energy is %v at %b", capacity, lowest, plans)
		}
		if !strings.Contains(m.Inexact, "rounded up") || m.Warnings != nil {
			t.Errorf("%s: inexact %q, warnings %q", capacity, m.Inexact, m.Warnings)
		}
	}
}

// The bounds on the slack and on what a load displaces are met only by rare knapsacks, so this tries all small ones.
func TestLeanIsSoundOnEverySmallKnapsack(t *testing.T) {
	items := [][]float64{{2, 1}, {3, 1}, {3, 2}, {5, 3}, {1, 3}}
	for code := range 3 * 3 * 3 * 3 * 3 {
		var numbers []float64
		for _, item := range items {
			numbers = append(numbers, slices.Repeat(item, code%3)...)
			code = code / 3
		}
		for capacity := range 8 {
			p := knapsack(t, float64(capacity), numbers...)
			optimum, _ := testkit.Optimum(p.Instance)
			for _, values := range []settings{lean, {"penalty": "tight", "capacity": "bounded"}} {
				checkSound(t, encode(t, p, values), values, optimum)
			}
		}
	}
}

func TestBoundedSlackCoversOnlyTheRoomThatMatters(t *testing.T) {
	// An optimal plan leaves less than the largest load of 4, so one slack of 2 is enough.
	p := knapsack(t, 200, slices.Repeat([]float64{5, 4, 3, 1}, 50)...)
	for capacity, want := range map[string]int{"paper": 8, "bounded": 1, "unbalanced": 0, "lagrangian": 0} {
		m := encode(t, p, settings{"capacity": capacity})
		if len(m.QUBO.Linear)-len(m.Choices) != want {
			t.Errorf("%s has %d slacks, want %d", capacity, len(m.QUBO.Linear)-len(m.Choices), want)
		}
	}
}

func TestSlackFreeCapacityIsSoundOrMarkedInexact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := smallInstances().Draw(t, "instance")
		optimum, _ := testkit.Optimum(in)
		for _, capacity := range []string{"unbalanced", "lagrangian"} {
			values := settings{"penalty": "tight", "capacity": capacity}
			m := encode(t, testkit.Compile(t, in), values)
			if !in.HasCapacity && m.Inexact != "" {
				t.Fatalf("%v is inexact without a capacity: %s", values, m.Inexact)
			}
			if m.Inexact == "" && len(m.QUBO.Linear) <= maxBruteForce {
				checkSound(t, m, values, optimum)
			}
		}
	})
}

func TestSlackFreeCapacityPricesOutTheLeastDense(t *testing.T) {
	p := knapsack(t, 5, 10, 1, 3, 2, 12, 2, 1, 1, 9, 2, 4, 4)
	for _, capacity := range []string{"unbalanced", "lagrangian"} {
		m := encode(t, p, settings{"capacity": capacity})
		_, plans := lowestPlans(m)
		if !slices.Equal(plans, []uint64{0b010101}) || m.Inexact == "" {
			t.Errorf("%s: the lowest states are %b, and inexact is %q", capacity, plans, m.Inexact)
		}
	}
}

func TestLagrangianCapacityCouplesNothingAndSplitsTies(t *testing.T) {
	// A single price would take all of these equal requests, or none.
	p := knapsack(t, 9, slices.Repeat([]float64{1000, 1}, 14)...)
	m := encode(t, p, settings{"capacity": "lagrangian"})
	_, plans := lowestPlans(m)
	value, _ := testkit.Judge(p.Instance, core.Bits{plans[0]})
	if value != 9000 || len(m.QUBO.Quadratic) > 0 {
		t.Errorf("the lowest state is worth %v, with %d interactions", value, len(m.QUBO.Quadratic))
	}
}
