// Package emulator stands in for a quantum annealer. It scales a physical
// problem to a device's ranges, adds control error, and anneals the qubits as
// classical rotors: spin-vector Monte Carlo (Shin, Smith, Smolin and Vazirani,
// arXiv:1401.7087).
package emulator

import (
	"smpprun/plugins/dwave/internal/chains"
	"smpprun/plugins/dwave/internal/topology"
)

// A Device holds figures that D-Wave publishes for one processor.
type Device struct {
	// Name is the graph's, such as "P16".
	Name string
	// Family and Size give the ideal graph, which has Qubits qubits.
	Family       string
	Size, Qubits int
	// H and J bound the biases. Coupling bounds the sum of J at a qubit, or on
	// Zephyr in each of its two groups of couplers.
	H, J, Coupling [2]float64
	// Millikelvin is the qubits' temperature.
	Millikelvin float64
	// Critical is the energy in GHz at which A(s) and B(s) cross.
	Critical float64
	// Programming is the time for a problem, and Readout and Delay are the most
	// for each read, in microseconds.
	Programming, Readout, Delay float64
}

// Devices returns Advantage_system6.4, Advantage2_system1 and
// Advantage2_prototype2.6, by the names of their graphs.
func Devices() map[string]Device {
	return map[string]Device{
		"P16": {
			Name: "P16", Family: topology.PegasusFamily, Size: 16, Qubits: 5640,
			H: [2]float64{-4, 4}, J: [2]float64{-2, 1}, Coupling: [2]float64{-18, 15},
			Millikelvin: 16, Critical: 1.281, Programming: 14200, Readout: 173, Delay: 20.5,
		},
		"Z12": {
			Name: "Z12", Family: topology.ZephyrFamily, Size: 12, Qubits: 4800,
			H: [2]float64{-6, 6}, J: [2]float64{-2, 1}, Coupling: [2]float64{-13, 10},
			Millikelvin: 20, Critical: 2.308, Programming: 33600, Readout: 101, Delay: 60.6,
		},
		"Z6": {
			Name: "Z6", Family: topology.ZephyrFamily, Size: 6, Qubits: 1248,
			H: [2]float64{-6, 6}, J: [2]float64{-2, 1}, Coupling: [2]float64{-13, 10},
			Millikelvin: 16.5, Critical: 2.014, Programming: 18200, Readout: 87, Delay: 20.5,
		},
	}
}

// Graph builds the device's graph, in which every qubit works.
func (d Device) Graph() *topology.Graph {
	if d.Family == topology.PegasusFamily {
		return topology.Pegasus(d.Size)
	}
	return topology.Zephyr(d.Size)
}

// energies returns A(s)/2kT and B(s)/2kT. The curves are power laws that cross
// at the device's critical energy. Their crossing point puts Advantage_system4.1,
// critical at about 1.4 GHz, at its published B(0.612) = 3.91 GHz.
func (d Device) energies(s float64) (a, b float64) {
	const crossing, gigahertzPerMillikelvin = 0.365, 0.020836619
	critical := d.Critical / (2 * gigahertzPerMillikelvin * d.Millikelvin)
	left := (1 - s) / (1 - crossing)
	done := s / crossing
	return float64(critical * left * left * left * left), float64(critical * done * done)
}

// scale returns the service's auto_scale divisor: the least that brings every
// bias and every sum of couplings into range. It is 1 if all biases are zero.
func (d Device) scale(p *chains.Physical, g *topology.Graph) float64 {
	var scale float64
	fit := func(x float64, limits [2]float64) { scale = max(scale, x/limits[0], x/limits[1]) }
	sums := make([][2]float64, len(p.H))
	for _, t := range p.J {
		fit(t.Bias, d.J)
		a := p.Qubits[t.I]
		b := p.Qubits[t.J]
		sums[t.I][group(g, a, b)] += t.Bias
		sums[t.J][group(g, b, a)] += t.Bias
	}
	for i, h := range p.H {
		fit(h, d.H)
		fit(sums[i][0], d.Coupling)
		fit(sums[i][1], d.Coupling)
	}
	if scale == 0 {
		return 1
	}
	return scale
}

// group tells on which half of a Zephyr qubit its coupler to a neighbour lies.
// Other qubits have one group.
func group(g *topology.Graph, qubit, neighbour int32) int {
	q, zephyr := g.ZephyrCoordinates(qubit)
	n, _ := g.ZephyrCoordinates(neighbour)
	switch {
	case !zephyr:
		return 0
	case n.U != q.U:
		return n.W - (2*q.Z + q.J)
	case 2*n.Z+n.J > 2*q.Z+q.J:
		return 1
	}
	return 0
}
