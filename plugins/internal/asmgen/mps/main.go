// Command mps generates the vector twins of the kernels in
// plugins/qaoa/internal/mps/kernels.go, which define what they compute.
package main

//go:generate go run . -out ../../../qaoa/internal/mps/kernels_amd64.s -stubs ../../../qaoa/internal/mps/kernels_amd64.go -pkg mps

import (
	"github.com/mmcloughlin/avo/attr"
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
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
	signs := GLOBL("signs", attr.RODATA|attr.NOPTR)
	for i, sign := range []float64{-1, 1, -1, 1} {
		DATA(8*i, F64(sign))
	}
	kernel("combine", "dst, factors, rows []complex128, count, step, stride int, sign float64", func() { combine(signs) })
	kernel("spread", "rows, factors, src []complex128, stride int", func() { spread(signs) })
	kernel("rotate", "x, y []float64, cos, sin float64", rotate)
	Generate()
}

func kernel(name, parameters string, body func()) {
	TEXT(name+"AVX2", attr.NOSPLIT, "func("+parameters+")")
	Pragma("noescape")
	body()
	VZEROUPPER()
	RET()
}

func base(slice string) reg.Register   { return Load(Param(slice).Base(), GP64()) }
func length(slice string) reg.Register { return Load(Param(slice).Len(), GP64()) }

// inBytes loads a parameter that counts complex numbers.
func inBytes(name string) reg.Register {
	count := Load(Param(name), GP64())
	SHLQ(U8(4), count)
	return count
}

func copyOf(from reg.Register) reg.Register {
	to := GP64()
	MOVQ(from, to)
	return to
}

func vectorAt(pointer reg.Register, i int) Mem { return Mem{Base: pointer, Disp: i * vectorBytes} }

func load(from Op) reg.VecVirtual {
	v := YMM()
	VMOVUPD(from, v)
	return v
}

func broadcast(from Op) reg.VecVirtual {
	v := YMM()
	VBROADCASTSD(from, v)
	return v
}

func broadcastParameter(name string) reg.VecVirtual { return broadcast(Load(Param(name), XMM())) }

// countDown emits a loop that takes a step off a counter until it is used up.
func countDown(label string, counter reg.Register, step uint32, body func()) {
	Label(label)
	body()
	SUBQ(U32(step), counter)
	JG(LabelRef(label))
}

func combine(signs Mem) {
	dst, rows := base("dst"), base("rows")
	step, stride := inBytes("step"), inBytes("stride")
	sign := broadcastParameter("sign")
	VMULPD(signs, sign, sign)
	countDown("chunks", length("dst"), 8, func() {
		var byReal, byImag [vectors]reg.VecVirtual
		for i := range vectors {
			byReal[i], byImag[i] = YMM(), YMM()
			VXORPD(byReal[i], byReal[i], byReal[i])
			VXORPD(byImag[i], byImag[i], byImag[i])
		}
		factor, row := base("factors"), copyOf(rows)
		countDown("rows", Load(Param("count"), GP64()), 1, func() {
			re, im := broadcast(Mem{Base: factor}), broadcast(Mem{Base: factor, Disp: 8})
			for i := range vectors {
				b := load(vectorAt(row, i))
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
		ADDQ(U32(chunkBytes), dst)
		ADDQ(U32(chunkBytes), rows)
	})
}

func spread(signs Mem) {
	rows, src, stride := base("rows"), base("src"), inBytes("stride")
	countDown("chunks", length("src"), 8, func() {
		var plain, timesI [vectors]reg.VecVirtual
		for i := range vectors {
			plain[i], timesI[i] = load(vectorAt(src, i)), YMM()
			VPERMILPD(swapParts, plain[i], timesI[i])
			VMULPD(signs, timesI[i], timesI[i])
		}
		factor, row := base("factors"), copyOf(rows)
		countDown("rows", length("factors"), 1, func() {
			re, im := broadcast(Mem{Base: factor}), broadcast(Mem{Base: factor, Disp: 8})
			for i := range vectors {
				sum := load(vectorAt(row, i))
				VFMADD231PD(plain[i], re, sum)
				VFMADD231PD(timesI[i], im, sum)
				VMOVUPD(sum, vectorAt(row, i))
			}
			ADDQ(U32(complexBytes), factor)
			ADDQ(stride, row)
		})
		ADDQ(U32(chunkBytes), src)
		ADDQ(U32(chunkBytes), rows)
	})
}

func rotate() {
	x, y := base("x"), base("y")
	cos, sin := broadcastParameter("cos"), broadcastParameter("sin")
	countDown("chunks", length("x"), 8, func() {
		for i := range 2 {
			oldX, oldY := load(vectorAt(x, i)), load(vectorAt(y, i))
			newX, newY := YMM(), YMM()
			VMULPD(cos, oldX, newX)
			VMULPD(cos, oldY, newY)
			VFNMADD231PD(sin, oldY, newX)
			VFMADD231PD(sin, oldX, newY)
			VMOVUPD(newX, vectorAt(x, i))
			VMOVUPD(newY, vectorAt(y, i))
		}
		ADDQ(U32(2*vectorBytes), x)
		ADDQ(U32(2*vectorBytes), y)
	})
}
