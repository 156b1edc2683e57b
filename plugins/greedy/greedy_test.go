package greedy

import (
	"context"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

// byDefinition asks Evaluate about the heaviest choice that has not been offered, until none is left.
func byDefinition(p *core.Problem) core.Bits {
	plan := core.NewBits(len(p.Choices))
	offered := make([]bool, len(p.Choices))
	for range p.Choices {
		next := slices.Index(offered, false)
		for i, choice := range p.Choices {
			if !offered[i] && choice.Weight > p.Choices[next].Weight {
				next = i
			}
		}
		offered[next] = true
		plan.Set(next)
		_, _, feasible := p.Evaluate(plan)
		if !feasible {
			plan.Clear(next)
		}
	}
	return plan
}

func checkPlan(t *rapid.T, p *core.Problem) {
	result, err := testkit.Solver(t, Plugin(), nil).Solve(context.Background(), &core.Task{Problem: p})
	if err != nil {
		t.Fatal(err)
	}
	got, want := result.Variants[0].Samples, byDefinition(p)
	if len(got) != 1 || !slices.Equal(got[0], want) {
		t.Fatalf("got %b, want %b", got, want)
	}
}

func TestTakesEachChoiceThatStillFits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		checkPlan(t, testkit.Compile(t, testkit.Instances(12).Draw(t, "instance")))
		checkPlan(t, testkit.CompileMission(t, testkit.Missions(14, true).Draw(t, "mission")))
	})
}
