package core

import "smpprun/core/mission"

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
	day := newDimDay(&m.Satellites[satellite], m.Length)
	return day.drainsIfAlwaysBusy(m.Options[from:to]) && day.someChainDrains(m.Options[from:to])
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
