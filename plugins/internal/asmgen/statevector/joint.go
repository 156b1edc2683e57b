package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	. "smpprun/plugins/internal/asmgen/internal/emit"
)

// These are the twins of the kernels in joint_kernels.go. As there, a is from λ,
// the adjoint, and b from ψ, the state.

// zeroLanes returns eight lanes of zeros, as a vector for each piece.
func (p path) zeroLanes() (zeros []vector) {
	for range p.pieces() {
		zeros = append(zeros, p.Zero())
	}
	return zeros
}

// storeSums writes sets of lanes, one after another, to where a parameter points.
func (p path) storeSums(name string, sums ...[]vector) {
	to := Word(name)
	for k, sum := range sums {
		for i, piece := range p.pieces() {
			build.VMOVUPD(sum[i], At(to, k*lanesBytes+piece))
		}
	}
}

func (p path) phaseBoth() {
	const parameters = "sum *lanes, state, adjoint, table, inner []row, outer []complex128, energyTable, innerEnergy []lanes, outerEnergy, ratios []float64"
	p.function("phaseBoth", parameters, func() {
		state, adjoint, table, outer := Base("state"), Base("adjoint"), Base("table"), Base("outer")
		energyTable, outerEnergy, ratios := Base("energyTable"), Base("outerEnergy"), Base("ratios")
		sum := p.zeroLanes()
		// r counts the rows, and the number of its set bits chooses the ratio.
		r, setBits := build.GP64(), build.GP64()
		build.XORQ(r, r)
		Repeat("outer", Length("outer"), func() {
			factor := number{p.Broadcast(At(outer, 0)), p.Broadcast(At(outer, 8))}
			inner, innerEnergy := Base("inner"), Base("innerEnergy")
			Repeat("inner", Length("inner"), func() {
				fetchAhead(state)
				build.POPCNTQ(r, setBits)
				ratio := p.Broadcast(At(ratios, 0).Idx(setBits, 8))
				for i, piece := range p.pieces() {
					a, b := p.loadNumber(At(adjoint, piece)), p.loadNumber(At(state, piece))
					term := p.product(a.im, b.re)
					build.VFMSUB231PD(a.re, b.im, term)
					build.VFMADD231PD(p.energy(p.Broadcast(At(outerEnergy, 0)), innerEnergy, energyTable, piece), term, sum[i])
					turn := p.times(p.times(p.loadNumber(At(inner, piece)), factor), p.loadNumber(At(table, piece)))
					store(p.times(b, turn), At(state, piece))
					store(p.times(a, number{p.product(turn.re, ratio), p.product(turn.im, ratio)}), At(adjoint, piece))
				}
				Advance(rowBytes, state, adjoint, table, inner)
				Advance(lanesBytes, energyTable, innerEnergy)
				Advance(1, r)
			})
			Advance(16, outer)
			Advance(8, outerEnergy)
		})
		p.storeSums("sum", sum)
	})
}

func (p path) turnLanesBoth() {
	p.function("turnLanesBoth", "sums *[3]lanes, state, adjoint []row, tangents *[3]lanes", func() {
		state, adjoint, tangents := Base("state"), Base("adjoint"), Word("tangents")
		sums := [][]vector{p.zeroLanes(), p.zeroLanes(), p.zeroLanes()}
		Repeat("rows", Length("state"), func() {
			fetchAhead(adjoint)
			for _, part := range []int{0, lanesBytes} {
				var a, b []vector
				for _, piece := range p.pieces() {
					a = append(a, p.Load(At(adjoint, part+piece)))
					b = append(b, p.Load(At(state, part+piece)))
				}
				for qubit, sum := range sums {
					partnersA, partnersB := p.partners(a, qubit), p.partners(b, qubit)
					for i, piece := range p.pieces() {
						tangent := p.Load(At(tangents, qubit*lanesBytes+piece))
						build.VFMADD231PD(partnersB[i], a[i], sum[i])
						build.VFMADD231PD(partnersA[i], tangent, a[i])
						build.VFMADD231PD(partnersB[i], tangent, b[i])
					}
				}
				for i, piece := range p.pieces() {
					build.VMOVUPD(a[i], At(adjoint, part+piece))
					build.VMOVUPD(b[i], At(state, part+piece))
				}
			}
			Advance(rowBytes, state, adjoint)
		})
		p.storeSums("sums", sums...)
	})
}

func (p path) turnBoth(qubits int) {
	p.function(fmt.Sprint("turnBoth", qubits), "sum *row, state, adjoint []row, stride, length int, square float64", func() {
		up, down := p.zeroLanes(), p.zeroLanes()
		waiting := p.waitingRoom(qubits)
		// The loops follow ψ alone. Each place in λ lies a fixed number of bytes apart from its own.
		stride, apart, adjoint := loadStride(), Base("adjoint"), build.GP64()
		build.SUBQ(Base("state"), apart)
		runs("state", qubits, lanesBytes, stride.single, func(state reg.Register) {
			build.LEAQ(At(state, 0).Idx(apart, 1), adjoint)
			states, adjoints := stride.places(state, qubits), stride.places(adjoint, qubits)
			for i, piece := range p.pieces() {
				a, b := shifted(adjoints, piece), shifted(states, piece)
				// AVX-512 has the registers to load ψ only once, and λ too for up to three qubits.
				if p.IsWide() {
					p.hold(b)
					if qubits < maxPass {
						p.hold(a)
					}
				}
				for _, set := range hopSets(qubits) {
					p.addHops(up[i], down[i], pick(a, set), pick(b, set))
				}
				square := p.Broadcast(operand.NewParamAddr("square", 72))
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
// that lack one of its bits to up, and those that have one more to down.
func (p path) addHops(up, down vector, a, b []place) {
	var loaded []vector
	for _, from := range b {
		loaded = append(loaded, p.read(from))
	}
	var totals [2]vector
	for x, from := range a {
		factor := p.read(from)
		// The bits that x has lead to the neighbours below it, and the others to those above.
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
	build.VADDPD(totals[0], up, up)
	build.VADDPD(totals[1], down, down)
}

// neighbours returns the sum of the vectors that differ from b[x] in one of some bits.
func (p path) neighbours(b []vector, x, bits int) vector {
	var terms []vector
	for bit := 1; bit <= bits; bit *= 2 {
		if bits&bit != 0 {
			terms = append(terms, b[x^bit])
		}
	}
	sum := terms[0]
	for _, term := range terms[1:] {
		next := p.New()
		build.VADDPD(term, sum, next)
		sum = next
	}
	return sum
}
