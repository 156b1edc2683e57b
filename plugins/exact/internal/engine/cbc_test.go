package engine

import (
	"math"
	"testing"
)

func FuzzCBC(f *testing.F) {
	f.Add("Optimal - objective value -2\n      0 a 0 -1\n      1 b 1 -2\n", "")
	f.Add("Stopped on iterations - objective value -1\n**    0 a 1.0000001 -1\n", "Lower bound:   -2.500\n")
	f.Add("Stopped on time (no integer solution - continuous used)\n      0 a 0.7 -1\n", "Lower bound: nan\n")
	f.Add("Stopped on time\n", "Lower bound: inf\n")
	names := []string{"a", "b"}
	f.Fuzz(func(t *testing.T, solution, log string) {
		a, err := readCBC(solution, log, names)
		if err != nil {
			return
		}
		if a.Bound != nil && (math.IsNaN(*a.Bound) || math.IsInf(*a.Bound, 0)) {
			t.Errorf("the bound is %g", *a.Bound)
		}
		for _, variable := range a.Taken {
			if variable < 0 || variable >= len(names) {
				t.Errorf("variable %d is taken", variable)
			}
		}
	})
}
