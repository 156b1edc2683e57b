package search

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"

	"smpprun/core"
	"smpprun/plugins/exact/internal/work"
)

// SolveWeightedGraph is [Solve] for a problem that has only pairs. Such graphs seldom
// have an order in time and are often too hard to prove, so it first drops the
// dominated vertices, and gives half its work to annealing for good plans.
func SolveWeightedGraph(ctx context.Context, p *core.Problem, budget int64) Outcome {
	meter := work.NewMeter(ctx, budget)
	kernel, choices := reduce(FromCore(p), nil, meter)
	s := newSolver(kernel, meter)
	random := rand.NewPCG(1, 1)
	for effort := int64(firstEffort / 256); ; effort = min(3*effort, maxEffort) {
		s.findPrice(effort, true)
		if !s.open() {
			break
		}
		// Without a capacity there is only the quote at a price of 0, whose gains are the values.
		for i, part := range s.parts {
			if part.bestWithin(0).value < s.quotes[0].bounds[i] {
				steps := effort * int64(min(part.Len(), 1<<20))
				meter.Within(steps, func() { part.anneal(random) })
			}
		}
	}
	return expand(s.outcome(), choices, len(p.Choices))
}

// hottest is the first temperature of annealing, as a part of a plan's mean weight.
const hottest = 0.2

// anneal improves the part's best plan until the meter is done. A move takes a choice
// and drops its rivals. One that loses is made by chance, less and less often.
func (p *part) anneal(random *rand.PCG) {
	best := p.bestWithin(0)
	a := annealer{part: p, taken: make([]bool, p.Len()), against: make([]int64, p.Len())}
	for _, v := range best.choices {
		a.change(v, 1)
	}
	meanWeight := float64(best.value) / float64(max(1, len(best.choices)))
	effort := float64(p.meter.Left())
	for !p.meter.Done() {
		a.sweep(hottest*meanWeight*float64(p.meter.Left())/effort, random)
		if a.value > best.value {
			best = p.remember(a.choices())
		}
	}
}

type annealer struct {
	*part
	taken []bool
	// against holds, for each choice, the value of its rivals that are taken.
	against []int64
	value   int64
}

func (a *annealer) sweep(temperature float64, random *rand.PCG) {
	for v := range int32(len(a.taken)) {
		loss := float64(a.against[v] - a.values[v])
		if a.taken[v] || loss > 16*temperature {
			continue
		}
		if loss >= 0 {
			a.meter.Spend(10)
			// Even a move that loses nothing is sometimes left out, or a sweep would push all plans one way.
			if loss/temperature+0.25 > exponential(random.Uint64()) {
				continue
			}
		}
		for _, u := range a.Rivals[v] {
			if a.taken[u] {
				a.change(u, -1)
			}
		}
		a.change(v, 1)
	}
	a.meter.Spend(20 + 4*len(a.taken))
}

func (a *annealer) change(v int32, by int64) {
	a.taken[v] = by > 0
	change := by * a.values[v]
	a.value += change
	for _, u := range a.Rivals[v] {
		a.against[u] += change
	}
	a.meter.Spend(20 + 2*len(a.Rivals[v]))
}

func (a *annealer) choices() []int32 {
	a.meter.Spend(4 * len(a.taken))
	return takenOf(a.taken)
}

// exponential turns random bits into about −ln of a uniform number. The leading
// zeros count the halvings, and the last bits fill in between them.
func exponential(random uint64) float64 {
	halvings := uint64(bits.LeadingZeros64(random))
	return float64(halvings<<8|random&0xff) * (math.Ln2 / 256)
}
