package statevector

import (
	"math"
	"unsafe"
)

// The plain Go kernels here keep up to eight numbers in registers while they
// turn three qubits, since Go neither unrolls a loop nor uses vectors.

// cells are the numbers of a row. A real rotation treats them all alike.
type cells [2 * laneCount]float64

func (r *row) cells() *cells { return (*cells)(unsafe.Pointer(r)) }

// A butterfly takes the amplitudes (a, b) of a pair to (a + u·b, b + v·a).
type butterfly struct{ u, v float64 }

func (f butterfly) turn(a, b float64) (float64, float64) {
	return math.FMA(f.u, b, a), math.FMA(f.v, a, b)
}

// tangentButterfly takes (a, b) to (a − t·b, b + t·a).
func tangentButterfly(tangent float64) butterfly { return butterfly{-tangent, tangent} }

// scaledButterfly does the same to (a, t·b), given t². Half its work is plain
// subtraction, for which many processors have vector units of their own.
func scaledButterfly(square float64) butterfly { return butterfly{-1, square} }

// dualButterfly does the same to (a, b/t).
func dualButterfly(square float64) butterfly { return butterfly{-square, 1} }

// eachRun calls visit with the first row of every set that a few qubits join. A
// group is 2^qubits runs of length rows, stride apart, and groups follow one
// another to the end of the span.
func eachRun(span, qubits, stride, length int, visit func(first int)) {
	for group := 0; group < span; group += stride << qubits {
		for r := group; r < group+length; r++ {
			visit(r)
		}
	}
}

// turns has a function for each number of qubits. It turns the set that begins at its first row.
var turns = [maxPass]func(rows []row, stride int, f butterfly){turnOne, turnTwo, turnThree, turnFour}

// rotate turns the pairs of several qubits, lowest first.
func rotate(qubits int, butterflyOf func(factor float64) butterfly) rotation {
	turn := turns[qubits-1]
	return func(span []row, stride, length int, factor float64) {
		f := butterflyOf(factor)
		eachRun(len(span), qubits, stride, length, func(first int) { turn(span[first:], stride, f) })
	}
}

func turnOne(rows []row, stride int, f butterfly) {
	r0, r1 := rows[0].cells(), rows[stride].cells()
	for i := range r0 {
		r0[i], r1[i] = f.turn(r0[i], r1[i])
	}
}

func turnTwo(rows []row, stride int, f butterfly) {
	r0, r1, r2, r3 := fourRows(rows, stride)
	for i := range r0 {
		x0, x1 := f.turn(r0[i], r1[i])
		x2, x3 := f.turn(r2[i], r3[i])
		r0[i], r2[i] = f.turn(x0, x2)
		r1[i], r3[i] = f.turn(x1, x3)
	}
}

func turnThree(rows []row, stride int, f butterfly) {
	r0, r1, r2, r3 := fourRows(rows, stride)
	r4, r5, r6, r7 := fourRows(rows[4*stride:], stride)
	for i := range r0 {
		x0, x1 := f.turn(r0[i], r1[i])
		x2, x3 := f.turn(r2[i], r3[i])
		x4, x5 := f.turn(r4[i], r5[i])
		x6, x7 := f.turn(r6[i], r7[i])
		x0, x2 = f.turn(x0, x2)
		x1, x3 = f.turn(x1, x3)
		x4, x6 = f.turn(x4, x6)
		x5, x7 = f.turn(x5, x7)
		r0[i], r4[i] = f.turn(x0, x4)
		r1[i], r5[i] = f.turn(x1, x5)
		r2[i], r6[i] = f.turn(x2, x6)
		r3[i], r7[i] = f.turn(x3, x7)
	}
}

func turnFour(rows []row, stride int, f butterfly) {
	for i := range 4 {
		turnTwo(rows[4*i*stride:], stride, f)
	}
	for i := range 4 {
		turnTwo(rows[i*stride:], 4*stride, f)
	}
}

func fourRows(rows []row, stride int) (_, _, _, _ *cells) {
	return rows[0].cells(), rows[stride].cells(), rows[2*stride].cells(), rows[3*stride].cells()
}

// rotateLanes turns the three lane qubits, by tangents from signedLanes.
func rotateLanes(rows []row, tangents *[laneQubits]lanes) {
	low := butterfly{tangents[0][0], tangents[0][1]}
	middle := butterfly{tangents[1][0], tangents[1][2]}
	high := butterfly{tangents[2][0], tangents[2][4]}
	parts := halves(rows)
	for i := range parts {
		x := &parts[i]
		x0, x1 := low.turn(x[0], x[1])
		x2, x3 := low.turn(x[2], x[3])
		x4, x5 := low.turn(x[4], x[5])
		x6, x7 := low.turn(x[6], x[7])
		x0, x2 = middle.turn(x0, x2)
		x1, x3 = middle.turn(x1, x3)
		x4, x6 = middle.turn(x4, x6)
		x5, x7 = middle.turn(x5, x7)
		x[0], x[4] = high.turn(x0, x4)
		x[1], x[5] = high.turn(x1, x5)
		x[2], x[6] = high.turn(x2, x6)
		x[3], x[7] = high.turn(x3, x7)
	}
}
