package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (p path) times(a, b number) number {
	z := number{p.product(a.im, b.im), p.product(a.im, b.re)}
	build.VFMSUB231PD(a.re, b.re, z.re)
	build.VFMADD231PD(a.re, b.im, z.im)
	return z
}

func (p path) multiply() {
	p.function("multiply", "dst, a, b []row", func() {
		dst, a, b := base("dst"), base("a"), base("b")
		repeat("rows", length("dst"), func() {
			for _, piece := range p.pieces() {
				store(p.times(p.loadNumber(at(a, piece)), p.loadNumber(at(b, piece))), at(dst, piece))
			}
			advance(rowBytes, dst, a, b)
		})
	})
}

func (p path) scale() {
	p.function("scale", "dst, a []row, factor *complex128", func() {
		dst, a, from := base("dst"), base("a"), pointer("factor")
		factor := number{p.broadcast(at(from, 0)), p.broadcast(at(from, 8))}
		repeat("rows", length("dst"), func() {
			for _, piece := range p.pieces() {
				store(p.times(p.loadNumber(at(a, piece)), factor), at(dst, piece))
			}
			advance(rowBytes, dst, a)
		})
	})
}

// nextBlock is how far on the next block lies. Fetching it during this one's
// arithmetic hides a whole read of a large state.
const nextBlock = 130 * rowBytes

// nextSlice is the same for a pass, which may take a quarter of each block at once.
const nextSlice = 32 * rowBytes

const phaseParameters = "dst, src, table, inner []row, outer []complex128"

func (p path) phase() {
	p.function("phase", phaseParameters+", tangents *[3]lanes", func() {
		tangents := p.signedLanes("tangents")
		p.phaseRows(func(row []number) { p.turnLanes(row, tangents) })
	})
	p.function("phaseAlone", phaseParameters, func() { p.phaseRows(func([]number) {}) })
}

// phaseRows emits the loop that applies the phases, and calls finish before it stores a row.
func (p path) phaseRows(finish func(row []number)) {
	dst, src, table, outer := base("dst"), base("src"), base("table"), base("outer")
	repeat("outer", length("outer"), func() {
		factor := number{p.broadcast(at(outer, 0)), p.broadcast(at(outer, 8))}
		inner := base("inner")
		repeat("inner", length("inner"), func() {
			fetchAhead(dst)
			var row []number
			for _, piece := range p.pieces() {
				z := p.times(p.loadNumber(at(src, piece)), p.loadNumber(at(table, piece)))
				row = append(row, p.times(z, p.times(p.loadNumber(at(inner, piece)), factor)))
			}
			finish(row)
			p.storeRow(row, dst)
			advance(rowBytes, dst, src, table, inner)
		})
		advance(16, outer)
	})
}

// fetchAhead asks for the same row of the next block.
func fetchAhead(row reg.Register) {
	build.PREFETCHT1(at(row, nextBlock))
	build.PREFETCHT1(at(row, nextBlock+lanesBytes))
}

func (p path) turnLanes(row []number, tangents [laneQubits][]vector) {
	for qubit := range laneQubits {
		for _, x := range parts(row) {
			for i, partner := range p.partners(x, qubit) {
				build.VFMADD231PD(partner, tangents[qubit][i], x[i])
			}
		}
	}
}

func (p path) rotateLanes() {
	p.function("rotateLanes", "rows []row, tangents *[3]lanes", func() {
		rows, tangents := base("rows"), p.signedLanes("tangents")
		repeat("rows", length("rows"), func() {
			fetchAhead(rows)
			row := p.loadRow(rows)
			p.turnLanes(row, tangents)
			p.storeRow(row, rows)
			advance(rowBytes, rows)
		})
	})
}

// runs emits the loops over the groups of a span and along their runs. The body
// gets the address of a group's first run, and covers step bytes of each run.
func runs(span string, qubits, step int, stride reg.Register, body func(first reg.Register)) {
	group, end, run := base(span), inBytes(length(span)), inBytes(pointer("length"))
	build.ADDQ(group, end)
	groupBytes, first, last := build.GP64(), build.GP64(), build.GP64()
	build.IMUL3Q(operand.U8(1<<qubits), stride, groupBytes)
	build.Label("groups")
	build.MOVQ(group, first)
	build.LEAQ(at(group, 0).Idx(run, 1), last)
	build.Label("run")
	body(first)
	advance(step, first)
	build.CMPQ(first, last)
	build.JB(operand.LabelRef("run"))
	build.ADDQ(groupBytes, group)
	build.CMPQ(group, end)
	build.JB(operand.LabelRef("groups"))
}

// A butterfly turns the two amplitudes of a pair, and may overwrite them.
type butterfly func(a, b, factor vector) (vector, vector)

func (p path) tangentButterfly(a, b, tangent vector) (vector, vector) {
	old := p.new()
	build.VMOVAPD(a, old)
	build.VFNMADD231PD(b, tangent, a)
	build.VFMADD231PD(old, tangent, b)
	return a, b
}

func (p path) scaledButterfly(a, b, square vector) (vector, vector) {
	difference := p.new()
	build.VSUBPD(b, a, difference)
	build.VFMADD231PD(a, square, b)
	return difference, b
}

// backButterfly is the transpose of scaledButterfly, which swaps the roles of a and b.
func (p path) backButterfly(a, b, square vector) (vector, vector) {
	b, a = p.scaledButterfly(b, a, square)
	return a, b
}

// A pass is a kernel that turns several qubits while their amplitudes are in registers.
type pass struct {
	path
	turn   butterfly
	factor vector
}

func (p path) rotate(name string, qubits int, turn butterfly) {
	p.function(fmt.Sprint(name, qubits), "span []row, stride, length int, factor float64", func() {
		kernel := pass{p, turn, p.new()}
		build.VBROADCASTSD(operand.NewParamAddr("factor", 40), kernel.factor)
		stride := loadStride()
		runs("span", qubits, p.bytes, stride.single, func(first reg.Register) { kernel.inPlace(stride.places(first, qubits)) })
	})
}

// A stride is the distance between two runs in bytes, and three times that.
type stride struct{ single, triple reg.Register }

func loadStride() stride {
	s := stride{inBytes(pointer("stride")), build.GP64()}
	build.LEAQ(at(s.single, 0).Idx(s.single, 2), s.triple)
	return s
}

// places returns the addresses of a group's runs.
func (s stride) places(first reg.Register, qubits int) (places []operand.Mem) {
	for quad := first; len(places) < 1<<qubits; {
		if len(places) > 0 {
			next := build.GP64()
			build.LEAQ(at(quad, 0).Idx(s.single, 4), next)
			quad = next
		}
		place := at(quad, 0)
		places = append(places, place, place.Idx(s.single, 1), place.Idx(s.single, 2), place.Idx(s.triple, 1))
	}
	return places[:1<<qubits]
}

func (p pass) inPlace(places []operand.Mem) {
	// AVX2 has no room for sixteen vectors, so one half waits on the stack.
	if half := len(places) / 2; p.bytes == 32 && half == 8 {
		waiting := build.AllocLocal(half * p.bytes)
		for i, a := range p.turned(places[:half]) {
			build.VMOVUPD(a, waiting.Offset(i*p.bytes))
		}
		for i, b := range p.turned(places[half:]) {
			a, b := p.turn(p.load(waiting.Offset(i*p.bytes)), b, p.factor)
			build.VMOVUPD(a, places[i])
			build.VMOVUPD(b, places[half+i])
		}
		return
	}
	for i, v := range p.turned(places) {
		build.VMOVUPD(v, places[i])
	}
}

// turned loads vectors and turns all their qubits, lowest first.
func (p pass) turned(places []operand.Mem) []vector {
	half := len(places) / 2
	if half == 0 {
		build.PREFETCHT1(places[0].Offset(nextSlice))
		return []vector{p.load(places[0])}
	}
	x := append(p.turned(places[:half]), p.turned(places[half:])...)
	for i := range half {
		x[i], x[half+i] = p.turn(x[i], x[half+i], p.factor)
	}
	return x
}
