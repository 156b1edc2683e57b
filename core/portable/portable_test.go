package portable

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAgreesWithPackageMath(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	near := func(name string, x, got, want, tolerance float64) {
		if !(math.Abs(got-want) <= tolerance) {
			t.Fatalf("%s of %v is %v, want %v", name, x, got, want)
		}
	}
	for range 50_000 {
		x := random.NormFloat64() * math.Pow(10, 9*random.Float64()-3)
		y := random.NormFloat64() * math.Pow(10, 9*random.Float64()-3)
		near("Sin", x, Sin(x), math.Sin(x), 4e-16)
		near("Cos", x, Cos(x), math.Cos(x), 4e-16)
		near("Atan2", y/x, Atan2(y, x), math.Atan2(y, x), 9e-16)
		near("Cbrt", x, Cbrt(math.Abs(x))/math.Cbrt(math.Abs(x)), 1, 4e-16)
		sine := 2*random.Float64() - 1
		near("Asin", sine, math.Sin(Asin(sine)), sine, 4e-16)
	}
}

func TestAtan2OnTheAxes(t *testing.T) {
	for _, point := range [][2]float64{{0, 0}, {0, 1}, {1, 0}, {0, -1}, {-1, 0}, {1, 1}} {
		got := Atan2(point[0], point[1])
		if got != math.Atan2(point[0], point[1]) {
			t.Errorf("Atan2 of %v is %v", point, got)
		}
	}
}
