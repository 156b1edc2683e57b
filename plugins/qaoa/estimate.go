package qaoa

import "smpprun/core"

// heapGrowth is how far the garbage collector lets the heap grow beyond what is in use.
const heapGrowth = 2

func (s *solver) Estimate(task *core.Task) (core.Estimate, error) {
	if s.device != nil {
		return s.estimateOnDevice(task)
	}
	return s.estimateSimulation(task)
}

func (s *solver) estimateSimulation(task *core.Task) (core.Estimate, error) {
	simulation, err := s.simulation(task.Model)
	if err != nil {
		return core.Estimate{}, err
	}
	c := simulation.cost()
	bytes := c.bytes + heapGrowth*s.protocolBytes(task.Model.QUBO)
	return core.Estimate{Seconds: s.seconds(c), Memory: int64(bytes), Threads: c.threads}, nil
}

// protocolBytes bounds the shots and tables of all depths, the optimiser's
// matrices, and the list of gates that is counted.
func (s *solver) protocolBytes(q *core.QUBO) float64 {
	depths := float64(s.depths())
	angles := float64(2 * s.layers)
	shot := float64(24 + 8*len(core.NewBits(len(q.Linear))))
	shots := float64(s.shots) * (depths*shot + 16)
	gates := float64(s.layers) * float64(2*len(q.Linear)+len(q.Quadratic))
	if s.mixer == mixerFeasible {
		gates = maxFeasibleGates
	}
	// A gate has 24 bytes, and the list is copied as it grows.
	gates *= 56
	return shots + gates + depths*angles*128 + 16*angles*angles
}

func (s *solver) seconds(c cost) float64 {
	var seconds float64
	for depth := s.firstDepth(); depth <= s.layers; depth++ {
		// Reading the energy costs about a third of a layer.
		circuit := (float64(depth) + 0.3) * c.layerSeconds
		measuring := circuit + float64(depth)*c.noisyLayerSeconds + c.measureSeconds
		if s.noisyTraining {
			circuit = measuring
		}
		seconds += s.circuitsToTrain(depth)*circuit + measuring
	}
	return seconds
}

// circuitsToTrain guesses the work of the searches at one depth, in plain runs
// of the circuit. Searches mostly go on to their limit.
func (s *solver) circuitsToTrain(depth int) float64 {
	runsPerGradient := 6.0
	if s.gradient == gradientJoint {
		runsPerGradient = 3.5
	}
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
