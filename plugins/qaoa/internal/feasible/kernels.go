package feasible

import "math"

// kernels are the inner loops of one vector path. The plain Go ones below
// define each, down to the order of operations. No slice may be empty.
//
// On the way back a state holds ψ and λ of each plan side by side, so that one
// vector turns both.
type kernels struct {
	turnBranch     func(without, with []complex128, partners []uint32, cos, sin float64)
	turnLeaf       func(state []complex128, pairs []pair, cos, sin float64)
	phaseLeaf      func(state []complex128, levels []uint8, table []level)
	turnBranchBack func(without, with []complex128, partners []uint32, cos, sin float64) float64
	turnLeafBack   func(both []complex128, pairs []pair, cos, sin float64) float64
	phaseLeafBack  func(both []complex128, levels []uint8, table []level) float64
}

func plainKernels() kernels {
	return kernels{turnBranch, turnLeaf, phaseLeaf, turnBranchBack, turnLeafBack, phaseLeafBack}
}

// A pair is a leaf's plan without some variable, and the same plan with it. Each
// is its place times pairScale, so that a processor can address it in one step.
type pair struct{ without, with uint16 }

const pairScale = 4

// A level is one of a leaf's distinct values, with its phase.
type level struct {
	phase complex128
	value float64
	_     float64
}

// turn returns cos·a − i·sin·b, which is what exp(−iβX) makes of a when it is paired with b.
func turn(a, b complex128, cos, sin float64) complex128 {
	return complex(math.FMA(sin, imag(b), float64(cos*real(a))), math.FMA(-sin, real(b), float64(cos*imag(a))))
}

func times(a, b complex128) complex128 {
	return complex(
		math.FMA(real(a), real(b), -float64(imag(a)*imag(b))),
		math.FMA(imag(a), real(b), float64(real(a)*imag(b))))
}

func probability(a complex128) float64 { return float64(real(a)*real(a)) + float64(imag(a)*imag(a)) }

func turnBranch(without, with []complex128, partners []uint32, cos, sin float64) {
	for i, partner := range partners {
		a, b := without[partner], with[i]
		without[partner], with[i] = turn(a, b, cos, sin), turn(b, a, cos, sin)
	}
}

func turnLeaf(state []complex128, pairs []pair, cos, sin float64) {
	for _, p := range pairs {
		a, b := &state[p.without/pairScale], &state[p.with/pairScale]
		*a, *b = turn(*a, *b, cos, sin), turn(*b, *a, cos, sin)
	}
}

func phaseLeaf(state []complex128, levels []uint8, table []level) {
	for i, level := range levels {
		state[i] = times(state[i], table[level].phase)
	}
}

// crossSums adds up the four products in Im(conj(λa)·ψb) + Im(conj(λb)·ψa). It
// has two sets of sums, which take turns, so that no addition waits for the last.
type crossSums [2][4]float64

func (s *crossSums) add(step int, psiA, lambdaA, psiB, lambdaB complex128) {
	sums := &s[step%2]
	sums[0] = math.FMA(real(psiA), imag(lambdaB), sums[0])
	sums[1] = math.FMA(imag(psiA), real(lambdaB), sums[1])
	sums[2] = math.FMA(real(lambdaA), imag(psiB), sums[2])
	sums[3] = math.FMA(imag(lambdaA), real(psiB), sums[3])
}

func (s *crossSums) total() float64 {
	lane := func(i int) float64 { return s[0][i] + s[1][i] }
	return (lane(2) - lane(0)) - (lane(3) - lane(1))
}

func (s *crossSums) turnBack(step int, a, b *[2]complex128, cos, sin float64) {
	s.add(step, a[0], a[1], b[0], b[1])
	for i := range a {
		a[i], b[i] = turn(a[i], b[i], cos, sin), turn(b[i], a[i], cos, sin)
	}
}

// bothOf returns ψ and λ of a plan.
func bothOf(both []complex128, plan int) *[2]complex128 { return (*[2]complex128)(both[2*plan:]) }

// turnBranchBack returns Im⟨λ|X|ψ⟩ over the pairs that it turns.
func turnBranchBack(without, with []complex128, partners []uint32, cos, sin float64) float64 {
	var sums crossSums
	for i, partner := range partners {
		sums.turnBack(i, bothOf(without, int(partner)), bothOf(with, i), cos, sin)
	}
	return sums.total()
}

// turnLeafBack does the same for a leaf, from its last pair to its first.
func turnLeafBack(both []complex128, pairs []pair, cos, sin float64) float64 {
	var sums crossSums
	for step := range pairs {
		p := pairs[len(pairs)-1-step]
		sums.turnBack(step, bothOf(both, int(p.without/pairScale)), bothOf(both, int(p.with/pairScale)), cos, sin)
	}
	return sums.total()
}

// phaseLeafBack returns 2·Im⟨λ|value|ψ⟩ over the plans that it multiplies.
func phaseLeafBack(both []complex128, levels []uint8, table []level) float64 {
	var sums crossSums
	for i := range levels {
		a, l := bothOf(both, i), &table[levels[i]]
		sums.add(i, scaled(a[0], l.value), scaled(a[1], l.value), a[0], a[1])
		a[0], a[1] = times(a[0], l.phase), times(a[1], l.phase)
	}
	return sums.total()
}

func scaled(a complex128, factor float64) complex128 { return complex(real(a)*factor, imag(a)*factor) }
