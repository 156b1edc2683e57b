package core

import (
	"context"
	"slices"

	"smpprun/core/mission"
)

// FirstFit offers choices to the empty plan in an order, each once, and takes
// those that keep all the rules, a battery's included. If ctx ends, it returns
// the feasible plan that it has so far beside the error.
func FirstFit(ctx context.Context, p *Problem, order []int32) (Bits, error) {
	// One plan asks for few rivals, so listing them all would not pay.
	r := &repairer{problem: p}
	if len(p.view.Triples) > 0 {
		r.partners = p.view.listPartners()
	}
	d := r.newDraft()
	for _, i := range order {
		if ctx.Err() != nil {
			break
		}
		if d.fits(i) {
			d.take(i)
		}
	}
	return d.plan, ctx.Err()
}

// A draft is a feasible plan that grows one choice at a time.
//
// Under a battery, a part of a feasible plan need not be feasible: leaving out
// an observation can make the next turn longer. keep and fill allow for that.
type draft struct {
	*repairer
	plan  Bits
	value int64
	// blocked marks the choices that the plan has or excludes.
	blocked Bits
	// room is what is left of each row's capacity.
	room []int64
	// schedules has one for each satellite, which stays empty unless its battery
	// may bind. It is nil if none may.
	schedules []schedule
}

func (r *repairer) newDraft() *draft {
	p := r.problem
	d := &draft{repairer: r, plan: NewBits(len(p.Choices)), blocked: NewBits(len(p.Choices))}
	for _, row := range p.view.Rows {
		d.room = append(d.room, row.Capacity)
	}
	if p.features&SideRules != 0 {
		d.schedules = make([]schedule, len(p.Mission.Satellites))
	}
	return d
}

// keep takes the choices of a wish that fit, in an order.
func (d *draft) keep(wish Bits, order []int32) {
	takeWhole := false
	if d.schedules != nil {
		_, _, takeWhole = d.problem.Evaluate(wish)
	}
	for _, i := range order {
		if wish.Has(int(i)) && (takeWhole || d.fits(i)) {
			d.take(i)
		}
	}
}

// fill takes choices in an order until no more fit.
func (d *draft) fill(order []int32) {
	for {
		grown := false
		for _, i := range order {
			if !d.blocked.Has(int(i)) && d.fits(i) {
				d.take(i)
				grown = true
			}
		}
		if !grown || d.schedules == nil {
			return
		}
	}
}

// fits reports whether the plan stays feasible with one more choice.
func (d *draft) fits(i int32) bool {
	p := d.problem
	if d.blocked.Has(int(i)) {
		return false
	}
	row := p.view.RowOf(i)
	if row >= 0 && p.Choices[i].Load > d.room[row] {
		return false
	}
	if !p.underSideRule(i) {
		return true
	}
	option := p.OptionOf(int(i))
	return d.scheduleOf(option).canAdd(p.Mission, option)
}

// scheduleOf returns that of an option's satellite.
func (d *draft) scheduleOf(option int) *schedule {
	return &d.schedules[d.problem.Mission.Options[option].Satellite]
}

func (d *draft) take(i int32) {
	p := d.problem
	d.plan.Set(int(i))
	d.value += p.Choices[i].Weight
	row := p.view.RowOf(i)
	if row >= 0 {
		d.room[row] -= p.Choices[i].Load
	}
	if p.underSideRule(i) {
		option := p.OptionOf(int(i))
		d.scheduleOf(option).add(option)
	}
	d.block(i)
}

// block marks a choice that was just taken, and all that it rules out.
func (d *draft) block(i int32) {
	d.blocked.Set(int(i))
	if d.rivals != nil {
		d.blockAll(d.rivals[i])
	} else {
		d.buffer = d.problem.view.AppendRivals(d.buffer[:0], i)
		d.blockAll(d.buffer)
	}
	if d.partners == nil {
		return
	}
	for _, two := range d.partners[i] {
		if d.plan.Has(int(two[0])) {
			d.blocked.Set(int(two[1]))
		} else if d.plan.Has(int(two[1])) {
			d.blocked.Set(int(two[0]))
		}
	}
}

func (d *draft) blockAll(choices []int32) {
	for _, i := range choices {
		d.blocked.Set(int(i))
	}
}

// A schedule holds one satellite's options, ascending.
type schedule struct {
	options []int
	// charges[k] is the battery's at the end of options[k]. Those from the
	// latest addition on are missing until canAdd needs them.
	charges []float64
}

func (s *schedule) add(option int) {
	place, _ := slices.BinarySearch(s.options, option)
	s.options = slices.Insert(s.options, place, option)
	s.charges = s.charges[:min(place, len(s.charges))]
}

// canAdd reports whether the battery lasts with one more option. It must last without.
func (s *schedule) canAdd(m *mission.Mission, option int) bool {
	last := &m.Options[option]
	satellite := &m.Satellites[last.Satellite]
	// advance flies the first k options, whose charges are known, and then the next.
	advance := func(k int, next *mission.Option) (after, lowest float64) {
		if k == 0 {
			return satellite.Advance(satellite.Battery.Initial, nil, next)
		}
		return satellite.Advance(s.charges[k-1], &m.Options[s.options[k-1]], next)
	}
	for k := len(s.charges); k < len(s.options); k++ {
		charge, _ := advance(k, &m.Options[s.options[k]])
		s.charges = append(s.charges, charge)
	}

	place, _ := slices.BinarySearch(s.options, option)
	charge, lowest := advance(place, last)
	for k := place; k < len(s.options) && lowest >= 0; k++ {
		next := &m.Options[s.options[k]]
		charge, lowest = satellite.Advance(charge, last, next)
		if lowest >= 0 && charge >= s.charges[k] {
			// The rest was flown before, with no more charge than this.
			return true
		}
		last = next
	}
	return lowest >= 0 && m.Finish(int(last.Satellite), charge, last) >= 0
}
