package statevector

import (
	"math"
	"math/bits"
	"unsafe"
)

// These plain Go kernels of the joint gradient change ψ, the state, and λ, the
// adjoint. Each sets a sum over the products of the two, lane by lane. As in
// ⟨λ|ψ⟩, a is from λ and b from ψ.

// phaseBoth sums energy·Im(conj(λ)·ψ), and then applies the phases to both. Its
// tables are those of energies and of phase. λ's row r is also multiplied by the
// ratio for the number of r's set bits.
func phaseBoth(sum *lanes, state, adjoint, table, inner []row, outer []complex128, energyTable, innerEnergy []lanes, outerEnergy, ratios []float64) {
	*sum = lanes{}
	r := 0
	for i, factor := range outer {
		for j := range inner {
			a, b, fixed, varying := &adjoint[r], &state[r], &table[r], &inner[j]
			ratio := ratios[bits.OnesCount(uint(r))]
			for l := range laneCount {
				energy := (outerEnergy[i] + innerEnergy[j][l]) + energyTable[r][l]
				sum[l] = math.FMA(energy, math.FMA(a.re[l], b.im[l], -float64(a.im[l]*b.re[l])), sum[l])
				turn := times(times(varying.at(l), factor), fixed.at(l))
				b.set(l, times(b.at(l), turn))
				a.set(l, times(a.at(l), complex(real(turn)*ratio, imag(turn)*ratio)))
			}
			r++
		}
	}
}

// turnLanesBoth is rotateLanes for both. Just before it turns a qubit, it sums
// for that qubit the products of λ with its partner in ψ.
func turnLanesBoth(sums *[laneQubits]lanes, state, adjoint []row, tangents *[laneQubits]lanes) {
	*sums = [laneQubits]lanes{}
	states, adjoints := halves(state), halves(adjoint)
	for q := range laneQubits {
		bit, sum := 1<<q, &sums[q]
		f := butterfly{tangents[q][0], tangents[q][bit]}
		for i := range states {
			a, b := &adjoints[i], &states[i]
			for _, low := range &lowLanes[q] {
				// The remainders change nothing, but spare the checks of bounds.
				low, high := low%laneCount, (low|uint(bit))%laneCount
				sum[low] = math.FMA(a[low], b[high], sum[low])
				sum[high] = math.FMA(a[high], b[low], sum[high])
				a[low], a[high] = f.turn(a[low], a[high])
				b[low], b[high] = f.turn(b[low], b[high])
			}
		}
	}
}

// lowLanes lists for each lane qubit the lanes in which it is 0.
var lowLanes = [laneQubits][laneCount / 2]uint{{0, 2, 4, 6}, {0, 1, 4, 5}, {0, 1, 2, 3}}

// halves returns the real and the imaginary lanes of each row in turn.
func halves(rows []row) []lanes { return unsafe.Slice(&rows[0].re, 2*len(rows)) }

// A jointRotation sums λ₁·ψ₀ over the pairs of several qubits in the real lanes
// of sum, and λ₀·ψ₁ in the imaginary ones. It then turns those qubits in both.
// The pairs lie as in eachRun.
type jointRotation func(sum *row, state, adjoint []row, stride, length int, square float64)

func turnBoth(qubits int) jointRotation {
	addHops := [maxPass]func(*row, []lanes, []lanes, int){hopOne, hopTwo, hopThree, hopFour}[qubits-1]
	turn := turns[qubits-1]
	return func(sum *row, state, adjoint []row, stride, length int, square float64) {
		*sum = row{}
		eachRun(len(state), qubits, stride, length, func(first int) {
			a, b := halves(adjoint[first:]), halves(state[first:])
			addHops(sum, a, b, 2*stride)
			addHops(sum, a[1:], b[1:], 2*stride)
			turn(state[first:], stride, scaledButterfly(square))
			turn(adjoint[first:], stride, dualButterfly(square))
		})
	}
}

// A hop is the product of an amplitude of a with one of b that differs from it in
// one qubit. It goes up if a has that bit set, and otherwise down. These functions
// add a jointRotation's hops for one half of each row. They first add up the
// neighbours in b, lowest qubit first, so that one product serves them all.

func hopOne(sum *row, a, b []lanes, stride int) {
	a0, a1, b0, b1 := &a[0], &a[stride], &b[0], &b[stride]
	for l := range laneCount {
		sum.re[l] += float64(a1[l] * b0[l])
		sum.im[l] += float64(a0[l] * b1[l])
	}
}

func hopTwo(sum *row, a, b []lanes, stride int) {
	a0, a1, a2, a3 := fourHalves(a, stride)
	b0, b1, b2, b3 := fourHalves(b, stride)
	for l := range laneCount {
		up := math.FMA(a2[l], b0[l], float64(a1[l]*b0[l]))
		sum.re[l] += math.FMA(a3[l], b2[l]+b1[l], up)
		down := math.FMA(a1[l], b3[l], float64(a0[l]*(b1[l]+b2[l])))
		sum.im[l] += math.FMA(a2[l], b3[l], down)
	}
}

func hopThree(sum *row, a, b []lanes, stride int) {
	a0, a1, a2, a3 := fourHalves(a, stride)
	a4, a5, a6, a7 := fourHalves(a[4*stride:], stride)
	b0, b1, b2, b3 := fourHalves(b, stride)
	b4, b5, b6, b7 := fourHalves(b[4*stride:], stride)
	for l := range laneCount {
		up := float64(a1[l] * b0[l])
		up = math.FMA(a2[l], b0[l], up)
		up = math.FMA(a3[l], b2[l]+b1[l], up)
		up = math.FMA(a4[l], b0[l], up)
		up = math.FMA(a5[l], b4[l]+b1[l], up)
		up = math.FMA(a6[l], b4[l]+b2[l], up)
		sum.re[l] += math.FMA(a7[l], b6[l]+b5[l]+b3[l], up)
		down := float64(a0[l] * (b1[l] + b2[l] + b4[l]))
		down = math.FMA(a1[l], b3[l]+b5[l], down)
		down = math.FMA(a2[l], b3[l]+b6[l], down)
		down = math.FMA(a3[l], b7[l], down)
		down = math.FMA(a4[l], b5[l]+b6[l], down)
		down = math.FMA(a5[l], b7[l], down)
		sum.im[l] += math.FMA(a6[l], b7[l], down)
	}
}

// hopFour takes four qubits as two and two, since no registers would hold their terms.
func hopFour(sum *row, a, b []lanes, stride int) {
	for i := range 4 {
		hopTwo(sum, a[4*i*stride:], b[4*i*stride:], stride)
	}
	for i := range 4 {
		hopTwo(sum, a[i*stride:], b[i*stride:], 4*stride)
	}
}

func fourHalves(x []lanes, stride int) (_, _, _, _ *lanes) {
	return &x[0], &x[stride], &x[2*stride], &x[3*stride]
}
