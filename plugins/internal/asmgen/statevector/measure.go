package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"

	. "smpprun/plugins/internal/asmgen/internal/emit"
)

func (p path) energies() {
	p.function("energies", "dst, table, inner []lanes, outer []float64", func() {
		dst, table, outer := Base("dst"), Base("table"), Base("outer")
		Repeat("outer", Length("outer"), func() {
			term, inner := p.Broadcast(At(outer, 0)), Base("inner")
			Repeat("inner", Length("inner"), func() {
				for _, piece := range p.pieces() {
					build.VMOVUPD(p.energy(term, inner, table, piece), At(dst, piece))
				}
				Advance(lanesBytes, dst, table, inner)
			})
			Advance(8, outer)
		})
	})
}

// energy returns a piece of one row's energies.
func (p path) energy(outer vector, inner, table reg.Register, piece int) vector {
	sum := p.New()
	build.VADDPD(At(inner, piece), outer, sum)
	build.VADDPD(At(table, piece), sum, sum)
	return sum
}

// summing emits a kernel that adds to the row named sum.
func (p path) summing(name, parameters string, body func(sum []number)) {
	p.function(name, "sum *row, "+parameters, func() {
		to := Word("sum")
		sum := p.loadRow(to)
		body(sum)
		p.storeRow(sum, to)
	})
}

func (p path) overlap() {
	p.summing("overlap", "a, b []row, weights []lanes", func(sum []number) {
		a, b, weights := Base("a"), Base("b"), Base("weights")
		Repeat("rows", Length("a"), func() {
			for i, piece := range p.pieces() {
				x, y, weight := p.loadNumber(At(a, piece)), p.loadNumber(At(b, piece)), p.Load(At(weights, piece))
				z := number{p.product(x.im, y.im), p.product(x.im, y.re)}
				build.VFMADD231PD(x.re, y.re, z.re)
				build.VFMSUB231PD(x.re, y.im, z.im)
				build.VFMADD231PD(weight, z.re, sum[i].re)
				build.VFMADD231PD(weight, z.im, sum[i].im)
			}
			Advance(rowBytes, a, b)
			Advance(lanesBytes, weights)
		})
	})
}

func (p path) cross() {
	p.summing("cross", "a, b []row, stride, length int", func(sum []number) {
		stride, apart, b := inBytes(Word("stride")), Base("b"), build.GP64()
		build.SUBQ(Base("a"), apart)
		runs("a", 1, rowBytes, stride, func(a reg.Register) {
			build.LEAQ(At(a, 0).Idx(apart, 1), b)
			for part, sums := range parts(sum) {
				for i, piece := range p.pieces() {
					a0, b0 := At(a, part*lanesBytes+piece), At(b, part*lanesBytes+piece)
					term := p.product(b0.Idx(stride, 1), p.Load(a0))
					build.VFMSUB231PD(b0, p.Load(a0.Idx(stride, 1)), term)
					build.VADDPD(term, sums[i], sums[i])
				}
			}
		})
	})
}

func (p path) crossLanes() {
	p.summing("crossLanes", "a, b []row, signs *[3]lanes", func(sum []number) {
		a, b, signs := Base("a"), Base("b"), p.signedLanes("signs")
		Repeat("rows", Length("a"), func() {
			for part, sums := range parts(sum) {
				var x, turned []vector
				for _, piece := range p.pieces() {
					x = append(x, p.Load(At(b, part*lanesBytes+piece)))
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
					build.VFMADD231PD(At(a, part*lanesBytes+piece), turned[i], sums[i])
				}
			}
			Advance(rowBytes, a, b)
		})
	})
}
