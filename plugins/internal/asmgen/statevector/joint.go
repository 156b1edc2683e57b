package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// zeroLanes returns eight lanes of zeros, as a vector for each piece.
func (p path) zeroLanes() (zeros []vector) {
	for range p.pieces() {
		v := p.new()
		build.VXORPD(v, v, v)
		zeros = append(zeros, v)
	}
	return zeros
}

// storeSums writes sets of lanes, one after another, to where a parameter points.
func (p path) storeSums(name string, sums ...[]vector) {
	to := pointer(name)
	for k, sum := range sums {
		for i, piece := range p.pieces() {
			build.VMOVUPD(sum[i], at(to, k*lanesBytes+piece))
		}
	}
}

func (p path) phaseBoth() {
	const parameters = "sum *lanes, state, adjoint, table, inner []row, outer []complex128, energyTable, innerEnergy []lanes, outerEnergy, ratios []float64"
	p.function("phaseBoth", parameters, func() {
		state, adjoint, table, outer := base("state"), base("adjoint"), base("table"), base("outer")
		energyTable, outerEnergy, ratios := base("energyTable"), base("outerEnergy"), base("ratios")
		sum := p.zeroLanes()
		r, setBits := build.GP64(), build.GP64()
		build.XORQ(r, r)
		repeat("outer", length("outer"), func() {
			factor := number{p.broadcast(at(outer, 0)), p.broadcast(at(outer, 8))}
			inner, innerEnergy := base("inner"), base("innerEnergy")
			repeat("inner", length("inner"), func() {
				fetchAhead(state)
				build.POPCNTQ(r, setBits)
				ratio := p.broadcast(at(ratios, 0).Idx(setBits, 8))
				for i, piece := range p.pieces() {
					a, b := p.loadNumber(at(adjoint, piece)), p.loadNumber(at(state, piece))
					term := p.product(a.im, b.re)
					build.VFMSUB231PD(a.re, b.im, term)
					build.VFMADD231PD(p.energy(p.broadcast(at(outerEnergy, 0)), innerEnergy, energyTable, piece), term, sum[i])
					turn := p.times(p.times(p.loadNumber(at(inner, piece)), factor), p.loadNumber(at(table, piece)))
					store(p.times(b, turn), at(state, piece))
					store(p.times(a, number{p.product(turn.re, ratio), p.product(turn.im, ratio)}), at(adjoint, piece))
				}
				advance(rowBytes, state, adjoint, table, inner)
				advance(lanesBytes, energyTable, innerEnergy)
				advance(1, r)
			})
			advance(16, outer)
			advance(8, outerEnergy)
		})
		p.storeSums("sum", sum)
	})
}

func (p path) turnLanesBoth() {
	p.function("turnLanesBoth", "sums *[3]lanes, state, adjoint []row, tangents *[3]lanes", func() {
		state, adjoint, tangents := base("state"), base("adjoint"), pointer("tangents")
		sums := [][]vector{p.zeroLanes(), p.zeroLanes(), p.zeroLanes()}
		repeat("rows", length("state"), func() {
			fetchAhead(adjoint)
			for _, part := range []int{0, lanesBytes} {
				var a, b []vector
				for _, piece := range p.pieces() {
					a = append(a, p.load(at(adjoint, part+piece)))
					b = append(b, p.load(at(state, part+piece)))
				}
				for qubit, sum := range sums {
					partnersA, partnersB := p.partners(a, qubit), p.partners(b, qubit)
					for i, piece := range p.pieces() {
						tangent := p.load(at(tangents, qubit*lanesBytes+piece))
						build.VFMADD231PD(partnersB[i], a[i], sum[i])
						build.VFMADD231PD(partnersA[i], tangent, a[i])
						build.VFMADD231PD(partnersB[i], tangent, b[i])
					}
				}
				for i, piece := range p.pieces() {
					build.VMOVUPD(a[i], at(adjoint, part+piece))
					build.VMOVUPD(b[i], at(state, part+piece))
				}
			}
			advance(rowBytes, state, adjoint)
		})
		p.storeSums("sums", sums...)
	})
}

func (p path) turnBoth(qubits int) {
	p.function(fmt.Sprint("turnBoth", qubits), "sum *row, state, adjoint []row, stride, length int, square float64", func() {
		up, down := p.zeroLanes(), p.zeroLanes()
		waiting := p.waitingRoom(qubits)
		stride, apart, adjoint := loadStride(), base("adjoint"), build.GP64()
		build.SUBQ(base("state"), apart)
		runs("state", qubits, lanesBytes, stride.single, func(state reg.Register) {
			build.LEAQ(at(state, 0).Idx(apart, 1), adjoint)
			states, adjoints := stride.places(state, qubits), stride.places(adjoint, qubits)
			for i, piece := range p.pieces() {
				a, b := shifted(adjoints, piece), shifted(states, piece)
				// AVX-512 has the registers to load ψ only once, and λ too for up to three qubits.
				if p.bytes == 64 {
					p.hold(b)
					if qubits < maxPass {
						p.hold(a)
					}
				}
				for _, set := range hopSets(qubits) {
					p.addHops(number{up[i], down[i]}, pick(a, set), pick(b, set))
				}
				square := p.broadcast(operand.NewParamAddr("square", 72))
				pass{p, p.scaledButterfly, square, waiting}.inPlace(b)
				pass{p, p.dualButterfly, square, waiting}.inPlace(a)
			}
		})
		p.storeSums("sum", up, down)
	})
}

// hopSets returns the runs of a group whose hops are summed at once. Four qubits
// are taken as two and two.
func hopSets(qubits int) (sets [][]int) {
	if qubits < maxPass {
		return [][]int{[]int{0, 1, 2, 3, 4, 5, 6, 7}[:1<<qubits]}
	}
	for i := range 4 {
		sets = append(sets, []int{4 * i, 4*i + 1, 4*i + 2, 4*i + 3})
	}
	for i := range 4 {
		sets = append(sets, []int{i, i + 4, i + 8, i + 12})
	}
	return sets
}

func pick(places []place, set []int) (picked []place) {
	for _, i := range set {
		picked = append(picked, places[i])
	}
	return picked
}

func shifted(places []place, bytes int) (moved []place) {
	for _, from := range places {
		moved = append(moved, place{address: from.address.Offset(bytes)})
	}
	return moved
}

// addHops adds the products of each vector of a with its neighbours in b: those
// that lack one of its bits to the real part of sum, and the others to the imaginary part.
func (p path) addHops(sum number, a, b []place) {
	var loaded []vector
	for _, from := range b {
		loaded = append(loaded, p.read(from))
	}
	var totals [2]vector
	for x, from := range a {
		factor := p.read(from)
		for side, bits := range []int{x, len(b) - 1 - x} {
			switch {
			case bits == 0:
			case totals[side] == nil:
				totals[side] = p.product(factor, p.neighbours(loaded, x, bits))
			default:
				build.VFMADD231PD(factor, p.neighbours(loaded, x, bits), totals[side])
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
