package core_test

import (
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func FuzzUnmarshalProblem(f *testing.F) {
	graph := core.WeightedGraph{IDs: []int{1, 2, 3}, Weights: []float64{1, 2.5, 0}, Edges: [][2]int32{{0, 1}}}
	ofGraph, err := graph.Compile()
	if err != nil {
		f.Fatal(err)
	}
	seeds := []*core.Problem{ofGraph}
	for seed := range 6 {
		seeds = append(seeds, testkit.CompileMission(f, testkit.Missions(4, true).Example(seed)))
	}
	for _, p := range seeds {
		data, err := p.Marshal()
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := core.UnmarshalProblem(data)
		if err != nil {
			return
		}
		everything := core.NewBits(len(p.Choices))
		for choice := range p.Choices {
			everything.Set(choice)
		}
		p.Evaluate(everything)

		stored, err := p.Marshal()
		if err != nil {
			t.Fatalf("a problem that was read cannot be written: %v", err)
		}
		again, err := core.UnmarshalProblem(stored)
		if err != nil || again.Hash() != p.Hash() {
			t.Fatalf("the hash changed, or the error is %v", err)
		}
	})
}
