package core

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"smpprun/core/internal/spot"
)

// Generate makes up an instance like the lighter SPOT5 ones. Requests are in
// time order and conflict with their neighbours: about three pairs for each
// request, and a triple for every two. The twins with and without capacity
// have the same requests, and the capacity is set as in [Reduce].
func Generate(requests int, capacity bool, seed uint64) (*Instance, error) {
	if requests < 0 || requests > spot.MaxRequests {
		return nil, fmt.Errorf("cannot generate %d requests; the range is 0 to %d", requests, spot.MaxRequests)
	}
	g := generator{random: rand.New(rand.NewPCG(seed, uint64(requests)))}
	for id := range requests {
		g.Requests = append(g.Requests, g.request(id))
	}
	// Requests come in bursts over areas of interest. Those of different bursts do not conflict.
	for start := 0; start < requests; {
		end := min(requests, start+5+g.random.IntN(36))
		g.burst(start, end)
		start = end
	}
	g.setDisk(capacity)
	return &g.Instance, nil
}

type generator struct {
	Instance
	random *rand.Rand
}

// pick returns an index with a probability in proportion to its share.
func (g *generator) pick(shares ...int) int {
	total := 0
	for _, share := range shares {
		total += share
	}
	draw := g.random.IntN(total)
	i := 0
	for draw >= shares[i] {
		draw -= shares[i]
		i++
	}
	return i
}

// request draws with percentages near those of instances 1502 and 1504.
func (g *generator) request(id int) Request {
	weights := []float64{1, 2, 5, 1000, 2000}
	r := Request{ID: id, Weight: weights[g.pick(50, 18, 2, 16, 14)]}
	switch g.pick(50, 28, 22) {
	case 0:
		load := float64(g.pick(52, 44, 4))
		r.Options = []Option{{1, load}, {2, load}, {3, load}}
	case 1:
		r.Options = []Option{{2, float64(g.pick(9, 61, 30))}}
	default:
		r.Options = []Option{{Stereo, float64(2 * g.pick(39, 27, 34))}}
	}
	return r
}

// burst adds the constraints among requests start to end-1.
func (g *generator) burst(start, end int) {
	for a := start; a < end; a++ {
		// A camera needs time to turn its mirror between two images.
		reach := min(a+1+g.random.IntN(8), end-1)
		for b := a + 1; b <= reach; b++ {
			g.forbid([]int{a, b}, func(t []Camera) bool { return lenses(t[0])&lenses(t[1]) != 0 })
		}
		// The three cameras together would exceed the data rate.
		span := min(end-a-1, 14)
		if span >= 2 && g.random.IntN(3) > 0 {
			others := g.random.Perm(span)[:2]
			slices.Sort(others)
			g.forbid([]int{a, a + 1 + others[0], a + 1 + others[1]}, func(t []Camera) bool {
				return lenses(t[0])|lenses(t[1])|lenses(t[2]) == 0b111
			})
		}
	}
}

// lenses returns the set of physical cameras in use.
func lenses(c Camera) int {
	if c == Stereo {
		return 0b101
	}
	return 1 << (c - 1)
}

// forbid adds a constraint with the tuples that clash, if there are any. As in
// the real files, a triple forbids a single tuple.
func (g *generator) forbid(requests []int, clash func([]Camera) bool) {
	tuples := [][]Camera{nil}
	for _, r := range requests {
		var longer [][]Camera
		for _, tuple := range tuples {
			for _, o := range g.Requests[r].Options {
				longer = append(longer, append(slices.Clone(tuple), o.Camera))
			}
		}
		tuples = longer
	}
	tuples = slices.DeleteFunc(tuples, func(t []Camera) bool { return !clash(t) })
	if len(tuples) == 0 {
		return
	}
	if len(requests) == 3 {
		tuples = [][]Camera{tuples[g.random.IntN(len(tuples))]}
	}
	g.Constraints = append(g.Constraints, Constraint{Requests: requests, Forbidden: tuples})
}
