package search

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/exact/internal/work"
)

func TestHeavyTier(t *testing.T) {
	for _, c := range []struct{ weights, want []int64 }{
		{[]int64{1, 2000, 5, 0, 1000}, []int64{0, 2, 0, 0, 1}},
		{[]int64{1, 2, 5}, nil},
		{[]int64{0, 1000, 2000}, nil},
		{[]int64{3, 1000, 1001}, nil},
	} {
		got, _ := heavyTier(c.weights)
		if !slices.Equal(got, c.want) {
			t.Errorf("the heavy tier of %v is %v, want %v", c.weights, got, c.want)
		}
	}
}

// Against a divisor of 40, enough light requests outweigh a heavy one. Against 1000 they never do.
func TestTiersAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := testkit.Instances(12).Draw(t, "instance")
		in.HasCapacity = true
		in.Capacity = float64(rapid.IntRange(1, 9).Draw(t, "disk"))
		unit := rapid.SampledFrom([]float64{1000, 40}).Draw(t, "divisor")
		for i := range in.Requests {
			in.Requests[i].Weight = rapid.SampledFrom([]float64{unit, 5, 2 * unit, 4, 1}).Draw(t, "weight")
		}
		p := testkit.Compile(t, in)
		optimum := enumerate(p, core.NewBits(len(p.Choices)), 0)
		s := newSolver(FromCore(p), work.NewMeter(t.Context(), 0))
		heavy, divisor := heavyTier(s.values)
		if heavy == nil {
			return
		}
		s.searchTiers(heavy, divisor)
		got := s.outcome()
		value, _, feasible := p.Evaluate(got.Plan)
		if !feasible || value != optimum || got.Bound != optimum {
			t.Fatalf("value %d and bound %d, feasible %v; the optimum is %d", value, got.Bound, feasible, optimum)
		}
	})
}

func TestTiersProveATightDisk(t *testing.T) {
	in, err := core.Generate(60, true, 1)
	if err != nil {
		t.Fatal(err)
	}
	in.Capacity = 15
	p := testkit.Compile(t, in)
	optimum := Solve(t.Context(), p, 0).Value
	s := newSolver(FromCore(p), work.NewMeter(t.Context(), 0))
	s.searchTiers(heavyTier(s.values))
	got := s.outcome()
	if got.Value != optimum || got.Bound != optimum {
		t.Errorf("value %d and bound %d, want %d", got.Value, got.Bound, optimum)
	}
}
