package conflict

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "smpprun/internal/testkit" // seeds rapid
)

func TestSimplifiedLoadsFitTheSameSets(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		unit := rapid.SampledFrom([]int64{1, 7, 451, 1e16}).Draw(t, "unit")
		amount := func(most int64) *rapid.Generator[int64] {
			return rapid.Custom(func(t *rapid.T) int64 {
				units := rapid.Int64Range(0, most).Draw(t, "units")
				return units*unit + min(units, 1)*rapid.Int64Range(-1, 3).Draw(t, "noise")
			})
		}
		loads := rapid.SliceOfN(amount(4), 0, 8).Draw(t, "loads")
		capacity := amount(8).Draw(t, "capacity") + rapid.Int64Range(0, 1).Draw(t, "halves")*unit/2
		simple := slices.Clone(loads)
		limit := SimplifyLoads(simple, capacity)
		for set := range 1 << len(loads) {
			var before, after int64
			for i := range loads {
				before, after = before+int64(set>>i&1)*loads[i], after+int64(set>>i&1)*simple[i]
			}
			if (before <= capacity) != (after <= limit) {
				t.Fatalf("set %b weighs %d of %d, but then %d of %d", set, before, capacity, after, limit)
			}
		}
	})
}

func TestNoisyLoadsBecomeUnits(t *testing.T) {
	loads := []int64{45115, 0, 90230, 45100, 180460}
	limit := SimplifyLoads(loads, 250000)
	if limit != 5 || !slices.Equal(loads, []int64{1, 0, 2, 1, 4}) {
		t.Errorf("got %v and a capacity of %d", loads, limit)
	}
}
