package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (p path) energies() {
	p.function("energies", "dst, table, inner []lanes, outer []float64", func() {
		dst, table, outer := base("dst"), base("table"), base("outer")
		repeat("outer", length("outer"), func() {
			term, inner := p.broadcast(at(outer, 0)), base("inner")
			repeat("inner", length("inner"), func() {
				for _, piece := range p.pieces() {
					sum := p.new()
					build.VADDPD(at(inner, piece), term, sum)
					build.VADDPD(at(table, piece), sum, sum)
					build.VMOVUPD(sum, at(dst, piece))
				}
				advance(lanesBytes, dst, table, inner)
			})
			advance(8, outer)
		})
	})
}

// summing emits a kernel that adds to the row named sum.
func (p path) summing(name, parameters string, body func(sum []number)) {
	p.function(name, "sum *row, "+parameters, func() {
		to := pointer("sum")
		sum := p.loadRow(to)
		body(sum)
		p.storeRow(sum, to)
	})
}

func (p path) overlap() {
	p.summing("overlap", "a, b []row, weights []lanes", func(sum []number) {
		a, b, weights := base("a"), base("b"), base("weights")
		repeat("rows", length("a"), func() {
			for i, piece := range p.pieces() {
				x, y, weight := p.loadNumber(at(a, piece)), p.loadNumber(at(b, piece)), p.load(at(weights, piece))
				z := number{p.product(x.im, y.im), p.product(x.im, y.re)}
				build.VFMADD231PD(x.re, y.re, z.re)
				build.VFMSUB231PD(x.re, y.im, z.im)
				build.VFMADD231PD(weight, z.re, sum[i].re)
				build.VFMADD231PD(weight, z.im, sum[i].im)
			}
			advance(rowBytes, a, b)
			advance(lanesBytes, weights)
		})
	})
}

func (p path) cross() {
	p.summing("cross", "a, b []row, stride, length int", func(sum []number) {
		stride, apart, b := inBytes(pointer("stride")), base("b"), build.GP64()
		build.SUBQ(base("a"), apart)
		runs("a", 1, rowBytes, stride, func(a reg.Register) {
			build.LEAQ(at(a, 0).Idx(apart, 1), b)
			for part, sums := range parts(sum) {
				for i, piece := range p.pieces() {
					a0, b0 := at(a, part*lanesBytes+piece), at(b, part*lanesBytes+piece)
					term := p.product(b0.Idx(stride, 1), p.load(a0))
					build.VFMSUB231PD(b0, p.load(a0.Idx(stride, 1)), term)
					build.VADDPD(term, sums[i], sums[i])
				}
			}
		})
	})
}

func (p path) crossLanes() {
	p.summing("crossLanes", "a, b []row, signs *[3]lanes", func(sum []number) {
		a, b, signs := base("a"), base("b"), p.signedLanes("signs")
		repeat("rows", length("a"), func() {
			fetchAhead(b)
			for part, sums := range parts(sum) {
				var x, turned []vector
				for _, piece := range p.pieces() {
					x = append(x, p.load(at(b, part*lanesBytes+piece)))
				}
				for qubit := range laneQubits {
					for i, partner := range p.partners(x, qubit) {
						if qubit == 0 {
							turned = append(turned, p.product(partner, signs[qubit][i]))
						} else {
							build.VFMADD231PD(partner, signs[qubit][i], turned[i])
						}
					}
				}
				for i, piece := range p.pieces() {
					build.VFMADD231PD(at(a, part*lanesBytes+piece), turned[i], sums[i])
				}
			}
			advance(rowBytes, a, b)
		})
	})
}

func (p path) hops(qubits int) {
	p.summing(fmt.Sprint("hops", qubits), "a, b []row, stride, length int", func(sum []number) {
		stride, apart, b := loadStride(), base("b"), build.GP64()
		build.SUBQ(base("a"), apart)
		runs("a", qubits, lanesBytes, stride.single, func(a reg.Register) {
			build.LEAQ(at(a, 0).Idx(apart, 1), b)
			left, right := stride.places(a, qubits), stride.places(b, qubits)
			for _, place := range append(left, right...) {
				build.PREFETCHT1(place.Offset(nextSlice))
			}
			for i, piece := range p.pieces() {
				var neighbours []vector
				for _, place := range right {
					neighbours = append(neighbours, p.load(place.Offset(piece)))
				}
				p.addHops(sum[i], left, piece, neighbours)
			}
		})
	})
}

// addHops adds the products of each vector of a with its neighbours in b: those
// that lack one of its bits to the real part of sum, and the others to the imaginary part.
func (p path) addHops(sum number, a []operand.Mem, piece int, b []vector) {
	var totals [2]vector
	for x, place := range a {
		factor := p.load(place.Offset(piece))
		for side, bits := range []int{x, len(b) - 1 - x} {
			switch {
			case bits == 0:
			case totals[side] == nil:
				totals[side] = p.product(factor, p.neighbours(b, x, bits))
			default:
				build.VFMADD231PD(factor, p.neighbours(b, x, bits), totals[side])
			}
		}
	}
	build.VADDPD(totals[0], sum.re, sum.re)
	build.VADDPD(totals[1], sum.im, sum.im)
}

// neighbours returns the sum of the vectors that differ from b[x] in one of some bits.
func (p path) neighbours(b []vector, x, bits int) vector {
	sum := b[x^bits&-bits]
	for bits &= bits - 1; bits != 0; bits &= bits - 1 {
		next := p.new()
		build.VADDPD(b[x^bits&-bits], sum, next)
		sum = next
	}
	return sum
}
