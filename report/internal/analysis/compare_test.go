package analysis

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"smpprun/report/internal/lists"
)

// difference compares two solvers with these expected ratios.
func difference(t *testing.T, first, second []float64) Difference {
	list := instances(t, max(len(first), len(second)))
	a := analyze(slices.Concat(across(list, "a", first...), across(list, "b", second...))...)
	return a.Compare(Pair{a.Series[0], a.Series[1]}, ExpectedAR)
}

func record(d Difference) [3]int { return [3]int{d.Wins, d.Ties, d.Losses} }

func pairNames(pairs []Pair) []string {
	return lists.Map(pairs, func(p Pair) string { return p.A.Name + " − " + p.B.Name })
}

func TestPairsUseCommonInstances(t *testing.T) {
	d := difference(t, []float64{0.9, 0.8, 0.75, 0.1}, []float64{0.5, 0.8, 0.25})
	expect(t, "record", record(d), [3]int{2, 1, 0})
	// SciPy's ttest_rel gives the interval from -0.35724 to 0.95724.
	if math.Abs(d.Mean-0.3) > 1e-15 || math.Abs(d.Margin-0.65724) > 1e-5 || math.Abs(d.P-0.5) > 1e-15 {
		t.Errorf("got %+v", d)
	}
}

func TestSmallDifferencesAreNoTies(t *testing.T) {
	// One step of weight in an optimum of millions is a real difference.
	d := difference(t, []float64{0.5 + 1e-4, 0.5 + 1e-7, 0.5 - 1e-7, 0.5 + 1e-15, 0.5 - 1e-15}, slices.Repeat([]float64{0.5}, 5))
	expect(t, "record", record(d), [3]int{2, 2, 1})
}

func TestSignificanceHasTwoSides(t *testing.T) {
	high := []float64{0.9, 0.8, 0.85, 0.9, 0.8, 0.85, 0.9}
	low := slices.Repeat([]float64{0.5}, 7)
	mixed := []float64{0.9, 0.1, 0.8, 0.2, 0.7, 0.3, 0.6}
	expect(t, "ahead", difference(t, high, low).Significant(), true)
	expect(t, "behind", difference(t, low, high).Significant(), true)
	expect(t, "mixed", difference(t, mixed, low).Significant(), false)
	expect(t, "one instance", difference(t, high[:1], low).Significant(), false)
}

func TestACopyIsNoFurtherEvidence(t *testing.T) {
	list := instances(t, 3)
	list[2].Problem = list[1].Problem
	list[2].Models[0].Hash = list[1].Models[0].Hash
	a := analyze(slices.Concat(across(list, "a", 1, 1, 1), across(list, "b", 0.5, 0.5, 0.5))...)
	expect(t, "record", record(a.Compare(Pair{a.Series[0], a.Series[1]}, ExpectedAR)), [3]int{2, 0, 0})
}

func TestTheLeaderCoversTheMostInstances(t *testing.T) {
	list := instances(t, 2)
	runs := across(list, "easy ones only", 1)
	for k := range 10 {
		ratio := 0.5 - math.Abs(float64(k-4))/100
		runs = append(runs, across(list, fmt.Sprint("s", k), ratio, ratio)...)
	}
	pairs, leader := analyze(runs...).SolverPairs()
	expect(t, "leader", leader.Name, "s4")
	expect(t, "pairs", len(pairs), 10)
}

func TestPairsDifferInOneThing(t *testing.T) {
	in := instances(t, 1)[0]
	study := studyOf(
		under("lean", scored(in, "a", 0.5, 1)), scored(in, "a", 0.5, 1), scored(in, "b", 0.5, 1), under("", scored(in, "rough", 0.5, 1)),
	)
	study.Encodings[0].Settings = []Setting{{Name: "preset", Changed: true}}
	a := Analyze(study)
	pairs, _ := a.SolverPairs()
	expect(t, "solvers", pairNames(pairs), []string{"a / lean − rough", "a / paper − b / paper", "a / paper − rough", "b / paper − rough"})
	expect(t, "encodings", pairNames(a.EncodingPairs()), []string{"a / lean − a / paper"})
}
