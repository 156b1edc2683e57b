package spins

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func generated(t testkit.Fataler, requests int, capacity bool) *core.QUBO {
	in, err := core.Generate(requests, capacity, 1)
	if err != nil {
		t.Fatal(err)
	}
	return testkit.Model(t, testkit.Compile(t, in)).QUBO
}

// qubos draws QUBOs of whole or decimal biases, with or without a clique.
func qubos(maxVariables int) *rapid.Generator[*core.QUBO] {
	return rapid.Custom(func(t *rapid.T) *core.QUBO {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		unit := rapid.SampledFrom([]float64{1, 0.1, 1e-60, 3e50}).Draw(t, "unit")
		n, density, clique := r.IntN(maxVariables+1), r.Float64()*r.Float64(), r.IntN(2) == 0
		linear, loads := make([]float64, n), make([]float64, n)
		var terms []core.Term
		for i := range n {
			linear[i] = unit * float64(r.IntN(41)-30)
			if clique {
				loads[i] = []float64{0, 3, 5, 7, 0.3, -2}[r.IntN(6)]
			}
			for j := range i {
				terms = append(terms, core.Term{I: int32(j), J: int32(i), Bias: unit * loads[i] * loads[j]})
				if r.Float64() < density {
					terms = append(terms, core.Term{I: int32(j), J: int32(i), Bias: unit * float64(r.IntN(9)-3)})
				}
			}
		}
		return core.NewQUBO(0, linear, terms)
	})
}

// flipCost is the change in energy by the QUBO's own definition.
func flipCost(q *core.QUBO, x core.Bits, i int) float64 {
	before := q.Energy(x)
	x[i>>6] ^= 1 << (i & 63)
	defer func() { x[i>>6] ^= 1 << (i & 63) }()
	return q.Energy(x) - before
}

// slack is far above the rounding errors of a QUBO's energies and far below its biases.
func slack(q *core.QUBO) float64 {
	hot, _ := BetaRange(q)
	return 1e-11 / hot
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type searcher func(ctx context.Context, q *core.QUBO, reads, effort int, seed uint64, threads func() int) (core.Samples, error)

func searchers() map[string]searcher {
	return map[string]searcher{
		"anneal": func(ctx context.Context, q *core.QUBO, reads, effort int, seed uint64, threads func() int) (core.Samples, error) {
			return Anneal(ctx, q, AnnealOptions{Reads: reads, Sweeps: effort, Seed: seed, Threads: threads})
		},
		"tabu": func(ctx context.Context, q *core.QUBO, reads, effort int, seed uint64, threads func() int) (core.Samples, error) {
			return Tabu(ctx, q, TabuOptions{Reads: reads, Moves: effort, Seed: seed, Threads: threads})
		},
	}
}

func TestReadsDependOnTheSeedAlone(t *testing.T) {
	q := generated(t, 30, true)
	for name, search := range searchers() {
		want := must(search(t.Context(), q, 200, 20, 1, nil))
		got := must(search(t.Context(), q, 131, 20, 1, func() int { return 1 + rand.IntN(4) }))
		if !cmp.Equal(got, want[:131]) {
			t.Errorf("%s: threads or the number of reads change the samples", name)
		}
		seen := map[uint64]bool{}
		for _, sample := range append(want, must(search(t.Context(), q, 200, 20, 2, nil))...) {
			seen[sample[0]] = true
		}
		if len(seen) < 390 {
			t.Errorf("%s: only %d of 400 short reads differ", name, len(seen))
		}
	}
}

func TestDegenerateQUBOs(t *testing.T) {
	for name, search := range searchers() {
		for _, n := range []int{0, 1, 2, 64, 65} {
			samples := must(search(t.Context(), core.NewQUBO(3, make([]float64, n), nil), 5, 50, 1, nil))
			for _, sample := range samples {
				if len(samples) != 5 || len(sample) != (n+63)/64 || n%64 != 0 && sample[n/64]>>(n%64) != 0 {
					t.Errorf("%s on %d variables: got %x", name, n, samples)
				}
			}
		}
		_, err := search(t.Context(), core.NewQUBO(0, []float64{math.Inf(1)}, nil), 1, 1, 1, nil)
		if err == nil {
			t.Errorf("%s takes an infinite bias", name)
		}
	}
}

func TestCancellationStopsARead(t *testing.T) {
	for name, search := range searchers() {
		ctx, cancel := context.WithTimeout(t.Context(), 20e6)
		_, err := search(ctx, generated(t, 10, false), 100, math.MaxInt, 1, nil)
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: got %v", name, err)
		}
		cancel()
	}
}

// Variable 1 gains 1 only if biases of 10^12 cancel exactly.
func TestSmallBiasesCountBesideLargeOnes(t *testing.T) {
	q := core.NewQUBO(0, []float64{-1e13, 1e12 - 1, 1e12 + 1}, []core.Term{{I: 0, J: 1, Bias: -1e12}, {I: 0, J: 2, Bias: -1e12}})
	for _, samples := range []core.Samples{
		must(Anneal(t.Context(), q, AnnealOptions{Reads: 64, Sweeps: 50, Hot: 1e-13, Cold: 100})),
		must(Tabu(t.Context(), q, TabuOptions{Reads: 64})),
	} {
		for _, sample := range samples {
			if sample[0] != 0b011 {
				t.Fatalf("got %03b, want 011", sample[0])
			}
		}
	}
}

func TestMemoryIsWithinTheEstimate(t *testing.T) {
	var terms []core.Term
	for i := range int32(200 * 200) {
		terms = append(terms, core.Term{I: i / 200, J: i % 200, Bias: 1 + float64(i)})
	}
	unlike, lone := core.NewQUBO(0, make([]float64, 200), terms), core.NewQUBO(0, make([]float64, 5000), nil)
	for _, q := range []*core.QUBO{unlike, lone, generated(t, 100, true), generated(t, 3, false)} {
		for name, search := range searchers() {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			must(search(t.Context(), q, 1, 1, 1, nil))
			runtime.ReadMemStats(&after)
			used := int64(after.TotalAlloc - before.TotalAlloc)
			if used > searchMemory(q, 1) {
				t.Errorf("%s on %d variables took %d bytes, over %d", name, len(q.Linear), used, searchMemory(q, 1))
			}
		}
	}
}

func TestLandscapeKeepsEveryBias(t *testing.T) {
	split := 0
	rapid.Check(t, func(t *rapid.T) {
		q := qubos(60).Draw(t, "qubo")
		l := must(newLandscape(q))
		if len(l.edges) < 2*len(q.Quadratic) {
			split++
		}
		biases := map[[2]int]float64{}
		for _, term := range q.Quadratic {
			biases[[2]int{int(term.I), int(term.J)}], biases[[2]int{int(term.J), int(term.I)}] = term.Bias, term.Bias
		}
		tolerance := slack(q) / 100
		for i := range q.Linear {
			for _, e := range l.row(i) {
				biases[[2]int{i, int(e.to)}] -= e.bias
			}
			for j := range q.Linear {
				left := biases[[2]int{i, j}] - l.u[i]*l.v[j]
				if i != j && !(math.Abs(left) <= tolerance) {
					t.Fatalf("the bias of %d and %d is off by %g", i, j, left)
				}
			}
		}
	})
	if split < 10 {
		t.Errorf("only %d QUBOs had a clique", split)
	}
}

func TestCapacityLeavesNoEdges(t *testing.T) {
	for name, load := range map[string]func(i int) float64{
		"units":    func(i int) float64 { return float64(i % 3) },
		"whole":    func(i int) float64 { return float64(3 + i*i%97) },
		"decimals": func(i int) float64 { return 451.15 + float64(i)/7 },
	} {
		in := must(core.Generate(120, true, 1))
		for i, r := range in.Requests {
			for k := range r.Options {
				r.Options[k].Load = load(i + k)
			}
		}
		in.Capacity = 40 * load(1)
		got := len(must(newLandscape(testkit.Model(t, testkit.Compile(t, in)).QUBO)).edges)
		in.HasCapacity = false
		want := 2 * len(testkit.Model(t, testkit.Compile(t, in)).QUBO.Quadratic)
		if got > want {
			t.Errorf("%s: %d edges, and %d without the capacity", name, got, want)
		}
	}
}
