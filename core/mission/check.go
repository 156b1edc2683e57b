package mission

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"smpprun/core/internal/decimal"
)

// Check returns the first way in which the mission is not as its fields say.
// It also refuses a mission with no feasible plan, in which idling alone drains a battery.
func (m *Mission) Check() error {
	if !areAmounts(m.Length) {
		return fmt.Errorf("the horizon has the length %v", m.Length)
	}
	names := make(map[string]bool, len(m.Satellites))
	for i, s := range m.Satellites {
		if names[s.Name] {
			return fmt.Errorf("two satellites are named %q", s.Name)
		}
		names[s.Name] = true
		if err := m.checkSatellite(i); err != nil {
			return fmt.Errorf("satellite %s: %w", s.Name, err)
		}
	}
	ids := make(map[string]bool, len(m.Targets))
	for _, t := range m.Targets {
		if ids[t.ID] {
			return fmt.Errorf("two targets have the id %q", t.ID)
		}
		ids[t.ID] = true
		if !areAmounts(t.Weight) {
			return fmt.Errorf("target %s: its weight must be from 0 to 1e15", t.ID)
		}
	}
	for i := range m.Options {
		if err := m.checkOption(i); err != nil {
			return fmt.Errorf("option %d: %w", i, err)
		}
	}
	return nil
}

func (m *Mission) checkSatellite(i int) error {
	s := &m.Satellites[i]
	if !areAmounts(s.SlewRate, s.SlewAcceleration, s.Settling, s.Memory) {
		return errors.New("its slew rate, acceleration, settling and memory must be from 0 to 1e15")
	}
	b := s.Battery
	if b == nil {
		return nil
	}
	if !areAmounts(b.Capacity, b.Initial, b.Idle, b.Imaging, b.Slewing, b.Charging, b.Reserve, b.Step) {
		return errors.New("the numbers of its battery must be from 0 to 1e15")
	}
	if b.Initial > b.Capacity {
		return errors.New("its battery starts with more than its capacity")
	}
	// A step must be large enough to move the time on.
	if b.Step <= m.Length*1e-12 {
		return errors.New("its battery's step is too small")
	}
	previous := math.Inf(-1)
	for _, span := range b.Sunlit {
		if !(previous <= span[0] && span[0] <= span[1]) {
			return errors.New("its sunlit spans do not ascend")
		}
		previous = span[1]
	}
	lowest := m.LowestCharge(i, nil)
	if lowest < 0 {
		return fmt.Errorf("its battery runs out even if it observes nothing, by %.3g Wh, so no plan is feasible; "+
			"raise the initial charge, the capacity or the charging power, or lower the idle power", -lowest)
	}
	return nil
}

func (m *Mission) checkOption(i int) error {
	o := &m.Options[i]
	if o.Satellite < 0 || int(o.Satellite) >= len(m.Satellites) || o.Target < 0 || int(o.Target) >= len(m.Targets) {
		return errors.New("its satellite or target does not exist")
	}
	if !(0 <= o.Start && o.Start <= o.End && o.End <= m.Length) {
		return fmt.Errorf("the time from %v to %v s does not lie within the horizon", o.Start, o.End)
	}
	if !areAmounts(o.Weight, o.Load) {
		return errors.New("its weight and load must be from 0 to 1e15")
	}
	if o.Weight > m.Targets[o.Target].Weight {
		return errors.New("it weighs more than its target")
	}
	if i > 0 && compareOptions(&m.Options[i-1], o) > 0 {
		return errors.New("options must ascend by satellite, start, end and target")
	}
	if m.Satellites[o.Satellite].SlewRate == 0 {
		return nil
	}
	if !isUnit(&o.From) || !isUnit(&o.To) || !(0 <= o.OffNadir && o.OffNadir <= math.Pi) {
		return errors.New("its lines of sight must be unit vectors, and its angle off nadir from 0 to π")
	}
	return nil
}

func compareOptions(a, b *Option) int {
	return cmp.Or(
		cmp.Compare(a.Satellite, b.Satellite),
		cmp.Compare(a.Start, b.Start),
		cmp.Compare(a.End, b.End),
		cmp.Compare(a.Target, b.Target),
	)
}

// areAmounts is false for NaN, as for anything negative or too large.
func areAmounts(numbers ...float64) bool {
	for _, x := range numbers {
		if decimal.Check(x) != nil {
			return false
		}
	}
	return true
}

func isUnit(v *[3]float64) bool {
	var origin [3]float64
	return math.Abs(distance(v, &origin)-1) < 1e-12
}
