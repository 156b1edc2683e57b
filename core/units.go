package core

import (
	"math"
	"slices"
)

// The disk of the real SPOT5 instances, as written and as the literature counts it.
const (
	spot5Capacity = 90000
	spot5UnitLoad = 451
	spot5Units    = 200
)

// InUnits returns the instance with loads of 0, 1, 2 or 4 units and a capacity
// of 200, as the literature reads SPOT5. It does so only for an instance with
// SPOT5's signature: a capacity of 90000 and every load within 0.1% of 0, 1, 2
// or 4 times 451. Any other instance is returned as it is, with false.
func (in *Instance) InUnits() (*Instance, bool) {
	if !in.HasCapacity || in.Capacity != spot5Capacity || !in.hasSpot5Loads() {
		return in, false
	}
	out := *in
	out.Capacity = spot5Units
	out.Requests = mapLoads(in.Requests, func(load float64) float64 { return math.Round(load / spot5UnitLoad) })
	return &out, true
}

func (in *Instance) hasSpot5Loads() bool {
	for _, r := range in.Requests {
		for _, o := range r.Options {
			units := math.Round(o.Load / spot5UnitLoad)
			whole := float64(units * spot5UnitLoad)
			if units == 3 || units > 4 || math.Abs(o.Load-whole) > whole/1000 {
				return false
			}
		}
	}
	return in.hasLoads()
}

// mapLoads returns a deep copy of requests with f applied to each load.
func mapLoads(requests []Request, f func(float64) float64) []Request {
	out := slices.Clone(requests)
	for i := range out {
		out[i].Options = slices.Clone(out[i].Options)
		for j := range out[i].Options {
			out[i].Options[j].Load = f(out[i].Options[j].Load)
		}
	}
	return out
}
