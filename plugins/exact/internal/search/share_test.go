package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
)

// paths returns a knapsack in which most requests exclude the next. Weights are
// nearly in proportion to loads, so that a price alone decides little.
func paths(random *rand.Rand) (in *core.Instance, excludesPrevious []bool) {
	n, least := 10+random.IntN(25), 1+random.IntN(30)
	in = &core.Instance{HasCapacity: true, Capacity: float64(random.IntN(n * least / 2))}
	for i := range n {
		load := least + random.IntN(2*least)
		in.Requests = append(in.Requests, core.Request{
			ID: i, Weight: float64(3*load + random.IntN(12)), Options: []core.Option{{Camera: 2, Load: float64(load)}},
		})
		excludesPrevious = append(excludesPrevious, i > 0 && random.IntN(6) > 0)
		if excludesPrevious[i] {
			in.Constraints = append(in.Constraints, core.Constraint{Requests: []int{i - 1, i}, Forbidden: [][]core.Camera{{2, 2}}})
		}
	}
	return in, excludesPrevious
}

func TestKnapsacksAgainstATable(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 80 {
		in, excludesPrevious := paths(random)
		p := testkit.Compile(t, in)
		// best[i][room] is the optimum of the first i requests.
		best := [][]int64{make([]int64, int(in.Capacity)+1)}
		for i, c := range p.Choices {
			row, before := slices.Clone(best[i]), best[i]
			if excludesPrevious[i] {
				before = best[i-1]
			}
			for room := int(c.Load); room < len(row); room++ {
				row[room] = max(row[room], before[room-int(c.Load)]+c.Weight)
			}
			best = append(best, row)
		}
		optimum := slices.Max(best[len(p.Choices)])
		for name, solve := range ways {
			got := solve(t.Context(), p, 1e10)
			if got.Value != optimum || got.Bound != optimum {
				t.Fatalf("trial %d, %s: value %d and bound %d, want %d", trial, name, got.Value, got.Bound, optimum)
			}
		}
	}
}
