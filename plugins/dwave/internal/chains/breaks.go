package chains

import (
	"cmp"
	"math"
	"slices"

	"smpprun/core"
)

// The rules that give a variable its value when the qubits of its chain disagree.
const (
	// Majority takes the value of most of the chain, and 1 in a tie, as Ocean does by default.
	Majority = "majority"
	// Zero is like Majority, but a tie gives 0.
	Zero = "zero"
	// Energy is Ocean's MinimizeEnergy: broken chains are set greedily, to lower the QUBO's energy.
	Energy = "energy"
	// Discard drops every read that has a broken chain.
	Discard = "discard"
)

// Unembed turns reads of the qubits into samples of q's variables. It first undoes
// the reversal of the given spins. It also counts the broken chains of all reads.
func (e Embedding) Unembed(reads core.Samples, reversed core.Bits, rule string, q *core.QUBO) (samples core.Samples, breaks int) {
	chains := e.positions(e.Qubits())
	var neighbours [][]core.Term
	if rule == Energy {
		neighbours = Neighbours(len(q.Linear), q.Quadratic)
	}
	samples = make(core.Samples, 0, len(reads))
	var broken []int
	for _, read := range reads {
		sample := core.NewBits(len(e))
		broken = broken[:0]
		for v, chain := range chains {
			ones := 0
			for _, i := range chain {
				ones += int((read[i>>6] ^ reversed[i>>6]) >> (i & 63) & 1)
			}
			if 2*ones > len(chain) || 2*ones == len(chain) && rule != Zero {
				sample.Set(v)
			}
			if ones != 0 && ones != len(chain) {
				broken = append(broken, v)
			}
		}
		breaks += len(broken)
		if rule == Discard && len(broken) > 0 {
			continue
		}
		if rule == Energy {
			setGreedily(sample, broken, q, neighbours)
		}
		samples = append(samples, sample)
	}
	return samples, breaks
}

// An undecided variable has a broken chain. Its field is what setting it to 1
// would add to the energy, while the other undecided ones are 0.
type undecided struct {
	variable int
	field    float64
}

// setGreedily decides the broken variables one by one, that with the strongest
// field first. Each becomes 1 unless that raises the energy.
func setGreedily(sample core.Bits, broken []int, q *core.QUBO, neighbours [][]core.Term) {
	for _, v := range broken {
		sample.Clear(v)
	}
	// The variables stay ascending, so that they can be found by bisection.
	open := make([]undecided, len(broken))
	for k, v := range broken {
		var fromOthers float64
		for _, t := range neighbours[v] {
			if sample.Has(int(t.J)) {
				fromOthers += t.Bias
			}
		}
		open[k] = undecided{v, q.Linear[v] + fromOthers}
	}
	position := func(variable int) (int, bool) {
		return slices.BinarySearchFunc(open, variable, func(u undecided, v int) int { return cmp.Compare(u.variable, v) })
	}
	for len(open) > 0 {
		next := slices.MinFunc(open, strongestFirst)
		k, _ := position(next.variable)
		open = slices.Delete(open, k, k+1)
		if next.field > 0 {
			continue
		}
		sample.Set(next.variable)
		for _, t := range neighbours[next.variable] {
			other, isOpen := position(int(t.J))
			if isOpen {
				open[other].field += t.Bias
			}
		}
	}
}

// strongestFirst orders by the size of the field, and then puts a negative one first.
func strongestFirst(a, b undecided) int {
	return cmp.Or(cmp.Compare(math.Abs(b.field), math.Abs(a.field)), cmp.Compare(a.field, b.field))
}
