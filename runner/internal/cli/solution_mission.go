package cli

import (
	"fmt"
	"math"
	"slices"
	"time"

	"smpprun/core"
)

type observation struct {
	Satellite string  `json:"satellite"`
	Target    string  `json:"target"`
	Start     string  `json:"start"`
	End       string  `json:"end"`
	Weight    float64 `json:"weight"`
	Load      float64 `json:"load"`
}

func (o observation) cells() []string {
	return []string{o.Satellite, o.Target, o.Start, o.End, core.FormatNumber(o.Weight), core.FormatNumber(o.Load)}
}

// A satelliteUse is what a plan asks of one satellite. A limit that it lacks is nil.
type satelliteUse struct {
	Name         string   `json:"name"`
	Observations int      `json:"observations"`
	Load         float64  `json:"load"`
	Memory       *float64 `json:"memory"`
	// LowestCharge is in watt-hours.
	LowestCharge *float64 `json:"lowest_charge"`
}

// listObservations lists a mission's plan, satellite by satellite in order of time.
func (s *solution) listObservations(plan core.Bits) {
	p := s.in.problem
	m := p.Mission
	s.columns = []string{"satellite", "target", "start", "end", "weight", "load"}
	schedules := make([][]int, len(m.Satellites))
	for v := range plan.Ones() {
		o := p.OptionOf(v)
		number := m.Options[o].Satellite
		schedules[number] = append(schedules[number], o)
	}
	for number, schedule := range schedules {
		slices.Sort(schedule)
		satellite := &m.Satellites[number]
		var load int64
		for _, o := range schedule {
			option := &m.Options[o]
			choice := p.Choices[p.ChoiceOf(o)]
			load += choice.Load
			s.Plan = append(s.Plan, observation{
				Satellite: satellite.Name,
				Target:    m.Targets[option.Target].ID,
				Start:     m.Time(option.Start).Format(time.RFC3339Nano),
				End:       m.Time(option.End).Format(time.RFC3339Nano),
				Weight:    p.Value(choice.Weight),
				Load:      p.Disk(choice.Load),
			})
		}
		use := satelliteUse{Name: satellite.Name, Observations: len(schedule), Load: p.Disk(load)}
		if satellite.HasMemory {
			use.Memory = &satellite.Memory
		}
		if satellite.Battery != nil {
			use.LowestCharge = new(m.LowestCharge(number, schedule))
		}
		s.Satellites = append(s.Satellites, use)
	}
}

// tightestLimits returns a line on the memory with the least room left, and one on the lowest battery.
func (s *solution) tightestLimits() (lines [][2]string) {
	var memory, charge string
	leastRoom, leastCharge := math.Inf(1), math.Inf(1)
	for _, use := range s.Satellites {
		if use.Memory != nil && *use.Memory-use.Load < leastRoom {
			leastRoom = *use.Memory - use.Load
			memory = fmt.Sprintf("%s of %s on %s, the fullest", core.FormatNumber(use.Load), core.FormatNumber(*use.Memory), use.Name)
		}
		if use.LowestCharge != nil && *use.LowestCharge < leastCharge {
			leastCharge = *use.LowestCharge
			charge = fmt.Sprintf("%.2f Wh on %s, the lowest", leastCharge, use.Name)
		}
	}
	if s.in.reserve > 0 {
		charge += ", besides what is kept in hand"
	}
	if memory != "" {
		lines = append(lines, [2]string{"Memory", memory})
	}
	if charge != "" {
		lines = append(lines, [2]string{"Charge", charge})
	}
	return lines
}

// A benchmarkPlan is the solution.json of AEOSSP standard.
type benchmarkPlan struct {
	Actions []benchmarkAction `json:"actions"`
}

type benchmarkAction struct {
	Type      string `json:"type"`
	Satellite string `json:"satellite_id"`
	Task      string `json:"task_id"`
	Start     string `json:"start_time"`
	End       string `json:"end_time"`
}

// benchmarkPlan is for the solution of a mission.
func (s *solution) benchmarkPlan() benchmarkPlan {
	plan := benchmarkPlan{Actions: []benchmarkAction{}}
	for _, row := range s.Plan {
		o := row.(observation)
		action := benchmarkAction{Type: "observation", Satellite: o.Satellite, Task: o.Target, Start: o.Start, End: o.End}
		plan.Actions = append(plan.Actions, action)
	}
	return plan
}
