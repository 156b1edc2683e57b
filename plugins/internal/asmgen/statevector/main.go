// Command statevector generates the vector twins of the kernels in
// plugins/qaoa/internal/statevector/kernels.go, which define what they compute.
package main

//go:generate go run . -out ../../../qaoa/internal/statevector/kernels_amd64.s -stubs ../../../qaoa/internal/statevector/kernels_amd64.go -pkg statevector

import (
	"go/types"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A row is eight real parts and then eight imaginary parts.
const (
	lanesBytes = 64
	rowBytes   = 2 * lanesBytes
	laneQubits = 3
	maxPass    = 4
)

type (
	vector = reg.VecVirtual
	number struct{ re, im vector }
)

// A path is a width of vector. With AVX2, eight lanes take two vectors.
type path struct {
	name  string
	bytes int
	new   func() vector
}

func main() {
	// Signatures name two types of a package that does not build without this
	// output. Kernels take only their addresses, so empty stand-ins will do.
	for _, name := range []string{"row", "lanes"} {
		declared := types.NewTypeName(0, nil, name, nil)
		types.NewNamed(declared, types.NewStruct(nil, nil), nil)
		types.Universe.Insert(declared)
	}
	for _, p := range []path{{"AVX2", 32, build.YMM}, {"AVX512", 64, build.ZMM}} {
		p.multiply()
		p.scale()
		p.phase()
		p.phaseBoth()
		p.turnLanesBoth()
		for qubits := 1; qubits <= maxPass; qubits++ {
			p.rotate("rotate", qubits, p.tangentButterfly)
			p.rotate("rotateScaled", qubits, p.scaledButterfly)
			p.turnBoth(qubits)
		}
		p.energies()
		p.overlap()
		p.cross()
		p.crossLanes()
	}
	build.Generate()
}

// function emits a kernel around its body.
func (p path) function(name, parameters string, body func()) {
	build.TEXT(name+p.name, attr.NOSPLIT, "func("+parameters+")")
	build.Pragma("noescape")
	body()
	build.VZEROUPPER()
	build.RET()
}

// pieces returns the offsets of the vectors that make up eight lanes.
func (p path) pieces() []int { return []int{0, 32}[:lanesBytes/p.bytes] }

func pointer(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }
func base(slice string) reg.Register   { return build.Load(build.Param(slice).Base(), build.GP64()) }
func length(slice string) reg.Register { return build.Load(build.Param(slice).Len(), build.GP64()) }

// inBytes converts a count of rows in place.
func inBytes(rows reg.Register) reg.Register {
	build.SHLQ(operand.U8(7), rows)
	return rows
}

func at(base reg.Register, offset int) operand.Mem { return operand.Mem{Base: base, Disp: offset} }

func advance(bytes int, pointers ...reg.Register) {
	for _, pointer := range pointers {
		build.ADDQ(operand.U32(bytes), pointer)
	}
}

// repeat emits a loop that runs count times, at least once, and uses count up.
func repeat(label string, count reg.Register, body func()) {
	build.Label(label)
	body()
	build.DECQ(count)
	build.JNZ(operand.LabelRef(label))
}

func (p path) load(from operand.Op) vector {
	v := p.new()
	build.VMOVUPD(from, v)
	return v
}

func (p path) broadcast(from operand.Mem) vector {
	v := p.new()
	build.VBROADCASTSD(from, v)
	return v
}

func (p path) product(a operand.Op, b vector) vector {
	v := p.new()
	build.VMULPD(a, b, v)
	return v
}

func (p path) loadNumber(from operand.Mem) number {
	return number{p.load(from), p.load(from.Offset(lanesBytes))}
}

func store(z number, to operand.Mem) {
	build.VMOVUPD(z.re, to)
	build.VMOVUPD(z.im, to.Offset(lanesBytes))
}

// loadRow returns a number for each piece.
func (p path) loadRow(from reg.Register) (row []number) {
	for _, piece := range p.pieces() {
		row = append(row, p.loadNumber(at(from, piece)))
	}
	return row
}

func (p path) storeRow(row []number, to reg.Register) {
	for i, piece := range p.pieces() {
		store(row[i], at(to, piece))
	}
}

// parts returns the real and the imaginary lanes of a row.
func parts(row []number) [2][]vector {
	var re, im []vector
	for _, z := range row {
		re, im = append(re, z.re), append(im, z.im)
	}
	return [2][]vector{re, im}
}

// partners returns a copy of eight lanes with a qubit flipped.
func (p path) partners(x []vector, qubit int) (flipped []vector) {
	for i, v := range x {
		out := p.new()
		switch {
		case qubit == 0:
			build.VPERMILPD(operand.U8(0b01010101), v, out)
		case qubit == 1:
			build.VPERMPD(operand.U8(0b01_00_11_10), v, out)
		case len(x) == 1:
			build.VSHUFF64X2(operand.U8(0b01_00_11_10), v, v, out)
		default:
			build.VMOVAPD(x[1-i], out)
		}
		flipped = append(flipped, out)
	}
	return flipped
}

// signedLanes loads a [3]lanes from signedLanes, as a vector for each qubit and piece.
func (p path) signedLanes(name string) (signed [laneQubits][]vector) {
	from := pointer(name)
	for qubit := range signed {
		for i, piece := range p.pieces() {
			if i > 0 && qubit < 2 {
				signed[qubit] = append(signed[qubit], signed[qubit][0]) // both halves are alike
			} else {
				signed[qubit] = append(signed[qubit], p.load(at(from, qubit*lanesBytes+piece)))
			}
		}
	}
	return signed
}
