package qaoa

import (
	"fmt"
	"strconv"

	"smpprun/core"
	"smpprun/plugins/qaoa/internal/gates"
)

// Export writes each depth's circuit as OpenQASM 2 and 3. Fixed angles need no
// result, so a circuit too large to simulate can still go to hardware.
func (s *solver) Export(task *core.Task, result *core.Result) (map[string][]byte, error) {
	depths, err := s.anglesToExport(task.Model, result)
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{}
	for _, a := range depths {
		c, err := s.circuit(task.Model, a)
		if err != nil {
			return nil, err
		}
		name := variantName(a.depth())
		comment := s.exportComment(task.Model, a)
		files[name+".qasm3"] = gates.QASM3.Write(c, comment)
		if s.mixer == mixerX {
			files[name+".qasm"] = paperQASM2(task.Model.QUBO, a)
		} else {
			files[name+".qasm"] = gates.QASM2.Write(c, comment)
		}
	}
	return files, nil
}

func (s *solver) anglesToExport(m *core.Model, result *core.Result) ([]angles, error) {
	if s.optimizer == withNone {
		return []angles{s.givenAngles(m)}, nil
	}
	if result == nil {
		return nil, nil
	}
	var depths []angles
	for _, v := range result.Variants {
		a, err := readAngles(v)
		if err != nil {
			return nil, fmt.Errorf("the angles of %s: %w", v.Name, err)
		}
		depths = append(depths, a)
	}
	return depths, nil
}

func (s *solver) exportComment(m *core.Model, a angles) string {
	text := fmt.Sprintf("QAOA on the QUBO %s, whose variable i is q[i].", m.QUBO.Hash())
	if s.mixer == mixerFeasible {
		text = fmt.Sprintf("QAOA with the feasible mixer on the choices of the QUBO %s, whose variable i is q[i].\n"+
			"Qubits that are not measured are work qubits, and end as 0.", m.QUBO.Hash())
	}
	return text + fmt.Sprintf("\ngammas = %v\nbetas = %v", a.gammas, a.betas)
}

// paperQASM2 writes the X mixer's circuit in the layout that users' scripts
// know, with a comment on each layer. Its angles must not overflow.
func paperQASM2(q *core.QUBO, a angles) []byte {
	angle := func(x, y float64) string { return strconv.FormatFloat(radians(x, y), 'f', -1, 64) }
	text := fmt.Appendf(nil, "OPENQASM 2.0;\ninclude \"qelib1.inc\";\n// QAOA on the QUBO %s, whose variable i is q[i].\n", q.Hash())
	if len(q.Linear) == 0 {
		return text
	}
	text = fmt.Appendf(text, "qreg q[%d];\ncreg c[%[1]d];\nh q;\n", len(q.Linear))
	for k, gamma := range a.gammas {
		text = fmt.Appendf(text, "// Layer %d: gamma = %v, beta = %v\n", k+1, gamma, a.betas[k])
		for i, bias := range q.Linear {
			if bias != 0 {
				text = fmt.Appendf(text, "u1(%s) q[%d];\n", angle(-gamma, bias), i)
			}
		}
		for _, t := range q.Quadratic {
			text = fmt.Appendf(text, "cu1(%s) q[%d], q[%d];\n", angle(-gamma, t.Bias), t.I, t.J)
		}
		text = fmt.Appendf(text, "rx(%s) q;\n", angle(2, a.betas[k]))
	}
	return append(text, "measure q -> c;\n"...)
}
