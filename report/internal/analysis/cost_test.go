package analysis

import (
	"math"
	"slices"
	"testing"

	"smpprun/core"
	"smpprun/report/internal/lists"
)

func solveTiming(run Run, seconds float64) Timing {
	return Timing{
		Job: SolveJob, Dataset: "d", Instance: run.Instance.Name, Encoding: run.Encoding, Solver: run.Solver, Repetition: run.Repetition, Seconds: seconds,
	}
}

// costOf times one job of some variants. Their rate of 0.1 needs 44 samples.
func costOf(seconds, billed float64, runs ...Run) *Cost {
	a := analyze(runs...)
	timing := solveTiming(runs[0], seconds)
	timing.BilledSeconds = billed
	a.SetTimings([]Timing{{Job: EncodeJob, Dataset: "d", Instance: "i1", Encoding: "paper", Seconds: 0.5}, timing})
	last := slices.IndexFunc(a.Series, func(s *Series) bool { return s.Final })
	return a.Series[last].On(runs[0].Instance).Cost
}

func TestSetUpCountsOnceWhateverTheShots(t *testing.T) {
	in := instances(t, 1)[0]
	const training, perShot = 64, 0.25
	for _, shots := range []int{20, 2000, 200000} {
		var runs []Run
		for layers := 1; layers <= 3; layers++ {
			run := atDepth(layers, scored(in, "qaoa", 0.5, 1))
			run.Backend = core.Simulator
			run.Tally.Samples = shots
			run.SamplingSeconds = 3 * float64(shots) * perShot
			repaired := run
			repaired.Variant = Variant{Name: run.Variant.Name + "+repaired", Layers: layers, Repaired: true}
			runs = append(runs, run, repaired)
		}
		cost := costOf(training+runs[0].SamplingSeconds, 0, runs...)
		expect(t, "time to solution", cost.TimeToSolution, 0.5+training+44*perShot)
	}
}

func TestKindsOfTimeStayApart(t *testing.T) {
	on := func(backend core.Backend, billedSetup float64) Run {
		run := scored(instances(t, 1)[0], "s", 0.5, 1)
		run.Backend = backend
		run.StepSeconds = 2
		run.BilledSetupSeconds = billedSetup
		return run
	}
	expect(t, "classical", costOf(100, 0, on(core.Classical, 0)),
		&Cost{Clock: Classical, Seconds: 102, Classical: 102.5, Effort: &Effort{2.5, 1, 1}, TimeToSolution: 46.5})
	expect(t, "emulated", costOf(100, 0, on(core.Emulator, 0)),
		&Cost{Clock: Simulated, Seconds: 102, Classical: 2.5, Simulated: 100, Effort: &Effort{2.5, 1, 1}, TimeToSolution: 46.5})
	expect(t, "hardware, whose queue is no cost", costOf(9999, 30, on(core.Hardware, 5)),
		&Cost{Clock: Billed, Seconds: 30, Classical: 2.5, Billed: 30, Effort: &Effort{5, 0.25, 1}, TimeToSolution: 16})
	expect(t, "hardware without a split", costOf(9999, 30, on(core.Hardware, 0)).TimeToSolution, 30)
	expect(t, "a program that is repeated whole", costOf(100, 0, on(core.External, 0)).TimeToSolution, 102.5)
	expect(t, "a circuit whose shots were not timed", costOf(100, 0, atDepth(1, on(core.Simulator, 0))).Effort, nil)
	expect(t, "recorded", costOf(100, 0, on(core.Recorded, 0)), nil)

	presolved := on(core.Classical, 0)
	presolved.Instance.Models[0].Variables = 0
	expect(t, "presolved", costOf(100, 0, presolved), nil)
}

func TestProfilesAndSlopes(t *testing.T) {
	list := instances(t, 6)
	var runs []Run
	var timings []Timing
	add := func(run Run, seconds float64) {
		run.Backend = core.External // Time to solution is then the job's time.
		runs = append(runs, run)
		timings = append(timings, solveTiming(run, seconds))
	}
	for i, in := range list {
		add(scored(in, "growing", 0.5, 1), math.Pow(10, float64(i)))
		add(scored(in, "flat", 0.25, []float64{1, 1, 1, 1, 1, 0.5}[i]), 100)
	}
	emulated := scored(list[0], "emulated", 1, 1)
	emulated.Backend = core.Emulator
	a := analyze(append(runs, emulated)...)
	a.SetTimings(append(timings, solveTiming(emulated, 1e-6)))

	groups := a.Costs()
	expect(t, "clocks", lists.Map(groups, func(g *CostGroup) Clock { return g.Clock }), []Clock{Classical, Simulated})
	classical := groups[0]
	expect(t, "median times", []float64{classical.Rows[0].Seconds, *classical.Rows[1].TimeToSolution}, []float64{550, 100})
	expect(t, "factors", [][]float64{classical.Profiles[0].Factors, classical.Profiles[1].Factors}, [][]float64{{1, 1, 1, 1, 10, 100}, {1, 1, 1, 10, 100}})
	expect(t, "shares", []float64{classical.Profiles[1].Within(1), classical.Profiles[1].Within(math.Inf(1))}, []float64{0.5, 5.0 / 6})
	growing := classical.Scalings[0].Fit
	if math.Abs(growing.Slope-1) > 1e-12 || math.Abs(growing.Intercept+1) > 1e-12 || growing.High-growing.Low > 1e-12 {
		t.Errorf("a tenfold time for each request gave %+v", growing)
	}
	expect(t, "unsolved, and the largest fitted", []int{classical.Scalings[1].Unsolved, classical.Scalings[1].Largest}, []int{1, 5})
	expect(t, "one point has no fit", groups[1].Scalings[0].Fit, nil)
}

func TestANarrowSeriesDoesNotHideTheOthersCosts(t *testing.T) {
	list := instances(t, 5)
	runs := slices.Concat(across(list, "a", 1, 1, 1, 1, 1), across(list, "b", 1, 1, 1, 1, 1), across(list, "c", 1, 1, 1, 1), across(list, "narrow", 1))
	a := analyze(runs...)
	a.SetTimings(lists.Map(runs, func(run Run) Timing { return solveTiming(run, 1) }))
	expect(t, "instances of the groups", lists.Map(a.Costs(), func(g *CostGroup) int { return len(g.Instances) }), []int{1, 4})
}
