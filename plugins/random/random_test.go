package random

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func draw(t *testing.T, variables int, seed uint64) core.Samples {
	t.Helper()
	task := &core.Task{Model: &core.Model{QUBO: core.NewQUBO(0, make([]float64, variables), nil)}, Seed: seed}
	result, err := testkit.Solver(t, Plugin(), nil).Solve(t.Context(), task)
	if err != nil {
		t.Fatal(err)
	}
	return result.Variants[0].Samples
}

func TestEachVariableIsAFairCoin(t *testing.T) {
	for _, n := range []int{0, 1, 64, 130} {
		samples := draw(t, n, 1)
		if len(samples) != 2000 || len(samples[0]) != (n+63)/64 {
			t.Fatalf("%d variables: %d samples of %d words", n, len(samples), len(samples[0]))
		}
		ones := make([]float64, 64*len(samples[0]))
		for _, sample := range samples {
			for i := range sample.Ones() {
				ones[i]++
			}
		}
		for i, count := range ones {
			if i >= n && count > 0 || i < n && math.Abs(count-1000) > 100 {
				t.Errorf("variable %d of %d is 1 in %g samples", i, n, count)
			}
		}
	}
}

func TestSeedDecides(t *testing.T) {
	first := draw(t, 9, 1)
	if !cmp.Equal(first, draw(t, 9, 1)) || cmp.Equal(first, draw(t, 9, 2)) {
		t.Error("samples must be equal exactly for equal seeds")
	}
}
