package analysis

import (
	"slices"
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/report/internal/lists"
)

func TestRepetitionsAreTakenTogether(t *testing.T) {
	in := instances(t, 1)[0]
	a := analyze(scored(in, "s", 0.25, 0.5), scored(in, "s", 0.5, 1), scored(in, "s", 0.75, 1), unscored(in, "s", Failed), unscored(in, "s", Skipped))
	r := a.Series[0].On(in)
	expect(t, "means", []float64{r.Expected.Mean, r.Best.Mean, r.FeasibleRate, r.OptimalRate}, []float64{0.5, 2.5 / 3, 0.5, 0.2 / 3})
	expect(t, "scores", r.Expected.N, 3)
	expect(t, "the first of the best runs is kept", r.BestRun == &a.Runs[1], true)
	expect(t, "jobs", a.Jobs(), JobCounts{Finished: 3, Skipped: 1, Failed: 1})
	expect(t, "outcome", r.Outcome(), Failed)
}

func TestOnlySharedNamesGetTheirDataset(t *testing.T) {
	list := instances(t, 3)
	list[1].Dataset = "other"
	list[1].Name = "i1"
	analyze(across(list, "s", 1, 1, 1)...)
	expect(t, "labels", []string{list[0].Label, list[1].Label, list[2].Label}, []string{"d/i1", "other/i1", "i3"})
}

func TestHeadlineHasFirstAndLastDepth(t *testing.T) {
	list := instances(t, 2)
	runs := []Run{unscored(list[1], "qaoa", Skipped), unscored(list[0], "never", Skipped)}
	for layers := 2; layers <= 5; layers++ {
		runs = append(runs, atDepth(layers, scored(list[0], "qaoa", 0.5, 1)))
	}
	a := analyze(runs...)
	expect(t, "series", names(a.Series), []string{"qaoa p=2", "qaoa p=3", "qaoa p=4", "qaoa p=5", "never"})
	expect(t, "headline", names(a.Headline), []string{"qaoa p=2", "qaoa p=5", "never"})
	expect(t, "final", []bool{a.Headline[0].Final, a.Headline[1].Final}, []bool{false, true})
	expect(t, "jobs", a.Jobs(), JobCounts{Finished: 1, Skipped: 2})
	expect(t, "rows", len(a.HeadlineResults()), 4)
}

func TestInexactMarksOnlyWhatWasScored(t *testing.T) {
	list := instances(t, 2)
	list[1].Models[0].Inexact = "the penalty is too small"
	a := analyze(slices.Concat(across(list, "both", 1, 1), across(list, "first", 1), []Run{unscored(list[1], "first", Skipped)})...)
	expect(t, "inexact", []bool{a.Series[0].Doubts.Inexact, a.Series[1].Doubts.Inexact}, []bool{true, false})
}

func TestReferencesAreSetApart(t *testing.T) {
	in := instances(t, 1)[0]
	a := analyze(under("", scored(in, "exact", 1, 1)), under("", scored(in, "rough", 0.5, 1)), scored(in, "anneal", 1, 1))
	contenders, references := a.Contenders(2)
	expect(t, "contenders", names(contenders), []string{"rough", "anneal"})
	expect(t, "references", names(references), []string{"exact"})
	contenders, _ = a.Contenders(3)
	expect(t, "contenders when too few remain", len(contenders), 3)
}

func TestOptimalInAnyRunAndInEvery(t *testing.T) {
	list := instances(t, 4)
	list[3].Bound++
	a := analyze(
		scored(list[0], "s", 0.5, 1), scored(list[0], "s", 0.5, 1),
		scored(list[1], "s", 0.5, 1), scored(list[1], "s", 0.5, 0.5),
		scored(list[2], "s", 0.25, 0.5), scored(list[2], "s", 0.25, 0.5),
		scored(list[3], "s", 0.75, 0.5), scored(list[3], "s", 0.75, 1),
	)
	// The optimal rates are 0.1, 0.05, 0 and 0.05, which need 44, 90, ∞ and 90 samples.
	expect(t, "overview", Summarize(a.Series[0].Results), Overview{
		Expected: 0.5, Best: 0.75, FeasibleRate: 0.5, SamplesToSolution: 90,
		OptimalInAny: Solved{Proven: 2, Unproven: 1}, OptimalInEvery: Solved{Proven: 1},
	})
}

func TestCommonMeansUseCompleteInstances(t *testing.T) {
	list := instances(t, 3)
	a := analyze(slices.Concat(across(list, "a", 0.25, 0.75, 0), across(list, "b", 0.5, 1), []Run{unscored(list[2], "b", Failed)})...)
	means := a.Means(Common(list, a.Series), a.Series)
	expect(t, "means", []float64{means[0].Expected.Mean, means[1].Expected.Mean, means[1].Best.Mean}, []float64{0.5, 0.75, 1})
	expect(t, "instances", means[0].Expected.N, 2)
}

func TestDepthCurvesKeepBranchesApart(t *testing.T) {
	in := instances(t, 1)[0]
	runs := []Run{atDepth(1, scored(in, "single", 0.5, 1))}
	for _, layers := range []int{2, 1} {
		raw := atDepth(layers, scored(in, "qaoa", 0.5, 1))
		repaired := raw
		repaired.Variant.Name += "+repaired"
		repaired.Variant.Branch = "repaired"
		runs = append(runs, raw, repaired)
	}
	var got [][]string
	for _, c := range analyze(runs...).DepthCurves() {
		got = append(got, names(c.Series()))
	}
	expect(t, "curves", got, [][]string{{"qaoa p=1", "qaoa p=2"}, {"qaoa p=1+repaired", "qaoa p=2+repaired"}})
}

func TestEmbeddingsAreSummedUp(t *testing.T) {
	in := instances(t, 1)[0]
	runs := []Run{scored(in, "dwave", 0.5, 1), scored(in, "dwave", 0.5, 1), scored(in, "anneal", 0.5, 1)}
	runs[0].Embeddings = []Embedding{{PhysicalQubits: new(10.0), LongestChain: new(2.0)}}
	runs[1].Embeddings = []Embedding{{PhysicalQubits: new(13.0)}, {PhysicalQubits: new(7.0)}}
	embedded := analyze(runs...).Embedded()
	expect(t, "results", len(embedded), 1)
	expect(t, "summary", embedded[0].Embeddings(), EmbeddingSummary{PhysicalQubits: &Range{10, 7, 13}, LongestChain: &Range{2, 2, 2}})
}

func TestAFailedRunIsNotOptimal(t *testing.T) {
	in := instances(t, 1)[0]
	a := analyze(scored(in, "s", 1, 1), unscored(in, "s", Failed))
	o := Summarize(a.Series[0].Results)
	expect(t, "optimal in any and in every run", []Solved{o.OptimalInAny, o.OptimalInEvery}, []Solved{{Proven: 1}, {}})
	expect(t, "samples to solution, at half of a rate of 0.1", o.SamplesToSolution, 90)
	expect(t, "counts", CountRuns(a.Series[0].Results...), RunCounts{Runs: 2, Feasible: 1, Successful: 1, Optimal: 1})
	expect(t, "marked", a.Series[0].Doubts.Failures, true)
}

func TestOnlyCertainEventsHaveARateOfOne(t *testing.T) {
	free := instances(t, 2)[1]
	bound := instances(t, 1)[0]
	bound.Problem = testkit.Problem(t, "triples")
	for _, c := range []struct {
		in                *Instance
		feasible, optimal float64
		want              [3]bool
	}{
		{bound, 1 - 7e-16, 0.5, [3]bool{true, false, false}},
		{bound, 1 - 7e-16, 1 - 9e-16, [3]bool{true, true, true}},
		{bound, 1 - 1e-16, 1 - 1e-13, [3]bool{true, false, false}},
		{bound, 1 - 1e-12, 1 - 1e-12, [3]bool{}},
		{free, 1 - 1e-12, 0.5, [3]bool{true, false, false}},
	} {
		run := scored(c.in, "qaoa", c.optimal, 1)
		run.Tally.FeasibleRate = c.feasible
		run.Tally.TopRate = c.optimal
		s := analyze(run).Runs[0].Score
		expect(t, "feasible, optimal and expected are 1", [3]bool{s.FeasibleRate == 1, s.OptimalRate == 1, s.ExpectedAR == 1}, c.want)
	}
}

func TestPresolvedResultsAreNoSolversOwn(t *testing.T) {
	list := instances(t, 3)
	list[0].Models[0].Variables = 0
	list[1].Models[0].Settled = optimum / 2
	a := analyze(slices.Concat(across(list, "a", 1, 0.5, 0.75), across(list, "b", 1, 0.25, 0.25))...)
	expect(t, "ranking", standings(a), [][]string{{"1 a 0.625 on 2", "2 b 0.25 on 2"}})
	expect(t, "compared instances", a.Comparisons().Differences[0].N, 2)
	expect(t, "common mean", a.Means(Common(list, a.Series), a.Series)[0].Expected.Mean, 0.625)
	expect(t, "presolved instances", a.Coverages()[0].Presolved, 1)
	expect(t, "head starts", HeadStarts(a.Models()), []HeadStart{{"paper", 0.25, 0.5}})
}

func TestDoubtsAreGathered(t *testing.T) {
	list := instances(t, 2)
	noisy := core.Caveat{Mark: "noisy"}
	tuned := core.Caveat{Mark: "tuned"}
	study := studyOf(across(list, "s", 0.5, 0.5)...)
	study.Solvers[0].Caveats = []core.Caveat{tuned}
	for i, fidelity := range []float64{0.5, 0.99} {
		study.Runs[i].Fidelity = new(fidelity)
		study.Runs[i].Caveats = []core.Caveat{noisy}
	}
	list[1].Models[0].Inexact = "soundness not checked"
	list[1].Models[0].Unchecked = true
	s := Analyze(study).Series[0]
	expect(t, "series", s.Doubts, Doubts{Unchecked: true, Fidelity: new(0.5), Caveats: []core.Caveat{tuned, noisy}})
	expect(t, "one result's fidelity", *s.On(list[1]).Doubts().Fidelity, 0.99)
}

func TestDetailsAreInNaturalOrder(t *testing.T) {
	list := instances(t, 10)
	study := studyOf(scored(list[9], "s[0.25]", 1, 1), scored(list[1], "s[0.5]", 1, 1), scored(list[1], "s[0.25]", 1, 1), scored(list[1], "a", 1, 1))
	study.Solvers[0] = Block{Name: "s[0.25]", Family: "s", Key: new(0.25)}
	study.Solvers[1] = Block{Name: "s[0.5]", Family: "s", Key: new(0.5)}
	study.Solvers[2].Family = "a"
	rows := lists.Map(Analyze(study).HeadlineResults(), func(r *Result) string { return r.Instance.Name + " " + r.Series.Name })
	expect(t, "rows", rows, []string{"i2 a", "i2 s[0.25]", "i2 s[0.5]", "i10 s[0.25]"})
}
