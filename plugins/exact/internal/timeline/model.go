package timeline

import (
	"math"
	"math/bits"
	"slices"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/plugins/exact/internal/conflict"
	"smpprun/plugins/exact/internal/work"
)

// none stands for no option, where one could be.
const none = -1

// A model is a problem laid out for searching. Options are known by their
// positions in the mission, so ascending numbers are in order of time.
type model struct {
	mission *mission.Mission
	options []mission.Option
	meter   *work.Meter
	fleet   []satellite
	// weights are in units of unit steps. The loads of each satellite have a unit
	// of their own, and are all 0 if its memory holds everything.
	weights, loads []int64
	unit           int64
	// fineness is a factor that makes weights fine enough to take prices out of, or 0
	// if they have too many digits for that.
	fineness int64
	// targets holds that of each option, where it is quicker to read.
	targets []int32
	// fits marks the options whose load alone is within the memory. The others have no weight.
	fits []bool
	// optionsOf lists each target's options, ascending, and heaviest has their greatest weight.
	optionsOf [][]int32
	heaviest  []int64
}

// A satellite adds to the mission's what the search needs to have at hand.
type satellite struct {
	*mission.Satellite
	// Its options are those from first to end-1.
	first, end int32
	memory     int64
	// These are false if no plan can exceed the limit.
	memoryMayBind, batteryMayBind bool
	turns                         *turnTable
	// longestTurn is a gap after which two options cannot be in conflict.
	longestTurn float64
}

func newModel(p *core.Problem, meter *work.Meter) *model {
	n := len(p.Choices)
	m := &model{
		mission:   p.Mission,
		options:   p.Mission.Options,
		meter:     meter,
		weights:   make([]int64, n),
		loads:     make([]int64, n),
		targets:   make([]int32, n),
		fits:      slices.Repeat([]bool{true}, n),
		optionsOf: make([][]int32, len(p.Mission.Targets)),
		heaviest:  make([]int64, len(p.Mission.Targets)),
	}
	m.addFleet(p)
	for v, choice := range p.Choices {
		m.weights[p.OptionOf(v)] = choice.Weight
	}
	for _, row := range p.View().Rows {
		m.addMemory(p, row)
	}
	m.unit = conflict.DivideOut(m.weights)
	var total int64
	for o := range m.options {
		target := m.options[o].Target
		m.targets[o] = target
		total += m.weights[o]
		if m.fits[o] {
			m.optionsOf[target] = append(m.optionsOf[target], int32(o))
			m.heaviest[target] = max(m.heaviest[target], m.weights[o])
		}
	}
	// A power of two scales prices without rounding.
	m.fineness = maxFineness >> max(0, bits.Len64(uint64(total))+bits.Len(maxFineness)-53)
	meter.Spend(80 * n)
	return m
}

const maxFineness = 1 << 14

func (m *model) addFleet(p *core.Problem) {
	tables := map[[3]float64]*turnTable{}
	for number := range p.Mission.Satellites {
		s := &p.Mission.Satellites[number]
		agility := [3]float64{s.SlewRate, s.SlewAcceleration, s.Settling}
		if tables[agility] == nil {
			tables[agility] = newTurnTable(s)
		}
		first, end := p.Mission.OptionsOf(number)
		m.fleet = append(m.fleet, satellite{
			Satellite:      s,
			first:          int32(first),
			end:            int32(end),
			batteryMayBind: p.BatteryMayBind(number),
			turns:          tables[agility],
			longestTurn:    s.LongestTurn() + timeMargin,
		})
	}
}

// addMemory takes over a row of capacity, all of whose choices are one satellite's.
func (m *model) addMemory(p *core.Problem, row core.Row) {
	if len(row.Choices) == 0 {
		return
	}
	for _, v := range row.Choices {
		o := p.OptionOf(int(v))
		m.fits[o] = p.Choices[v].Load <= row.Capacity
		if m.fits[o] {
			m.loads[o] = p.Choices[v].Load
		} else {
			m.weights[o] = 0
		}
	}
	s := m.satelliteOf(int32(p.OptionOf(int(row.Choices[0]))))
	s.memory = conflict.SimplifyLoads(m.loads[s.first:s.end], row.Capacity)
	s.memoryMayBind = s.memory > 0
}

// option returns nil for none, as the mission's rules expect.
func (m *model) option(o int32) *mission.Option {
	if o == none {
		return nil
	}
	return &m.options[o]
}

func (m *model) satelliteOf(o int32) *satellite { return &m.fleet[m.options[o].Satellite] }

// clash reports whether a satellite has no time to turn from one option to a later one.
func (m *model) clash(s *satellite, earlier, later int32) bool {
	a, b := &m.options[earlier], &m.options[later]
	gap := b.Start - a.End
	if gap >= s.longestTurn {
		return false
	}
	if gap < s.turns[0] {
		return true
	}
	return s.Conflict(a, b)
}

// turnTime is that from an earlier option, or from the nadir if that is none. A
// turn cannot begin before the horizon does.
func (m *model) turnTime(s *satellite, earlier, later int32) float64 {
	b := &m.options[later]
	m.meter.Spend(50)
	return min(b.Start, s.TurnTime(m.option(earlier), b))
}

// timeMargin, in seconds, is far above rounding errors and the rules' tolerance.
const timeMargin = 1e-6

// turnCells is how many cells of a turnTable make a difference of 1 in the cosine.
const turnCells = 1024

// A turnTable holds lower bounds on the time of a turn, by the cosine of its
// angle. It rules out most turns without a square root or an arc tangent.
type turnTable [2 * turnCells]float64

func newTurnTable(s *mission.Satellite) *turnTable {
	var table turnTable
	from := mission.Option{To: [3]float64{1, 0, 0}}
	for cell := range table {
		// The cell's least angle, and a little less for rounding.
		cosine := min(1, 1-float64(float64(cell)/turnCells)+1e-9)
		to := mission.Option{From: [3]float64{cosine, math.Sqrt(1 - float64(cosine*cosine)), 0}}
		table[cell] = s.TurnTime(&from, &to) - timeMargin
	}
	return &table
}

// atLeast returns a time that the turn between two lines of sight exceeds.
func (t *turnTable) atLeast(a, b *[3]float64) float64 {
	cosine := float64(a[0]*b[0]) + float64(a[1]*b[1]) + float64(a[2]*b[2])
	return t[min(uint(int((1-cosine)*turnCells)), 2*turnCells-1)]
}
