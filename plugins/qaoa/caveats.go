package qaoa

import "smpprun/core"

// caveats returns what a reader must know before believing the block's scores.
func (s *solver) caveats() []core.Caveat {
	var list []core.Caveat
	if s.noise > 0 {
		list = append(list, core.Caveat{Mark: "noisy", Text: "Noise on logical gates flatters a chip. " +
			"Routing a circuit onto one multiplies its two-qubit gates by about 4 to 7, and idle qubits decay as well. " +
			"Scores come from the shots."})
	} else if s.readoutError > 0 {
		list = append(list, core.Caveat{Mark: "readout error", Text: "Only the measurement is noisy, and every gate is ideal. Scores come from the shots."})
	}
	if s.mixer == mixerFeasible {
		list = append(list, core.Caveat{Text: "The feasible mixer keeps the constraints whatever its angles, " +
			"and one layer at β = π/2 from the empty plan is the greedy pass called first fit, so judge it by its baselines. " +
			"On a chip, turning a choice with k rivals takes about 6k two-qubit gates in each layer, before routing (see circuits.csv). " +
			"A capacity or a battery would also need arithmetic in every gate, and no count is given for those."})
	}
	if s.initial == initialUniform {
		list = append(list, core.Caveat{Text: "The uniform start is free only in a simulator. On a chip it takes a classical count of the feasible plans, " +
			"which would also find the optimum, and a controlled rotation for each feasible pattern of the choices that bear on later ones. " +
			"Those patterns grow exponentially with the number of such choices."})
	}
	return list
}
