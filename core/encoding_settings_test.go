package core_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
)

// knapsack returns a problem without conflicts, from weights and loads in turn.
func knapsack(t testing.TB, capacity float64, numbers ...float64) *core.Problem {
	t.Helper()
	in := &core.Instance{HasCapacity: true, Capacity: capacity}
	for item := range slices.Chunk(numbers, 2) {
		in.Requests = append(in.Requests, core.Request{ID: len(in.Requests), Weight: item[0], Options: []core.Option{{Camera: 2, Load: item[1]}}})
	}
	return testkit.Compile(t, in)
}

func generated(t testing.TB, requests int, capacity bool) *core.Problem {
	t.Helper()
	in, err := core.Generate(requests, capacity, 1)
	if err != nil {
		t.Fatal(err)
	}
	return testkit.Compile(t, in)
}

func TestBadEncodingSettingsAreRefused(t *testing.T) {
	for _, c := range []struct {
		name  string
		value any
		cause string
	}{
		{"penalty", int64(0), "must be positive"},
		{"penalty", -1.5, "must be positive"},
		{"penalty", "-2", "must be positive"},
		{"penalty", "NaN", `"tight"`},
		{"penalty", "tigth", `"tight"`},
		{"penalty", []any{1}, `"tight"`},
		{"penalty_multiple", 0.0, "must be positive"},
		{"penalty_margin", -1.0, "0 or more"},
		{"penalty_margin", 0.5, `needs penalty = "tight"`},
		{"capacity_price", 2.0, `needs capacity = "lagrangian"`},
		{"capacity_curvature", 2.0, `needs capacity = "unbalanced"`},
		{"triples", "", `"cover"`},
		{"preset", "slim", `"lean"`},
	} {
		var fault *core.SettingError
		err := testkit.Configure(t, new(core.Encoding), "", settings{c.name: c.value})
		if !errors.As(err, &fault) || fault.Name != c.name || !strings.Contains(fault.Cause, c.cause) {
			t.Errorf("%s = %v gives %v, want a cause with %s", c.name, c.value, err, c.cause)
		}
	}
}

func TestEqualSettingsGiveEqualModels(t *testing.T) {
	p := generated(t, 60, true)
	paper := 1 + p.Value(p.TotalWeight())
	unprepared, err := (&core.Encoding{Preset: "lean"}).Encode(p)
	if err != nil {
		t.Fatal(err)
	}
	groups := [][]*core.Model{
		{
			testkit.Model(t, p), encode(t, p, settings{"penalty": int64(paper)}),
			encode(t, p, settings{"preset": "lean", "penalty": "paper", "triples": "paper", "capacity": "paper", "presolve": false}),
		},
		{unprepared, encode(t, p, lean), encode(t, p, settings{"penalty": "tight", "penalty_margin": 0.25, "triples": "cover", "capacity": "bounded", "presolve": true})},
		{encode(t, p, settings{"penalty_multiple": 2.0}), encode(t, p, settings{"penalty": 2 * paper})},
	}
	seen := map[string]bool{}
	for g, group := range groups {
		seen[group[0].QUBO.Hash()] = true
		for n, m := range group {
			if m.QUBO.Hash() != group[0].QUBO.Hash() {
				t.Errorf("model %d of group %d differs from its first", n, g)
			}
		}
	}
	if len(seen) != len(groups) {
		t.Error("different settings give equal models")
	}
}

func TestRoundedEnergiesGetAWarningWithTheCause(t *testing.T) {
	for cause, c := range map[string]struct {
		problem *core.Problem
		values  settings
		inexact bool
	}{
		"squared loads":           {knapsack(t, 3e9, 1, 2e9+1, 2, 2e9), nil, true},
		"weights and penalties":   {knapsack(t, 0, 3, 0, 1e15, 0, 1e15, 0, 1e15, 1, 1e15, 0, 1e15, 0, 1e15, 0, 1e15, 0, 1e15, 0, 1e15, 0), settings{"penalty": 1e15 + 1}, true},
		"weights have decimals":   {knapsack(t, 1, 0.1, 1, 0.7, 1), nil, false},
		"a penalty has decimals":  {knapsack(t, 1, 1, 1, 2, 1), settings{"penalty_multiple": 1.1}, false},
		"reaches 1.3e+19, past 2": {knapsack(t, 1023, 1e12, 1000, 1e12+1, 1), settings{"penalty": 1.4e12 + 1}, true},
	} {
		m := encode(t, c.problem, c.values)
		if len(m.Warnings) != 1 || !strings.Contains(m.Warnings[0], cause) || (m.Inexact != "") != c.inexact {
			t.Errorf("want a warning with %q and inexact %v, got %q and %q", cause, c.inexact, m.Warnings, m.Inexact)
		}
	}
}

func TestModelsBeyondTheLimitsAreRefused(t *testing.T) {
	_, err := new(core.Encoding).Encode(generated(t, 12_000, true))
	if err == nil || !strings.Contains(err.Error(), "the limit is 50000000") {
		t.Errorf("a dense capacity over 12,000 requests gives %v", err)
	}
	e := new(core.Encoding)
	if err := testkit.Configure(t, e, "", settings{"penalty": 1e308}); err != nil {
		t.Fatal(err)
	}
	_, err = e.Encode(testkit.Problem(t, "capacity"))
	if err == nil || !strings.Contains(err.Error(), "overflow") {
		t.Errorf("a penalty of 1e308 gives %v", err)
	}
}

func BenchmarkEncodeAndHash(b *testing.B) {
	for _, preset := range []string{"paper", "lean"} {
		b.Run(preset, func(b *testing.B) {
			p := testkit.Problem(b, "1021")
			b.ReportAllocs()
			for b.Loop() {
				encode(b, p, settings{"preset": preset}).QUBO.Hash()
			}
		})
	}
}

func BenchmarkLeanScales(b *testing.B) {
	for _, requests := range []int{1000, 10_000, 100_000} {
		b.Run(core.FormatNumber(float64(requests)), func(b *testing.B) {
			p := generated(b, requests, false)
			for b.Loop() {
				encode(b, p, lean)
			}
		})
	}
}
