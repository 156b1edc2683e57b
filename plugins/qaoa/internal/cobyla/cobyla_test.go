package cobyla

import (
	"errors"
	"math"
	"testing"
)

func rosenbrock(x []float64) (sum float64, _ error) {
	for i := range len(x) - 1 {
		across, along := x[i+1]-x[i]*x[i], 1-x[i]
		sum += 100*across*across + along*along
	}
	return sum, nil
}

func ellipsoid(x []float64) (sum float64, _ error) {
	for i, v := range x {
		sum += float64(i+1) * v * v
	}
	return sum, nil
}

// The figures are the least values that SciPy 1.10.1, which runs Powell's own
// code, saw from the same starts. Only the same steps lead to them. Each
// limit comes before the first tie between two edges, which rounding breaks.
func TestTakesPowellsSteps(t *testing.T) {
	for _, c := range []struct {
		f     func([]float64) (float64, error)
		start []float64
		limit int
		least float64
	}{
		{rosenbrock, []float64{-1.2, 1}, 15, 3.812822996571669},
		{rosenbrock, []float64{0.3, -0.7, 1.9, 0.1, -1.1}, 150, 2.947147024974238},
		{ellipsoid, []float64{0.3, -0.7, 1.9, 0.1}, 30, 0.004910877162951262},
	} {
		got, err := Minimize(c.f, c.start, Settings{1, 1e-6, c.limit})
		if err != nil || got.Stop != EvaluationLimit || !(math.Abs(got.F/c.least-1) < 1e-9) {
			t.Errorf("from %v: got %+v and %v, want %v after %d evaluations", c.start, got, err, c.least, c.limit)
		}
	}
}

func TestConverges(t *testing.T) {
	got, err := Minimize(ellipsoid, []float64{0.3, -0.7, 1.9, 0.1}, Settings{1, 1e-6, 1000})
	if err != nil || got.Stop != Converged || got.Evaluations > 150 || !(got.F < 1e-10) {
		t.Errorf("got %+v and %v", got, err)
	}
}

func TestReturnsTheBestPointWithinAnyLimit(t *testing.T) {
	for limit := 1; limit < 30; limit++ {
		calls, least := 0, math.Inf(1)
		got, err := Minimize(func(x []float64) (float64, error) {
			value, _ := ellipsoid(x)
			calls, least = calls+1, min(least, value)
			return value, nil
		}, []float64{-2, 1, -3}, Settings{1, 1e-6, limit})
		there, _ := ellipsoid(got.X)
		if err != nil || calls != limit || got.Evaluations != limit || got.F != least || math.Abs(there-least) > 1e-12 {
			t.Errorf("limit %d: got %+v and %v after %d calls, whose least value is %v", limit, got, err, calls, least)
		}
	}
}

func TestStaysPutOnAConstant(t *testing.T) {
	got, err := Minimize(func([]float64) (float64, error) { return 7, nil }, []float64{1, 2}, Settings{1, 1e-6, 1000})
	if err != nil || got.Stop != Converged || got.X[0] != 1 || got.X[1] != 2 {
		t.Errorf("got %+v and %v", got, err)
	}
}

func TestAnErrorEndsTheSearch(t *testing.T) {
	broken := errors.New("broken")
	for failing := 1; failing < 20; failing++ {
		calls := 0
		_, err := Minimize(func(x []float64) (float64, error) {
			calls++
			if calls == failing {
				return 0, broken
			}
			return rosenbrock(x)
		}, []float64{-1.2, 1}, Settings{1, 1e-6, 1000})
		if !errors.Is(err, broken) || calls != failing {
			t.Errorf("call %d failed, and the search made %d and returned %v", failing, calls, err)
		}
	}
}
