package statevector

import "math"

// A hopSum adds Σ a₁·b₀ over the pairs of several qubits to the real lanes of
// sum, and Σ a₀·b₁ to the imaginary ones. It takes both parts of a and b, whose
// pairs lie as in eachRun.
type hopSum func(sum *row, a, b []row, stride, length int)

// hops first adds up the neighbours in b of each amplitude of a, lowest qubit
// first, so that one product serves them all.
func hops(qubits int) hopSum {
	add := [...]func(*row, []row, []row, int){hopOne, hopTwo, hopThree}[qubits-1]
	return func(sum *row, a, b []row, stride, length int) {
		eachRun(len(a), qubits, stride, length, func(first int) { add(sum, a[first:], b[first:], stride) })
	}
}

func hopOne(sum *row, a, b []row, stride int) {
	a0, a1 := a[0].cells(), a[stride].cells()
	b0, b1 := b[0].cells(), b[stride].cells()
	for i := range a0 {
		sum.re[i%laneCount] += float64(a1[i] * b0[i])
		sum.im[i%laneCount] += float64(a0[i] * b1[i])
	}
}

func hopTwo(sum *row, a, b []row, stride int) {
	a0, a1, a2, a3 := fourRows(a, stride)
	b0, b1, b2, b3 := fourRows(b, stride)
	for i := range a0 {
		up := math.FMA(a2[i], b0[i], float64(a1[i]*b0[i]))
		sum.re[i%laneCount] += math.FMA(a3[i], b2[i]+b1[i], up)
		down := math.FMA(a1[i], b3[i], float64(a0[i]*(b1[i]+b2[i])))
		sum.im[i%laneCount] += math.FMA(a2[i], b3[i], down)
	}
}

func hopThree(sum *row, a, b []row, stride int) {
	a0, a1, a2, a3 := fourRows(a, stride)
	a4, a5, a6, a7 := fourRows(a[4*stride:], stride)
	b0, b1, b2, b3 := fourRows(b, stride)
	b4, b5, b6, b7 := fourRows(b[4*stride:], stride)
	for i := range a0 {
		up := float64(a1[i] * b0[i])
		up = math.FMA(a2[i], b0[i], up)
		up = math.FMA(a3[i], b2[i]+b1[i], up)
		up = math.FMA(a4[i], b0[i], up)
		up = math.FMA(a5[i], b4[i]+b1[i], up)
		up = math.FMA(a6[i], b4[i]+b2[i], up)
		sum.re[i%laneCount] += math.FMA(a7[i], b6[i]+b5[i]+b3[i], up)
		down := float64(a0[i] * (b1[i] + b2[i] + b4[i]))
		down = math.FMA(a1[i], b3[i]+b5[i], down)
		down = math.FMA(a2[i], b3[i]+b6[i], down)
		down = math.FMA(a3[i], b7[i], down)
		down = math.FMA(a4[i], b5[i]+b6[i], down)
		down = math.FMA(a5[i], b7[i], down)
		sum.im[i%laneCount] += math.FMA(a6[i], b7[i], down)
	}
}
