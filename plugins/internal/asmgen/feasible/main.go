// Command feasible generates the vector twins of the kernels in
// plugins/qaoa/internal/feasible/kernels.go, which define what they compute.
package main

//go:generate go run . -out ../../../qaoa/internal/feasible/kernels_amd64.s -stubs ../../../qaoa/internal/feasible/kernels_amd64.go -pkg feasible

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	. "smpprun/plugins/internal/asmgen/internal/emit"
)

const (
	pairScale = 4
	// batch is even, so that the two sums keep taking turns.
	batch = 4
	// levelShift is the logarithm of a level's bytes.
	levelShift = 5
	// Plans are fetched this far ahead, since the stretches are too short for the processor to foresee.
	prefetchBytes = 2048
	lineBytes     = 64

	swapParts = U8(0b0101)
	reverse   = U8(0b00_01_10_11)
)

// A direction is forward, with one complex number for each plan, or back, with two.
type direction struct {
	// Path has a vector for one plan.
	Path
	back bool
	// shift is the logarithm of a plan's bytes.
	shift uint8
	// signs is 1 for real parts and −1 for imaginary ones.
	signs Mem
}

func main() {
	DeclareTypes("pair", "level")
	signs := Signs(1)
	halfWidth := Path{Name: AVX2.Name, Bytes: 16, New: XMM}
	for _, d := range []direction{{halfWidth, false, 4, signs}, {AVX2, true, 5, signs}} {
		d.kernel("turnBranch", "without, with []complex128, partners []uint32, cos, sin float64", d.turnBranch)
		d.kernel("turnLeaf", "state []complex128, pairs []pair, cos, sin float64", d.turnLeaf)
		d.kernel("phaseLeaf", "state []complex128, levels []uint8, table []level", d.phaseLeaf)
	}
	Generate()
}

func (d direction) kernel(name, parameters string, body func()) {
	if d.back {
		Kernel(name+"Back"+d.Name, "func("+parameters+") float64", body)
	} else {
		Kernel(name+d.Name, "func("+parameters+")", body)
	}
}

// A step handles one element of a slice. It emits the loads of the element's
// indices, and returns what emits the rest, given the sums whose turn it is.
type step func(element Mem) func(sums reg.VecVirtual)

// each emits a loop over a slice whose elements have some size, from the last if reversed.
//
// The indices of a batch are loaded first, so that they need not wait for its stores.
func (d direction) each(slice string, size int, reversed bool, body step) {
	pointer, left := Base(slice), Length(slice)
	stride := size
	if reversed {
		LEAQ(Mem{Base: pointer, Index: left, Scale: uint8(size), Disp: -size}, pointer)
		stride = -size
	}
	sums := [2]reg.VecVirtual{YMM(), YMM()}
	if d.back {
		VXORPD(sums[0], sums[0], sums[0])
		VXORPD(sums[1], sums[1], sums[1])
	}
	element := func(i int) Mem { return At(pointer, i*stride) }

	Label("batch")
	CMPQ(left, U8(batch))
	JL(LabelRef("rest"))
	var rests []func(reg.VecVirtual)
	for i := range batch {
		rests = append(rests, body(element(i)))
	}
	for i, rest := range rests {
		rest(sums[i%2])
	}
	LEAQ(element(batch), pointer)
	SUBQ(U8(batch), left)
	JMP(LabelRef("batch"))

	Label("rest")
	for i := range batch - 1 {
		CMPQ(left, U8(i))
		JE(LabelRef("done"))
		body(element(i))(sums[i%2])
	}
	Label("done")
	if d.back {
		storeTotal(sums)
	}
}

// storeTotal is crossSums.total.
func storeTotal(sums [2]reg.VecVirtual) {
	VADDPD(sums[1], sums[0], sums[0])
	total := XMM()
	VEXTRACTF128(U8(1), sums[0], total)
	VSUBPD(sums[0].AsX(), total, total)
	VHSUBPD(total, total, total)
	Store(total, ReturnIndex(0))
}

// prefetcher returns a function that fetches ahead of a plan, once for each cache line's worth of calls.
func (d direction) prefetcher() func(Mem) {
	calls := 0
	return func(plan Mem) {
		if calls%(lineBytes/d.Bytes) == 0 {
			PREFETCHT0(plan.Offset(prefetchBytes))
		}
		calls++
	}
}

// walker returns a function that gives the plans of a slice one after another.
func (d direction) walker(plans string) func() Mem {
	pointer, prefetch := Base(plans), d.prefetcher()
	bytes := U8(d.Bytes)
	SUBQ(bytes, pointer)
	return func() Mem {
		ADDQ(bytes, pointer)
		prefetch(At(pointer, 0))
		return At(pointer, 0)
	}
}

// Broadcast also serves half a vector, which takes another instruction.
func (d direction) Broadcast(from Op) reg.VecVirtual {
	if d.back {
		return d.Path.Broadcast(from)
	}
	v := d.New()
	VMOVDDUP(from, v)
	return v
}

func (d direction) swapped(v reg.VecVirtual) reg.VecVirtual {
	out := d.New()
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
	cos := d.Broadcast(Float("cos"))
	sin := d.Broadcast(Float("sin"))
	VMULPD(d.signs, sin, sin)
	return func(atA, atB Mem, sums reg.VecVirtual) {
		a, b := d.Load(atA), d.Load(atB)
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
	without, nextWith := Base("without"), d.walker("with")
	prefetch := d.prefetcher()
	d.each("partners", 4, false, func(element Mem) func(reg.VecVirtual) {
		partner := GP64()
		MOVL(element, partner.As32())
		SHLQ(U8(d.shift), partner)
		return func(sums reg.VecVirtual) {
			at := Mem{Base: without, Index: partner, Scale: 1}
			prefetch(at)
			turn(at, nextWith(), sums)
		}
	})
}

func (d direction) turnLeaf() {
	turn := d.turner()
	state := Base("state")
	scale := uint8(d.Bytes / pairScale)
	d.each("pairs", 4, d.back, func(element Mem) func(reg.VecVirtual) {
		without, with := GP64(), GP64()
		MOVWQZX(element, without)
		MOVWQZX(element.Offset(2), with)
		return func(sums reg.VecVirtual) {
			turn(Mem{Base: state, Index: without, Scale: scale}, Mem{Base: state, Index: with, Scale: scale}, sums)
		}
	})
}

func (d direction) phaseLeaf() {
	table, nextPlan := Base("table"), d.walker("state")
	d.each("levels", 1, false, func(element Mem) func(reg.VecVirtual) {
		index := GP64()
		MOVBQZX(element, index)
		SHLQ(U8(levelShift), index)
		return func(sums reg.VecVirtual) { d.phase(nextPlan(), Mem{Base: table, Index: index, Scale: 1}, sums) }
	})
}

// phase multiplies one plan by its level's phase.
func (d direction) phase(plan, level Mem, sums reg.VecVirtual) {
	a := d.Load(plan)
	if d.back {
		weighted := d.Broadcast(level.Offset(16))
		VMULPD(a, weighted, weighted)
		addCross(sums, weighted, a)
	}
	swapped := d.swapped(a)
	VMULPD(d.Broadcast(level.Offset(8)), swapped, swapped)
	VFMADDSUB213PD(swapped, d.Broadcast(level), a)
	VMOVUPD(a, plan)
}
