package lbfgs

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/optimize"
)

// ripples returns a bowl with waves in it, which meets every case of the line search.
func ripples(random *rand.Rand, dimensions int) Function {
	size := math.Pow(10, 6*random.Float64()-3)
	bowl := math.Pow(10, -4*random.Float64())
	waves := make([][]float64, 4)
	for i := range waves {
		frequency := math.Pow(10, 4*random.Float64()-1)
		for range dimensions {
			waves[i] = append(waves[i], frequency*random.NormFloat64())
		}
	}
	return func(x, gradient []float64) (float64, error) {
		value := bowl * dot(x, x)
		addScaled(gradient, 2*bowl*size, x)
		for _, wave := range waves {
			sin, cos := math.Sincos(dot(wave, x))
			value += sin
			addScaled(gradient, size*cos, wave)
		}
		return size * value, nil
	}
}

// byGonum returns the points that gonum evaluates, and whether it converges.
func byGonum(f Function, start []float64, settings Settings) (points [][]float64, converged bool) {
	var gradient []float64
	stalled := false
	problem := optimize.Problem{
		Func: func(x []float64) float64 {
			stalled = slices.ContainsFunc(x, notFinite) || (len(points) > 0 && slices.Equal(x, points[len(points)-1]))
			if !stalled {
				points = append(points, slices.Clone(x))
			}
			gradient = make([]float64, len(x))
			value, _ := f(x, gradient)
			return value
		},
		Grad: func(dst, _ []float64) { copy(dst, gradient) },
		Status: func() (optimize.Status, error) {
			if stalled || len(points) >= settings.MaxEvaluations {
				return optimize.FunctionEvaluationLimit, nil
			}
			return optimize.NotTerminated, nil
		},
	}
	method := &optimize.LBFGS{Linesearcher: &optimize.MoreThuente{DecreaseFactor: 1e-4}, Store: 20, GradStopThreshold: settings.Tolerance}
	result, _ := optimize.Minimize(problem, start, &optimize.Settings{Converger: optimize.NeverTerminate{}}, method)
	return points, result.Status == optimize.GradientThreshold
}

func TestTakesGonumsSteps(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("gonum rounds differently here")
	}
	random := rand.New(rand.NewPCG(1, 1))
	stops := map[Stop]int{}
	for i := range 600 {
		start := make([]float64, 1+i%11)
		for j := range start {
			start[j] = random.NormFloat64()
		}
		f := ripples(random, len(start))
		if i == 0 {
			f = func(_, _ []float64) (float64, error) { return 1, nil }
		}
		settings := Settings{Tolerance: []float64{1e-3, 1e-300, 1}[i%3], MaxEvaluations: 1 + random.IntN(150)}
		var points [][]float64
		result, err := Minimize(func(x, gradient []float64) (float64, error) {
			points = append(points, x)
			return f(x, gradient)
		}, start, settings)
		want, converged := byGonum(f, start, settings)
		if !slices.EqualFunc(points, want, slices.Equal) || converged != (result.Stop == Converged) || result.Evaluations != len(want) || err != nil {
			t.Fatalf("case %d: %+v and %v, but gonum takes %d evaluations, and converged is %v", i, result, err, len(want), converged)
		}
		stops[result.Stop]++
	}
	if min(stops[Converged], stops[EvaluationLimit], stops[NoProgress]) < 20 {
		t.Errorf("too few of some stops: %v", stops)
	}
}

func TestAnErrorEndsTheSearch(t *testing.T) {
	failure := errors.New("failure")
	result, err := Minimize(func(_, _ []float64) (float64, error) { return 0, failure }, []float64{1}, Settings{MaxEvaluations: 9})
	if !errors.Is(err, failure) || result.Evaluations != 1 {
		t.Errorf("got %+v and %v", result, err)
	}
}
