package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/exact/internal/work"
)

// These tests limit the counted work, which is the same on every machine.

func TestAnEarlyStopHasAFairBound(t *testing.T) {
	const optimum = 176246
	got := Solve(t.Context(), testkit.Problem(t, "1021"), 60e6)
	if got.Value < optimum*9/10 || got.Bound < optimum || got.Bound > optimum*11/10 {
		t.Errorf("value %d and bound %d are not within 10%% of the optimum, %d", got.Value, got.Bound, optimum)
	}
}

func TestFrontsWaitForATightQuote(t *testing.T) {
	got := solveByTrees(t.Context(), testkit.Problem(t, "1504"), 40e6, 1024)
	if got.Value != got.Bound {
		t.Errorf("value %d, but bound %d", got.Value, got.Bound)
	}
}

func TestFrontsSkipLoadsOfNoUse(t *testing.T) {
	in, err := core.Generate(80, true, 0)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(0, 0))
	for i := range in.Requests {
		r := &in.Requests[i]
		r.Weight = float64(100 + random.IntN(900))
		for j := range r.Options {
			r.Options[j].Load = float64(80 + random.IntN(120))
		}
	}
	in.Capacity = 2500
	p := testkit.Compile(t, in)
	optimum := Solve(t.Context(), p, 0).Value
	got := solveByTrees(t.Context(), p, 25e6, firstEffort)
	if got.Value != optimum || got.Bound != optimum {
		t.Errorf("value %d and bound %d, want %d", got.Value, got.Bound, optimum)
	}
}

func TestGainsIgnoreNoiseInTheLoads(t *testing.T) {
	s, p := &solver{total: 4000}, &part{meter: work.NewMeter(t.Context(), 0)}
	p.Rivals, p.values, p.loads = make([][]int32, 2), []int64{2000, 2000}, []int64{4511500000000069, 4511500000000091}
	gains := s.quoteAt(1000, 4511499999999843).gains(p)
	if gains[0] != gains[1] {
		t.Errorf("the gains are %v", gains)
	}
}

func TestHugeChargesDoNotWrapAround(t *testing.T) {
	p := &part{meter: work.NewMeter(t.Context(), 0), plans: []plan{{}, {choices: []int32{0, 1, 2, 3, 4}}}}
	gain := p.bestGain(slices.Repeat([]int64{-ceiling / 2}, 5))
	if gain != 0 {
		t.Errorf("the best gain is %d, want the empty plan's", gain)
	}
}

func TestAnUnfinishedFrontStillFindsLighterPlans(t *testing.T) {
	in := *testkit.Problem(t, "1504").Instance
	in.Capacity = 60
	s := newSolver(FromCore(testkit.Compile(t, &in)), work.NewMeter(t.Context(), 0))
	s.findPrice(64, false)
	last := len(s.parts) - 1
	p := s.parts[last]
	p.plans = []plan{{}}
	s.searchFront(last, s.bestQuotes(), 1024)
	if p.complete || len(p.plans) < 10 {
		t.Errorf("the front has %d plans, and complete is %v", len(p.plans), p.complete)
	}
}
