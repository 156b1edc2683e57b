// Emulator generates the rotor sweep of plugins/dwave/internal/emulator, whose
// test sweepOneByOne spells out the arithmetic.
package main

//go:generate go run . -out ../../../dwave/internal/emulator/sweep_amd64.s

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	. "smpprun/plugins/internal/asmgen/internal/emit"
)

const (
	vectorBytes              = 128
	linkBytes                = 8
	angleBits, thresholdBits = 12, 14
	multiplier, increment    = 6364136223846793005, 1442695040888963407

	// Offsets in the struct of draws.
	sinTable       = 2<<angleBits + vectorBytes
	thresholdTable = 2 * sinTable
)

func main() {
	for _, path := range []Path{AVX2, AVX512} {
		Kernel("sweep"+path.Name, "func(links, cos, sin []byte, d, s *byte, state uint64) uint64", func() { sweep(path) })
	}
	Generate()
}

func sweep(p Path) {
	links, cosines := Base("links"), Base("cos")
	sin, left := Base("sin"), Length("cos")
	draws, step := Word("d"), Word("s")
	state, cos := Word("state"), Copy(cosines)
	broadcast := func(base reg.Register, offset int) reg.VecVirtual {
		v := p.New()
		VPBROADCASTD(At(base, offset), v)
		return v
	}
	problem, transverse, thermal := broadcast(step, 0), broadcast(step, 4), broadcast(step, 8)
	TESTQ(left, left)
	JZ(LabelRef("done"))

	Label("qubit")
	fields := make([]reg.VecVirtual, vectorBytes/p.Bytes)
	for k := range fields {
		fields[k] = broadcast(links, 4)
	}
	degree := GP64()
	MOVL(At(links, 0), degree.As32())
	ADDQ(U8(linkBytes), links)
	TESTQ(degree, degree)
	JZ(LabelRef("offer"))

	Repeat("neighbour", degree, func() {
		at := GP64()
		MOVL(At(links, 0), at.As32())
		coupling := broadcast(links, 4)
		for k, field := range fields {
			term := p.New()
			VPMULHRSW(Mem{Base: cosines, Index: at, Scale: 1, Disp: k * p.Bytes}, coupling, term)
			VPADDW(term, field, field)
		}
		ADDQ(U8(linkBytes), links)
	})

	Label("offer")
	angle, level := draw(state)
	for k, field := range fields {
		table := func(index reg.Register, offset int) Mem {
			return Mem{Base: draws, Index: index, Scale: 2, Disp: offset + k*p.Bytes}
		}
		cosAt, sinAt := At(cos, k*p.Bytes), At(sin, k*p.Bytes)
		oldCos, oldSin, dCos, dSin := p.New(), p.New(), p.New(), p.New()
		VMOVUPS(cosAt, oldCos)
		VMOVUPS(sinAt, oldSin)
		VMOVUPS(table(angle, 0), dCos)
		VMOVUPS(table(angle, sinTable), dSin)
		VPSUBW(oldCos, dCos, dCos)
		VPSUBW(oldSin, dSin, dSin)
		cost, allowance, heat := field, p.New(), p.New()
		VPMULHRSW(dCos, field, cost)
		VPMULHRSW(problem, cost, cost)
		VPMULHRSW(transverse, dSin, allowance)
		VPMULHRSW(table(level, thresholdTable), thermal, heat)
		VPADDW(heat, allowance, allowance)
		if p.IsWide() {
			accept := K()
			VPCMPGTW(cost, allowance, accept)
			VPADDW(dCos, oldCos, accept, oldCos)
			VPADDW(dSin, oldSin, accept, oldSin)
		} else {
			accept := p.New()
			VPCMPGTW(cost, allowance, accept)
			VPAND(accept, dCos, dCos)
			VPAND(accept, dSin, dSin)
			VPADDW(dCos, oldCos, oldCos)
			VPADDW(dSin, oldSin, oldSin)
		}
		VMOVUPS(oldCos, cosAt)
		VMOVUPS(oldSin, sinAt)
	}
	Advance(vectorBytes, cos, sin)
	DECQ(left)
	JNZ(LabelRef("qubit"))

	Label("done")
	Store(state, ReturnIndex(0))
}

// draw advances the generator, and returns places in the tables of angles and thresholds.
func draw(state reg.Register) (angle, level reg.GPVirtual) {
	angle, level = GP64(), GP64()
	MOVQ(U64(multiplier), angle)
	IMULQ(angle, state)
	MOVQ(U64(increment), angle)
	ADDQ(angle, state)
	MOVQ(state, angle)
	SHRQ(U8(64-angleBits), angle)
	MOVQ(state, level)
	SHRQ(U8(64-angleBits-thresholdBits), level)
	ANDQ(U32(1<<thresholdBits-1), level)
	return angle, level
}
