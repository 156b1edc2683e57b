// Package gates holds a circuit as gates on one and two qubits, to be counted
// or written as OpenQASM.
package gates

import (
	"math"
	"slices"
)

// A Kind is a type of gate.
type Kind uint8

// Phase multiplies |1⟩ by exp(i·angle), and CPhase does that to |11⟩. RX is
// exp(−i·angle·X/2), and RY likewise.
const (
	H Kind = iota
	X
	Phase
	RX
	RY
	CNOT
	CPhase
)

// String returns the gate's name in Qiskit.
func (k Kind) String() string { return [...]string{"h", "x", "p", "rx", "ry", "cx", "cp"}[k] }

// HasAngle reports whether a gate of this kind uses its Angle.
func (k Kind) HasAngle() bool { return k != H && k != X && k != CNOT }

// HasControl reports whether a gate of this kind uses its Control.
func (k Kind) HasControl() bool { return k == CNOT || k == CPhase }

// A Gate acts on its target.
type Gate struct {
	Kind            Kind
	Control, Target int32
	Angle           float64
}

// A Circuit starts from all zeros. It ends by measuring its first Measured
// qubits. The others are work qubits, which it leaves at 0.
type Circuit struct {
	Qubits, Measured int
	Gates            []Gate
}

// New returns a circuit without gates or work qubits.
func New(measured int) *Circuit { return &Circuit{Qubits: measured, Measured: measured} }

// Add appends a gate on one qubit.
func (c *Circuit) Add(kind Kind, angle float64, target int32) {
	c.Gates = append(c.Gates, Gate{Kind: kind, Target: target, Angle: angle})
}

func (c *Circuit) addCNOT(control, target int32) {
	c.Gates = append(c.Gates, Gate{Kind: CNOT, Control: control, Target: target})
}

// A Condition holds where all Ones are 1, all Zeros are 0, and no two of
// NotBoth are both 1. Only qubits of NotBoth may come twice.
type Condition struct {
	Ones, Zeros []int32
	NotBoth     [][2]int32
}

// AddRotation appends an RX or RY that acts only where a condition holds.
//
// Toffoli gates gather the condition into one work qubit, which controls the
// rotation, and then run backwards. That takes 6k − 4 CNOTs for k controls, and
// 6 more for each two of NotBoth.
func (c *Circuit) AddRotation(kind Kind, angle float64, target int32, where Condition) {
	start := len(c.Gates)
	work := int32(c.Measured)
	and := func(a, b int32) int32 {
		c.addToffoli(a, b, work)
		work++
		return work - 1
	}
	zeros := slices.Clone(where.Zeros)
	for _, two := range where.NotBoth {
		zeros = append(zeros, and(two[0], two[1]))
	}
	for _, qubit := range zeros {
		c.Add(X, 0, qubit)
	}
	controls := slices.Concat(where.Ones, zeros)
	if len(controls) == 0 {
		c.Add(kind, angle, target)
		return
	}
	// Taking them first in, first out makes a tree, which is shallower than a chain.
	for len(controls) > 1 {
		controls = append(controls[2:], and(controls[0], controls[1]))
	}
	c.Qubits = max(c.Qubits, int(work))
	end := len(c.Gates)
	c.addControlled(kind, angle, controls[0], target)
	for i := end - 1; i >= start; i-- {
		inverse := c.Gates[i]
		inverse.Angle = -inverse.Angle
		c.Gates = append(c.Gates, inverse)
	}
}

// addToffoli is Margolus's, which takes three CNOTs and not six. It gets one
// sign wrong, and running it backwards puts that right.
func (c *Circuit) addToffoli(a, b, target int32) {
	c.Add(RY, math.Pi/4, target)
	c.addCNOT(b, target)
	c.Add(RY, math.Pi/4, target)
	c.addCNOT(a, target)
	c.Add(RY, -math.Pi/4, target)
	c.addCNOT(b, target)
	c.Add(RY, -math.Pi/4, target)
}

// addControlled turns by half the angle and back, and lets the control reverse
// the second turn. An X does not reverse RX, so that is a phase between two H.
func (c *Circuit) addControlled(kind Kind, angle float64, control, target int32) {
	if kind == RX {
		c.Add(H, 0, target)
		c.addControlled(Phase, angle, control, target)
		c.Add(H, 0, target)
		return
	}
	c.Add(kind, angle/2, target)
	c.addCNOT(control, target)
	c.Add(kind, -angle/2, target)
	c.addCNOT(control, target)
}

// TwoQubitGates counts them, before any routing.
func (c *Circuit) TwoQubitGates() int {
	count := 0
	for _, g := range c.Gates {
		if g.Kind.HasControl() {
			count++
		}
	}
	return count
}

// Depth returns the longest chain of gates, the measurement included.
func (c *Circuit) Depth() int {
	if c.Qubits == 0 {
		return 0
	}
	depths := make([]int, c.Qubits)
	for _, g := range c.Gates {
		depths[g.Target]++
		if g.Kind.HasControl() {
			depths[g.Target] = max(depths[g.Target], depths[g.Control]+1)
			depths[g.Control] = depths[g.Target]
		}
	}
	for qubit := range c.Measured {
		depths[qubit]++
	}
	return slices.Max(depths)
}
