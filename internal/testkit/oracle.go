package testkit

import (
	"slices"

	"smpprun/core"
)

// Judge returns a plan's value and whether it is feasible, straight from the
// instance's definition and sharing no code with core.Problem.
func Judge(in *core.Instance, plan core.Bits) (value float64, feasible bool) {
	taken := make([]core.Camera, len(in.Requests))
	var load float64
	variable := 0
	for i, r := range in.Requests {
		for _, o := range r.Options {
			if plan.Has(variable) {
				if taken[i] != 0 {
					return 0, false
				}
				taken[i] = o.Camera
				value += r.Weight
				load += o.Load
			}
			variable++
		}
	}
	for _, c := range in.Constraints {
		var cameras [3]core.Camera
		for i, r := range c.Requests {
			cameras[i] = taken[r]
		}
		for _, tuple := range c.Forbidden {
			if slices.Equal(tuple, cameras[:len(tuple)]) {
				return 0, false
			}
		}
	}
	if in.HasCapacity && load > in.Capacity {
		return 0, false
	}
	return value, true
}

// Optimum tries every feasible plan, and returns the best value and all the
// plans that reach it.
func Optimum(in *core.Instance) (optimum float64, plans []core.Bits) {
	variables := 0
	for _, r := range in.Requests {
		variables += len(r.Options)
	}
	plan := core.NewBits(variables)
	var extend func(request, variable int, value float64)
	extend = func(request, variable int, value float64) {
		if request == len(in.Requests) {
			if value > optimum {
				optimum = value
				plans = nil
			}
			if value == optimum {
				plans = append(plans, slices.Clone(plan))
			}
			return
		}
		next := variable + len(in.Requests[request].Options)
		extend(request+1, next, value)
		for v := variable; v < next; v++ {
			plan.Set(v)
			larger, feasible := Judge(in, plan)
			if feasible {
				extend(request+1, next, larger)
			}
			plan.Clear(v)
		}
	}
	extend(0, 0, 0)
	return optimum, plans
}
