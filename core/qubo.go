package core

import (
	"cmp"
	"math"
	"slices"
)

// A QUBO is the energy Offset + Σ Linear[i]·x_i + Σ Bias·x_I·x_J of binary
// variables. It is shared between goroutines and must not be changed.
type QUBO struct {
	Offset float64
	// Linear has one entry for each variable.
	Linear []float64
	// Quadratic is sorted by I and then J, with I < J, no pair twice and no zero.
	Quadratic []Term

	// starts says where each variable's terms begin in Quadratic.
	starts []int32
}

// A Term is an interaction between two variables.
type Term struct {
	I, J int32
	Bias float64
}

// NewQUBO returns a QUBO in canonical form. Terms may come in any order, repeat
// a pair, or lie on the diagonal. It takes over both slices.
func NewQUBO(offset float64, linear []float64, terms []Term) *QUBO {
	for k, t := range terms {
		terms[k].I, terms[k].J = min(t.I, t.J), max(t.I, t.J)
	}
	starts := rowStarts(len(linear), terms, firstVariable)
	sorted := sortByRow(terms, starts)

	// Merging writes over the terms that it has read.
	merged := sorted[:0]
	for i := range linear {
		row := sorted[starts[i]:starts[i+1]]
		// A stable sort fixes the order in which repeated terms are summed.
		slices.SortStableFunc(row, func(a, b Term) int { return cmp.Compare(a.J, b.J) })
		for len(row) > 0 {
			sum := row[0]
			row = row[1:]
			for len(row) > 0 && row[0].J == sum.J {
				sum.Bias += row[0].Bias
				row = row[1:]
			}
			if sum.I == sum.J {
				linear[i] += sum.Bias // x·x = x
			} else if sum.Bias != 0 {
				merged = append(merged, sum)
			}
		}
	}
	return &QUBO{Offset: offset, Linear: linear, Quadratic: merged, starts: rowStarts(len(linear), merged, firstVariable)}
}

func firstVariable(t Term) int32 { return t.I }

// sortByRow returns the terms in the order of their first variable, and otherwise
// as they came. starts says where each variable's terms belong.
func sortByRow(terms []Term, starts []int32) []Term {
	if slices.IsSortedFunc(terms, func(a, b Term) int { return cmp.Compare(a.I, b.I) }) {
		return terms
	}
	sorted := make([]Term, len(terms))
	next := slices.Clone(starts)
	for _, t := range terms {
		sorted[next[t.I]] = t
		next[t.I]++
	}
	return sorted
}

// Hash identifies the QUBO in hexadecimal: equal coefficients on equally
// numbered variables give equal hashes, on every platform.
func (q *QUBO) Hash() string {
	h := newHasher("smpprun qubo 1")
	h.float(q.Offset)
	h.int(len(q.Linear))
	for _, bias := range q.Linear {
		h.float(bias)
	}
	for _, t := range q.Quadratic {
		h.word(uint64(t.I) | uint64(t.J)<<32)
		h.float(t.Bias)
	}
	return h.hex()
}

// Energy returns the energy of a sample. q must come from [NewQUBO].
func (q *QUBO) Energy(x Bits) float64 {
	energy := q.Offset
	for i := range x.Ones() {
		energy += q.Linear[i]
		for _, t := range q.Quadratic[q.starts[i]:q.starts[i+1]] {
			// Multiplying by the bit is faster than a branch that cannot be predicted.
			bit := x[t.J>>6] >> (t.J & 63) & 1
			energy += float64(t.Bias * float64(bit))
		}
	}
	return energy
}

// Components returns the sets of variables that interactions connect. Each is
// ascending, and they are ordered by their first variable.
func (q *QUBO) Components() [][]int32 {
	return Components(len(q.Linear), func(join func(a, b int32)) {
		for _, t := range q.Quadratic {
			join(t.I, t.J)
		}
	})
}

// Ising is the energy Offset + Σ H[i]·Z_i + Σ Bias·Z_I·Z_J of spins ±1.
type Ising struct {
	Offset float64
	H      []float64
	// J is ordered as QUBO.Quadratic is.
	J []Term
}

// Ising returns the same energy in the paper's spins, Z = 1 − 2x. Ocean's
// spins are s = 2x − 1, which negates H.
func (q *QUBO) Ising() *Ising {
	ising := &Ising{Offset: q.Offset, H: make([]float64, len(q.Linear)), J: slices.Clone(q.Quadratic)}
	for i, bias := range q.Linear {
		half := float64(bias / 2)
		ising.H[i] -= half
		ising.Offset += half
	}
	for k, t := range q.Quadratic {
		quarter := float64(t.Bias / 4)
		ising.J[k].Bias = quarter
		ising.H[t.I] -= quarter
		ising.H[t.J] -= quarter
		ising.Offset += quarter
	}
	return ising
}

// Range returns the ratio of the largest coefficient of the Ising form to the
// smallest that is not zero, in size. It is 0 if there is none. Analogue
// hardware scales the largest to its limit, and loses the smallest in noise.
func (q *QUBO) Range() float64 {
	// Only a ratio is wanted, so all sizes are four times the Ising form's. fields
	// holds −h for each variable, and summands the sizes of what adds up to it.
	fields := make([]float64, len(q.Linear))
	summands := make([]float64, len(q.Linear))
	for i, bias := range q.Linear {
		fields[i] = 2 * bias
		summands[i] = math.Abs(2 * bias)
	}
	smallest := math.Inf(1)
	largest := 0.0
	for _, t := range q.Quadratic {
		size := math.Abs(t.Bias)
		smallest = min(smallest, size)
		largest = max(largest, size)
		for _, i := range [2]int32{t.I, t.J} {
			fields[i] += t.Bias
			summands[i] += size
		}
	}
	for i, field := range fields {
		// Decimals that cancel leave a rounding error, which is no coefficient.
		size := math.Abs(field)
		if size > summands[i]*0x1p-51 {
			smallest = min(smallest, size)
			largest = max(largest, size)
		}
	}
	return largest / smallest
}
