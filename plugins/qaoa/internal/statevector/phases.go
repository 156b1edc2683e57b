package statevector

import (
	"math"
	"math/bits"
	"math/cmplx"
)

// phases holds the tables of one layer. The phase of a state is the product of
// a factor for its low qubits, one for its high qubits and one between them.
type phases struct {
	// first marks the layer that starts from |+…+⟩, whatever the state holds.
	first bool
	mixer mixer

	low, high []row
	// between[k] holds the factors that high qubit k brings: rows over the inner
	// qubits, and a last row with a lane for each outer qubit.
	between [][innerRows + 1]row
	ones    []row

	turns []complex128
	// factors[i][j] for j ≤ i belongs to the term x_i·x_j.
	factors [][]complex128
}

func newPhases(l layout) phases {
	p := phases{
		low: heapRows(l.rows), high: heapRows(rowsFor(l.high)),
		between: make([][innerRows + 1]row, l.high), ones: heapRows(max(l.rows, innerRows+1)),
	}
	for r := range p.ones {
		p.ones[r].re = lanes{1, 1, 1, 1, 1, 1, 1, 1}
	}
	for i := range l.low + l.high {
		p.factors = append(p.factors, make([]complex128, i+1))
	}
	return p
}

// prepare fills the tables for a layer that follows another, or else is the first.
func (p *phases) prepare(k *kernels, h *Hamiltonian, l layer, before *layer) {
	p.first = before == nil
	p.mixer = mixer{tangents: signedLanes(h.qubits, l.tangent), rotate: &k.rotate, factor: l.tangent}
	if l.scale != 1 {
		p.mixer.rotate = &k.rotateScaled
		p.mixer.factor = l.tangent * l.tangent
	}
	p.setFactors(h, l)
	norm := 1.0
	rescale := l.scale
	for range h.qubits {
		norm *= l.cosine
	}
	if p.first {
		norm *= math.Sqrt(math.Ldexp(1, -h.qubits))
		for i, factors := range p.factors[:h.qubits] {
			factors[i] = times(factors[i], 1i)
		}
	} else {
		rescale /= before.scale
	}
	for i := laneQubits; i < h.qubits; i++ {
		p.factors[i][i] = times(p.factors[i][i], complex(rescale, 0))
	}
	p.quadratic(k, p.low, 1, 0, h.low)
	p.quadratic(k, p.high, complex(norm, 0), h.low, h.qubits)
	for q, factors := range p.factors[h.low:h.qubits] {
		k.linear(p.between[q][:], 1, factors[:innerQubits])
		for j, factor := range factors[innerQubits:blockQubits] {
			p.between[q][innerRows].set(j, factor)
		}
	}
}

func (p *phases) setFactors(h *Hamiltonian, l layer) {
	p.turns = p.turns[:0]
	for _, bias := range h.biases {
		p.turns = append(p.turns, Turn(-l.gamma, bias))
	}
	for i, index := range h.index {
		for j, place := range index {
			p.factors[i][j] = p.turns[place]
		}
	}
	if l.flips != 0 || len(l.faults) > 0 {
		p.addErrors(h, l)
	}
	if !l.flipped {
		return
	}
	// Putting 1 − x for x leaves the couplings, and makes each linear
	// coefficient minus the sum of all that its variable has.
	for i, factors := range p.factors[:h.qubits] {
		factors[i] = cmplx.Conj(factors[i])
		for j, factor := range factors[:i] {
			factors[i] = times(factors[i], cmplx.Conj(factor))
			p.factors[j][j] = times(p.factors[j][j], cmplx.Conj(factor))
		}
	}
}

// products sets dst[x] to first times the factors at the set bits of x.
func products(dst []complex128, first complex128, factors []complex128) {
	dst[0] = first
	for k, factor := range factors {
		upper := dst[1<<k:][:1<<k]
		for x := range upper {
			upper[x] = times(dst[x], factor)
		}
	}
}

// linear is products for rows.
func (k *kernels) linear(dst []row, first complex128, factors []complex128) {
	var start [laneCount]complex128
	products(start[:], first, factors[:laneQubits])
	for l, z := range &start {
		dst[0].set(l, z)
	}
	for q := range factors[laneQubits:] {
		k.scale(dst[1<<q:][:1<<q], dst, &factors[laneQubits+q])
	}
}

// quadratic fills dst with first times the factors of all terms within a range
// of qubits. With fewer than three, the spare lanes are zero.
func (p *phases) quadratic(k *kernels, dst []row, first complex128, from, to int) {
	dst[0] = row{}
	dst[0].set(0, first)
	for q := from; q < to; q++ {
		own, others := p.factors[q][q], p.factors[q][from:q]
		if len(others) >= laneQubits {
			half := rowsFor(len(others))
			upper := dst[half:][:half]
			k.linear(upper, own, others)
			k.multiply(upper, upper, dst)
			continue
		}
		var upper [laneCount / 2]complex128
		products(upper[:], own, others)
		half := 1 << len(others)
		for l, z := range upper[:half] {
			dst[0].set(half+l, times(z, dst[0].at(l)))
		}
	}
}

// of returns what the high qubits add to the phases of a block.
func (p *phases) of(k *kernels, w *worker, l *layout, block int) (inner []row, outer []complex128) {
	field := p.ones
	for rest := uint(block); rest != 0; rest &= rest - 1 {
		between := p.between[bits.TrailingZeros(rest)][:]
		if rest == uint(block) {
			field = between
			continue
		}
		k.multiply(w.field[:], field, between)
		field = w.field[:]
	}
	var factors [outerQubits]complex128
	for j := range factors {
		factors[j] = field[innerRows].at(j)
	}
	qubits := max(0, l.low-innerQubits)
	products(w.outer[:], p.high[block/laneCount].at(block%laneCount), factors[:qubits])
	return field[:min(l.rows, innerRows)], w.outer[:1<<qubits]
}
