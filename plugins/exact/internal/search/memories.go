package search

import (
	"cmp"
	"slices"

	"smpprun/core"
	"smpprun/plugins/exact/internal/simplex"
	"smpprun/plugins/exact/internal/work"
)

// Memories are several rows of capacity, each over its own choices.
type Memories struct {
	// Of holds the memory that each choice loads, and Capacities the limit of each memory.
	Of         []int32
	Capacities []int64
}

// RunWithMemories looks for a plan worth more than floor whose Loads are within several
// memories, by branch and cut on the whole graph. Its plan is empty if it finds none.
// It reports false, and does nothing, if the graph is too large for that. The graph
// is as for [RunReduced], and the problem's own Capacity is not read.
func RunWithMemories(p *Problem, memories Memories, floor int64, meter *work.Meter) (Outcome, bool) {
	kernel, choices := reduce(p, memories.Of, meter)
	if len(choices) == 0 || len(choices) > 2*largePart {
		return Outcome{}, false
	}
	meter.Spend(200 * kernel.Size)
	own := &Memories{Capacities: memories.Capacities}
	for _, v := range choices {
		own.Of = append(own.Of, memories.Of[v])
	}
	t := newTree(kernel.Graph, kernel.Loads, meter)
	t.addMemories(own)
	plan, bound := t.search(kernel.Weights, noLimit, floor, meter.Left())
	found := Outcome{Plan: core.NewBits(len(choices)), Value: sumOver(plan, kernel.Weights), Bound: bound, Work: meter.Spent()}
	for _, v := range plan {
		found.Plan.Set(int(v))
	}
	return expand(found, choices, p.Graph.Len()), true
}

// addMemories makes a new tree keep to some memories.
func (t *tree) addMemories(m *Memories) {
	t.fixed.setMemories(m)
	t.trial.setMemories(m)
	rows := make([]knapsack, len(m.Capacities))
	// Where the satellites can stand in for each other, the sum of the rows says most.
	all := knapsack{loads: t.loads}
	for v, load := range t.loads {
		if load > 0 {
			rows[m.Of[v]].choices = append(rows[m.Of[v]].choices, int32(v))
			all.choices = append(all.choices, int32(v))
		}
	}
	for i, row := range rows {
		if len(row.choices) == 0 {
			continue
		}
		var coefficients []int32
		for _, v := range row.choices {
			coefficients = append(coefficients, int32(t.loads[v]>>t.shift))
		}
		t.lp.AddRow(row.choices, coefficients, m.Capacities[i]>>t.shift)
		row.loads = t.loads
		row.capacity = m.Capacities[i]
		all.capacity += row.capacity
		t.cuts.knapsacks = append(t.cuts.knapsacks, row)
	}
	t.cuts.knapsacks = append(t.cuts.knapsacks, all)
	t.lp.KeepRows()
}

// A knapsack is one memory, with the choices that load it.
type knapsack struct {
	choices  []int32
	loads    []int64
	capacity int64
}

// roundingTries is how many divisors are tried on a memory in one round of cuts.
const roundingTries = 12

// roundKnapsack offers a mixed-integer rounding cut from a memory's row.
//
// The choices that the solution mostly takes are counted by what leaving them out
// frees. With a divisor d, the row is then Σ a·y ≤ b, with r = b mod d. Every
// plan keeps Σ F(a)·y ≤ F(b), where F(a) = (d−r)·⌊a/d⌋ + max(0, a mod d − r).
func (s *separator) roundKnapsack(k *knapsack) {
	x := s.lp.X
	room := k.capacity
	var divisors []int64
	for _, v := range k.choices {
		if x[v] > 0.5 {
			room -= k.loads[v]
		}
		if x[v] > epsilon && !slices.Contains(divisors, k.loads[v]) {
			divisors = append(divisors, k.loads[v])
		}
	}
	slices.SortFunc(divisors, func(a, b int64) int { return cmp.Compare(b, a) })
	var best rounding
	for _, divisor := range divisors[:min(len(divisors), roundingTries)] {
		cut := k.round(x, room, divisor)
		if cut.strength > best.strength {
			best = cut
		}
		s.meter.Spend(15 * len(k.choices))
	}
	if best.strength > minViolation {
		s.lp.AddRow(best.choices, best.coefficients, best.limit)
	}
}

// A rounding is a cut. Its strength is by how much the solution exceeds it, in its largest coefficient.
type rounding struct {
	choices, coefficients []int32
	limit                 int64
	strength              float64
}

func (k *knapsack) round(x []float64, room, divisor int64) rounding {
	remainder := func(a int64) int64 { return (a%divisor + divisor) % divisor }
	r := remainder(room)
	f := func(a int64) int64 { return (divisor-r)*((a-remainder(a))/divisor) + max(0, remainder(a)-r) }
	cut := rounding{limit: f(room)}
	var sum float64
	var largest int64
	for _, v := range k.choices {
		coefficient := f(k.loads[v])
		if x[v] > 0.5 {
			coefficient = -f(-k.loads[v])
			cut.limit += coefficient
		}
		if coefficient > simplex.MaxCoefficient {
			return rounding{}
		}
		if coefficient > 0 {
			cut.choices = append(cut.choices, v)
			cut.coefficients = append(cut.coefficients, int32(coefficient))
			sum += float64(float64(coefficient) * x[v])
			largest = max(largest, coefficient)
		}
	}
	cut.strength = (sum - float64(cut.limit)) / float64(max(1, largest))
	return cut
}
