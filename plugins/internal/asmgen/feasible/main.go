// Command feasible generates the vector twins of the kernels in
// plugins/qaoa/internal/feasible/kernels.go, which define what they compute.
package main

//go:generate go run . -out ../../../qaoa/internal/feasible/kernels_amd64.s -stubs ../../../qaoa/internal/feasible/kernels_amd64.go -pkg feasible

import (
	"go/types"

	"github.com/mmcloughlin/avo/attr"
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	pairScale = 4
	// levelShift is the logarithm of a level's bytes.
	levelShift = 5
	// Plans are fetched this far ahead, since the stretches are too short for the processor to foresee.
	prefetchBytes = 2048

	swapParts = U8(0b0101)
	reverse   = U8(0b00_01_10_11)
)

// A direction is forward, with one complex number for each plan, or back, with two.
type direction struct {
	back   bool
	vector func() reg.VecVirtual
	// shift is the logarithm of a plan's bytes.
	shift uint8
	// signs is 1 for real parts and −1 for imaginary ones.
	signs Mem
}

func main() {
	// Signatures name two types of a package that does not build without this
	// output. Kernels take only their addresses, so empty stand-ins will do.
	for _, name := range []string{"pair", "level"} {
		declared := types.NewTypeName(0, nil, name, nil)
		types.NewNamed(declared, types.NewStruct(nil, nil), nil)
		types.Universe.Insert(declared)
	}
	signs := GLOBL("signs", attr.RODATA|attr.NOPTR)
	for i, sign := range []float64{1, -1, 1, -1} {
		DATA(8*i, F64(sign))
	}
	for _, d := range []direction{{false, XMM, 4, signs}, {true, YMM, 5, signs}} {
		d.kernel("turnBranch", "without, with []complex128, partners []uint32, cos, sin float64", d.turnBranch)
		d.kernel("turnLeaf", "state []complex128, pairs []pair, cos, sin float64", d.turnLeaf)
		d.kernel("phaseLeaf", "state []complex128, levels []uint8, table []level", d.phaseLeaf)
	}
	Generate()
}

func (d direction) kernel(name, parameters string, body func()) {
	if d.back {
		TEXT(name+"BackAVX2", attr.NOSPLIT, "func("+parameters+") float64")
	} else {
		TEXT(name+"AVX2", attr.NOSPLIT, "func("+parameters+")")
	}
	Pragma("noescape")
	body()
	VZEROUPPER()
	RET()
}

func base(slice string) reg.Register { return Load(Param(slice).Base(), GP64()) }

// each emits a loop over a slice whose elements have some size, from the last
// if reversed. body gets the element and, on the way back, the sums whose turn it is.
func (d direction) each(slice string, size uint8, reversed bool, body func(element Mem, sums reg.VecVirtual)) {
	start, index := base(slice), Load(Param(slice).Len(), GP64())
	element := Mem{Base: start, Index: index, Scale: size}
	advance := DECQ
	if reversed {
		element.Disp = -int(size)
	} else {
		// The index runs from minus the length up to 0.
		LEAQ(element, start)
		NEGQ(index)
		advance = INCQ
	}
	if !d.back {
		Label("next")
		body(element, nil)
		advance(index)
		JNZ(LabelRef("next"))
		return
	}
	even, odd := YMM(), YMM()
	VXORPD(even, even, even)
	VXORPD(odd, odd, odd)
	Label("next")
	body(element, even)
	advance(index)
	JZ(LabelRef("done"))
	body(element, odd)
	advance(index)
	JNZ(LabelRef("next"))
	Label("done")
	VADDPD(odd, even, even)
	total := XMM()
	VEXTRACTF128(U8(1), even, total)
	VSUBPD(even.AsX(), total, total)
	VHSUBPD(total, total, total)
	Store(total, ReturnIndex(0))
}

// walker returns a function that gives the plans of a slice one after another.
func (d direction) walker(plans string) func() Mem {
	pointer := base(plans)
	bytes := U8(1 << d.shift)
	SUBQ(bytes, pointer)
	return func() Mem {
		ADDQ(bytes, pointer)
		PREFETCHT0(Mem{Base: pointer, Disp: prefetchBytes})
		return Mem{Base: pointer}
	}
}

func (d direction) load(from Mem) reg.VecVirtual {
	v := d.vector()
	VMOVUPD(from, v)
	return v
}

func (d direction) broadcast(from Op) reg.VecVirtual {
	v := d.vector()
	if d.back {
		VBROADCASTSD(from, v)
	} else {
		VMOVDDUP(from, v)
	}
	return v
}

func (d direction) swapped(v reg.VecVirtual) reg.VecVirtual {
	out := d.vector()
	VPERMILPD(swapParts, v, out)
	return out
}

func addCross(sums, a, b reg.VecVirtual) {
	reversed := YMM()
	VPERMPD(reverse, b, reversed)
	VFMADD231PD(reversed, a, sums)
}

// turner returns a function that emits the rotation of one pair.
func (d direction) turner() func(atA, atB Mem, sums reg.VecVirtual) {
	cos := d.broadcast(Load(Param("cos"), XMM()))
	sin := d.broadcast(Load(Param("sin"), XMM()))
	VMULPD(d.signs, sin, sin)
	return func(atA, atB Mem, sums reg.VecVirtual) {
		a, b := d.load(atA), d.load(atB)
		if d.back {
			addCross(sums, a, b)
		}
		swappedA, swappedB := d.swapped(a), d.swapped(b)
		VMULPD(cos, a, a)
		VMULPD(cos, b, b)
		VFMADD231PD(sin, swappedB, a)
		VFMADD231PD(sin, swappedA, b)
		VMOVUPD(a, atA)
		VMOVUPD(b, atB)
	}
}

func (d direction) turnBranch() {
	turn := d.turner()
	without, nextWith := base("without"), d.walker("with")
	d.each("partners", 4, false, func(element Mem, sums reg.VecVirtual) {
		partner := GP64()
		MOVL(element, partner.As32())
		SHLQ(U8(d.shift), partner)
		PREFETCHT0(Mem{Base: without, Index: partner, Scale: 1, Disp: prefetchBytes})
		turn(Mem{Base: without, Index: partner, Scale: 1}, nextWith(), sums)
	})
}

func (d direction) turnLeaf() {
	turn := d.turner()
	state := base("state")
	scale := uint8(1<<d.shift) / pairScale
	d.each("pairs", 4, d.back, func(element Mem, sums reg.VecVirtual) {
		without, with := GP64(), GP64()
		MOVWQZX(element, without)
		MOVWQZX(element.Offset(2), with)
		turn(Mem{Base: state, Index: without, Scale: scale}, Mem{Base: state, Index: with, Scale: scale}, sums)
	})
}

func (d direction) phaseLeaf() {
	table, nextPlan := base("table"), d.walker("state")
	d.each("levels", 1, false, func(element Mem, sums reg.VecVirtual) {
		index := GP64()
		MOVBQZX(element, index)
		SHLQ(U8(levelShift), index)
		level := Mem{Base: table, Index: index, Scale: 1}
		at := nextPlan()
		a := d.load(at)
		if d.back {
			weighted := d.broadcast(level.Offset(16))
			VMULPD(a, weighted, weighted)
			addCross(sums, weighted, a)
		}
		swapped := d.swapped(a)
		VMULPD(d.broadcast(level.Offset(8)), swapped, swapped)
		VFMADDSUB213PD(swapped, d.broadcast(level), a)
		VMOVUPD(a, at)
	})
}
