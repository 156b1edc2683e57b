// Command mps generates the vector twins of the kernels in
// plugins/qaoa/internal/mps/kernels.go, which define what they compute.
package main

//go:generate go run . -out ../../../qaoa/internal/mps/kernels_amd64.s -stubs ../../../qaoa/internal/mps/kernels_amd64.go -pkg mps

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	. "smpprun/plugins/internal/asmgen/internal/emit"
)

// A chunk is eight complex numbers, in four vectors.
const (
	complexBytes = 16
	vectorBytes  = 32
	vectors      = 4
	chunkBytes   = vectors * vectorBytes
)

// swapParts exchanges the real and the imaginary part of each number.
const swapParts = U8(0b0101)

func main() {
	// Swapping a number's parts and multiplying them by these multiplies it by i.
	signs := Signs(-1)
	kernel("combine", "dst, factors, rows []complex128, count, step, stride int, sign float64", func() { combine(signs) })
	kernel("spread", "rows, factors, src []complex128, stride int", func() { spread(signs) })
	kernel("rotate", "x, y []float64, cos, sin float64", rotate)
	Generate()
}

func kernel(name, parameters string, body func()) {
	Kernel(name+AVX2.Name, "func("+parameters+")", body)
}

// inBytes loads a parameter that counts complex numbers.
func inBytes(name string) reg.Register {
	count := Word(name)
	SHLQ(U8(4), count)
	return count
}

func vectorAt(pointer reg.Register, i int) Mem { return At(pointer, i*vectorBytes) }

// countDown emits a loop that takes a step off a counter until it is used up.
func countDown(label string, counter reg.Register, step uint32, body func()) {
	Label(label)
	body()
	SUBQ(U32(step), counter)
	JG(LabelRef(label))
}

func combine(signs Mem) {
	dst, rows := Base("dst"), Base("rows")
	step, stride := inBytes("step"), inBytes("stride")
	sign := AVX2.Broadcast(Float("sign"))
	VMULPD(signs, sign, sign)
	countDown("chunks", Length("dst"), 8, func() {
		var byReal, byImag [vectors]reg.VecVirtual
		for i := range vectors {
			byReal[i], byImag[i] = AVX2.Zero(), AVX2.Zero()
		}
		factor, row := Base("factors"), Copy(rows)
		countDown("rows", Word("count"), 1, func() {
			re, im := AVX2.Broadcast(At(factor, 0)), AVX2.Broadcast(At(factor, 8))
			for i := range vectors {
				b := AVX2.Load(vectorAt(row, i))
				VFMADD231PD(b, re, byReal[i])
				VFMADD231PD(b, im, byImag[i])
			}
			ADDQ(step, factor)
			ADDQ(stride, row)
		})
		for i := range vectors {
			VADDPD(vectorAt(dst, i), byReal[i], byReal[i])
			VPERMILPD(swapParts, byImag[i], byImag[i])
			VFMADD231PD(sign, byImag[i], byReal[i])
			VMOVUPD(byReal[i], vectorAt(dst, i))
		}
		Advance(chunkBytes, dst, rows)
	})
}

func spread(signs Mem) {
	rows, src, stride := Base("rows"), Base("src"), inBytes("stride")
	countDown("chunks", Length("src"), 8, func() {
		var plain, timesI [vectors]reg.VecVirtual
		for i := range vectors {
			plain[i], timesI[i] = AVX2.Load(vectorAt(src, i)), YMM()
			VPERMILPD(swapParts, plain[i], timesI[i])
			VMULPD(signs, timesI[i], timesI[i])
		}
		factor, row := Base("factors"), Copy(rows)
		countDown("rows", Length("factors"), 1, func() {
			re, im := AVX2.Broadcast(At(factor, 0)), AVX2.Broadcast(At(factor, 8))
			for i := range vectors {
				sum := AVX2.Load(vectorAt(row, i))
				VFMADD231PD(plain[i], re, sum)
				VFMADD231PD(timesI[i], im, sum)
				VMOVUPD(sum, vectorAt(row, i))
			}
			Advance(complexBytes, factor)
			ADDQ(stride, row)
		})
		Advance(chunkBytes, src, rows)
	})
}

func rotate() {
	x, y := Base("x"), Base("y")
	cos, sin := AVX2.Broadcast(Float("cos")), AVX2.Broadcast(Float("sin"))
	countDown("chunks", Length("x"), 8, func() {
		for i := range 2 {
			oldX, oldY := AVX2.Load(vectorAt(x, i)), AVX2.Load(vectorAt(y, i))
			newX, newY := YMM(), YMM()
			VMULPD(cos, oldX, newX)
			VMULPD(cos, oldY, newY)
			VFNMADD231PD(sin, oldY, newX)
			VFMADD231PD(sin, oldX, newY)
			VMOVUPD(newX, vectorAt(x, i))
			VMOVUPD(newY, vectorAt(y, i))
		}
		Advance(2*vectorBytes, x, y)
	})
}
