package testkit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/core/mission"
)

// missionLength is short, so that a few options already get in each other's way.
const missionLength = 240

// Missions draws missions of up to three satellites and a number of options.
// The options of a target differ in weight, most satellites have a memory that
// can fill up, and some targets are never in view. Weights and loads are whole or
// in quarters, so that float64 sums of them are exact. With batteries, most
// satellites have one that lasts for only a few observations.
func Missions(maxOptions int, batteries bool) *rapid.Generator[*mission.Mission] {
	return rapid.Custom(func(t *rapid.T) *mission.Mission {
		step := rapid.SampledFrom([]float64{1, 1, 1, 0.25})
		weightStep := step.Draw(t, "weight step")
		loadStep := step.Draw(t, "load step")
		m := &mission.Mission{Start: time.Date(2026, 4, 28, 0, 0, 0, 0, time.UTC), Length: missionLength}
		for i := range 3 - rapid.IntRange(0, 2).Draw(t, "missing satellites") {
			m.Satellites = append(m.Satellites, drawSatellite(t, fmt.Sprint("sat-", i), loadStep, batteries))
		}
		options := maxOptions - rapid.IntRange(0, maxOptions).Draw(t, "missing options")
		for i := range 1 + options*2/3 {
			m.Targets = append(m.Targets, mission.Target{ID: fmt.Sprint("place-", i)})
		}
		for range options {
			o := drawOption(t, m)
			o.Weight = weightStep * float64(rapid.SampledFrom([]int{2, 3, 1, 4, 5, 9, 0, 40}).Draw(t, "weight"))
			o.Load = loadStep * float64(rapid.SampledFrom([]int{1, 2, 0, 3}).Draw(t, "load"))
			m.Targets[o.Target].Weight = max(m.Targets[o.Target].Weight, o.Weight)
			m.Options = append(m.Options, o)
		}
		slices.SortStableFunc(m.Options, func(a, b mission.Option) int {
			return cmp.Or(cmp.Compare(a.Satellite, b.Satellite), cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End), cmp.Compare(a.Target, b.Target))
		})
		return m
	})
}

func drawSatellite(t *rapid.T, name string, loadStep float64, batteries bool) mission.Satellite {
	s := mission.Satellite{
		Name:             name,
		SlewRate:         rapid.SampledFrom([]float64{2, 0, 5}).Draw(t, "slew rate"),
		SlewAcceleration: rapid.SampledFrom([]float64{0, 0.5}).Draw(t, "slew acceleration"),
		Settling:         rapid.SampledFrom([]float64{5, 0, 10}).Draw(t, "settling"),
		HasMemory:        rapid.IntRange(0, 3).Draw(t, "has memory") < 3,
	}
	if s.HasMemory {
		s.Memory = loadStep * float64(rapid.SampledFrom([]int{3, 2, 4, 1, 6, 0}).Draw(t, "memory"))
	}
	if batteries && rapid.IntRange(0, 3).Draw(t, "has battery") < 3 {
		// Idling through the horizon takes 0.24 Wh, and 10 s of imaging 1 Wh.
		capacity := rapid.SampledFrom([]float64{3, 2, 5, 100}).Draw(t, "battery")
		dusk := float64(rapid.IntRange(0, missionLength).Draw(t, "dusk"))
		s.Battery = &mission.Battery{
			Capacity: capacity, Initial: capacity, Idle: 3.6, Imaging: 360, Slewing: 180, Charging: 72, Step: 10,
			Sunlit: [][2]float64{{0, dusk}},
		}
	}
	return s
}

// drawOption looks up to 30° to one side, and starts late enough to be a satellite's first.
func drawOption(t *rapid.T, m *mission.Mission) mission.Option {
	start := float64(5 * rapid.IntRange(8, 40).Draw(t, "start"))
	roll := float64(rapid.IntRange(-30, 30).Draw(t, "roll")) * math.Pi / 180
	sight := [3]float64{0, math.Sin(roll), -math.Cos(roll)}
	return mission.Option{
		Satellite: rapid.Int32Range(0, int32(len(m.Satellites)-1)).Draw(t, "satellite"),
		Target:    rapid.Int32Range(0, int32(len(m.Targets)-1)).Draw(t, "target"),
		Start:     start,
		End:       start + rapid.SampledFrom([]float64{10, 5, 0, 40}).Draw(t, "duration"),
		From:      sight,
		To:        sight,
		OffNadir:  math.Abs(roll),
	}
}

// CompileMission compiles a mission that must be valid.
func CompileMission(t Fataler, m *mission.Mission) *core.Problem {
	t.Helper()
	p, err := core.CompileMission(m)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// JudgeMission returns a plan's value and whether it is feasible, straight from
// the mission's rules. It takes from the problem only which option a choice is.
func JudgeMission(p *core.Problem, plan core.Bits) (value float64, feasible bool) {
	value, schedules, feasible := judgeWithoutBatteries(p, plan)
	if !feasible {
		return 0, false
	}
	for satellite, schedule := range schedules {
		if p.Mission.LowestCharge(satellite, schedule) < 0 {
			return 0, false
		}
	}
	return value, true
}

// judgeWithoutBatteries also returns each satellite's options, ascending.
func judgeWithoutBatteries(p *core.Problem, plan core.Bits) (value float64, schedules [][]int, feasible bool) {
	m := p.Mission
	schedules = make([][]int, len(m.Satellites))
	loads := make([]float64, len(m.Satellites))
	observed := make([]bool, len(m.Targets))
	for i := range m.Options {
		if !plan.Has(p.ChoiceOf(i)) {
			continue
		}
		o := &m.Options[i]
		s := &m.Satellites[o.Satellite]
		loads[o.Satellite] += o.Load
		if observed[o.Target] || s.HasMemory && loads[o.Satellite] > s.Memory {
			return 0, nil, false
		}
		for _, earlier := range schedules[o.Satellite] {
			before := &m.Options[earlier]
			if o.Start-before.End < s.TurnTime(before, o)-1e-9 {
				return 0, nil, false
			}
		}
		observed[o.Target] = true
		schedules[o.Satellite] = append(schedules[o.Satellite], i)
		value += o.Weight
	}
	return value, schedules, true
}

// MissionOptimum tries every plan of a mission, and returns the best value and
// all the feasible plans that reach it.
func MissionOptimum(p *core.Problem) (optimum float64, plans []core.Bits) {
	plan := core.NewBits(len(p.Choices))
	var extend func(from int)
	extend = func(from int) {
		value, feasible := JudgeMission(p, plan)
		if feasible && value > optimum {
			optimum = value
			plans = nil
		}
		if feasible && value == optimum {
			plans = append(plans, slices.Clone(plan))
		}
		for choice := from; choice < len(p.Choices); choice++ {
			plan.Set(choice)
			// A plan that drains a battery may still be part of one that does not.
			_, _, possible := judgeWithoutBatteries(p, plan)
			if possible {
				extend(choice + 1)
			}
			plan.Clear(choice)
		}
	}
	extend(0)
	return optimum, plans
}
