package qaoa

import "smpprun/core"

// heapGrowth is how far the garbage collector lets the heap grow beyond what is in use.
const heapGrowth = 2

func (s *solver) Estimate(task *core.Task) (core.Estimate, error) {
	simulation, err := s.simulation(task.Model)
	if err != nil {
		return core.Estimate{}, err
	}
	c := simulation.cost()
	bytes := c.bytes + heapGrowth*s.protocolBytes(len(task.Model.QUBO.Linear))
	return core.Estimate{Seconds: s.seconds(c), Memory: int64(bytes), Threads: c.threads}, nil
}

// protocolBytes bounds the shots and tables of all depths, and the optimiser's matrices.
func (s *solver) protocolBytes(variables int) float64 {
	depths := float64(s.layers - s.firstDepth() + 1)
	angles := float64(2 * s.layers)
	shot := float64(24 + 8*len(core.NewBits(variables)))
	shots := float64(s.shots) * (depths*shot + 16)
	return shots + depths*angles*128 + 16*angles*angles
}

func (s *solver) seconds(c cost) float64 {
	var seconds float64
	for depth := s.firstDepth(); depth <= s.layers; depth++ {
		// Reading the energy costs about a third of a layer.
		circuit := (float64(depth) + 0.3) * c.layerSeconds
		seconds += (s.circuitsToTrain(depth)+1)*circuit + c.measureSeconds
	}
	return seconds
}

// circuitsToTrain guesses the work of the searches at one depth, in plain runs
// of the circuit. Searches mostly go on to their limit.
func (s *solver) circuitsToTrain(depth int) float64 {
	const runsPerGradient = 6
	runs := float64(s.maxEvaluations)
	switch s.optimizer {
	case withNone:
		runs = 0
	case withLBFGS:
		runs = runsPerGradient * min(runs, 30*float64(depth))
	}
	if depth == 1 && s.randomStarts() {
		runs *= float64(s.starts)
	}
	return runs
}
