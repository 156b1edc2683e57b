package gates

import (
	"fmt"
	"strconv"
	"strings"
)

// A Dialect is a version of OpenQASM with its names for the gates.
type Dialect struct {
	header, registers, measurement string
	names                          [CPhase + 1]string
}

// QASM2 has the gates of qelib1.inc.
var QASM2 = Dialect{
	header:      "OPENQASM 2.0;\ninclude \"qelib1.inc\";\n",
	registers:   "qreg q[%d];\ncreg c[%d];\n",
	measurement: "measure q[%d] -> c[%[1]d];\n",
	names:       [...]string{"h", "x", "u1", "rx", "ry", "cx", "cu1"},
}

// QASM3 has Braket's built-in gates. Braket cannot include stdgates.inc, and
// gates defined in the file would need the ctrl modifier, which its services
// refuse and its local simulator applies wrongly. Other readers stop at the
// first gate, so the header tells their users what to do.
var QASM3 = Dialect{
	header: `OPENQASM 3.0;
// The gates are Amazon Braket's. For Qiskit and others, export with --format qasm, or uncomment the next line.
// include "stdgates.inc"; gate phaseshift(t) a { p(t) a; } gate cphaseshift(t) a, b { cp(t) a, b; } gate cnot a, b { cx a, b; }
`,
	registers:   "qubit[%d] q;\nbit[%d] c;\n",
	measurement: "c[%d] = measure q[%[1]d];\n",
	names:       [...]string{"h", "x", "phaseshift", "rx", "ry", "cnot", "cphaseshift"},
}

// Write returns the text of a circuit, headed by a comment.
func (d *Dialect) Write(c *Circuit, comment string) []byte {
	text := []byte(d.header)
	for line := range strings.SplitSeq(comment, "\n") {
		text = fmt.Appendf(text, "// %s\n", line)
	}
	if c.Qubits == 0 {
		return text
	}
	text = fmt.Appendf(text, d.registers, c.Qubits, c.Measured)
	for _, g := range c.Gates {
		text = append(text, d.names[g.Kind]...)
		if g.Kind.HasAngle() {
			text = fmt.Appendf(text, "(%s)", strconv.FormatFloat(g.Angle, 'f', -1, 64))
		}
		if g.Kind.HasControl() {
			text = fmt.Appendf(text, " q[%d],", g.Control)
		}
		text = fmt.Appendf(text, " q[%d];\n", g.Target)
	}
	for qubit := range c.Measured {
		text = fmt.Appendf(text, d.measurement, qubit)
	}
	return text
}
