package statevector

import "math"

const (
	laneQubits = 3
	laneCount  = 1 << laneQubits
	// maxPass is the most qubits that one pass over memory rotates.
	maxPass = 4
)

// lanes holds a number for each state of the three lowest qubits.
type lanes [laneCount]float64

// A row holds eight complex numbers, with their parts apart so that
// multiplying them takes no shuffle.
type row struct{ re, im lanes }

func (r *row) at(lane int) complex128 { return complex(r.re[lane], r.im[lane]) }

func (r *row) set(lane int, z complex128) { r.re[lane], r.im[lane] = real(z), imag(z) }

// kernels are the inner loops of one vector path. The plain Go ones
// define each, down to the order of operations. No slice may be empty.
type kernels struct {
	multiply     func(dst, a, b []row)
	scale        func(dst, a []row, factor *complex128)
	phase        func(dst, src, table, inner []row, outer []complex128, tangents *[laneQubits]lanes)
	rotate       [maxPass]rotation
	rotateScaled [maxPass]rotation
	energies     func(dst, table, inner []lanes, outer []float64)
	overlap      func(sum *row, a, b []row, weights []lanes)
	cross        func(sum *row, a, b []row, stride, length int)
	crossLanes   func(sum *row, a, b []row, signs *[laneQubits]lanes)

	phaseBoth     func(sum *lanes, state, adjoint, table, inner []row, outer []complex128, energyTable, innerEnergy []lanes, outerEnergy, ratios []float64)
	turnLanesBoth func(sums *[laneQubits]lanes, state, adjoint []row, tangents *[laneQubits]lanes)
	turnBoth      [maxPass]jointRotation
}

type rotation func(span []row, stride, length int, factor float64)

func plainKernels() kernels {
	k := kernels{
		multiply: multiply, scale: scale, phase: phase,
		energies: energies, overlap: overlap, cross: cross, crossLanes: crossLanes,
		phaseBoth: phaseBoth, turnLanesBoth: turnLanesBoth,
	}
	for i := range k.rotate {
		k.rotate[i] = rotate(i+1, tangentButterfly)
		k.rotateScaled[i] = rotate(i+1, scaledButterfly)
		k.turnBoth[i] = turnBoth(i + 1)
	}
	return k
}

// times is a·b, rounded alike on every processor.
func times(a, b complex128) complex128 {
	return complex(
		math.FMA(real(a), real(b), -float64(imag(a)*imag(b))),
		math.FMA(real(a), imag(b), float64(imag(a)*real(b))))
}

func multiply(dst, a, b []row) {
	for r := range dst {
		to, x, y := &dst[r], &a[r], &b[r]
		for l := range laneCount {
			to.set(l, times(x.at(l), y.at(l)))
		}
	}
}

func scale(dst, a []row, factor *complex128) {
	for r := range dst {
		to, from := &dst[r], &a[r]
		for l := range laneCount {
			to.set(l, times(from.at(l), *factor))
		}
	}
}

// phase multiplies row i·len(inner)+j by outer[i], inner[j] and its row of the
// table, and then turns the lane qubits.
func phase(dst, src, table, inner []row, outer []complex128, tangents *[laneQubits]lanes) {
	r := 0
	for _, factor := range outer {
		for j := range inner {
			to, from, fixed, varying := &dst[r], &src[r], &table[r], &inner[j]
			for l := range laneCount {
				to.set(l, times(times(from.at(l), fixed.at(l)), times(varying.at(l), factor)))
			}
			r++
		}
	}
	rotateLanes(dst, tangents)
}

// energies sets row i·len(inner)+j to the sum of outer[i], inner[j] and its row
// of the table.
func energies(dst, table, inner []lanes, outer []float64) {
	r := 0
	for _, term := range outer {
		for j := range inner {
			for l := range laneCount {
				dst[r][l] = (term + inner[j][l]) + table[r][l]
			}
			r++
		}
	}
}

// overlap adds Σ weight·conj(a)·b to sum, lane by lane.
func overlap(sum *row, a, b []row, weights []lanes) {
	for r := range a {
		x, y, weight := &a[r], &b[r], &weights[r]
		for l := range laneCount {
			sum.re[l] = math.FMA(weight[l], math.FMA(x.re[l], y.re[l], float64(x.im[l]*y.im[l])), sum.re[l])
			sum.im[l] = math.FMA(weight[l], math.FMA(x.re[l], y.im[l], -float64(x.im[l]*y.re[l])), sum.im[l])
		}
	}
}

// cross adds Σ a₁·b₀ − a₀·b₁ over the pairs of one qubit to sum, for each lane
// and part. The pairs lie as in eachRun.
func cross(sum *row, a, b []row, stride, length int) {
	for group := 0; group < len(a); group += 2 * stride {
		for r := group; r < group+length; r++ {
			a0, a1, b0, b1 := &a[r], &a[r+stride], &b[r], &b[r+stride]
			for l := range laneCount {
				sum.re[l] += math.FMA(a1.re[l], b0.re[l], -float64(a0.re[l]*b1.re[l]))
				sum.im[l] += math.FMA(a1.im[l], b0.im[l], -float64(a0.im[l]*b1.im[l]))
			}
		}
	}
}

// crossLanes is cross for the three lane qubits together.
func crossLanes(sum *row, a, b []row, signs *[laneQubits]lanes) {
	add := func(sum, a, b *lanes) {
		for l := range laneCount {
			turned := math.FMA(signs[2][l], b[l^4], math.FMA(signs[1][l], b[l^2], float64(signs[0][l]*b[l^1])))
			sum[l] = math.FMA(a[l], turned, sum[l])
		}
	}
	for r := range a {
		add(&sum.re, &a[r].re, &b[r].re)
		add(&sum.im, &a[r].im, &b[r].im)
	}
}

func (x *lanes) total() float64 {
	return ((x[0] + x[1]) + (x[2] + x[3])) + ((x[4] + x[5]) + (x[6] + x[7]))
}

// signedLanes returns, for each lane qubit below qubits, −t where it is 0 and t
// where it is 1.
func signedLanes(qubits int, t float64) (signed [laneQubits]lanes) {
	for q := range min(qubits, laneQubits) {
		for l := range laneCount {
			signed[q][l] = t * float64(2*(l>>q&1)-1)
		}
	}
	return signed
}
