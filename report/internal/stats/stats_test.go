package stats

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"
)

// The expected values in this file are from SciPy 1.17.1.

func TestQuantileMatchesSciPy(t *testing.T) {
	for freedom, want := range map[int]float64{ // t.ppf(0.975, freedom)
		1: 12.706204736174694, 2: 4.302652729749462, 3: 3.1824463052837078, 4: 2.7764451051977934,
		9: 2.262157162798205, 30: 2.0422724563012378, 99: 1.9842169515864174, 498: 1.9647389829672888,
		499: 1.9647293909876886, 500: 1.9647198374673676, 1000: 1.9623390808264083, 99999: 1.9599877077718442,
	} {
		got := studentQuantile(freedom)
		if math.Abs(got/want-1) > 5e-14 {
			t.Errorf("%d degrees of freedom: got %v, want %v", freedom, got, want)
		}
	}
}

func TestQuantileMatchesGonum(t *testing.T) {
	for freedom := 1; freedom < 700; freedom += 1 + freedom/20 {
		got, want := studentQuantile(freedom), distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile(0.975)
		if math.Abs(got-want) > 1e-10 {
			t.Errorf("%d degrees of freedom: got %v, want %v", freedom, got, want)
		}
	}
}

func TestEstimateMatchesSciPy(t *testing.T) {
	var e Estimator
	got := e.Estimate([]float64{0.62, 0.78, 0.71, 0.6999, 0.655}) // sem(x) * t.ppf(0.975, 4)
	if math.Abs(got.Mean-0.69298) > 2e-16 || math.Abs(got.Margin-0.07521709038521218) > 1e-15 {
		t.Errorf("got %+v", got)
	}
	one := e.Estimate([]float64{0.3})
	if one.HasInterval() || one.Mean != 0.3 {
		t.Errorf("one value gave %+v", one)
	}
}

func TestEqualValuesAreExact(t *testing.T) {
	var e Estimator
	rapid.Check(t, func(t *rapid.T) {
		x, n := rapid.Float64Range(0, 1).Draw(t, "x"), rapid.IntRange(2, 3000).Draw(t, "n")
		got := e.Estimate(slices.Repeat([]float64{x}, n))
		if got.Mean != x || got.Margin != 0 {
			t.Fatalf("got %+v", got)
		}
	})
}

func TestSamplesToSolutionMatchesSciPy(t *testing.T) {
	for rate, want := range map[float64]float64{ // geom.ppf(0.99, rate), and the ends
		0.5: 7, 0.1: 44, 0.0005: 9209, 1e-9: 4605170184, 0.9: 2, 0.99: 1, 1: 1, 0: math.Inf(1),
	} {
		got := SamplesToSolution(rate)
		if got != want {
			t.Errorf("a rate of %v: got %v, want %v", rate, got, want)
		}
	}
}

func TestMedian(t *testing.T) {
	odd, even := Median([]float64{math.Inf(1), 1, 4}), Median([]float64{9, 1, 2, 4})
	if odd != 4 || even != 3 {
		t.Errorf("got %v and %v, want 4 and 3", odd, even)
	}
}

func TestSignTestMatchesSciPy(t *testing.T) {
	for record, want := range map[[2]int]float64{ // binomtest(wins, wins+losses).pvalue
		{9, 0}: 0.00390625, {1, 8}: 0.0390625, {20, 11}: 0.14961278438568115, {3, 3}: 1, {480, 520}: 0.2174482932041415, {0, 0}: 1,
	} {
		got := SignTest(record[0], record[1])
		if math.Abs(got-want) > 1e-11 {
			t.Errorf("%v: got %v, want %v", record, got, want)
		}
	}
}
