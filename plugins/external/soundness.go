package external

import (
	"context"
	"fmt"
	"math"
	"math/bits"

	"smpprun/core"
)

// These limits keep the check of a model to about a tenth of a second.
const (
	mostVariables = 22
	mostPlans     = 1 << 20
	mostChoices   = 256
)

// judgeSoundness finds out by enumeration whether every lowest state of the
// QUBO is an optimal plan, and notes the verdict in the model.
func judgeSoundness(ctx context.Context, m *core.Model) error {
	if len(m.QUBO.Linear) > mostVariables {
		m.Unchecked = true
		m.Inexact = fmt.Sprintf("soundness not checked: only QUBOs of up to %d variables are enumerated", mostVariables)
		return nil
	}
	worst, feasible := worstLowestState(m)
	if !feasible {
		m.Inexact = "a lowest state is not a feasible plan"
		return ctx.Err()
	}
	optimum, complete := enumerateOptimum(m.Problem)
	if worst < optimum {
		m.Inexact = fmt.Sprintf("a lowest state is a plan of value %s, and there is one of %s",
			core.FormatNumber(m.Problem.Value(worst)), core.FormatNumber(m.Problem.Value(optimum)))
	} else if !complete {
		m.Unchecked = true
		m.Inexact = "soundness not checked: the instance has too many plans to enumerate"
	}
	return ctx.Err()
}

// worstLowestState returns the least value of a lowest state's plan, and whether all of them are feasible.
func worstLowestState(m *core.Model) (worst int64, feasible bool) {
	lowest := math.Inf(1)
	eachEnergy(m.QUBO, func(_ uint64, energy float64) { lowest = min(lowest, energy) })
	// States that only rounding sets apart are all lowest.
	limit := lowest + roundingError(m.QUBO)
	worst, feasible = math.MaxInt64, true
	eachEnergy(m.QUBO, func(state uint64, energy float64) {
		if energy > limit || !feasible {
			return
		}
		var value int64
		value, _, feasible = m.Problem.Evaluate(m.Plan(core.Bits{state}))
		worst = min(worst, value)
	})
	return worst, feasible
}

// roundingError bounds the error of the difference of two energies. Whole
// coefficients that add up to less than 2^53 have none.
func roundingError(q *core.QUBO) float64 {
	total, whole := 0.0, true
	add := func(coefficient float64) {
		total += math.Abs(coefficient)
		whole = whole && coefficient == math.Trunc(coefficient)
	}
	for _, bias := range q.Linear {
		add(bias)
	}
	for _, term := range q.Quadratic {
		add(term.Bias)
	}
	if whole && total < 0x1p53 {
		return 0
	}
	return float64(total * float64(2*len(q.Linear)) * 0x1p-52)
}

// eachEnergy visits every state with its energy, less the offset. An energy is
// that of a state with one variable fewer plus one field, so errors do not pile up.
func eachEnergy(q *core.QUBO, visit func(state uint64, energy float64)) {
	n := len(q.Linear)
	coupling := make([][mostVariables]float64, n)
	for _, term := range q.Quadratic {
		coupling[term.J][term.I] = term.Bias
	}
	// fields[k][i] is what setting variable i adds to a state with k variables set, all above i.
	fields := make([][mostVariables]float64, n+1)
	copy(fields[0][:], q.Linear)
	var extend func(state uint64, energy float64, below int)
	extend = func(state uint64, energy float64, below int) {
		visit(state, energy)
		set := bits.OnesCount64(state)
		for j := range below {
			for i := range j {
				fields[set+1][i] = fields[set][i] + coupling[j][i]
			}
			extend(state|1<<j, energy+fields[set][j], j)
		}
	}
	extend(0, 0, n)
}

// enumerateOptimum returns the best value among the plans that it tried, and
// whether those were all. It never extends a plan that is not feasible.
func enumerateOptimum(p *core.Problem) (best int64, complete bool) {
	if len(p.Choices) > mostChoices {
		return 0, false
	}
	plan := core.NewBits(len(p.Choices))
	tried := 0
	var extend func(from int)
	extend = func(from int) {
		for i := from; i < len(p.Choices) && tried <= mostPlans; i++ {
			tried++
			plan.Set(i)
			value, _, feasible := p.Evaluate(plan)
			if feasible {
				best = max(best, value)
				extend(i + 1)
			}
			plan.Clear(i)
		}
	}
	extend(0)
	return best, tried <= mostPlans
}
