package timeline

import (
	"cmp"
	"slices"
)

// A demand is a running average of the satellites' plans, and what that asks of
// the targets and the limits.
type demand struct {
	*model
	// limits holds the memories, and those limits on energy that were found to matter.
	limits []limit
	// shares holds how often the plans took each option, and turns the seconds that
	// they turned to it. used lists the options that have a share.
	shares, turns []float64
	used          []int32
	// tried marks the options that any plan has taken.
	tried []bool
	// excess holds the demand less the supply, for each target and then for each limit.
	excess []float64
}

// minShare is the share below which an option is forgotten.
const minShare = 1e-3

func newDemand(m *model) *demand {
	n := len(m.options)
	d := &demand{model: m, shares: make([]float64, n), turns: make([]float64, n), tried: make([]bool, n)}
	for number, s := range m.fleet {
		if s.memoryMayBind {
			d.limits = append(d.limits, m.memoryLimit(number))
		}
	}
	d.excess = make([]float64, len(m.optionsOf)+len(d.limits))
	m.meter.Spend(10 * len(m.options))
	return d
}

// record gives a plan for each satellite a part in the average.
func (d *demand) record(plans [][]int32, part float64) {
	d.used = slices.DeleteFunc(d.used, func(o int32) bool {
		d.shares[o] *= 1 - part
		d.turns[o] *= 1 - part
		if d.shares[o] < minShare {
			d.shares[o] = 0
			d.turns[o] = 0
		}
		return d.shares[o] == 0
	})
	for number, plan := range plans {
		s := &d.fleet[number]
		earlier := int32(none)
		for _, o := range plan {
			if d.shares[o] == 0 {
				d.used = append(d.used, o)
				d.tried[o] = true
			}
			d.shares[o] += part
			if s.batteryMayBind {
				d.turns[o] += float64(part * d.turnTime(s, earlier, o))
			}
			earlier = o
		}
		d.meter.Spend(10 * len(plan))
	}

	targets := len(d.optionsOf)
	for target := range targets {
		d.excess[target] = -1
	}
	for _, o := range d.used {
		d.excess[d.targets[o]] += d.shares[o]
	}
	for i := range d.limits {
		d.excess[targets+i] = d.excessOver(&d.limits[i])
	}
	d.meter.Spend(12*len(d.used) + targets)
}

func (d *demand) excessOver(l *limit) float64 {
	excess := -l.supply
	shares, turns := d.shares[l.first:], d.turns[l.first:]
	for j, u := range l.uses {
		excess += float64(shares[j]*u.fixed) + float64(turns[j]*u.perSecond)
	}
	d.meter.Spend(len(l.uses))
	return excess
}

// findLimits adds, for the battery of each wanted satellite, the limit that the demand
// exceeds by most. It returns the prices with a 0 for each limit that it appends.
func (d *demand) findLimits(prices []float64, wanted func(satellite int) bool) []float64 {
	draws := make([][]draw, len(d.fleet))
	for _, o := range d.used {
		option := &d.options[o]
		s := &d.fleet[option.Satellite]
		if !s.batteryMayBind || !wanted(int(option.Satellite)) {
			continue
		}
		imaging := float64(s.Battery.Imaging * (option.End - option.Start) * d.shares[o])
		slewing := float64(s.Battery.Slewing * d.turns[o])
		taken := draw{begin: s.earliestTurn(option), end: option.End, energy: (imaging + slewing) / secondsPerHour}
		draws[option.Satellite] = append(draws[option.Satellite], taken)
	}
	d.meter.Spend(10 * len(d.used))
	for number := range d.fleet {
		if len(draws[number]) == 0 {
			continue
		}
		from, to, found := d.worstShortage(d.fleet[number].Battery, draws[number])
		isKnown := func(l limit) bool { return l.satellite == number && l.from == from && l.to == to }
		if found && !slices.ContainsFunc(d.limits, isKnown) {
			prices = d.addLimit(d.energyLimit(number, from, to), prices)
		}
	}
	return prices
}

// addLimit puts a limit in the place of one of its battery's that no longer matters, if it can.
func (d *demand) addLimit(l limit, prices []float64) []float64 {
	for i, old := range d.limits {
		place := len(d.optionsOf) + i
		isIdle := prices[place] == 0 && d.excess[place] < 0
		if isIdle && old.satellite == l.satellite && !old.isMemory() {
			d.limits[i] = l
			d.excess[place] = d.excessOver(&l)
			return prices
		}
	}
	d.limits = append(d.limits, l)
	d.excess = append(d.excess, d.excessOver(&l))
	return append(prices, 0)
}

// favourites returns the options that have a share, the greatest first.
func (d *demand) favourites() []int32 {
	options := slices.Clone(d.used)
	slices.SortFunc(options, func(a, b int32) int { return cmp.Or(cmp.Compare(d.shares[b], d.shares[a]), cmp.Compare(a, b)) })
	d.meter.Spend(100 * len(options))
	return options
}
