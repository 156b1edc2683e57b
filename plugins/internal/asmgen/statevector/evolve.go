package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	. "smpprun/plugins/internal/asmgen/internal/emit"
)

func (p path) times(a, b number) number {
	z := number{p.product(a.im, b.im), p.product(a.im, b.re)}
	build.VFMSUB231PD(a.re, b.re, z.re)
	build.VFMADD231PD(a.re, b.im, z.im)
	return z
}

func (p path) multiply() {
	p.function("multiply", "dst, a, b []row", func() {
		dst, a, b := Base("dst"), Base("a"), Base("b")
		Repeat("rows", Length("dst"), func() {
			for _, piece := range p.pieces() {
				store(p.times(p.loadNumber(At(a, piece)), p.loadNumber(At(b, piece))), At(dst, piece))
			}
			Advance(rowBytes, dst, a, b)
		})
	})
}

func (p path) scale() {
	p.function("scale", "dst, a []row, factor *complex128", func() {
		dst, a, from := Base("dst"), Base("a"), Word("factor")
		factor := number{p.Broadcast(At(from, 0)), p.Broadcast(At(from, 8))}
		Repeat("rows", Length("dst"), func() {
			for _, piece := range p.pieces() {
				store(p.times(p.loadNumber(At(a, piece)), factor), At(dst, piece))
			}
			Advance(rowBytes, dst, a)
		})
	})
}

// nextBlock is how far on the next block lies. Fetching it during this one's
// arithmetic hides a whole read of a large state.
const nextBlock = 130 * rowBytes

// nextSlice is the same for a pass, which may take a quarter of each block at once.
const nextSlice = 32 * rowBytes

func (p path) phase() {
	p.function("phase", "dst, src, table, inner []row, outer []complex128, tangents *[3]lanes", func() {
		tangents := p.signedLanes("tangents")
		dst, src, table, outer := Base("dst"), Base("src"), Base("table"), Base("outer")
		Repeat("outer", Length("outer"), func() {
			factor := number{p.Broadcast(At(outer, 0)), p.Broadcast(At(outer, 8))}
			inner := Base("inner")
			Repeat("inner", Length("inner"), func() {
				fetchAhead(dst)
				var row []number
				for _, piece := range p.pieces() {
					z := p.times(p.loadNumber(At(src, piece)), p.loadNumber(At(table, piece)))
					row = append(row, p.times(z, p.times(p.loadNumber(At(inner, piece)), factor)))
				}
				p.turnLanes(row, tangents)
				p.storeRow(row, dst)
				Advance(rowBytes, dst, src, table, inner)
			})
			Advance(16, outer)
		})
	})
}

// fetchAhead asks for the same row of the next block.
func fetchAhead(row reg.Register) {
	build.PREFETCHT1(At(row, nextBlock))
	build.PREFETCHT1(At(row, nextBlock+lanesBytes))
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

// runs emits the loops over the groups of a span and along their runs. The body
// gets the address of a group's first run, and covers step bytes of each run.
func runs(span string, qubits, step int, stride reg.Register, body func(first reg.Register)) {
	group, end, run := Base(span), inBytes(Length(span)), inBytes(Word("length"))
	build.ADDQ(group, end)
	groupBytes, first, last := build.GP64(), build.GP64(), build.GP64()
	build.Label("groups")
	build.MOVQ(group, first)
	build.LEAQ(At(group, 0).Idx(run, 1), last)
	build.Label("run")
	body(first)
	Advance(step, first)
	build.CMPQ(first, last)
	build.JB(operand.LabelRef("run"))
	build.IMUL3Q(operand.U8(1<<qubits), stride, groupBytes)
	build.ADDQ(groupBytes, group)
	build.CMPQ(group, end)
	build.JB(operand.LabelRef("groups"))
}

// A butterfly turns the two amplitudes of a pair, and may overwrite them.
type butterfly func(a, b, factor vector) (vector, vector)

func (p path) tangentButterfly(a, b, tangent vector) (vector, vector) {
	old := p.New()
	build.VMOVAPD(a, old)
	build.VFNMADD231PD(b, tangent, a)
	build.VFMADD231PD(old, tangent, b)
	return a, b
}

func (p path) scaledButterfly(a, b, square vector) (vector, vector) {
	difference := p.New()
	build.VSUBPD(b, a, difference)
	build.VFMADD231PD(a, square, b)
	return difference, b
}

func (p path) dualButterfly(a, b, square vector) (vector, vector) {
	sum := p.New()
	build.VADDPD(b, a, sum)
	build.VFNMADD231PD(b, square, a)
	return a, sum
}

// A pass is a kernel that turns several qubits while their amplitudes are in registers.
type pass struct {
	path
	turn   butterfly
	factor vector
	// waiting is from waitingRoom.
	waiting *operand.Mem
}

// waitingRoom returns room on the stack for half of a group, or nil if the registers hold it all.
// AVX2 has too few for four qubits.
func (p path) waitingRoom(qubits int) *operand.Mem {
	if p.IsWide() || qubits < 4 {
		return nil
	}
	room := build.AllocLocal(p.Bytes << (qubits - 1))
	return &room
}

func (p path) rotate(name string, qubits int, turn butterfly) {
	p.function(fmt.Sprint(name, qubits), "span []row, stride, length int, factor float64", func() {
		kernel := pass{p, turn, p.Broadcast(operand.NewParamAddr("factor", 40)), p.waitingRoom(qubits)}
		stride := loadStride()
		runs("span", qubits, p.Bytes, stride.single, func(first reg.Register) { kernel.inPlace(stride.places(first, qubits)) })
	})
}

// A stride is the distance between two runs in bytes, and three times that.
type stride struct{ single, triple reg.Register }

func loadStride() stride {
	s := stride{inBytes(Word("stride")), build.GP64()}
	build.LEAQ(At(s.single, 0).Idx(s.single, 2), s.triple)
	return s
}

// A place is where one vector of a group lies.
type place struct {
	address operand.Mem
	// held is the register that has the vector already, if one does.
	held vector
}

// hold loads the vectors of some places for good.
func (p path) hold(places []place) {
	for i := range places {
		places[i].held = p.Load(places[i].address)
	}
}

func (p path) read(from place) vector {
	if from.held != nil {
		return from.held
	}
	return p.Load(from.address)
}

// places returns those of a group's runs.
func (s stride) places(first reg.Register, qubits int) (places []place) {
	for quad := first; len(places) < 1<<qubits; {
		if len(places) > 0 {
			next := build.GP64()
			build.LEAQ(At(quad, 0).Idx(s.single, 4), next)
			quad = next
		}
		start := At(quad, 0)
		for _, address := range []operand.Mem{start, start.Idx(s.single, 1), start.Idx(s.single, 2), start.Idx(s.triple, 1)} {
			places = append(places, place{address: address})
		}
	}
	return places[:1<<qubits]
}

func (p pass) inPlace(places []place) {
	if p.waiting != nil {
		half := len(places) / 2
		for i, a := range p.turned(places[:half]) {
			build.VMOVUPD(a, p.waiting.Offset(i*p.Bytes))
		}
		for i, b := range p.turned(places[half:]) {
			a, b := p.turn(p.Load(p.waiting.Offset(i*p.Bytes)), b, p.factor)
			build.VMOVUPD(a, places[i].address)
			build.VMOVUPD(b, places[half+i].address)
		}
		return
	}
	for i, v := range p.turned(places) {
		build.VMOVUPD(v, places[i].address)
	}
}

// turned loads vectors and turns all their qubits, lowest first.
func (p pass) turned(places []place) []vector {
	half := len(places) / 2
	if half == 0 {
		build.PREFETCHT1(places[0].address.Offset(nextSlice))
		return []vector{p.read(places[0])}
	}
	x := append(p.turned(places[:half]), p.turned(places[half:])...)
	for i := range half {
		x[i], x[half+i] = p.turn(x[i], x[half+i], p.factor)
	}
	return x
}
