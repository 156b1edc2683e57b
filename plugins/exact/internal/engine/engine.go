// Package engine hands a problem to HiGHS, CBC or CP-SAT. It gives them only
// numbers that they can tell apart, and widens their bounds by their tolerances.
package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"smpprun/core"
	"smpprun/plugins/exact/internal/conflict"
	"smpprun/plugins/exact/internal/mip"
)

// An Engine is an outside solver.
type Engine struct {
	// Program is the Python or the cbc to run.
	Program string

	name string
	// module is the PyPI package, if the engine runs in Python.
	module string
	// tolerance is how far from 0 or 1 a variable may be and still count as whole.
	tolerance float64
	// maxWeights and maxLoads limit the sums of the numbers that it gets.
	maxWeights, maxLoads int64
}

// floatTolerance is what HiGHS and CBC are set to.
const floatTolerance = 1e-7

// New returns the engine "highs", "cbc" or "cpsat", or else nil.
func New(name string) *Engine {
	// With loads that sum to 4 million, the tolerance cannot hide a whole unit.
	e := &Engine{name: name, Program: defaultPython(), tolerance: floatTolerance, maxWeights: 1e9, maxLoads: 4e6}
	switch name {
	case "highs":
		e.module = "highspy"
	case "cbc":
		e.Program = "cbc"
	case "cpsat":
		// It works in whole numbers, but states its bound as a float64.
		e.module = "ortools"
		e.tolerance = 0
		e.maxWeights = 1 << 48
		e.maxLoads = 1 << 48
	default:
		return nil
	}
	return e
}

// An answer is an engine's last word on a model.
type answer struct {
	Taken []int `json:"taken"`
	// Optimal says that the search was finished. Otherwise there may be a Bound.
	Optimal bool     `json:"optimal"`
	Bound   *float64 `json:"bound"`
}

// Solve runs the engine on a model of p that has no rows of capacity yet, and that
// it changes. It returns the engine's plan, unchecked, and a bound in steps. If
// ctx ends, they are the best so far and come with its error.
func (e *Engine) Solve(ctx context.Context, p *core.Problem, m *mip.Model, budget int64) (plan core.Bits, bound int64, err error) {
	plan = core.NewBits(len(p.Choices))
	bound = p.TotalWeight()
	if bound == 0 {
		return plan, 0, nil
	}
	unit := e.setWeights(p, m)
	var coarseRows []core.Row
	for number, row := range p.View().Rows {
		coarse := e.limitLoad(p, m, number)
		if coarse {
			coarseRows = append(coarseRows, row)
		}
	}
	dir, err := os.MkdirTemp("", "smpprun-"+e.name+"-")
	if err != nil {
		return nil, 0, err
	}
	defer os.RemoveAll(dir)
	run := e.runPython
	if e.module == "" {
		run = e.runCBC
	}
	a, err := run(ctx, dir, m, budget)
	if err != nil && (ctx.Err() == nil || !errors.Is(err, ctx.Err())) {
		return nil, 0, err
	}
	var value float64
	for _, v := range a.Taken {
		if v < 0 || v >= len(p.Choices) || plan.Has(v) {
			return nil, 0, fmt.Errorf("%s answered with an unknown or repeated variable, number %d", e.name, v)
		}
		plan.Set(v)
		value += m.Weights[v]
	}
	if a.Optimal {
		a.Bound = &value
	}
	if a.Bound != nil {
		// An engine may end a branch at a plan that is only nearly whole, and so
		// miss one that is better by the tolerance times the weights.
		margin := 1e-6 + float64(e.tolerance*float64(bound/unit))
		units := math.Floor(*a.Bound + margin)
		if units <= float64(bound/unit) {
			bound = min(bound, int64(max(units, -1))*unit)
		}
	}
	for _, row := range coarseRows {
		trim(p, row, plan)
	}
	return plan, bound, err
}

// setWeights makes the weights whole numbers of a unit, and returns that in
// steps. If they have too many digits it rounds them up, which keeps bounds valid.
func (e *Engine) setWeights(p *core.Problem, m *mip.Model) (unit int64) {
	var total int64
	for _, c := range p.Choices {
		unit = conflict.GCD(c.Weight, unit)
		total += c.Weight
	}
	unit *= (total/unit-1)/e.maxWeights + 1
	for v, c := range p.Choices {
		m.Weights[v] = float64((c.Weight + unit - 1) / unit)
	}
	return unit
}

// limitLoad adds a row of capacity in whole numbers. If they have too many digits
// it rounds them down, which keeps bounds valid, and says so.
func (e *Engine) limitLoad(p *core.Problem, m *mip.Model, number int) (coarse bool) {
	row := p.View().Rows[number]
	loads := make([]int64, len(row.Choices))
	for i, v := range row.Choices {
		loads[i] = p.Choices[v].Load
	}
	capacity := conflict.SimplifyLoads(loads, row.Capacity)
	var total int64
	for _, load := range loads {
		total += load
	}
	unit := (total-1)/e.maxLoads + 1
	rounded := make([]float64, len(loads))
	for i, load := range loads {
		rounded[i] = float64(load / unit)
	}
	m.LimitLoad(number, row.Choices, rounded, float64(capacity/unit))
	return unit > 1
}

// trim drops a row's lightest choices from the plan until the rest fit its capacity.
func trim(p *core.Problem, row core.Row, plan core.Bits) {
	var taken []int32
	var load int64
	for _, v := range row.Choices {
		if plan.Has(int(v)) {
			taken = append(taken, v)
			load += p.Choices[v].Load
		}
	}
	slices.SortStableFunc(taken, func(a, b int32) int { return cmp.Compare(p.Choices[a].Weight, p.Choices[b].Weight) })
	for _, v := range taken {
		if load > row.Capacity {
			plan.Clear(int(v))
			load -= p.Choices[v].Load
		}
	}
}
