package core

import "slices"

// Camera is one of the satellite's cameras 1, 2 and 3, or [Stereo].
type Camera int

// Stereo is cameras 1 and 3 together.
const Stereo Camera = 13

// An Instance is one planning problem as its file states it.
type Instance struct {
	Requests    []Request
	Constraints []Constraint
	// Capacity limits the sum of a plan's loads, if HasCapacity is set.
	Capacity    float64
	HasCapacity bool
}

// A Request is an image that is worth Weight if taken with one of its options.
type Request struct {
	ID      int
	Weight  float64
	Options []Option
}

// An Option is a camera that can take a request, and the disk space it uses.
type Option struct {
	Camera Camera
	Load   float64
}

// A Constraint forbids combinations of cameras on two or three requests.
type Constraint struct {
	// Requests are positions in Instance.Requests, not ids.
	Requests []int
	// Forbidden holds tuples of one camera for each of Requests.
	Forbidden [][]Camera
}

// Size counts an instance's parts as the paper's Table I does.
type Size struct {
	Requests, Stereo int
	// Constraints counts constraint lines and the capacity line. For a graph it
	// counts the edges. For a mission it counts the forbidden pairs of different
	// targets, the memories and the batteries, and is -1 past 20 million pairs.
	Constraints, Ternary int
}

// Size counts the instance's parts.
func (in *Instance) Size() Size {
	size := Size{Requests: len(in.Requests), Constraints: len(in.Constraints)}
	for _, r := range in.Requests {
		if r.option(Stereo) >= 0 {
			size.Stereo++
		}
	}
	for _, c := range in.Constraints {
		if len(c.Requests) == 3 {
			size.Ternary++
		}
	}
	if in.HasCapacity {
		size.Constraints++
	}
	return size
}

// option returns the position of a camera among the request's options, or -1.
func (r Request) option(c Camera) int {
	return slices.IndexFunc(r.Options, func(o Option) bool { return o.Camera == c })
}

func (in *Instance) hasLoads() bool {
	return slices.ContainsFunc(in.Requests, func(r Request) bool {
		return slices.ContainsFunc(r.Options, func(o Option) bool { return o.Load > 0 })
	})
}
