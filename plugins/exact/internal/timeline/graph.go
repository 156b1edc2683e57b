package timeline

import (
	"slices"

	"smpprun/core"
	"smpprun/plugins/exact/internal/search"
	"smpprun/plugins/exact/internal/work"
)

const (
	// A satellite's thrift is the part of its mean weight that a mean use of its memory
	// and battery is charged. One that is still overdrawn at maxThrift is binding.
	firstThrift = 1.0 / 256
	maxThrift   = 1.0 / 16
	// thriftTries is how often the graph is solved again to spare overdrawn satellites.
	thriftTries = 6
)

// useGraph lists the conflicts, if it can, and solves their graph.
func (s *solver) useGraph() {
	s.meter.Within(s.meter.Left()/2, func() { s.graph = s.listConflicts() })
	if s.graph == nil {
		return
	}
	effort := min(s.meter.Left()/4, 100*leastEffort+graphEffort*int64(len(s.options)))
	before := s.meter.Spent()
	overdrawn := s.solveConflicts(effort)
	s.graphIsEasy = s.graphSolved && s.fineness > 0 && s.meter.Spent()-before <= effort/3
	if s.graphIsEasy {
		s.meter.Within(effort, func() { s.spare(overdrawn) })
	}
}

// solveConflicts looks for the best plan as if there were no batteries, and no
// memories unless there is just one. It returns the satellites that cannot keep to it.
func (s *solver) solveConflicts(effort int64) (overdrawn []int) {
	problem := &search.Problem{Graph: s.graph, Weights: s.weights}
	memories := s.bindingMemories()
	if len(memories) == 1 {
		problem.Loads = s.loads
		problem.Capacity = memories[0]
	}
	s.meter.Within(effort, func() {
		plan, found := solveGraph(problem, s.meter)
		s.graphBound = found.Bound
		s.graphSolved = found.Value == found.Bound
		overdrawn = s.improver.offer(plan)
	})
	s.bound = min(s.bound, s.graphBound)
	return overdrawn
}

// spare looks among the graph's many best plans for one that keeps the limits. It
// charges the overdrawn satellites a little for what they use, and more each time.
func (s *solver) spare(overdrawn []int) {
	for try := 0; s.open() && s.raiseThrift(overdrawn) && try < thriftTries; try++ {
		plan, _ := solveGraph(&search.Problem{Graph: s.graph, Weights: s.thriftyWeights()}, s.meter)
		overdrawn = s.improver.offer(plan)
	}
}

// raiseThrift charges overdrawn satellites more, or finds them binding. It reports
// whether that changed anything for one that is not binding.
func (s *solver) raiseThrift(overdrawn []int) (raised bool) {
	for _, number := range overdrawn {
		if s.thrift[number] == maxThrift {
			s.binding[number] = true
			continue
		}
		s.thrift[number] = max(firstThrift, 4*s.thrift[number])
		raised = true
	}
	return raised
}

// thriftyWeights returns the weights in finer units, less what thrift charges.
func (s *solver) thriftyWeights() []int64 {
	weights := slices.Clone(s.weights)
	for o := range weights {
		weights[o] *= s.fineness
	}
	for number, thrift := range s.thrift {
		sat := &s.fleet[number]
		if thrift > 0 {
			s.charge(sat, thrift, weights[sat.first:sat.end])
		}
	}
	s.meter.Spend(3 * len(weights))
	return weights
}

// charge takes a part of the sum of a satellite's weights out of them, in proportion to
// each option's use of its memory, and again of its battery.
func (m *model) charge(s *satellite, part float64, weights []int64) {
	loads := m.loads[s.first:s.end]
	energies := make([]float64, len(weights))
	var totalWeight, totalLoad, totalEnergy float64
	for i, weight := range weights {
		o := s.first + int32(i)
		if s.batteryMayBind {
			// The turn from the nadir stands for the one that is not known yet.
			imaging := float64(s.Battery.Imaging * (m.options[o].End - m.options[o].Start))
			energies[i] = imaging + float64(s.Battery.Slewing*m.turnTime(s, none, o))
		}
		totalWeight += float64(weight)
		totalLoad += float64(loads[i])
		totalEnergy += energies[i]
	}
	for i := range weights {
		share := float64(loads[i])/max(1, totalLoad) + energies[i]/max(1, totalEnergy)
		weights[i] = max(0, weights[i]-int64(part*totalWeight*share))
	}
	m.meter.Spend(20 * len(weights))
}

func solveGraph(p *search.Problem, meter *work.Meter) (plan []int32, found search.Outcome) {
	found = search.RunReduced(p, meter)
	return optionsIn(found.Plan), found
}

func optionsIn(plan core.Bits) (options []int32) {
	for o := range plan.Ones() {
		options = append(options, int32(o))
	}
	return options
}
