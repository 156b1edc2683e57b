package qaoa

import (
	"fmt"
	"math"
	"slices"

	"smpprun/core"
	"smpprun/core/portable"
	"smpprun/plugins/qaoa/internal/feasible"
	"smpprun/plugins/qaoa/internal/gates"
)

// checkHasGates skips rules that are more than conflicts, since a gate would
// have to add up loads to keep them.
func (r *rules) checkHasGates() error {
	switch {
	case r.judge != nil:
		return core.Skip("the feasible mixer has no gates for a battery")
	case len(r.rows) > 0:
		return core.Skip("the feasible mixer has no gates for a capacity that can fill up")
	}
	return nil
}

// maxFeasibleGates limits the feasible mixer's circuit, which is held in memory.
const maxFeasibleGates = 1 << 20

// feasibleCircuit turns each qubit where its guard lets it.
func feasibleCircuit(m *core.Model, a angles, uniform bool) (*gates.Circuit, error) {
	r, err := mixerRules(m)
	if err != nil {
		return nil, err
	}
	if err := r.checkHasGates(); err != nil {
		return nil, err
	}
	c := gates.New(len(r.decisions))
	if uniform && !r.addUniformStart(c) {
		return nil, core.Skip("the uniform start would take over %d gates", maxFeasibleGates)
	}
	guards := feasible.Guards(len(r.decisions), r.forbidden)
	for k, gamma := range a.gammas {
		for i, d := range r.decisions {
			c.Add(gates.Phase, radians(gamma, m.Problem.Value(d.weight)), int32(i))
		}
		// Under controls a rotation by 2π is not the identity, so β is reduced before it is doubled.
		angle := 2 * radians(1, a.betas[k])
		for i, g := range guards {
			if !g.Never {
				c.AddRotation(gates.RX, angle, int32(i), gates.Condition{Zeros: g.Rivals, NotBoth: g.Partners})
			}
			if len(c.Gates) > maxFeasibleGates {
				return nil, core.Skip("the feasible mixer would take over %d gates", maxFeasibleGates)
			}
		}
	}
	return c, nil
}

// addUniformStart gives every feasible plan the same amplitude. It reports
// false if that takes too many gates.
//
// Each qubit in turn is rotated by the share of the remaining plans that take
// it. That share depends on the earlier qubits that have a constraint with it
// or a later one, so there is a rotation for each feasible pattern of those.
func (r *rules) addUniformStart(c *gates.Circuit) bool {
	groups := r.independentGroups()
	for i, local := range r.restrictTo(groups) {
		diagram, plans := feasible.Build(local, 0)
		if diagram == nil || notFinite(plans) || !addUniformPart(c, planSet{groups[i], diagram}, local.Forbidden) {
			return false
		}
	}
	return true
}

func addUniformPart(c *gates.Circuit, part planSet, forbidden [][]int32) bool {
	// A variable matters until the last one that shares a constraint with it.
	mattersUntil := map[int32]int32{}
	for _, set := range forbidden {
		for _, place := range set {
			variable := part.variables[place]
			mattersUntil[variable] = max(mattersUntil[variable], part.variables[set[len(set)-1]])
		}
	}
	type pattern struct {
		ones  []int32
		plans feasible.Cursor
	}
	patterns := []pattern{{plans: part.diagram.All()}}
	var open []int32
	for place, variable := range part.variables {
		settled := func(v int32) bool { return mattersUntil[v] <= variable }
		var next []pattern
		seen := map[string]bool{}
		keep := func(ones []int32, plans feasible.Cursor) {
			ones = slices.DeleteFunc(slices.Clone(ones), settled)
			key := fmt.Sprint(ones)
			if !seen[key] {
				seen[key] = true
				next = append(next, pattern{ones, plans})
			}
		}
		for _, p := range patterns {
			without, with, share := p.plans.Decide(int32(place))
			keep(p.ones, without)
			if share == 0 {
				continue
			}
			keep(append(slices.Clone(p.ones), variable), with)
			zeros := slices.DeleteFunc(slices.Clone(open), func(v int32) bool { return slices.Contains(p.ones, v) })
			c.AddRotation(gates.RY, 2*portable.Asin(math.Sqrt(share)), variable, gates.Condition{Ones: p.ones, Zeros: zeros})
			if len(c.Gates) > maxFeasibleGates {
				return false
			}
		}
		patterns = next
		open = slices.DeleteFunc(append(open, variable), settled)
	}
	return true
}
