package tabu

import (
	"errors"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func TestFindsTheOptimum(t *testing.T) {
	solver := testkit.Solver(t, Plugin(), map[string]any{"reads": 5})
	rapid.Check(t, func(t *rapid.T) {
		p := testkit.Compile(t, testkit.Instances(7).Draw(t, "instance"))
		m := testkit.Model(t, p)
		result, err := solver.Solve(t.Context(), &core.Task{Problem: p, Model: m})
		if err != nil {
			t.Fatal(err)
		}
		optimum, _ := testkit.Optimum(p.Instance)
		tally := core.Count(p, m, result.Variants[0])
		if tally.Samples != 5 || !tally.Found || p.Value(tally.Best) != optimum {
			t.Fatalf("the best of %d samples is %g, want %g", tally.Samples, p.Value(tally.Best), optimum)
		}
	})
}

func TestBadSettings(t *testing.T) {
	for _, name := range []string{"reads", "moves"} {
		for _, value := range []int{0, -1} {
			err := testkit.Configure(t, Plugin().New(), "", map[string]any{name: value})
			bad, ok := errors.AsType[*core.SettingError](err)
			if !ok || bad.Name != name {
				t.Errorf("%s = %d: got %v", name, value, err)
			}
		}
	}
}
