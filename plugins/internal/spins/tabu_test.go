package spins

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func TestWalkerKnowsTheCheapestFlip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		q := qubos(80).Draw(t, "qubo")
		n, tolerance := len(q.Linear), slack(q)
		if n == 0 {
			return
		}
		w := newWalker(newLayout(must(newLandscape(q))), 1)
		w.reset(Random(n, 1, 1)[0])
		for range 10 {
			last := w.random.below(n)
			w.flip(last)
			got, want := w.cost(last), flipCost(q, w.x, last)
			if math.Abs(got-want) > tolerance {
				t.Fatalf("flipping %d costs %g, not %g", last, want, got)
			}
			cheapest := w.cheapest()
			for i := range n {
				if w.cost(i) < w.cost(cheapest)-tolerance {
					t.Fatalf("flipping %d costs %g, less than %g", i, w.cost(i), w.cost(cheapest))
				}
			}
			w.flip(cheapest)
		}
	})
}

func TestTabuFindsTheLowestState(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		q := qubos(11).Draw(t, "qubo")
		got, want := math.Inf(1), 0.0
		for x := range uint64(1) << len(q.Linear) {
			want = min(want, q.Energy(core.Bits{x}))
		}
		for _, sample := range must(Tabu(t.Context(), q, TabuOptions{Reads: 1})) {
			got = min(got, q.Energy(sample))
		}
		if got > want+slack(q) {
			t.Fatalf("got %g, want %g", got, want)
		}
	})
}

func TestTabuEndsInALocalMinimumBelowItsStart(t *testing.T) {
	q := generated(t, 30, true)
	start := must(Tabu(t.Context(), q, TabuOptions{Reads: 1}))[0]
	for _, o := range []TabuOptions{{Reads: 5, Moves: 1}, {Reads: 5, Moves: 30, Start: start}} {
		for _, sample := range must(Tabu(t.Context(), q, o)) {
			if o.Start != nil && q.Energy(sample) > q.Energy(start) {
				t.Errorf("went from %g up to %g", q.Energy(start), q.Energy(sample))
			}
			for i := range q.Linear {
				if flipCost(q, sample, i) < 0 {
					t.Errorf("flipping %d would lower the energy", i)
				}
			}
		}
	}
}

func BenchmarkTabu(b *testing.B) {
	for _, name := range []string{"8", "404", "5", "1502", "1021"} {
		q := testkit.Model(b, testkit.Problem(b, name)).QUBO
		b.Run(name, func(b *testing.B) {
			const moves = 500_000
			for b.Loop() {
				must(Tabu(b.Context(), q, TabuOptions{Reads: 1, Moves: moves}))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*moves), "ns/move")
		})
	}
}
