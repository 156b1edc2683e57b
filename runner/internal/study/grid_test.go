package study

import (
	"encoding/json"
	"math"
	"slices"
	"testing"
)

func TestGridIsNamedAndOrderedByItsValues(t *testing.T) {
	s := setup{}.sound(t, `anneal {
  for_each = grid({ sweeps = [100, 20], beta = [0.5, 0.25], options = [[1, null]], schedule = "linear" })
  sweeps   = each.value.sweeps
  beta     = each.value.beta
}`+oneDataset)
	const middle = ",options=(1 null),schedule=linear,"
	wantEqual(t, "names", solverNames(s), []string{
		"anneal[beta=0.25" + middle + "sweeps=20]", "anneal[beta=0.25" + middle + "sweeps=100]",
		"anneal[beta=0.5" + middle + "sweeps=20]", "anneal[beta=0.5" + middle + "sweeps=100]",
	})
	wantEqual(t, "settings", s.Solvers[1].Keyed(), "setting beta 0.25\nsetting sweeps 100\n")
}

func drawn(t *testing.T, arguments string) []float64 {
	t.Helper()
	var values []float64
	if err := json.Unmarshal([]byte(evaluated(t, "[for p in sample("+arguments+") : p.x]")), &values); err != nil {
		t.Fatal(err)
	}
	slices.Sort(values)
	return values
}

func TestSampleFollowsItsDistribution(t *testing.T) {
	// A second axis keeps equal draws of x from being dropped as repeats.
	const count = 1000
	for axis, share := range map[string]func(float64) float64{
		"{ min = -1, max = 3 }":                               func(x float64) float64 { return (x + 1) / 4 },
		"{ min = 1.0001, max = 1.0002 }":                      func(x float64) float64 { return (x - 1.0001) / 0.0001 },
		"{ min = 0.001, max = 10, log = true }":               func(x float64) float64 { return math.Log10(x*1000) / 4 },
		"{ min = 100, max = 9999, log = true, whole = true }": func(x float64) float64 { return math.Log10(x/100) / 2 },
	} {
		values := drawn(t, "{ x = "+axis+", y = { min = 0, max = 1e9, whole = true } }, 1000")
		for i, x := range values {
			// Kolmogorov's bound at 0.1%, and a little for rounding.
			if math.Abs(share(x)-float64(i)/count) > 1.95/math.Sqrt(count)+0.005 || share(x) < -1e-9 || share(x) > 1+1e-9 {
				t.Fatalf("%s: draw %d of %d is %v", axis, i, count, x)
			}
		}
	}
	wantEqual(t, "both ends", drawn(t, "{ x = { min = 1, max = 3, whole = true } }, 3"), []float64{1, 2, 3})
}

// The draws name cached results, so they must never change.
func TestSampleIsSeeded(t *testing.T) {
	const axes = "{ x = { min = 1, max = 1000, log = true } }"
	few := drawn(t, axes+", 3")
	wantEqual(t, "draws", few, []float64{5.77, 20.4, 60.3})
	more := drawn(t, axes+", 9, 0")
	other := drawn(t, axes+", 9, 1")
	for _, x := range few {
		if !slices.Contains(more, x) || slices.Contains(other, x) {
			t.Errorf("%v must be in %v, and not in %v", x, more, other)
		}
	}
}

func TestWrongGridsAndSamples(t *testing.T) {
	for expression, want := range map[string]string{
		`grid([1, 2])`:                                        "a map of lists is required",
		`grid({ x = [1, 1] })`:                                "x has 1 twice",
		`grid({ x = { min = 1 } })`:                           "x must be a list",
		`grid({ x = range(1000), y = range(201) })`:           "passes the limit of 200000",
		`sample({ x = [1, 2] })`:                              "write sample(axes, count)",
		`sample({ x = [1, 2] }, 3)`:                           "its axes give only 2 different elements, not 3",
		`sample({ x = [] }, 1)`:                               "x has no value to draw",
		`sample({ x = { min = 2, max = 1 } }, 1)`:             "x: a range needs a min below its max",
		`sample({ x = { low = 2 } }, 1)`:                      `no "low"`,
		`sample({ x = { min = 0, max = 1, log = true } }, 1)`: "min must be above 0",
	} {
		_, faults := setup{}.load(t, "locals { a = "+expression+" }"+oneDataset)
		wantFaults(t, faults, want)
	}
}

func TestAnEmptyAxisMakesAnEmptyGridAtOnce(t *testing.T) {
	s := setup{}.sound(t, "anneal { for_each = grid({ a = [], b = range(1000), c = range(1000), d = range(1000) }) }"+oneDataset)
	wantEqual(t, "solvers", solverNames(s), nil)
}
