package search

import (
	"cmp"
	"math/bits"
	"slices"

	"smpprun/plugins/exact/internal/conflict"
)

// A quote is a Lagrangian bound. At a price λ = value/load for disk space the
// parts are independent, and no plan is worth more than λ·capacity plus each
// part's greatest gain, where a choice gains its value less λ times its load.
//
// Gains are multiplied by scale to keep them whole. If that takes too many digits,
// each charge is rounded down. The bound still holds, because rounded charges
// sum to no more than the rounded charge of their sum.
type quote struct {
	value, load, scale int64
	// bounds holds a bound on each part's greatest gain, and sum their sum.
	bounds []int64
	sum    int64
	// effort is the most that was spent on it.
	effort int64
}

// ceiling is above any sum of scaled values.
const ceiling = 1 << 62

// maxScale costs a bound a millionth of a unit of value for each choice. More
// digits would only set the trees to separate plans by the noise in their loads.
const maxScale = 1 << 20

// charge returns the scaled price of a load, rounded down and at most ceiling.
func (q *quote) charge(load int64) int64 {
	high, low := bits.Mul64(uint64(q.value*q.scale), uint64(load))
	if high >= uint64(q.load) {
		return ceiling
	}
	charge, _ := bits.Div64(high, low, uint64(q.load))
	return int64(min(charge, ceiling))
}

// worth bounds the value, within a load, of parts whose gains are at most gain.
func (q *quote) worth(gain, load int64) int64 {
	charge := q.charge(load)
	if charge == ceiling {
		return ceiling - 1
	}
	return min(ceiling-1, (gain+charge)/q.scale)
}

func (q *quote) gains(p *part) []int64 {
	gains := make([]int64, p.Len())
	for v := range gains {
		gains[v] = q.scale*p.values[v] - q.charge(p.loads[v])
	}
	p.meter.Spend(10 * len(gains))
	return gains
}

// compareRatios compares a/b with c/d, none negative, exactly.
func compareRatios(a, b, c, d int64) int {
	leftHigh, leftLow := bits.Mul64(uint64(a), uint64(d))
	rightHigh, rightLow := bits.Mul64(uint64(c), uint64(b))
	return cmp.Or(cmp.Compare(leftHigh, rightHigh), cmp.Compare(leftLow, rightLow))
}

// findPrice looks for the price with the least bound, by Kelley's method: ask
// each part for its best plan at the price that suits the known plans, until
// that price stays.
func (s *solver) findPrice(effort int64, branch bool) {
	for {
		q := s.quoteAt(s.marginalPrice())
		if q.effort >= effort || s.best == s.bound {
			return
		}
		// The first quote is made even without budget, so that there is always a plan and a bound.
		if s.quotes[0].effort > 0 && s.meter.Done() {
			return
		}
		q.effort = effort
		q.sum = 0
		for i, p := range s.parts {
			gains := q.gains(p)
			if q.bounds[i] > p.bestGain(gains) {
				q.bounds[i] = p.maximise(gains, q.bounds[i], effort, branch)
			}
			q.sum += q.bounds[i]
		}
		s.bound = min(s.bound, q.worth(q.sum, s.capacity))
	}
}

// quoteAt returns the quote for the price value/load, which may be a new one.
func (s *solver) quoteAt(value, load int64) *quote {
	divisor := conflict.GCD(value, load)
	value, load = value/divisor, load/divisor
	for _, q := range s.quotes {
		if q.value == value && q.load == load {
			return q
		}
	}
	q := &quote{value: value, load: load, bounds: slices.Repeat([]int64{noLimit}, len(s.parts))}
	q.scale = max(1, min(load, maxScale, ceiling/2/max(1, s.total)))
	s.quotes = append(s.quotes, q)
	return q
}

// An upgrade leads from one plan of a part to a later one on its upper hull.
type upgrade struct {
	part, from, to int
	value, load    int64
}

// appendUpgrades appends the steps along the upper hull of a part's front.
func appendUpgrades(upgrades []upgrade, part int, front []plan) []upgrade {
	first := len(upgrades)
	for to := 1; to < len(front); to++ {
		u := upgrade{
			part:  part,
			from:  to - 1,
			to:    to,
			value: front[to].value - front[to-1].value,
			load:  front[to].load - front[to-1].load,
		}
		// An earlier step that yields less than this one lies below the hull, and joins it.
		for len(upgrades) > first {
			last := upgrades[len(upgrades)-1]
			if compareRatios(last.value, last.load, u.value, u.load) >= 0 {
				break
			}
			u.from = last.from
			u.value += last.value
			u.load += last.load
			upgrades = upgrades[:len(upgrades)-1]
		}
		upgrades = append(upgrades, u)
	}
	return upgrades
}

// marginalPrice fills the disk with the known plans, the upgrades of most value
// per load first, and offers the result. It returns the value and load of the
// first upgrade that does not fit, or a price of 0 if all do.
func (s *solver) marginalPrice() (value, load int64) {
	var upgrades []upgrade
	for i, p := range s.parts {
		upgrades = appendUpgrades(upgrades, i, p.plans)
	}
	slices.SortStableFunc(upgrades, func(a, b upgrade) int { return compareRatios(b.value, b.load, a.value, a.load) })
	s.meter.Spend(300 * len(upgrades))
	at := make([]int, len(s.parts)) // the plan that each part has reached
	room := s.capacity
	value, load = 0, 1
	for _, u := range upgrades {
		if at[u.part] == u.from && u.load <= room {
			at[u.part] = u.to
			room -= u.load
		} else if value == 0 {
			value, load = u.value, u.load
		}
	}
	if len(s.quotes) > 0 {
		plans := make([]plan, len(s.parts))
		for i, p := range s.parts {
			plans[i] = p.plans[at[i]]
		}
		s.offer(plans)
	}
	return value, load
}
