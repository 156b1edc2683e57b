package core

import (
	"math"

	"smpprun/core/mission"
)

// maxChained is the most options of one satellite for which every two are tried
// as neighbours. That takes about a millisecond.
const maxChained = 200

// mayDrain reports whether some plan without conflicts might empty a satellite's
// battery. If it says no, none does.
func mayDrain(m *mission.Mission, satellite int) bool {
	if m.Satellites[satellite].Battery == nil {
		return false
	}
	from, to := m.OptionsOf(satellite)
	if from == to {
		return false // The mission's check has flown the empty plan.
	}
	if to-from <= maxChained {
		return someChainDrains(m, satellite, m.Options[from:to])
	}
	return drainsIfAlwaysBusy(m, satellite, m.Options[from:to])
}

// someChainDrains follows every chain of options in which neighbours leave time
// to turn and differ in their target. Every plan is such a chain. Less charge
// never leads to more, so only the least charge after each option is kept.
func someChainDrains(m *mission.Mission, satellite int, options []mission.Option) bool {
	s := &m.Satellites[satellite]
	least := make([]float64, len(options))
	for i := range options {
		next := &options[i]
		charge, lowest := s.Advance(s.Battery.Initial, nil, next)
		for j := range i {
			last := &options[j]
			if last.Target == next.Target || s.Conflict(last, next) {
				continue
			}
			after, low := s.Advance(least[j], last, next)
			charge = min(charge, after)
			lowest = min(lowest, low)
		}
		least[i] = charge
		if min(lowest, m.Finish(satellite, charge, next)) < 0 {
			return true
		}
	}
	return false
}

// drainsIfAlwaysBusy flies a day that is worse than any plan's. It cuts the
// horizon into slots. One that any option or the longest turn to it touches draws
// the greater of the imaging and slewing powers, and one charges only if it is
// sunlit throughout, however a plan cuts time into pieces.
func drainsIfAlwaysBusy(m *mission.Mission, satellite int, options []mission.Option) bool {
	const mostSlots = 100_000
	s := &m.Satellites[satellite]
	battery := s.Battery
	slot := max(battery.Step, m.Length/mostSlots)
	longestTurn := s.LongestTurn()

	charge := battery.Initial
	sunlit := battery.Sunlit
	busyUntil := math.Inf(-1)
	for start := 0.0; start < m.Length; start += slot {
		end := min(start+slot, m.Length)
		for len(options) > 0 && options[0].Start-longestTurn <= end {
			busyUntil = max(busyUntil, options[0].End)
			options = options[1:]
		}
		// A piece is at most a step long, and is judged at its middle.
		for len(sunlit) > 0 && sunlit[0][1] < end+battery.Step {
			sunlit = sunlit[1:]
		}

		power := -battery.Idle
		if busyUntil >= start {
			power -= max(battery.Imaging, battery.Slewing)
		}
		if len(sunlit) > 0 && sunlit[0][0] <= start-battery.Step {
			power += battery.Charging
		}
		charge = min(battery.Capacity, charge+power*(end-start)/3600)
		// A plan's charge is summed in other pieces, and so is rounded differently.
		if charge < 1e-9*battery.Capacity {
			return true
		}
	}
	return false
}
