// Package search is the built-in engine. It splits a problem into the
// components of its conflicts, and solves each by a sweep (sweep.go) or by
// branch and cut (branch.go). A capacity is first priced (price.go), which gives
// a bound, and then shared out among the components (share.go, combine.go).
//
// All of that is tried again and again with growing effort, so that no hard
// component starves the others, and a good plan and bound come early.
// Every bound is computed in whole numbers.
package search

import (
	"context"
	"math"
	"slices"

	"smpprun/core"
	"smpprun/plugins/exact/internal/conflict"
	"smpprun/plugins/exact/internal/work"
)

// A Problem is a graph of conflicts, with at most one row of capacity.
type Problem struct {
	Graph *conflict.Graph
	// Weights and Loads are in steps. Loads is nil if there is no capacity.
	Weights, Loads []int64
	Capacity       int64
	// Bound is one that is already known.
	Bound int64
	// Size counts the choices and conflicts, which it takes work to set up.
	Size int
}

// FromCore lists the conflicts of a problem that is not a mission.
func FromCore(p *core.Problem) *Problem {
	view := p.View()
	listed, _ := view.Graph(math.MaxInt) // Without a limit it cannot fail.
	problem := &Problem{
		Graph:   conflict.New(listed),
		Weights: make([]int64, len(p.Choices)),
		Bound:   p.TotalWeight(),
		Size:    len(p.Choices) + len(p.Pairs) + len(view.Triples),
	}
	for v, c := range p.Choices {
		problem.Weights[v] = c.Weight
	}
	if len(view.Rows) > 0 {
		problem.Capacity = view.Rows[0].Capacity
		problem.Loads = make([]int64, len(p.Choices))
		for _, v := range view.Rows[0].Choices {
			problem.Loads[v] = p.Choices[v].Load
		}
	}
	return problem
}

// An Outcome is a feasible plan and an upper bound on the optimum, in steps.
type Outcome struct {
	Plan         core.Bits
	Value, Bound int64
	// Work is the number of elementary steps that it took.
	Work int64
}

// Effort is counted in steps for each choice of a component.
const (
	firstEffort = 1 << 20
	maxEffort   = 1 << 38
)

// Solve searches until it has a proof, it has done budget steps of work, or ctx
// ends. A budget of 0 is no limit. The problem must not be a mission.
func Solve(ctx context.Context, p *core.Problem, budget int64) Outcome {
	return Run(FromCore(p), work.NewMeter(ctx, budget))
}

// Run searches until it has a proof or the meter is done.
func Run(p *Problem, meter *work.Meter) Outcome {
	return newSolver(p, meter).run(firstEffort)
}

func (s *solver) run(effort int64) Outcome {
	if s.capacity > 0 {
		// A glance at the relaxations gives a search that is stopped early a fair bound.
		s.findPrice(effort/64, true)
		// Quick plans find about the right price, before a tree is spent on a wrong one.
		s.findPrice(effort/2, false)
	}
	for ; ; effort = min(4*effort, maxEffort) {
		s.findPrice(effort, true)
		if s.open() {
			s.share(effort)
		}
		if !s.open() {
			break
		}
	}
	return s.outcome()
}

func (s *solver) outcome() Outcome {
	return Outcome{Plan: s.plan, Value: s.unit * s.best, Bound: s.unit * s.bound, Work: s.meter.Spent()}
}

type solver struct {
	meter *work.Meter
	graph *conflict.Graph
	parts []*part
	// values are weights in units of unit steps. Loads and the capacity have a
	// unit of their own, and are all 0 if everything fits. Choices that are of no
	// use have neither value nor load.
	values, loads  []int64
	unit, capacity int64
	total          int64 // of all values

	quotes []*quote
	// plan is the best one so far. Its value and the bound are in units.
	plan        core.Bits
	best, bound int64
}

func newSolver(p *Problem, m *work.Meter) *solver {
	n := p.Graph.Len()
	s := &solver{
		meter:  m,
		graph:  p.Graph,
		values: make([]int64, n),
		loads:  make([]int64, n),
		plan:   core.NewBits(n),
	}
	useful := make([]bool, n)
	for v, weight := range p.Weights {
		var load int64
		if p.Loads != nil {
			load = p.Loads[v]
		}
		useful[v] = weight > 0 && load <= p.Capacity
		if useful[v] {
			s.values[v] = weight
			s.loads[v] = load
			s.total += weight
		}
	}
	s.unit = conflict.DivideOut(s.values)
	s.total /= s.unit
	s.bound = min(s.total, p.Bound/s.unit)
	s.capacity = conflict.SimplifyLoads(s.loads, p.Capacity)
	for _, c := range s.graph.Components(useful) {
		s.parts = append(s.parts, newPart(c, s.values, s.loads, m))
	}
	slices.SortStableFunc(s.parts, func(a, b *part) int { return a.Len() - b.Len() })
	m.Spend(200 * p.Size)
	return s
}

// open reports whether there is more to prove and work left to do it with.
func (s *solver) open() bool { return s.best < s.bound && !s.meter.Done() }

// offer joins a plan for each part, which must fit the capacity together, fills
// any room that is left, and keeps the result if it is the best so far.
func (s *solver) offer(plans []plan) {
	whole := newPacking(s.graph, s.loads, s.meter)
	for i, p := range s.parts {
		for _, v := range plans[i].choices {
			whole.take(p.Choices[v])
		}
	}
	spare := make([]int64, len(s.values))
	for v, value := range s.values {
		if whole.fits(int32(v), s.capacity) {
			spare[v] = value
		}
	}
	whole.fill(s.byYield(spare), s.capacity)
	s.keep(whole.choices())
}

// keep makes a whole plan the best so far, if it is.
func (s *solver) keep(choices []int32) {
	value := sumOver(choices, s.values)
	if value > s.best {
		s.best = value
		clear(s.plan)
		for _, v := range choices {
			s.plan.Set(int(v))
		}
	}
}

// byYield returns the choices of positive value, by value per load.
func (s *solver) byYield(values []int64) []int32 {
	order := byGain(values, s.meter)
	slices.SortStableFunc(order, func(a, b int32) int {
		return compareRatios(values[b], s.loads[b], values[a], s.loads[a])
	})
	return order
}
