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
	d := difference(t, []float64{0.5 + 1e-4, 0.5 + 1e-7, 0.5 - 1e-7, 0.5 + 6e-12, 0.5 - 6e-11}, slices.Repeat([]float64{0.5}, 5))
	expect(t, "record", record(d), [3]int{2, 2, 1})
}

func TestSignificanceHasTwoSides(t *testing.T) {
	high := []float64{0.9, 0.8, 0.85, 0.9, 0.8, 0.85, 0.9}
	low := slices.Repeat([]float64{0.5}, 7)
	mixed := []float64{0.9, 0.1, 0.8, 0.2, 0.7, 0.3, 0.6}
	expect(t, "ahead", difference(t, high, low).Significant(), true)
	expect(t, "behind", difference(t, low, high).Significant(), true)
	expect(t, "mixed", difference(t, mixed, low).Significant(), false)
	// Six wins have a P of 0.031, which two comparisons double.
	expect(t, "six wins", difference(t, high[:6], low).Significant(), false)
	expect(t, "one instance", difference(t, high[:1], low).Significant(), false)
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

func TestEqualSamplesCountOnce(t *testing.T) {
	list := instances(t, 4)
	for _, in := range list {
		in.Models = append(in.Models, &Model{Instance: in, Encoding: "lean", Hash: "lean " + in.Name, Variables: 1})
	}
	// The second instance is the first's twin under both encodings, and the fourth the third's under one.
	list[1].Models[0].Hash = list[0].Models[0].Hash
	list[1].Models[1].Hash = list[0].Models[1].Hash
	list[3].Models[1].Hash = list[2].Models[1].Hash
	encoded := func(encoding string, runs []Run) []Run {
		return lists.Map(runs, func(run Run) Run { return under(encoding, run) })
	}
	a := analyze(slices.Concat(
		across(list, "a", 0.5, 0.5, 0.5, 0.25), across(list, "b", 0, 0, 0, 0), encoded("lean", across(list, "c", 1, 1, 1, 1)),
		encoded("", across(list, "d", 0.5, 0.5, 0.5, 0.5)), encoded("", across(list, "e", 0, 0, 0, 0)),
	)...)
	compare := func(x, y int) Difference { return a.Compare(Pair{a.Series[x], a.Series[y]}, ExpectedAR) }
	expect(t, "under the paper's encoding", record(compare(0, 1)), [3]int{3, 0, 0})
	expect(t, "where the later series shares", record(compare(2, 0)), [3]int{2, 0, 0})
	expect(t, "where the earlier series shares", record(compare(2, 3)), [3]int{2, 0, 0})
	expect(t, "the mean of 0.5 and of the twins' 0.625", compare(2, 0).Mean, 0.5625)
	expect(t, "without any QUBO", record(compare(3, 4)), [3]int{3, 0, 0})
	expect(t, "ranked instances and twins", []int{len(a.Ranking()[0].Instances), a.Ranking()[0].Twins}, []int{3, 1})
	expect(t, "instances of a curve's mean", a.Means(list, a.Series[:2])[0].Expected.N, 3)
}

func TestOneStepOfBestValueWins(t *testing.T) {
	in := instances(t, 1)[0]
	in.Optimum = 1e12
	runs := []Run{scored(in, "a", 0.5, 1), scored(in, "b", 0.5, 1)}
	runs[0].Tally.Best++
	a := analyze(runs...)
	expect(t, "record", record(a.Compare(Pair{a.Series[0], a.Series[1]}, BestAR)), [3]int{1, 0, 0})
}

func TestUnlistedPairsStillCountInTheFamily(t *testing.T) {
	list := instances(t, 20)
	var runs []Run
	for k := range maxAllPairs + 1 {
		runs = append(runs, across(list, fmt.Sprint("s", k), slices.Repeat([]float64{float64(k) / 100}, 20)...)...)
	}
	a := analyze(runs...)
	c := a.Comparisons()
	expect(t, "listed and all", []int{len(c.Differences), c.Family}, []int{2 * 64, 65 * 64})
	expect(t, "a listed pair", c.Differences[0].Adjusted, 65*64*0x1p-19)
	expect(t, "another pair", a.Compare(Pair{a.Series[1], a.Series[0]}, ExpectedAR).Adjusted, 65*64*0x1p-19)
}

func TestPairsThatCanShowNothingDoNotDrownTheRest(t *testing.T) {
	list := instances(t, 8)
	runs := slices.Concat(steady(list, "a", 0.75), steady(list, "b", 0.5))
	for k := range 3 {
		runs = append(runs, steady(list[:6], fmt.Sprint("small", k), 0.25)...)
	}
	a := analyze(runs...)
	expect(t, "listed and tested", []int{len(a.Comparisons().Differences), a.Comparisons().Family}, []int{20, 2})
	expect(t, "eight wins", a.Compare(Pair{a.Series[0], a.Series[1]}, ExpectedAR).Adjusted, 2.0/128)
	expect(t, "six wins", a.Compare(Pair{a.Series[0], a.Series[2]}, ExpectedAR).Adjusted, 1)
}
