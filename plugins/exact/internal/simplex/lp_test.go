package simplex

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	peer "gonum.org/v1/gonum/optimize/convex/lp"
)

const columns, rows = 12, 10

// randomLP returns a program whose rows came one by one, and its optimum by gonum.
func randomLP(t *testing.T, random *rand.Rand) (*LP, float64) {
	t.Helper()
	// The standard form has a slack for each row and for each column's upper end.
	a := mat.NewDense(rows+columns, 2*columns+rows, nil)
	b, c := make([]float64, rows+columns), make([]float64, 2*columns+rows)
	gains := make([]int64, columns)
	for j := range gains {
		gains[j] = random.Int64N(1000)
		c[j], b[rows+j] = -float64(gains[j]), 1
		a.Set(rows+j, j, 1)
	}
	lp := New(columns, func() bool { return false })
	lp.SetGains(gains, 1)
	for i := range rows {
		var members, coefficients []int32
		for _, j := range random.Perm(columns)[:5] {
			coefficient := 1 + random.Int32N(9)
			members, coefficients = append(members, int32(j)), append(coefficients, coefficient)
			a.Set(i, j, float64(coefficient))
		}
		b[i] = float64(1 + random.IntN(15))
		lp.AddRow(members, coefficients, int64(b[i]))
		status := lp.Solve(math.Inf(-1), 1e7)
		if status != Optimal {
			t.Fatal("status ", status)
		}
	}
	var slacks []int
	for i := range b {
		a.Set(i, columns+i, 1)
		slacks = append(slacks, columns+i)
	}
	optimum, _, err := peer.Simplex(c, a, b, 1e-10, slacks)
	if err != nil {
		t.Fatal(err)
	}
	return lp, -optimum
}

func TestBoundMatchesGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		lp, optimum := randomLP(t, random)
		for _, when := range []string{"updated", "refactored"} {
			bound := float64(lp.Certify(0))
			if bound < math.Floor(optimum-1e-6) || bound > optimum+0.1 {
				t.Errorf("%s: the bound is %v, and the optimum %v", when, bound, optimum)
			}
			lp.refactor()
		}
	}
}

func TestBoundHoldsWhateverTheDuals(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	faults := []float64{0, -3, 0.9, 1.1, 1e9, 1e15, 1e17, 1e300, math.Inf(1), math.NaN()}
	for range 100 {
		lp, optimum := randomLP(t, random)
		for _, i := range lp.tight {
			lp.rows[i].dual *= faults[random.IntN(len(faults))]
			bound := float64(lp.Certify(0))
			if bound < math.Floor(optimum-1e-6) {
				t.Errorf("the bound is %v, below the optimum %v", bound, optimum)
			}
		}
	}
}
