// Command statevector generates the vector twins of the kernels in
// plugins/qaoa/internal/statevector, whose plain Go ones define what they compute.
package main

//go:generate go run . -out ../../../qaoa/internal/statevector/kernels_amd64.s -stubs ../../../qaoa/internal/statevector/kernels_amd64.go -pkg statevector

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	. "smpprun/plugins/internal/asmgen/internal/emit"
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

// A path emits the kernels for one width of vector. With AVX2, eight lanes take two vectors.
type path struct{ Path }

func main() {
	DeclareTypes("row", "lanes")
	for _, p := range []path{{AVX2}, {AVX512}} {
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
	Kernel(name+p.Name, "func("+parameters+")", body)
}

// pieces returns the offsets of the vectors that make up eight lanes.
func (p path) pieces() []int { return []int{0, 32}[:lanesBytes/p.Bytes] }

// inBytes converts a count of rows in place.
func inBytes(rows reg.Register) reg.Register {
	build.SHLQ(operand.U8(7), rows)
	return rows
}

func (p path) product(a operand.Op, b vector) vector {
	v := p.New()
	build.VMULPD(a, b, v)
	return v
}

func (p path) loadNumber(from operand.Mem) number {
	return number{p.Load(from), p.Load(from.Offset(lanesBytes))}
}

func store(z number, to operand.Mem) {
	build.VMOVUPD(z.re, to)
	build.VMOVUPD(z.im, to.Offset(lanesBytes))
}

// loadRow returns a number for each piece.
func (p path) loadRow(from reg.Register) (row []number) {
	for _, piece := range p.pieces() {
		row = append(row, p.loadNumber(At(from, piece)))
	}
	return row
}

func (p path) storeRow(row []number, to reg.Register) {
	for i, piece := range p.pieces() {
		store(row[i], At(to, piece))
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
		out := p.New()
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
	from := Word(name)
	for qubit := range signed {
		for i, piece := range p.pieces() {
			if i > 0 && qubit < 2 {
				signed[qubit] = append(signed[qubit], signed[qubit][0]) // both halves are alike
			} else {
				signed[qubit] = append(signed[qubit], p.Load(At(from, qubit*lanesBytes+piece)))
			}
		}
	}
	return signed
}
