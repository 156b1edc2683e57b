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
	out := source.restrict(kept)
	out.setDisk(capacity)
	return out, nil
}

// restrict returns the instance of some requests, with the same disk and every
// constraint that lies wholly within them.
func (in *Instance) restrict(kept []bool) *Instance {
	out := &Instance{Capacity: in.Capacity, HasCapacity: in.HasCapacity}
	position := make([]int, len(kept))
	for i, r := range in.Requests {
		if kept[i] {
			position[i] = len(out.Requests)
			out.Requests = append(out.Requests, r)
		}
	}
	for _, c := range in.Constraints {
		if countMissing(c.Requests, kept) > 0 {
			continue
		}
		c.Requests = slices.Clone(c.Requests)
		for i, r := range c.Requests {
			c.Requests[i] = position[r]
		}
		out.Constraints = append(out.Constraints, c)
	}
	return out
}

// pickRequests takes constraints in random order and keeps the requests of
// each that still fits, then fills up with random requests.
func pickRequests(source *Instance, count int, random *rand.Rand) []bool {
	sets := make([][]int, len(source.Constraints))
	for i, c := range source.Constraints {
		sets[i] = slices.Sorted(slices.Values(c.Requests))
	}
	slices.SortFunc(sets, slices.Compare)
	random.Shuffle(len(sets), func(i, j int) { sets[i], sets[j] = sets[j], sets[i] })

	s := newSelection(len(source.Requests), count)
	for _, set := range sets {
		s.offer(set...)
	}
	for _, request := range random.Perm(len(source.Requests)) {
		s.offer(request)
	}
	return s.kept
}

// A selection is a set of requests that may grow by so many more.
type selection struct {
	kept []bool
	room int
}

func newSelection(requests, room int) *selection {
	return &selection{kept: make([]bool, requests), room: room}
}

// offer keeps all of some different requests, if there is room for them.
func (s *selection) offer(requests ...int) {
	missing := countMissing(requests, s.kept)
	if missing > s.room {
		return
	}
	s.room -= missing
	for _, r := range requests {
		s.kept[r] = true
	}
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
	in.HasCapacity = capacity
	if !capacity {
		in.Capacity = 0
		in.Requests = mapLoads(in.Requests, func(float64) float64 { return 0 })
		return
	}
	largest := make([]float64, len(in.Requests))
	for i, r := range in.Requests {
		for _, o := range r.Options {
			largest[i] = max(largest[i], o.Load)
		}
	}
	in.Capacity = halfOfSum(largest)
}

// halfOfSum returns half of the exact sum of some loads, rounded down.
func halfOfSum(loads []float64) float64 {
	total := new(big.Rat)
	for _, load := range loads {
		if load > 0 {
			total.Add(total, decimal.Scale{}.Exact(load))
		}
	}
	twiceDenominator := new(big.Int).Lsh(total.Denom(), 1)
	half, _ := new(big.Int).Quo(total.Num(), twiceDenominator).Float64()
	return half
}
