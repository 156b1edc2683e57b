package testkit

import (
	"flag"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
)

// Property tests are seeded, so that they pass or fail alike everywhere.
// -rapid.seed and -rapid.checks explore further.
func init() {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}

// Fataler is a *testing.T or a *rapid.T.
type Fataler interface {
	Helper()
	Fatal(args ...any)
}

var _ Fataler = testing.TB(nil)

// Instances draws instances of up to a number of requests, in no time order.
// Weights and loads are whole or, for some instances, in quarters, so that
// float64 sums of them are exact. Zeros, ties, repeated constraints and
// capacities of 0, 1 and powers of two are all common.
func Instances(maxRequests int) *rapid.Generator[*core.Instance] {
	return rapid.Custom(func(t *rapid.T) *core.Instance {
		step := rapid.SampledFrom([]float64{1, 1, 1, 0.25})
		weightStep := step.Draw(t, "weight step")
		loadStep := step.Draw(t, "load step")
		weight := rapid.OneOf(rapid.IntRange(0, 6), rapid.IntRange(1, 3), rapid.IntRange(0, 2000))
		cameras := rapid.SampledFrom([][]core.Camera{{2}, {13}, {1, 2, 3}, {3, 1}, {1}, {2, 13}})
		in := &core.Instance{HasCapacity: rapid.Bool().Draw(t, "has capacity")}
		n := maxRequests - rapid.IntRange(0, maxRequests).Draw(t, "missing requests")
		positions := make([]int, n)
		for i := range n {
			positions[i] = i
			r := core.Request{ID: 3 * (n - i), Weight: weightStep * float64(weight.Draw(t, "weight"))}
			for _, camera := range cameras.Draw(t, "cameras") {
				r.Options = append(r.Options, core.Option{Camera: camera, Load: loadStep * float64(rapid.IntRange(0, 4).Draw(t, "load"))})
			}
			in.Requests = append(in.Requests, r)
		}
		if in.HasCapacity {
			in.Capacity = loadStep * float64(rapid.OneOf(rapid.SampledFrom([]int{4, 2, 1, 0, 8}), rapid.IntRange(0, 2*n)).Draw(t, "capacity"))
		}
		if n < 2 {
			return in
		}
		for range 2*n - rapid.IntRange(0, 2*n).Draw(t, "missing constraints") {
			arity := rapid.IntRange(2, min(3, n)).Draw(t, "arity")
			c := core.Constraint{Requests: rapid.Permutation(positions).Draw(t, "requests")[:arity]}
			for range rapid.IntRange(1, 3).Draw(t, "tuples") {
				var tuple []core.Camera
				for _, r := range c.Requests {
					tuple = append(tuple, rapid.SampledFrom(in.Requests[r].Options).Draw(t, "option").Camera)
				}
				c.Forbidden = append(c.Forbidden, tuple)
			}
			in.Constraints = append(in.Constraints, c)
		}
		return in
	})
}

// Compile compiles an instance that must be valid.
func Compile(t Fataler, in *core.Instance) *core.Problem {
	t.Helper()
	p, err := in.Compile()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Model returns the paper's encoding of a problem.
func Model(t Fataler, p *core.Problem) *core.Model {
	t.Helper()
	m, err := new(core.Encoding).Encode(p)
	if err != nil {
		t.Fatal(err)
	}
	return m
}
