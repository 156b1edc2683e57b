package core

import "slices"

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
	// schedules holds each satellite's options, ascending, if its battery may bind.
	// It is nil if none may.
	schedules [][]int
}

func (r *repairer) newDraft() *draft {
	p := r.problem
	d := &draft{repairer: r, plan: NewBits(len(p.Choices)), blocked: NewBits(len(p.Choices))}
	for _, row := range p.view.Rows {
		d.room = append(d.room, row.Capacity)
	}
	if p.features&SideRules != 0 {
		d.schedules = make([][]int, len(p.Mission.Satellites))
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
	satellite, schedule := d.scheduleWith(i)
	return p.Mission.LowestCharge(satellite, schedule) >= 0
}

// scheduleWith returns the satellite of a choice, and a copy of its schedule that has the choice.
func (d *draft) scheduleWith(i int32) (satellite int, schedule []int) {
	option := d.problem.OptionOf(int(i))
	satellite = int(d.problem.Mission.Options[option].Satellite)
	old := d.schedules[satellite]
	place, _ := slices.BinarySearch(old, option)
	return satellite, slices.Concat(old[:place], []int{option}, old[place:])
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
		satellite, schedule := d.scheduleWith(i)
		d.schedules[satellite] = schedule
	}
	d.block(i)
}

// block marks a choice that was just taken, and all that it rules out.
func (d *draft) block(i int32) {
	d.blocked.Set(int(i))
	if d.graph == nil {
		// Only a mission's conflicts go unlisted, and a mission has no triples.
		d.buffer = d.problem.view.AppendRivals(d.buffer[:0], i)
		d.blockAll(d.buffer)
		return
	}
	d.blockAll(d.graph.Rivals[i])
	for _, two := range d.graph.Partners[i] {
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
