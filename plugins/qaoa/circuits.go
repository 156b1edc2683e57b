package qaoa

import (
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"smpprun/core"
	"smpprun/plugins/qaoa/internal/gates"
	"smpprun/plugins/qaoa/internal/statevector"
)

// circuit returns the gates that a chip would run. The error is a
// [*core.SkipError] if the model has no such circuit.
func (s *solver) circuit(m *core.Model, a angles) (*gates.Circuit, error) {
	var c *gates.Circuit
	var err error
	if s.mixer == mixerFeasible {
		c, err = feasibleCircuit(m, a, s.initial == initialUniform)
	} else {
		c = xCircuit(m.QUBO, a)
	}
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(c.Gates, func(g gates.Gate) bool { return notFinite(g.Angle) }) {
		return nil, errOverflow
	}
	return c, nil
}

// blankAngles are zeros, for a circuit that is only to be counted.
func blankAngles(depth int) angles { return halves(make([]float64, 2*depth)) }

// radians returns x·y within one turn, where rounding it costs no accuracy.
func radians(x, y float64) float64 {
	if math.Abs(x*y) > 2*math.Pi {
		return cmplx.Phase(statevector.Turn(x, y))
	}
	return x * y
}

// xCircuit is the paper's.
func xCircuit(q *core.QUBO, a angles) *gates.Circuit {
	qubits := int32(len(q.Linear))
	c := gates.New(len(q.Linear))
	for i := range qubits {
		c.Add(gates.H, 0, i)
	}
	for k, gamma := range a.gammas {
		for i, bias := range q.Linear {
			if bias != 0 {
				c.Add(gates.Phase, radians(-gamma, bias), int32(i))
			}
		}
		for _, t := range q.Quadratic {
			c.Gates = append(c.Gates, gates.Gate{Kind: gates.CPhase, Control: t.I, Target: t.J, Angle: radians(-gamma, t.Bias)})
		}
		for i := range qubits {
			c.Add(gates.RX, radians(2, a.betas[k]), i)
		}
	}
	return c
}

// measuredQubits returns how many of a sample's variables the circuit gives.
func (s *solver) measuredQubits(m *core.Model) int {
	if s.mixer == mixerFeasible {
		return len(m.Choices)
	}
	return len(m.QUBO.Linear)
}

const circuitsTable = "circuits"

// setCircuitCell fills one column of a variant's row of circuits.csv. The
// columns that nothing fills stay empty.
func setCircuitCell(v *core.Variant, column, text string) {
	place := slices.IndexFunc(v.Tables, func(t core.Table) bool { return t.Name == circuitsTable })
	if place < 0 {
		place = len(v.Tables)
		columns := []string{"qubits", "two_qubit_gates", "depth", "routed_two_qubit_gates", "bond", "fidelity", "routed_depth"}
		v.Tables = append(v.Tables, core.Table{Name: circuitsTable, Columns: columns, Rows: [][]string{make([]string, len(columns))}})
	}
	table := v.Tables[place]
	table.Rows[0][slices.Index(table.Columns, column)] = text
}

// countGates fills in the size of a variant's circuit. Where the rules have no
// gates, only the qubits of the choices are known.
func (s *solver) countGates(m *core.Model, v *core.Variant) {
	c, err := s.circuit(m, blankAngles(v.Layers))
	if err != nil {
		setCircuitCell(v, "qubits", strconv.Itoa(s.measuredQubits(m)))
		return
	}
	setCircuitCell(v, "qubits", strconv.Itoa(c.Qubits))
	setCircuitCell(v, "two_qubit_gates", strconv.Itoa(c.TwoQubitGates()))
	setCircuitCell(v, "depth", strconv.Itoa(c.Depth()))
}

// Upgrade counts the gates of results that were cached before circuits.csv existed.
func (s *solver) Upgrade(result *core.Result, model func() (*core.Model, error)) error {
	for i := range result.Variants {
		v := &result.Variants[i]
		if slices.ContainsFunc(v.Tables, func(t core.Table) bool { return t.Name == circuitsTable }) {
			continue
		}
		a, err := readAngles(*v)
		if err != nil {
			return err
		}
		m, err := model()
		if err != nil {
			return err
		}
		v.Layers = a.depth()
		s.countGates(m, v)
	}
	return nil
}
