package timeline

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"smpprun/core/mission"
)

// A limit is a linear inequality that one satellite's plans keep: its memory, or
// the energy that its battery can give between two times.
type limit struct {
	satellite int
	// from and to are the times, which are both 0 for a memory.
	from, to float64
	supply   float64
	// uses holds what each option takes from the supply, starting with option first.
	first int32
	uses  []use
	// stride is the change in price that an excess of 1 calls for. It is never below
	// leastStride, and adapts to whether the excess changes its sign.
	stride, leastStride float64
	wasExceeded         bool
}

func (l *limit) isMemory() bool { return l.to == 0 }

// adaptStride returns the stride for a new excess. It grows while the price has
// further to go, and shrinks when the price has gone too far.
func (l *limit) adaptStride(excess float64) float64 {
	if l.wasExceeded == (excess > 0) {
		l.stride = min(1.15*l.stride, 300*l.leastStride)
	} else {
		l.stride = max(0.6*l.stride, l.leastStride)
	}
	l.wasExceeded = excess > 0
	return l.stride
}

// A use is a fixed amount, and an amount for each second of the turn to the option.
type use struct{ fixed, perSecond float64 }

const secondsPerHour = 3600

func (m *model) memoryLimit(number int) limit {
	s := &m.fleet[number]
	l := limit{satellite: number, supply: float64(s.memory), first: s.first}
	for _, load := range m.loads[s.first:s.end] {
		l.uses = append(l.uses, use{fixed: float64(load)})
	}
	l.setStride(m)
	return l
}

// energyLimit says that between two times, observing and turning take no more than
// the battery can hold at the first, and the Sun gives beyond the idle power.
func (m *model) energyLimit(number int, from, to float64) limit {
	s := &m.fleet[number]
	b := s.Battery
	held := b.Capacity
	if from == 0 {
		held = b.Initial
	}
	l := limit{satellite: number, from: from, to: to, first: s.first}
	l.supply = held + surplus(b, from, to)
	// The margin allows for rounding, and for turns that are too long by the rules' tolerance.
	l.supply += float64(1e-9 * (b.Capacity + b.Charging + b.Idle + b.Imaging + b.Slewing))
	for o := s.first; o < s.end && m.options[o].Start <= to; o++ {
		option := &m.options[o]
		if option.End < from && len(l.uses) == 0 {
			l.first++
			continue
		}
		u := use{fixed: b.Imaging * overlap(option.Start, option.End, from, to) / secondsPerHour}
		if s.earliestTurn(option) >= from {
			u.perSecond = b.Slewing / secondsPerHour
		}
		l.uses = append(l.uses, u)
	}
	m.meter.Spend(10 * int(s.end-s.first))
	l.setStride(m)
	return l
}

// earliestTurn returns a time before which the turn to an option does not begin.
func (s *satellite) earliestTurn(o *mission.Option) float64 { return max(0, o.Start-s.longestTurn) }

// setStride scales the limit like a target's. Its price is about a weight for each
// typical use, and an excess of the whole supply should move it by about that much.
func (l *limit) setStride(m *model) {
	s := &m.fleet[l.satellite]
	var weight, amount, count float64
	for i, u := range l.uses {
		typical := u.fixed + float64(u.perSecond*(s.Settling+float64(s.longestTurn/8)))
		if typical > 0 {
			weight += float64(m.weights[l.first+int32(i)])
			amount += typical
			count++
		}
	}
	if count > 0 {
		l.leastStride = max(1, weight) / amount / max(l.supply, amount/count)
		l.stride = l.leastStride
	}
}

func overlap(start, end, from, to float64) float64 { return max(0, min(end, to)-max(start, from)) }

// surplus bounds the watt-hours that the Sun gives beyond the idle power between two times.
func surplus(b *mission.Battery, from, to float64) float64 {
	var sunlit float64
	first := sort.Search(len(b.Sunlit), func(i int) bool { return b.Sunlit[i][1]+b.Step >= from })
	for _, span := range b.Sunlit[first:] {
		if span[0]-b.Step > to {
			break
		}
		// A piece charges if its middle is sunlit, and a plan adds cuts of its own. So
		// a piece can reach as far into the shadow as its step reaches into the light.
		dawnStep := float64(math.Floor(span[0]/b.Step) * b.Step)
		duskStep := float64(math.Floor(span[1]/b.Step) * b.Step)
		start := max(dawnStep, span[0]-(dawnStep+b.Step-span[0]))
		end := min(duskStep+b.Step, span[1]+(span[1]-duskStep))
		sunlit += overlap(start, end, from, to)
	}
	return (float64(b.Charging*sunlit) - float64(b.Idle*(to-from))) / secondsPerHour
}

// A draw is energy that is taken from a battery at some time from begin to end.
type draw struct{ begin, end, energy float64 }

// worstShortage returns the two times between which draws exceed what a battery can
// give by most, if they ever do.
func (m *model) worstShortage(b *mission.Battery, draws []draw) (from, to float64, found bool) {
	// Idling also drains it, so the edges of the shadow are times to look at.
	for _, span := range b.Sunlit {
		dawn := min(max(0, span[0]), m.mission.Length)
		dusk := min(max(0, span[1]), m.mission.Length)
		draws = append(draws, draw{begin: dawn, end: dawn}, draw{begin: dusk, end: dusk})
	}
	draws = append(draws, draw{begin: m.mission.Length, end: m.mission.Length})
	byBegin := slices.Clone(draws)
	slices.SortStableFunc(byBegin, func(p, q draw) int { return cmp.Compare(p.begin, q.begin) })
	slices.SortStableFunc(draws, func(p, q draw) int { return cmp.Compare(p.end, q.end) })
	m.meter.Spend(len(draws) * (300 + 20*len(b.Sunlit)))

	// At any time the charge is at most: what it held at an earlier one, plus the
	// surplus since, less what ended so far, plus what had begun by that earlier time.
	// credit is the least sum of the terms that belong to the earlier time.
	credit, creditTime := b.Initial, 0.0
	var begun, ended, lowest float64
	for _, d := range draws {
		for len(byBegin) > 0 && byBegin[0].begin <= d.end {
			next := byBegin[0]
			byBegin = byBegin[1:]
			ifFull := b.Capacity - surplus(b, 0, next.begin) + begun
			if ifFull < credit {
				credit, creditTime = ifFull, next.begin
			}
			begun += next.energy
		}
		ended += d.energy
		charge := credit + surplus(b, 0, d.end) - ended
		if charge < lowest {
			lowest = charge
			from, to = creditTime, d.end
		}
	}
	return from, to, lowest < 0
}
