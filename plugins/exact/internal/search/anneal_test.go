package search

import (
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

// randomGraph never joins two of its first planted vertices.
func randomGraph(t testkit.Fataler, random *rand.Rand, vertices, planted, heaviest int, density float64) *core.Problem {
	g := &core.WeightedGraph{}
	for v := range vertices {
		g.IDs = append(g.IDs, v+1)
		g.Weights = append(g.Weights, float64(1+random.IntN(heaviest)))
		for u := range v {
			if v >= planted && random.Float64() < density {
				g.Edges = append(g.Edges, [2]int32{int32(u), int32(v)})
			}
		}
	}
	p, err := g.Compile()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestWeightedGraphsAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		p := randomGraph(t, random, random.IntN(15), 0, 1+random.IntN(9), random.Float64())
		optimum := enumerate(p, core.NewBits(len(p.Choices)), 0)
		full := SolveWeightedGraph(t.Context(), p, 0)
		if full.Value != optimum || full.Bound != optimum {
			t.Fatalf("value %d and bound %d, but the optimum is %d", full.Value, full.Bound, optimum)
		}
		for _, got := range []Outcome{full, SolveWeightedGraph(t.Context(), p, 1+full.Work/2)} {
			value, _, feasible := p.Evaluate(got.Plan)
			if !feasible || value != got.Value || got.Bound < optimum {
				t.Fatalf("%+v has value %d, feasible %v; the optimum is %d", got, value, feasible, optimum)
			}
		}
	})
}

func TestAnnealingFindsAPlantedPlan(t *testing.T) {
	// By chance alone, such a graph has plans of about 25 vertices.
	const planted = 40
	p := randomGraph(t, rand.New(rand.NewPCG(1, 1)), 600, planted, 1, 0.25)
	got := SolveWeightedGraph(t.Context(), p, 2e8)
	value, _, feasible := p.Evaluate(got.Plan)
	if !feasible || value < planted || got.Bound < value {
		t.Errorf("value %d and bound %d, feasible %v; the plan of %d was planted", value, got.Bound, feasible, planted)
	}
}
