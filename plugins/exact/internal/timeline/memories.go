package timeline

import (
	"smpprun/plugins/exact/internal/conflict"
	"smpprun/plugins/exact/internal/search"
)

// bindingMemories returns the limits of the memories that a plan could exceed.
func (m *model) bindingMemories() (limits []int64) {
	for _, s := range m.fleet {
		if s.memoryMayBind {
			limits = append(limits, s.memory)
		}
	}
	return limits
}

// boundByKnapsack bounds the value as if there were no conflicts, one memory as large
// as all together, and each target had its greatest weight at its least load. Where
// memory is all that binds, that is exact to the last digit, which prices are slow to reach.
func (s *solver) boundByKnapsack() {
	targets := len(s.optionsOf)
	problem := &search.Problem{
		Graph:   &conflict.Graph{Rivals: make([][]int32, targets), Triples: make([][][2]int32, targets)},
		Weights: s.heaviest,
		Loads:   make([]int64, targets),
	}
	for _, memory := range s.bindingMemories() {
		problem.Capacity += memory
	}
	for target, options := range s.optionsOf {
		for i, o := range options {
			if i == 0 || s.loads[o] < problem.Loads[target] {
				problem.Loads[target] = s.loads[o]
			}
		}
	}
	s.bound = min(s.bound, search.RunReduced(problem, s.meter).Bound)
}

// solveWithMemories looks for a better plan as if there were no batteries. It
// reports false if that is not worth trying again.
func (s *solver) solveWithMemories(effort int64) (again bool) {
	problem := &search.Problem{Graph: s.graph, Weights: s.weights, Loads: s.loads}
	var memories search.Memories
	for _, sat := range s.fleet {
		memories.Capacities = append(memories.Capacities, sat.memory)
		problem.Capacity += sat.memory
	}
	for o := range s.options {
		memories.Of = append(memories.Of, s.options[o].Satellite)
	}
	s.meter.Within(effort, func() {
		found, fits := search.RunWithMemories(problem, memories, s.improver.bestValue, s.meter)
		if fits {
			s.improver.offer(optionsIn(found.Plan))
			s.bound = min(s.bound, found.Bound)
			again = found.Value < found.Bound
		}
	})
	// Where satellites can stand in for each other, the tree cannot rule out their many
	// swaps. One memory as large as all together then gives the better bound.
	if again && !s.pooledSolved && s.open() {
		s.meter.Within(effort/4, func() {
			found := search.RunReduced(problem, s.meter)
			s.bound = min(s.bound, found.Bound)
			s.pooledSolved = found.Value == found.Bound
		})
	}
	return again
}
