package core

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"

	"smpprun/core/internal/decimal"
)

// Reduce cuts an instance down to a number of requests with the paper's
// reductor. The twins with and without capacity have the same requests. The
// order of the source's constraints does not matter.
func Reduce(source *Instance, requests int, capacity bool, seed uint64) (*Instance, error) {
	if requests < 0 || requests > len(source.Requests) {
		return nil, fmt.Errorf("cannot keep %d requests of an instance that has %d", requests, len(source.Requests))
	}
	if err := source.check(); err != nil {
		return nil, err
	}
	kept := pickRequests(source, requests, rand.New(rand.NewPCG(seed, uint64(requests))))
	out := &Instance{}
	position := make([]int, len(kept))
	for i, r := range source.Requests {
		if kept[i] {
			position[i] = len(out.Requests)
			out.Requests = append(out.Requests, r)
		}
	}
	for _, c := range source.Constraints {
		if countMissing(c.Requests, kept) == 0 {
			c.Requests = slices.Clone(c.Requests)
			for i, r := range c.Requests {
				c.Requests[i] = position[r]
			}
			out.Constraints = append(out.Constraints, c)
		}
	}
	out.setDisk(capacity)
	return out, nil
}

// pickRequests takes constraints in random order and keeps the requests of
// each that still fits, then fills up with random requests.
func pickRequests(source *Instance, target int, random *rand.Rand) []bool {
	groups := make([][]int, len(source.Constraints))
	for i, c := range source.Constraints {
		groups[i] = slices.Sorted(slices.Values(c.Requests))
	}
	slices.SortFunc(groups, slices.Compare)
	random.Shuffle(len(groups), func(i, j int) { groups[i], groups[j] = groups[j], groups[i] })
	for _, r := range random.Perm(len(source.Requests)) {
		groups = append(groups, []int{r})
	}
	kept := make([]bool, len(source.Requests))
	for _, group := range groups {
		missing := countMissing(group, kept)
		if missing <= target {
			target -= missing
			for _, r := range group {
				kept[r] = true
			}
		}
	}
	return kept
}

func countMissing(requests []int, kept []bool) int {
	missing := 0
	for _, r := range requests {
		if !kept[r] {
			missing++
		}
	}
	return missing
}

// setDisk sets the capacity to half, rounded down, of the load of taking every
// request with its largest option. Without capacity it clears the loads.
func (in *Instance) setDisk(capacity bool) {
	if !capacity {
		in.Requests = mapLoads(in.Requests, func(float64) float64 { return 0 })
		return
	}
	total := new(big.Rat)
	for _, r := range in.Requests {
		largest := 0.0
		for _, o := range r.Options {
			largest = max(largest, o.Load)
		}
		total.Add(total, decimal.Scale{}.Exact(largest))
	}
	half := new(big.Int).Quo(total.Num(), new(big.Int).Lsh(total.Denom(), 1))
	in.Capacity, _ = half.Float64()
	in.HasCapacity = true
}
