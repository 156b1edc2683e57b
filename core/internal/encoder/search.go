package encoder

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"smpprun/core/internal/packing"
)

// searchSweeps is the length of the search for a good plan at one set of prices.
const searchSweeps = 64

// A goodPlan sums up the late plans of a search by their greatest value, and the
// greatest load on each row.
type goodPlan struct {
	value int64
	loads []int64
}

// A planSearch looks for plans with a high sum of gains, the rows aside.
type planSearch struct {
	*packing.Packing
	gains []float64
	taken []bool
	// evicted is reused from one swap to the next.
	evicted []int32
}

// searchPlans swaps each choice into a plan in turn, best gain first, for some sweeps.
func searchPlans(k *packing.Packing, gains []float64) goodPlan {
	s := planSearch{Packing: k, gains: gains, taken: make([]bool, len(gains))}
	random := rand.New(rand.NewPCG(0, 0))
	order := k.All()
	slices.SortFunc(order, func(i, j int32) int { return cmp.Or(cmp.Compare(gains[j], gains[i]), cmp.Compare(i, j)) })

	good := goodPlan{loads: make([]int64, len(k.Rows))}
	for sweepsLeft := searchSweeps - 1; sweepsLeft >= 0; sweepsLeft-- {
		for _, i := range order {
			if gains[i] >= 0 && !s.taken[i] {
				// Early sweeps accept some losses, to get away from a poor start.
				tolerance := float64(random.Float64() * float64(sweepsLeft) / searchSweeps)
				s.swapIn(i, gains[i]*(1+tolerance))
			}
		}
		if sweepsLeft < searchSweeps/4 {
			s.record(&good)
		}
	}
	return good
}

// swapIn takes a choice and evicts what is in its way, unless that loses more than a limit.
func (s *planSearch) swapIn(i int32, limit float64) {
	s.evicted = s.evicted[:0]
	var loss float64
	evict := func(j int32) {
		s.taken[j] = false
		s.evicted = append(s.evicted, j)
		loss += s.gains[j]
	}
	for _, j := range s.Rivals[i] {
		if s.taken[j] {
			evict(j)
		}
	}
	for _, two := range s.Partners[i] {
		if !s.taken[two[0]] || !s.taken[two[1]] {
			continue
		}
		if s.gains[two[1]] < s.gains[two[0]] {
			evict(two[1])
		} else {
			evict(two[0])
		}
	}

	if loss <= limit {
		s.taken[i] = true
		return
	}
	for _, j := range s.evicted {
		s.taken[j] = true
	}
}

// record counts the present plan among the late ones.
func (s *planSearch) record(good *goodPlan) {
	var value int64
	loads := make([]int64, len(s.Rows))
	for i, c := range s.Choices {
		if !s.taken[i] {
			continue
		}
		value += c.Weight
		if c.Row != packing.NoRow {
			loads[c.Row] += c.Load
		}
	}
	good.value = max(good.value, value)
	for r, load := range loads {
		good.loads[r] = max(good.loads[r], load)
	}
}
