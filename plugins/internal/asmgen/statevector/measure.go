package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

func (p path) energies() {
	p.function("energies", "dst, table, inner []lanes, outer []float64", func() {
		dst, table, outer := base("dst"), base("table"), base("outer")
		repeat("outer", length("outer"), func() {
			term, inner := p.broadcast(at(outer, 0)), base("inner")
			repeat("inner", length("inner"), func() {
				for _, piece := range p.pieces() {
					build.VMOVUPD(p.energy(term, inner, table, piece), at(dst, piece))
				}
				advance(lanesBytes, dst, table, inner)
			})
			advance(8, outer)
		})
	})
}

// energy returns a piece of one row's energies.
func (p path) energy(outer vector, inner, table reg.Register, piece int) vector {
	sum := p.new()
	build.VADDPD(at(inner, piece), outer, sum)
	build.VADDPD(at(table, piece), sum, sum)
	return sum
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
