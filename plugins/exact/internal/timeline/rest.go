package timeline

import (
	"math"
	"slices"

	"smpprun/plugins/exact/internal/conflict"
	"smpprun/plugins/exact/internal/search"
)

// A rest is the graph of conflicts without the satellites whose memory or battery
// binds. Those are planned by paths, and compete with the rest only for the targets
// that they share. The rest is solved exactly, again and again, while what the
// shared targets are worth to it changes.
type rest struct {
	*model
	// excluded marks the satellites that are left out, and shared the targets that they can take.
	excluded, shared []bool
	// thrifty holds the finer weights with which plans are completed.
	thrifty []int64
	parts   []restPart
}

// A restPart is a component, with its last weights and their solution.
type restPart struct {
	conflict.Component
	weights []int64
	plan    []int32
	bound   int64
}

func newRest(m *model, g *conflict.Graph, excluded []bool, thrifty []int64) *rest {
	r := &rest{model: m, excluded: slices.Clone(excluded), shared: make([]bool, len(m.optionsOf)), thrifty: thrifty}
	keep := slices.Clone(m.fits)
	for o := range m.options {
		if excluded[m.options[o].Satellite] {
			keep[o] = false
			r.shared[m.targets[o]] = true
		}
	}
	// A shared target may come to be worth nothing, so it cannot stand in for another.
	canReplace := func(v, u int32) bool {
		if r.shared[m.targets[v]] && m.targets[v] != m.targets[u] {
			return false
		}
		return m.weights[v] >= m.weights[u] && thrifty[v] >= thrifty[u]
	}
	conflict.DropDominated(g, keep, canReplace, m.meter)
	for _, c := range g.Components(keep) {
		r.parts = append(r.parts, restPart{Component: c})
		m.meter.Spend(200*c.Len() + 50*c.Pairs())
	}
	return r
}

// solve returns the best plan, ascending, and a bound. The weights must be the finer
// or the thrifty ones, less an amount for each shared target.
func (r *rest) solve(weightOf func(o int32) int64) (plan []int32, bound int64) {
	for i := range r.parts {
		part := &r.parts[i]
		weights := make([]int64, part.Len())
		for v, o := range part.Choices {
			weights[v] = max(0, weightOf(o))
		}
		r.meter.Spend(50 + 10*len(weights))
		if !slices.Equal(weights, part.weights) {
			var found search.Outcome
			part.plan, found = solveGraph(&search.Problem{Graph: &part.Graph, Weights: weights}, r.meter)
			part.bound = found.Bound
			part.weights = weights
			if found.Value < found.Bound {
				part.weights = nil // It deserves another try.
			}
		}
		for _, v := range part.plan {
			plan = append(plan, part.Choices[v])
		}
		bound += part.bound
	}
	slices.Sort(plan)
	r.meter.Spend(60 * len(plan))
	return plan, bound
}

// solveAt returns the best plan at the targets' prices, and a bound on its gain.
func (r *rest) solveAt(prices []float64) (plan []int32, gain float64) {
	plan, bound := r.solve(func(o int32) int64 {
		return r.fineness*r.weights[o] - int64(math.Floor(prices[r.targets[o]]*float64(r.fineness)))
	})
	return plan, float64(bound) / float64(r.fineness)
}

// complete returns a plan's options of the excluded satellites, with the best that the rest can add.
func (r *rest) complete(plan []int32) []int32 {
	var kept []int32
	taken := make([]bool, len(r.optionsOf))
	for _, o := range plan {
		if r.excluded[r.options[o].Satellite] {
			kept = append(kept, o)
			taken[r.targets[o]] = true
		}
	}
	added, _ := r.solve(func(o int32) int64 {
		if taken[r.targets[o]] {
			return 0
		}
		return r.thrifty[o]
	})
	return append(kept, added...)
}
