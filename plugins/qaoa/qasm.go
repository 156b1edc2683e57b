package qaoa

import (
	"fmt"
	"math"
	"math/cmplx"
	"strconv"

	"smpprun/core"
	"smpprun/plugins/qaoa/internal/statevector"
)

// Export writes each depth's circuit as OpenQASM 2. Fixed angles need no
// result, so a circuit too large to simulate can still go to hardware.
func (s *solver) Export(task *core.Task, result *core.Result) (map[string][]byte, error) {
	var circuits []angles
	if s.optimizer == withNone {
		circuits = append(circuits, s.givenAngles(task.Model.QUBO))
	} else if result != nil {
		for _, v := range result.Variants {
			a, err := readAngles(v)
			if err != nil {
				return nil, fmt.Errorf("the angles of %s: %w", v.Name, err)
			}
			circuits = append(circuits, a)
		}
	}
	files := map[string][]byte{}
	for _, a := range circuits {
		text, err := qasm(task.Model.QUBO, a)
		if err != nil {
			return nil, err
		}
		files[variantName(a.depth())+".qasm"] = text
	}
	return files, nil
}

func qasm(q *core.QUBO, a angles) (text []byte, err error) {
	// radians writes x·y within one turn, where rounding it costs no accuracy.
	radians := func(x, y float64) string {
		angle := x * y
		if math.Abs(angle) > 2*math.Pi {
			angle = cmplx.Phase(statevector.Turn(x, y))
		}
		if notFinite(angle) {
			err = errOverflow
		}
		return strconv.FormatFloat(angle, 'f', -1, 64)
	}
	text = fmt.Appendf(text, "OPENQASM 2.0;\ninclude \"qelib1.inc\";\n// QAOA on the QUBO %s, whose variable i is q[i].\n", q.Hash())
	if len(q.Linear) == 0 {
		return text, nil
	}
	text = fmt.Appendf(text, "qreg q[%d];\ncreg c[%[1]d];\nh q;\n", len(q.Linear))
	for k, gamma := range a.gammas {
		text = fmt.Appendf(text, "// Layer %d: gamma = %v, beta = %v\n", k+1, gamma, a.betas[k])
		for i, bias := range q.Linear {
			if bias != 0 {
				text = fmt.Appendf(text, "u1(%s) q[%d];\n", radians(-gamma, bias), i)
			}
		}
		for _, t := range q.Quadratic {
			text = fmt.Appendf(text, "cu1(%s) q[%d], q[%d];\n", radians(-gamma, t.Bias), t.I, t.J)
		}
		text = fmt.Appendf(text, "rx(%s) q;\n", radians(2, a.betas[k]))
	}
	return append(text, "measure q -> c;\n"...), err
}
