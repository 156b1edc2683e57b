package spins

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/internal/simd"
)

func TestEveryPathGivesTheSameBits(t *testing.T) {
	check := func(t testkit.Fataler, q *core.QUBO, o AnnealOptions, run func(*core.QUBO, AnnealOptions, simd.Path) core.Samples) {
		want := run(q, o, simd.None)
		for _, path := range simd.Supported()[1:] {
			if !cmp.Equal(run(q, o, path), want) {
				t.Fatal(path, " differs from plain Go")
			}
		}
	}
	run := func(q *core.QUBO, o AnnealOptions, path simd.Path) core.Samples {
		return must(anneal(t.Context(), q, o, path))
	}
	rapid.Check(t, func(t *rapid.T) {
		o := AnnealOptions{Reads: rapid.IntRange(1, 130).Draw(t, "reads"), Sweeps: rapid.IntRange(1, 20).Draw(t, "sweeps")}
		check(t, qubos(50).Draw(t, "qubo"), o, run)
	})
	check(t, generated(t, 60, true), AnnealOptions{Reads: 70, Sweeps: 300}, run)
}

// A sweep near zero temperature must take exactly the flips that lower the energy.
func TestColdSweepIsGreedy(t *testing.T) {
	// The hub's 600 equal biases are more than a byte can count.
	star := make([]core.Term, 600)
	for i := range star {
		star[i] = core.Term{J: int32(i + 1), Bias: 2}
	}
	linear := make([]float64, 601)
	linear[0] = -601
	for _, q := range []*core.QUBO{generated(t, 25, true), generated(t, 25, false), core.NewQUBO(0, linear, star)} {
		for i := range q.Linear {
			q.Linear[i] += 0.25 // No flip is free.
		}
		want := must(Anneal(t.Context(), q, AnnealOptions{Reads: 8}))
		for _, x := range want {
			for i := range q.Linear {
				if flipCost(q, x, i) < 0 {
					x[i>>6] ^= 1 << (i & 63)
				}
			}
		}
		got := must(Anneal(t.Context(), q, AnnealOptions{Reads: 8, Sweeps: 1, Cold: 1e9}))
		if !cmp.Equal(got, want) {
			t.Errorf("on %d variables got %x, want %x", len(q.Linear), got, want)
		}
	}
}

func checkCounts(t *testing.T, what string, counts, expected []float64) {
	t.Helper()
	var chiSquare float64
	for k, count := range counts {
		chiSquare += (count - expected[k]) * (count - expected[k]) / expected[k]
	}
	p := (distuv.ChiSquared{K: float64(len(counts) - 1)}).Survival(chiSquare)
	if !(p > 1e-7) {
		t.Errorf("%s: χ² = %.0f over %d cells", what, chiSquare, len(counts))
	}
}

func TestFixedTemperatureGivesBoltzmann(t *testing.T) {
	q := core.NewQUBO(0, []float64{-1, 0.5, -2, 1.25}, []core.Term{{I: 0, J: 1, Bias: -1}, {I: 0, J: 2, Bias: 2.5}, {I: 1, J: 3, Bias: 1}, {I: 2, J: 3, Bias: -2}})
	const reads, beta = 100_000, 1.2
	counts, expected := make([]float64, 16), make([]float64, 16)
	for _, sample := range must(Anneal(t.Context(), q, AnnealOptions{Reads: reads, Sweeps: 40, Hot: beta, Cold: beta})) {
		counts[sample[0]]++
	}
	var partition float64
	for x := range expected {
		expected[x] = math.Exp(-beta * q.Energy(core.Bits{uint64(x)}))
		partition += expected[x]
	}
	for x := range expected {
		expected[x] *= reads / partition
	}
	checkCounts(t, "states", counts, expected)
}

func TestLanesAreIndependent(t *testing.T) {
	const draws, cells = 1 << 14, 8
	var numbers [lanes][draws]uint8
	random := newStream(1, 0)
	for d := range draws {
		draw := uint32(random.next() >> 32)
		for lane := range numbers {
			numbers[lane][d] = uint8(math.Float32frombits(uniform(draw, laneKey(lane)))*0x1p-31*cells) % cells
		}
	}
	expected := make([]float64, cells*cells)
	for k := range expected {
		expected[k] = draws / (cells * cells)
	}
	for a := range lanes {
		for b := range a {
			counts := make([]float64, cells*cells)
			for d := range draws {
				counts[numbers[a][d]*cells+numbers[b][d]]++
			}
			checkCounts(t, "a pair of lanes", counts, expected)
		}
	}
}

func TestThreshold(t *testing.T) {
	for u := math.Float32bits(1); u <= math.Float32bits(1<<31); u += 512 {
		got, want := threshold(u), 31-math.Log2(float64(math.Float32frombits(u)))
		if got < 0 || math.Abs(float64(roughThreshold(u)-got)) > roughness-1e-4 || math.Abs(float64(got)-want) > 5e-6 {
			t.Fatalf("threshold(%x) = %g, want %g", u, got, want)
		}
	}
}

func TestSchedule(t *testing.T) {
	for _, c := range []struct {
		options AnnealOptions
		want    []float64
	}{
		{AnnealOptions{Sweeps: 4, Hot: 1e-9, Cold: 1e3}, []float64{1e-9, 1e-5, 0.1, 1e3}},
		{AnnealOptions{Sweeps: 3, Cold: 5, Linear: true}, []float64{0, 2.5, 5}},
		{AnnealOptions{Sweeps: 1, Hot: 1, Cold: 5}, []float64{5}},
	} {
		s := c.options.schedule()
		beta := s.first
		for _, want := range c.want {
			if math.Abs(beta-want) > 1e-13*want {
				t.Errorf("%+v: got β = %g, want %g", c.options, beta, want)
			}
			beta = s.after(beta)
		}
	}
}

func BenchmarkAnneal(b *testing.B) {
	for _, name := range []string{"8", "404", "5", "1502", "1021"} {
		q := testkit.Model(b, testkit.Problem(b, name)).QUBO
		for _, path := range simd.Supported() {
			b.Run(name+"/"+path.String(), func(b *testing.B) {
				_, width := kernelFor(path)
				for b.Loop() {
					must(anneal(b.Context(), q, AnnealOptions{Reads: width, Sweeps: 1000}, path))
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*width*1000*len(q.Linear)), "ns/update")
			})
		}
	}
}
