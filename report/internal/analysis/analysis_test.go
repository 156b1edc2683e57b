package analysis

import (
	"math"
	"slices"
	"testing"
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
	expect(t, "inexact", []bool{a.Series[0].Inexact, a.Series[1].Inexact}, []bool{true, false})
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
	means := a.CommonMeans(a.Series)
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

func TestAJobsTimeBuysItsLastUnrepairedVariant(t *testing.T) {
	in := instances(t, 1)[0]
	repaired := scored(in, "qaoa", 1, 1)
	repaired.Variant = Variant{Name: "mended", Repaired: true}
	a := analyze(atDepth(1, scored(in, "qaoa", 0.5, 0.5)), atDepth(2, scored(in, "qaoa", 0.5, 1)), repaired, scored(in, "tabu", 0.5, 0.5))
	timing := func(job, solver string) Timing {
		return Timing{Job: job, Dataset: "d", Instance: "i1", Encoding: "paper", Solver: solver, Repetition: 1}
	}
	a.Timings = []Timing{timing("embed", "qaoa"), timing(SolveJob, "qaoa"), timing(SolveJob, "tabu")}
	times := a.JobTimes()
	expect(t, "an embedding has no run", times[0].Run == nil, true)
	expect(t, "variant", times[1].Run.Variant.Name, "p=2")
	expect(t, "samples and jobs", []float64{times[1].Samples, times[1].Jobs, times[2].Jobs}, []float64{44, 0.44, math.Inf(1)})
}
