package core

import (
	"slices"

	"smpprun/core/internal/decimal"
	"smpprun/core/mission"
)

// missionRules ties a problem's choices to the options of its mission. Choices
// go target by target, and options satellite by satellite in order of time.
type missionRules struct {
	*mission.Mission
	optionOf, choiceOf []int32
	// mayDrain marks the satellites whose battery some plan might empty.
	mayDrain []bool
	// longestTurn and longestOption have an entry for each satellite, in seconds.
	// They bound how far apart in time two options can be and still conflict.
	longestTurn, longestOption []float64
	counted                    pairCount
}

// CompileMission checks a mission and numbers its choices: target by target,
// and each target's in the order of the mission's options. It lists no
// conflicts. The mission must not be changed afterwards.
func CompileMission(m *mission.Mission) (*Problem, error) {
	if err := m.Check(); err != nil {
		return nil, err
	}
	rules := newMissionRules(m)
	p := &Problem{Mission: m, rules: rules, features: General}
	if slices.Contains(rules.mayDrain, true) {
		p.features |= SideRules
	}
	p.compileOptions()
	p.view = newView(p.Choices, len(m.Targets), p.memoryRows(), rules)
	p.hash = missionHash(m)
	return p, nil
}

func newMissionRules(m *mission.Mission) *missionRules {
	r := &missionRules{
		Mission:       m,
		optionOf:      make([]int32, len(m.Options)),
		choiceOf:      make([]int32, len(m.Options)),
		longestOption: make([]float64, len(m.Satellites)),
	}
	next := make([]int32, len(m.Targets)+1)
	for i := range m.Options {
		next[m.Options[i].Target+1]++
	}
	for target := range m.Targets {
		next[target+1] += next[target]
	}
	for i := range m.Options {
		o := &m.Options[i]
		r.choiceOf[i] = next[o.Target]
		r.optionOf[next[o.Target]] = int32(i)
		next[o.Target]++
		r.longestOption[o.Satellite] = max(r.longestOption[o.Satellite], o.End-o.Start)
	}
	for satellite := range m.Satellites {
		r.longestTurn = append(r.longestTurn, m.Satellites[satellite].LongestTurn())
		r.mayDrain = append(r.mayDrain, mayDrain(m, satellite))
	}
	return r
}

// compileOptions sets the choices, with their weights and loads in steps.
func (p *Problem) compileOptions() {
	options := p.Mission.Options
	weights := make([]float64, len(options))
	loads := make([]float64, len(options))
	for choice, option := range p.rules.optionOf {
		weights[choice] = options[option].Weight
		loads[choice] = options[option].Load
	}
	p.weights = decimal.ScaleFor(weights)
	p.loads = decimal.ScaleFor(loads)
	weightSteps := p.weights.CeilAll(weights)
	loadSteps := p.loads.CeilAll(loads)

	p.Choices = make([]Choice, len(options))
	for choice, option := range p.rules.optionOf {
		p.Choices[choice] = Choice{Request: int(options[option].Target), Weight: weightSteps[choice], Load: loadSteps[choice]}
		p.Capacity += loadSteps[choice]
	}
}

// memoryRows returns a row for each satellite that has a memory.
func (p *Problem) memoryRows() []Row {
	var rows []Row
	for index, satellite := range p.Mission.Satellites {
		if !satellite.HasMemory {
			continue
		}
		row := Row{Name: satellite.Name, Capacity: p.loads.Floor(satellite.Memory)}
		from, to := p.Mission.OptionsOf(index)
		for _, choice := range p.rules.choiceOf[from:to] {
			if p.Choices[choice].Load > 0 {
				row.Choices = append(row.Choices, choice)
			}
		}
		slices.Sort(row.Choices)
		rows = append(rows, row)
	}
	return rows
}

// OptionOf returns the position in Mission.Options of a mission's choice.
func (p *Problem) OptionOf(choice int) int { return int(p.rules.optionOf[choice]) }

// ChoiceOf returns the choice that stands for a position in Mission.Options.
func (p *Problem) ChoiceOf(option int) int { return int(p.rules.choiceOf[option]) }

// BatteryMayBind reports whether some plan of a mission that keeps the other
// rules might empty a satellite's battery. False is proved, and true is not.
func (p *Problem) BatteryMayBind(satellite int) bool { return p.rules.mayDrain[satellite] }

// underSideRule reports whether a rule that the view does not show bears on a choice.
func (p *Problem) underSideRule(choice int32) bool {
	if p.features&SideRules == 0 {
		return false
	}
	return p.rules.mayDrain[p.rules.option(choice).Satellite]
}

func (r *missionRules) option(choice int32) *mission.Option { return &r.Options[r.optionOf[choice]] }

// evaluateMission is [Problem.Evaluate] for a mission. It looks only at the
// options that the plan takes.
func (p *Problem) evaluateMission(plan Bits) (value, load int64, feasible bool) {
	taken := make([]int, 0, 32)
	lastRequest := -1
	for i := range plan.Ones() {
		choice := &p.Choices[i]
		if choice.Request == lastRequest {
			return 0, 0, false
		}
		lastRequest = choice.Request
		value += choice.Weight
		load += choice.Load
		taken = append(taken, p.OptionOf(i))
	}

	slices.Sort(taken)
	options := p.Mission.Options
	for len(taken) > 0 {
		satellite := options[taken[0]].Satellite
		end := 1
		for end < len(taken) && options[taken[end]].Satellite == satellite {
			end++
		}
		if !p.canFly(int(satellite), taken[:end]) {
			return 0, 0, false
		}
		taken = taken[end:]
	}
	return value, load, true
}

// canFly reports whether a satellite has the time, the memory and the energy
// for some of its options, which are ascending.
func (p *Problem) canFly(satellite int, schedule []int) bool {
	r := p.rules
	s := &r.Satellites[satellite]
	var load int64
	row := -1
	for n, option := range schedule {
		first := &r.Options[option]
		for _, later := range schedule[n+1:] {
			second := &r.Options[later]
			if second.Start-first.End >= r.longestTurn[satellite] {
				break
			}
			if s.Conflict(first, second) {
				return false
			}
		}
		choice := r.choiceOf[option]
		load += p.Choices[choice].Load
		row = max(row, p.view.RowOf(choice))
	}
	if row >= 0 && load > p.view.Rows[row].Capacity {
		return false
	}
	return r.LowestCharge(satellite, schedule) >= 0
}

// missionHash covers what bears on plans and their values, and so no name, place or date.
func missionHash(m *mission.Mission) string {
	h := newHasher("smpprun mission 1")
	h.float(m.Length)
	h.int(len(m.Targets))
	h.int(len(m.Satellites))
	for _, s := range m.Satellites {
		h.floats(s.SlewRate, s.SlewAcceleration, s.Settling)
		h.bool(s.HasMemory)
		if s.HasMemory {
			h.float(s.Memory)
		}
		h.bool(s.Battery != nil)
		if s.Battery != nil {
			hashBattery(h, s.Battery)
		}
	}
	for i := range m.Options {
		o := &m.Options[i]
		h.int(int(o.Satellite))
		h.int(int(o.Target))
		h.floats(o.Start, o.End, o.Weight, o.Load)
		if m.Satellites[o.Satellite].SlewRate > 0 {
			h.floats(o.From[:]...)
			h.floats(o.To[:]...)
			h.float(o.OffNadir)
		}
	}
	return h.hex()
}

func hashBattery(h *hasher, b *mission.Battery) {
	h.floats(b.Capacity, b.Initial, b.Idle, b.Imaging, b.Slewing, b.Charging, b.Step, b.Reserve)
	h.int(len(b.Sunlit))
	for _, span := range b.Sunlit {
		h.floats(span[:]...)
	}
}
