// Package firstfit builds a plan by offering choices one at a time, and taking
// each that still fits. The greedy block and QAOA's controls share it.
package firstfit

import (
	"cmp"
	"context"
	"slices"

	"smpprun/core"
)

// HeaviestFirst returns all choices by falling weight. Equal ones keep their order.
func HeaviestFirst(p *core.Problem) []int32 {
	order := make([]int32, len(p.Choices))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(p.Choices[b].Weight, p.Choices[a].Weight) })
	return order
}

// Plan offers the choices in order. If ctx ends, it returns the feasible plan
// that it has so far beside the error.
func Plan(ctx context.Context, p *core.Problem, order []int32) (core.Bits, error) {
	d := newDraft(p)
	for _, choice := range order {
		if ctx.Err() != nil {
			break
		}
		if d.fits(choice) {
			d.take(choice)
		}
	}
	return d.plan, ctx.Err()
}

// A draft is a feasible plan that grows.
type draft struct {
	problem *core.Problem
	view    *core.View
	// blocked marks the choices that the plan has, or that conflict with one of them.
	plan, blocked core.Bits
	rooms         []int64
	// triplesOf holds each choice's places in the view's triples.
	triplesOf map[int32][]int
	rivals    []int32
}

func newDraft(p *core.Problem) *draft {
	d := &draft{
		problem: p, view: p.View(), triplesOf: map[int32][]int{},
		plan: core.NewBits(len(p.Choices)), blocked: core.NewBits(len(p.Choices)),
	}
	for _, row := range d.view.Rows {
		d.rooms = append(d.rooms, row.Capacity)
	}
	for place, triple := range d.view.Triples {
		for _, choice := range triple {
			d.triplesOf[choice] = append(d.triplesOf[choice], place)
		}
	}
	return d
}

func (d *draft) fits(choice int32) bool {
	if d.blocked.Has(int(choice)) || d.completesTriple(choice) {
		return false
	}
	row := d.view.RowOf(choice)
	if row >= 0 && d.problem.Choices[choice].Load > d.rooms[row] {
		return false
	}
	if d.problem.Features()&core.SideRules == 0 {
		return true
	}
	d.plan.Set(int(choice))
	_, _, feasible := d.problem.Evaluate(d.plan)
	d.plan.Clear(int(choice))
	return feasible
}

func (d *draft) completesTriple(choice int32) bool {
	for _, place := range d.triplesOf[choice] {
		taken := 0
		for _, member := range d.view.Triples[place] {
			if d.plan.Has(int(member)) {
				taken++
			}
		}
		if taken == 2 {
			return true
		}
	}
	return false
}

func (d *draft) take(choice int32) {
	d.plan.Set(int(choice))
	d.blocked.Set(int(choice))
	d.rivals = d.view.AppendRivals(d.rivals[:0], choice)
	for _, rival := range d.rivals {
		d.blocked.Set(int(rival))
	}
	row := d.view.RowOf(choice)
	if row >= 0 {
		d.rooms[row] -= d.problem.Choices[choice].Load
	}
}
