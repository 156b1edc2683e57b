package mission

import (
	"math"
	"sort"
)

// A Battery is a satellite's store of energy.
//
// Time is cut at every multiple of Step, and at each start and end of a turn or
// an observation. A piece charges if its middle is sunlit. After each piece the
// charge is capped at the capacity, and must not be below zero.
type Battery struct {
	// Capacity and Initial are in watt-hours.
	Capacity, Initial float64
	// These are in watts. Idle is always drawn. Imaging is added during an
	// observation, and Slewing during the turn and settling just before it.
	Idle, Imaging, Slewing, Charging float64
	// Step is in seconds.
	Step float64
	// Reserve is the charge that a plan should keep in hand if another program,
	// with another model of the Sun, will judge it. Feasibility does not ask for it.
	Reserve float64
	// Sunlit holds the times outside the Earth's shadow, as ascending spans that
	// include their start and not their end.
	Sunlit [][2]float64
}

// LowestCharge returns the least charge of a satellite's battery over the
// horizon, or +Inf if it has none. plan holds ascending positions in Options,
// all of that satellite and free of conflicts.
func (m *Mission) LowestCharge(satellite int, plan []int) float64 {
	s := &m.Satellites[satellite]
	if s.Battery == nil {
		return math.Inf(1)
	}
	charge := s.Battery.Initial
	lowest := charge
	var last *Option
	for _, i := range plan {
		after, low := s.Advance(charge, last, &m.Options[i])
		charge = after
		lowest = min(lowest, low)
		last = &m.Options[i]
	}
	return min(lowest, m.Finish(satellite, charge, last))
}

// Advance follows the charge from the end of a, or from the horizon's start if a
// is nil, to the end of b. It also returns the least charge on the way, which is
// +Inf without a battery. More charge at the start never gives less of either.
func (s *Satellite) Advance(charge float64, a, b *Option) (after, lowest float64) {
	if s.Battery == nil {
		return charge, math.Inf(1)
	}
	battery := s.Battery
	g := newGauge(battery, charge, a)
	g.run(b.Start-s.TurnTime(a, b), battery.Idle)
	g.run(b.Start, battery.Idle+battery.Slewing)
	g.run(b.End, battery.Idle+battery.Imaging)
	return g.charge, g.lowest
}

// Finish returns the least charge from the end of a satellite's last
// observation, or from the start if that is nil, to the horizon's end.
func (m *Mission) Finish(satellite int, charge float64, last *Option) (lowest float64) {
	battery := m.Satellites[satellite].Battery
	if battery == nil {
		return math.Inf(1)
	}
	g := newGauge(battery, charge, last)
	g.run(m.Length, battery.Idle)
	return g.lowest
}

// A gauge follows a battery's charge through time.
type gauge struct {
	battery             *Battery
	now, charge, lowest float64
	// sunlit holds the spans that are not yet over.
	sunlit [][2]float64
}

// newGauge starts at the end of an observation, or at time 0 if that is nil.
func newGauge(battery *Battery, charge float64, after *Option) gauge {
	now := 0.0
	if after != nil {
		now = after.End
	}
	over := sort.Search(len(battery.Sunlit), func(i int) bool { return battery.Sunlit[i][1] > now })
	return gauge{battery: battery, now: now, charge: charge, lowest: charge, sunlit: battery.Sunlit[over:]}
}

// run draws a constant load, in watts, until a time.
func (g *gauge) run(until, load float64) {
	step := g.battery.Step
	for g.now < until {
		end := min(until, nextMultiple(g.now, step))
		lit, change := g.light(float64((g.now + end) / 2))
		// The whole pieces that follow in the same light move the charge the same
		// way, so they are taken in one stride. It ends at the last multiple of the
		// step whose piece has its middle before the light changes.
		pieces := min(math.Floor(until/step), math.Ceil(change/step-0.5))
		end = max(end, min(until, float64(pieces*step)))

		power := -load
		if lit {
			power += g.battery.Charging
		}
		g.charge = min(g.battery.Capacity, g.charge+power*(end-g.now)/3600)
		g.lowest = min(g.lowest, g.charge)
		g.now = end
	}
}

// light reports whether a time is sunlit, and when that changes. Times must ascend from call to call.
func (g *gauge) light(t float64) (lit bool, change float64) {
	for len(g.sunlit) > 0 && g.sunlit[0][1] <= t {
		g.sunlit = g.sunlit[1:]
	}
	if len(g.sunlit) == 0 {
		return false, math.Inf(1)
	}
	if t < g.sunlit[0][0] {
		return false, g.sunlit[0][0]
	}
	return true, g.sunlit[0][1]
}

// nextMultiple returns the first multiple of step after t.
func nextMultiple(t, step float64) float64 {
	count := math.Floor(t/step) + 1
	// The quotient of a multiple may be rounded to just below its whole number.
	if count*step <= t {
		count++
	}
	return float64(count * step)
}
