package core_test

import (
	"strconv"
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/anneal"
)

// Soundness is about the lowest state. These cases are about whether an annealer gets there.
func TestAnnealingSolvesLeanEncodings(t *testing.T) {
	optima := map[string]int64{}
	for _, row := range testkit.Reference(t, "instances.csv") {
		optima[row["instance"]], _ = strconv.ParseInt(row["optimum"], 10, 64)
	}
	solver := testkit.Solver(t, anneal.Plugin(), settings{"reads": 256})
	for _, c := range []struct {
		instance       string
		values         settings
		expected, best float64
	}{
		{"54", lean, 0.97, 0.99},
		{"29", lean, 0.97, 0.99},
		{"404", lean, 0.97, 0.99},
		{"503", lean, 0.97, 0.99},
		{"1502", lean, 0.97, 0.99},
		{"1502", settings{"capacity": "bounded"}, 0.9, 0.99},
		// Many triples share each slack.
		{"28", settings{"penalty": "tight", "triples": "cover"}, 0.9, 0.99},
		// The disk fills up, and its penalty holds on to choices that break a pair.
		{"1504", settings{"preset": "lean", "penalty_margin": 0.0}, 0.9, 0.99},
	} {
		p := testkit.Problem(t, c.instance)
		m := encode(t, p, c.values)
		result, err := solver.Solve(t.Context(), &core.Task{Problem: p, Model: m, Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		score := core.Count(p, m, result.Variants[0]).Score(optima[c.instance])
		if score.ExpectedAR < c.expected || score.BestAR < c.best {
			t.Errorf("%v on %s: %+v", c.values, c.instance, score)
		}
	}
}
