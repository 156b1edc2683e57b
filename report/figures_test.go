package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/internal/testkit"
)

// keyColour returns the colour of the marker before a label of a legend.
func keyColour(t *testing.T, svg, label string) string {
	t.Helper()
	before, _, found := strings.Cut(svg, ">"+label+"<")
	strokes := regexp.MustCompile(`stroke:(#\w+)`).FindAllStringSubmatch(before, -1)
	if !found || len(strokes) == 0 {
		t.Fatalf("no key is labelled %q", label)
	}
	return strokes[len(strokes)-1][1]
}

func TestASolverKeepsItsColour(t *testing.T) {
	s := gridStudy(t, 12, 2, "anneal", "qaoa", "tabu")
	s.Layout.Figures = []Figure{{Name: "mine", Series: []string{"tabu", "qaoa"}}}
	files := filesOf(t, s)
	colour := func(figure, label string) string { return keyColour(t, files["figures/"+figure+".svg"], label) }
	qaoa := []string{colour("results", "qaoa p=1"), colour("results", "qaoa p=10"), colour("depth", "qaoa"), colour("mine", "qaoa p=10")}
	tabu := []string{colour("results", "tabu"), colour("mine", "tabu"), colour("timings-quality", "tabu"), colour("timings-profile", "tabu")}
	if len(slices.Compact(slices.Concat(qaoa, tabu))) != 2 {
		t.Errorf("qaoa has %v, and tabu %v", qaoa, tabu)
	}
}

func TestManyInstancesAreDrawnBySize(t *testing.T) {
	wantText(t, filesOf(t, gridStudy(t, 6, 1, "anneal"))["figures/results.svg"], ">g003c<", ">Instance<")
	many := filesOf(t, gridStudy(t, 40, 1, "anneal"))["figures/results.svg"]
	wantText(t, many, ">Requests (log scale)<")
	wantNoText(t, many, "g003c", "Expected AR (log gap)")
	crowded := filesOf(t, contest(t, []string{"a", "b"}, 0.999, 0.99))
	wantText(t, crowded["figures/results.svg"], "Expected AR (log gap)", ">0.999<", "Chance of the optimum")
}

func TestTwoSweptSettingsGiveAHeatMap(t *testing.T) {
	s := contest(t, []string{"s[a]", "s[b]", "s[c]", "s[d]"}, 0.125, 0.25, 0.5, 0.75)
	for i := range s.Solvers {
		s.Solvers[i].Settings = []Setting{{"sweeps", []string{"100", "20"}[i%2], true}, {"schedule", []string{`"linear"`, `"geometric"`}[i/2], true}}
	}
	surface := s.analysis().Surfaces()[0]
	if fmt.Sprint(surface.X, surface.Y) != `{sweeps [20 100] [1 0 1 0]} {schedule ["geometric" "linear"] [1 1 0 0]}` {
		t.Errorf("got %v and %v", surface.X, surface.Y)
	}
	files := filesOf(t, s)
	wantText(t, files["figures/heat-map.svg"], ">sweeps<", ">geometric<", ">0.125<", ">0.750<")
	wantText(t, files["figures/heat-map.svg"], ">0.125, the lowest in this map<", ">0.750, the highest<")
	wantText(t, files["report.md"], "on 10 instances that every cell scored", "The shades span this map alone")
}

func TestALayoutChangesThePagesAlone(t *testing.T) {
	build := func() *Study { return gridStudy(t, 4, 1, append(sweepOf("anneal", 2), "qaoa", "tabu")...) }
	s := build()
	s.Layout = Layout{
		Title: "My paper", Labels: map[string]string{"anneal": "SA", "tabu": "Tabu search"}, Width: 400,
		Figures: []Figure{{Name: "results", Title: "Two [of them]", Series: []string{"anneal[40]", "qaoa p=3 / paper", "qaoa p=11"}, Width: 240}},
	}
	files := filesOf(t, s)
	wantText(t, files["report.md"], "# My paper\n", "| Tabu search |", "| SA[10] |", `![Two \[of them\]](figures/results.svg)`, `asks for "qaoa p=11"`)
	wantText(t, files["figures/results.svg"], `width="240pt"`, ">SA[40]<", ">qaoa p=3<")
	wantNoText(t, files["figures/results.svg"], "Tabu", "SA[10]")
	wantText(t, files["figures/sweep.svg"], `width="400pt"`, ">SA<")
	for name, text := range filesOf(t, build()) {
		if strings.HasSuffix(name, ".csv") && files[name] != text {
			t.Errorf("%s changed", name)
		}
	}

	for _, name := range []string{"../x", "depth", "Mine", "timings-quality", ""} {
		s = build()
		s.Layout.Figures = []Figure{{Name: name, Series: []string{"tabu"}}}
		_, err := s.Files(false)
		if err == nil {
			t.Errorf("a figure may be named %q", name)
		}
	}
}

// missionStudy has a target that is taken, one that is missed, and one never in view.
func missionStudy(t testing.TB) *Study {
	p := testkit.CompileMission(t, &mission.Mission{
		Start:      time.Date(2026, 4, 28, 0, 0, 0, 0, time.UTC),
		Length:     120,
		Satellites: []mission.Satellite{{Name: "<i>one", Track: [][2]float32{{-20, 176}, {-17, 179}, {-14, -178}}}},
		Targets: []mission.Target{
			{ID: "Suva", Latitude: -18, Longitude: 178, Weight: 5},
			{ID: "Apia", Latitude: -14, Longitude: -172, Weight: 2},
			{ID: "Nouméa", Latitude: -22, Longitude: 166, Weight: 1},
		},
		Options: []mission.Option{{Target: 0, Start: 30, End: 50, Weight: 5}, {Target: 1, Start: 40, End: 60, Weight: 2}},
	})
	return studyOfPlan(p, core.Bits{0b01})
}

func TestHiddenPlansShowNoTargets(t *testing.T) {
	s := missionStudy(t)
	s.Layout.HidePlans = true
	for name, text := range filesOf(t, s) {
		listsPlans := strings.HasSuffix(name, ".csv") || name == "report.html"
		if !listsPlans && (strings.Contains(text, "Suva") || strings.Contains(text, "timeline.svg")) {
			t.Errorf("%s shows the plan", name)
		}
	}
}

func TestAMissionGetsATimelineAndAMap(t *testing.T) {
	files := filesOf(t, missionStudy(t))
	wantText(t, strings.Join(labelsOf(t, files["figures/timeline.svg"]), "|"), "<i>one", "Minutes from 2026-04-28 00:00:00 UTC")
	wantText(t, strings.Join(labelsOf(t, files["figures/map.svg"]), "|"), "taken (1)|missed (1)|never in view (1)", "Suva", "Apia", "Nouméa")
	wantText(t, files["report.md"], "It takes 1 of 3 targets, for a value of 5; that is proven optimal.")
	wantText(t, files["report.html"], "Suva, weight 5\n&lt;i&gt;one\n2026-04-28 00:00:30 UTC, for 20 s", "Apia, weight 2\nmissed")
}

func TestAxesOfTimeNameTheirClock(t *testing.T) {
	files := filesOf(t, gridStudy(t, 12, 1, "dwave.a", "dwave.b"))
	wantText(t, files["figures/timings-quality.svg"], ">Simulated time of a run<")
	wantText(t, files["figures/timings-profile.svg"], ">Simulated time to solution over the shortest<")
	wantText(t, files["figures/timings-scaling.svg"], ">Simulated time to solution<")
}

func TestAControlAloneDoesNotStretchTheAxis(t *testing.T) {
	s := contest(t, []string{"solver", "guess"}, 0.75, 0.5)
	s = studyOf(append(s.Runs, scoredRun(chain(t, "d", "huge", 300, false), "guess", 1, 0.5, 1))...)
	wantText(t, filesOf(t, s)["figures/results.svg"], ">huge<")
	s = studyOf(s.Runs...)
	s.Solvers[1].Control = true
	files := filesOf(t, s)
	wantNoText(t, files["figures/results.svg"], ">huge<")
	wantText(t, files["report.md"], "only its controls have a score are left out")
}

func TestFittedLinesOfOneColourDiffer(t *testing.T) {
	s := gridStudy(t, 8, 1, "anneal", "other")
	for i := 1; i < len(s.Runs); i += 2 {
		s.Runs[i].Solver, s.Runs[i].Encoding = "anneal", "lean"
		s.Timings[i].Solver, s.Timings[i].Encoding = "anneal", "lean"
	}
	svg := filesOf(t, s)["figures/timings-scaling.svg"]
	// One dashed line is in the legend, and the other is the fit.
	if strings.Count(svg, "stroke-dasharray") != 2 {
		t.Errorf("got %d dashed lines", strings.Count(svg, "stroke-dasharray"))
	}
	wantNoText(t, svg, ">3.5<")
}

func TestABarIsNotCutShortOfItsEnd(t *testing.T) {
	in := chain(t, "d", "i", 3, false)
	// The mean is 0.985, and the interval ends at 0.9977.
	s := studyOf(scoredRun(in, "a", 1, 0.984, 1), scoredRun(in, "a", 2, 0.986, 1))
	wantText(t, filesOf(t, s)["figures/results.svg"], ">0.999<")
}

func TestAGraphsLongTitleTakesTwoLines(t *testing.T) {
	in := chain(t, "d", "g003c-2", 3, false)
	in.Models[0].Encoding = "multiple[0.25]"
	in.Models[0].Inexact = "its penalty is too small"
	files := filesOf(t, &Study{Instances: []*Instance{in}})
	wantText(t, files["figures/qubo-graphs.svg"], ">g003c-2<", ">multiple[0.25] (inexact)<")
}

func TestVariablesOfPatternsAreNoSlacks(t *testing.T) {
	in := chain(t, "d", "i", 3, false)
	small := *in.Models[0].Small
	small.Choices = nil
	small.Patterns = []core.Pattern{{Choice: 0, Zeros: []int32{0}}, {Choice: 1, Zeros: []int32{1}}, {Choice: 2, Ones: []int32{2}}}
	plain := filesOf(t, &Study{Instances: []*Instance{in}})["figures/qubo-graphs.svg"]
	in.Models[0].Small = &small
	if filesOf(t, &Study{Instances: []*Instance{in}})["figures/qubo-graphs.svg"] != plain {
		t.Error("the same graph is drawn otherwise")
	}
	small.Patterns = small.Patterns[1:]
	wantText(t, filesOf(t, &Study{Instances: []*Instance{in}})["figures/qubo-graphs.svg"], ">slack variable<")
}
