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

// checkTiers holds the tiers to the optimum, both with work to spare and when cut short.
// With little effort the first tree fails, which leaves the proof to the cramped one or to later turns.
func checkTiers(t *rapid.T, p *core.Problem, optimum int64) {
	effort := rapid.SampledFrom([]int64{1, 1000, 30_000, firstFineEffort}).Draw(t, "effort")
	solve := func(budget int64) Outcome {
		s := newSolver(FromCore(p), work.NewMeter(t.Context(), budget))
		heavy, divisor := heavyTier(s.values)
		if heavy == nil {
			return s.run(firstEffort)
		}
		s.searchTiers(heavy, divisor, effort)
		return s.outcome()
	}
	full := solve(0)
	if full.Value != optimum || full.Bound != optimum {
		t.Fatalf("value %d and bound %d, but the optimum is %d", full.Value, full.Bound, optimum)
	}
	short := rapid.Int64Range(1, 100).Draw(t, "percent of the work")
	for _, got := range []Outcome{full, solve(1 + full.Work*short/100)} {
		value, _, feasible := p.Evaluate(got.Plan)
		if !feasible || value != got.Value || got.Bound < optimum {
			t.Fatalf("%+v has value %d, feasible %v; the optimum is %d", got, value, feasible, optimum)
		}
	}
}

// drawTiers gives an instance weights in two tiers. Against a divisor of 40, enough
// light requests outweigh a heavy one. Against 1000 they never do.
func drawTiers(t *rapid.T, in *core.Instance) {
	unit := rapid.SampledFrom([]float64{1000, 40}).Draw(t, "divisor")
	for i := range in.Requests {
		in.Requests[i].Weight = rapid.SampledFrom([]float64{unit, 5, 2 * unit, 4, 1}).Draw(t, "weight")
	}
}

func TestTiersAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := testkit.Instances(12).Draw(t, "instance")
		in.HasCapacity = true
		in.Capacity = float64(rapid.IntRange(1, 9).Draw(t, "disk"))
		drawTiers(t, in)
		p := testkit.Compile(t, in)
		checkTiers(t, p, enumerate(p, core.NewBits(len(p.Choices)), 0))
	})
}

func TestTiersAgainstTheSearchByParts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		in, err := core.Generate(14+int(seed%16), true, seed)
		if err != nil {
			t.Fatal(err)
		}
		in.Capacity = float64(4 + seed/16%12)
		drawTiers(t, in)
		p := testkit.Compile(t, in)
		checkTiers(t, p, Solve(t.Context(), p, 0).Value)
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
	heavy, divisor := heavyTier(s.values)
	s.searchTiers(heavy, divisor, firstFineEffort)
	got := s.outcome()
	if got.Value != optimum || got.Bound != optimum {
		t.Errorf("value %d and bound %d, want %d", got.Value, got.Bound, optimum)
	}
}
