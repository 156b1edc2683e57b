package qaoa

import (
	"slices"

	"smpprun/core"
)

// A factoring splits a model into parts that evolve independently. No
// interaction and no forbidden set joins two parts. A row of capacity may, and
// then their outcomes are combined by load.
type factoring struct {
	*rules
	sharing
	parts []*part
}

// A part's qubits are its variables in order, so decisions come before slacks.
type part struct {
	variables []int32
	decisions []decision
	// forbidden[q] lists sets of later qubits, as bit masks, that cannot all be
	// taken together with decision q.
	forbidden [][]int
	// linear and terms are the part's energy, over its qubits.
	linear []float64
	terms  []core.Term
}

// factor splits a model whose QUBO has the given components.
func factor(m *core.Model, components [][]int32) *factoring {
	f := &factoring{rules: rulesOf(m)}
	variables := len(m.QUBO.Linear)
	groups := partition(variables, slices.Concat(components, f.forbidden, f.judgedTogether()))
	f.sharing = f.shareRows(groups)
	for f.tooCostly() {
		// The parts that the costliest row joins are simulated as one.
		groups = partition(variables, append(groups, f.rows[f.costliestRow].variables))
		f.sharing = f.shareRows(groups)
	}
	f.fill(m.QUBO, groups)
	return f
}

// fill makes a part of each group of variables.
func (f *factoring) fill(qubo *core.QUBO, groups [][]int32) {
	partOf := make([]*part, len(qubo.Linear))
	qubitOf := make([]int32, len(qubo.Linear))
	for _, variables := range groups {
		p := &part{variables: variables}
		for qubit, variable := range variables {
			partOf[variable] = p
			qubitOf[variable] = int32(qubit)
			p.linear = append(p.linear, qubo.Linear[variable])
			if int(variable) < len(f.decisions) {
				p.decisions = append(p.decisions, f.decisions[variable])
			}
		}
		p.forbidden = make([][]int, len(p.decisions))
		f.parts = append(f.parts, p)
	}
	for _, t := range qubo.Quadratic {
		p := partOf[t.I]
		p.terms = append(p.terms, core.Term{I: qubitOf[t.I], J: qubitOf[t.J], Bias: t.Bias})
	}
	for _, set := range f.forbidden {
		later := 0
		for _, variable := range set[1:] {
			later |= 1 << qubitOf[variable]
		}
		p := partOf[set[0]]
		first := qubitOf[set[0]]
		p.forbidden[first] = append(p.forbidden[first], later)
	}
}

// qubits returns the size of the largest part.
func (f *factoring) qubits() int {
	qubits := 0
	for _, p := range f.parts {
		qubits = max(qubits, len(p.variables))
	}
	return qubits
}

// write sets those variables of a sample whose qubits are 1 in a state.
func (p *part) write(sample core.Bits, state int) {
	for qubit := range (core.Bits{uint64(state)}).Ones() {
		sample.Set(int(p.variables[qubit]))
	}
}
