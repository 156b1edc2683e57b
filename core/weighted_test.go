package core_test

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
)

func drawGraph(t *rapid.T, maxVertices int) *core.Problem {
	g := &core.WeightedGraph{}
	n := rapid.IntRange(2, maxVertices).Draw(t, "vertices")
	var positions []int32
	for i := range n {
		g.IDs = append(g.IDs, i+1)
		g.Weights = append(g.Weights, float64(rapid.IntRange(0, 12).Draw(t, "weight"))/2)
		positions = append(positions, int32(i))
	}
	for range rapid.IntRange(0, 2*n).Draw(t, "edges") {
		g.Edges = append(g.Edges, [2]int32(rapid.Permutation(positions).Draw(t, "edge")))
	}
	p, err := g.Compile()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// judgeGraph returns the weight of a set of vertices, and whether no edge lies within it.
func judgeGraph(g *core.WeightedGraph, plan core.Bits) (value float64, independent bool) {
	if slices.ContainsFunc(g.Edges, func(e [2]int32) bool { return plan.Has(int(e[0])) && plan.Has(int(e[1])) }) {
		return 0, false
	}
	for vertex := range plan.Ones() {
		value += g.Weights[vertex]
	}
	return value, true
}

func TestGraphsAskForTheHeaviestIndependentSet(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawGraph(t, 8)
		checkedGraph(t, p)
		var optimum float64
		for state := range uint64(1) << len(p.Choices) {
			want, independent := judgeGraph(p.WeightedGraph, core.Bits{state})
			value, _, feasible := p.Evaluate(core.Bits{state})
			if p.Value(value) != want || feasible != independent {
				t.Fatalf("set %b: got %v, %v, want %v, %v", state, p.Value(value), feasible, want, independent)
			}
			optimum = max(optimum, want)
		}
		for _, values := range []settings{nil, lean} {
			lowest, _ := lowestPlans(encode(t, p, values))
			if lowest != -optimum {
				t.Fatalf("%v: the lowest energy is %v, but the optimum is %v", values, lowest, optimum)
			}
		}
	})
}

func TestFaultyGraphsAreRefused(t *testing.T) {
	for cause, g := range map[string]core.WeightedGraph{
		"vertex 7 is negative": {IDs: []int{7}, Weights: []float64{-1}},
		"vertex 7 to itself":   {IDs: []int{7}, Weights: []float64{1}, Edges: [][2]int32{{0, 0}}},
		"there is no vertex":   {IDs: []int{7}, Weights: []float64{1}, Edges: [][2]int32{{0, 1}}},
		"0 ids and 1 weights":  {Weights: []float64{1}},
	} {
		_, err := g.Compile()
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestProblemsReducedToNothingCanBeStored(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for _, p := range []*core.Problem{drawGraph(t, 3), drawMission(t, 3, true)} {
			empty := reduced(t, p, 0, true, 1)
			data, err := empty.Marshal()
			if err != nil {
				t.Fatal(err)
			}
			again, err := core.UnmarshalProblem(data)
			if err != nil || again.Hash() != empty.Hash() {
				t.Fatalf("the hash changed, or the error is %v", err)
			}
		}
	})
}
