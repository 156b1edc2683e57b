package statevector

import (
	"math/bits"
	"slices"

	"smpprun/core"
)

// A Hamiltonian is the energy of a QUBO, without its offset. Bit i of a state
// is variable i.
type Hamiltonian struct {
	layout
	qubits int
	terms  []core.Term
	// biases are the distinct coefficients, and index[i][j] for j ≤ i is the
	// place among them of the term x_i·x_j.
	biases []float64
	index  [][]int
	// plain is the energy of a state, and flipped that of its complement less
	// a constant.
	plain, flipped spectrum
}

// NewHamiltonian returns the energy Σ linear[i]·x_i + Σ Bias·x_I·x_J. Terms
// have I < J, and no pair comes twice.
func NewHamiltonian(linear []float64, terms []core.Term) *Hamiltonian {
	h := &Hamiltonian{layout: newLayout(len(linear)), qubits: len(linear), terms: terms}
	coupling := make([][]float64, h.qubits)
	flipped := make([]float64, h.qubits)
	for i, bias := range linear {
		coupling[i] = make([]float64, i)
		flipped[i] = -bias
	}
	for _, t := range terms {
		coupling[t.J][t.I] = t.Bias
		flipped[t.I] -= t.Bias
		flipped[t.J] -= t.Bias
	}
	h.plain = newSpectrum(linear, coupling, h.low)
	h.flipped = newSpectrum(flipped, coupling, h.low)
	for i := range linear {
		var index []int
		for _, bias := range append(slices.Clone(coupling[i]), linear[i]) {
			if !slices.Contains(h.biases, bias) {
				h.biases = append(h.biases, bias)
			}
			index = append(index, slices.Index(h.biases, bias))
		}
		h.index = append(h.index, index)
	}
	return h
}

// Qubits returns the number of variables.
func (h *Hamiltonian) Qubits() int { return h.qubits }

// A spectrum gives the energies of a block from tables far smaller than the state.
type spectrum struct {
	// low and high hold the terms within a block's qubits and within the rest.
	low  []lanes
	high []float64
	// between[k][j] couples high qubit k with low qubit j.
	between [][blockQubits]float64
}

func newSpectrum(linear []float64, coupling [][]float64, low int) spectrum {
	table := func(from, to int) []float64 {
		values := make([]float64, 1<<(to-from))
		for k := from; k < to; k++ {
			half := 1 << (k - from)
			sums(values[half:], linear[k], coupling[k][from:k])
			for x := range half {
				values[half+x] += values[x]
			}
		}
		return values
	}
	s := spectrum{low: make([]lanes, rowsFor(low)), high: table(low, len(linear))}
	for x, energy := range table(0, low) {
		s.low[x/laneCount][x%laneCount] = energy
	}
	for _, biases := range coupling[low:] {
		s.between = append(s.between, [blockQubits]float64(biases))
	}
	return s
}

// sums sets dst[x] to first plus the terms at the set bits of x.
func sums(dst []float64, first float64, terms []float64) {
	dst[0] = first
	for k, term := range terms {
		upper := dst[1<<k:][:1<<k]
		for x := range upper {
			upper[x] = dst[x] + term
		}
	}
}

// energiesOf returns the energies of a block, which the caller must not change.
func (k *kernels) energiesOf(w *worker, s *spectrum, block int) []lanes {
	if len(s.between) == 0 {
		return s.low
	}
	w.setEnergyTerms(s, block)
	k.energies(w.weights[:], s.low, w.innerEnergy[:], w.outerEnergy[:])
	return w.weights[:]
}

// setEnergyTerms works out what the high qubits add to the energies of a block.
func (w *worker) setEnergyTerms(s *spectrum, block int) {
	var field [blockQubits]float64
	for rest := uint(block); rest != 0; rest &= rest - 1 {
		for j, bias := range &s.between[bits.TrailingZeros(rest)] {
			field[j] += bias
		}
	}
	sums(flat(w.innerEnergy[:]), 0, field[:innerQubits])
	sums(w.outerEnergy[:], s.high[block], field[innerQubits:])
}
