package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"smpprun/core"
)

func reportOf(t *testing.T, s *Study) string {
	t.Helper()
	return filesOf(t, s)["report.md"]
}

func TestOneRepetitionHasNoInterval(t *testing.T) {
	s := gridStudy(t, 3, 1, "anneal")
	files := filesOf(t, s)
	wantNoText(t, files["report.md"]+summaryOf(t, s), "±", "95%")
	wantNoText(t, files["summary.tex"], `\pm`)
}

func TestPairsUseCommonInstances(t *testing.T) {
	var runs []Run
	for i, ars := range [][2]float64{{0.9, 0.5}, {0.8, 0.8}, {0.75, 0.25}, {0.1, -1}} {
		in := chain(t, "d", fmt.Sprint("i", i), 3+i/2, i%2 == 1)
		exact := scoredRun(in, "exact", 1, 1, 1)
		exact.Encoding = ""
		runs = append(runs, exact, scoredRun(in, "a", 1, ars[0], 1), unscoredRun(in, "b", 1, Skipped, "too large"))
		if ars[1] >= 0 {
			runs[len(runs)-1] = scoredRun(in, "b", 1, ars[1], 0.5)
		}
	}
	files := filesOf(t, studyOf(runs...))
	// SciPy's ttest_rel gives the interval from -0.35724 to 0.95724.
	wantText(t, files["report.md"], "| a | b | 3 | +0.300 ± 0.657 | 2–1–0 | 0.500 | 0.500 |", "| a | b | 3 | +0.500 ± 0 | 3–0–0 | 0.250 | 0.500 |",
		"| 2 | a | 0.817 | 1 | 0.500 | 3 | 3 | 44 |", "| 3 | b | 0.517 | 0.500 | 0.500 | 0 | 0 | ∞ |", "| 2 | a | 0.638 | 1 | 0.500 | 4 | 4 | 44 |",
		"On the 3 instances that every solver scored, and apart from exact, a has the highest expected AR: 0.817, against 0.517 for the next.",
		"too few instances", "Skipped: b on 1.", "No trivial control")
	wantNoText(t, files["report.md"], "| a | exact | 4", "leads", "beats")
	wantText(t, files["ranking.csv"], "group,rank,encoding,solver,variant,instances,expected_ar,best_ar\n1,1,,exact,,3,1,1\n", "\n2,2,paper,a,,4,0.6375")
	wantText(t, files["comparisons.csv"],
		"encoding_a,solver_a,variant_a,encoding_b,solver_b,variant_b,metric,instances,difference,difference_ci,wins,ties,losses,p,p_adjusted\n",
		"\npaper,a,,paper,b,,best_ar,3,0.5,0,3,0,0,0.25,0.5\n")
}

// contest returns a study of ten instances, in which each solver has one ratio throughout.
func contest(t *testing.T, solvers []string, ratios ...float64) *Study {
	var runs []Run
	for i := range 10 {
		in := chain(t, "d", fmt.Sprint("i", i), 3+i, false)
		for k, solver := range solvers {
			runs = append(runs, scoredRun(in, solver, 1, ratios[k], 1))
		}
	}
	return studyOf(runs...)
}

func TestFindingsSayWhoLeads(t *testing.T) {
	s := contest(t, []string{"poor", "guess", "good"}, 0.25, 0.5, 0.75)
	s.Solvers[1].Control = true
	files := filesOf(t, s)
	const lead = "good leads with an expected AR of 0.750, against 0.500 for the next. " +
		"It beats guess on 10 of the 10 instances that both scored, by 0.250 on average (adjusted P = 0.012), and also poor."
	const control = "good beats the trivial control, guess. poor does worse than the control."
	wantText(t, files["report.md"], "# study\n\n## Findings\n\n- On all 10 instances, "+lead, control,
		"| poor | good | 10 | **-0.500 ± 0** | 0–0–10 | 0.002 | **0.012** |", "| poor | good | 10 | 0 ± 0 | 0–10–0 | 1 | 1 |")
	wantText(t, files["ranking.tex"], `{\bfseries\boldmath -0.500 $\pm$ 0} & 0--0--10`)
	wantText(t, strings.ReplaceAll(rankingOf(t, s), "\n", " "), "Ranking on all 10 instances:", "1 good 0.750", lead, control)

	wantText(t, reportOf(t, contest(t, []string{"a", "b"}, 0.5, 0.5)), "a and b tie at an expected AR of 0.500.")
}

func TestIntervalsBeyondTheRangeSaySo(t *testing.T) {
	in := chain(t, "d", "i", 3, false)
	s := studyOf(scoredRun(in, "a", 1, 0.5, 0.5), scoredRun(in, "a", 2, 0.5, 1))
	files := filesOf(t, s)
	for _, text := range []string{files["report.md"], summaryOf(t, s)} {
		wantText(t, text, "0.750 ± 3.177‡", "‡ The interval reaches beyond 0 or 1")
		wantNoText(t, text, "0.500 ± 0‡")
	}
	wantText(t, files["summary.tex"], `3.177\ddag{}`, "reaches beyond 0 or 1")
}

func TestCaveatsFollowTheirResults(t *testing.T) {
	s := contest(t, []string{"mps", "other"}, 0.5, 0.25)
	s.Solvers[0].Caveats = []core.Caveat{{Mark: "tuned", Text: "It was chosen on *other* instances."}}
	s.Extra = []Table{{Name: "settings", Columns: []string{"kind"}, Rows: [][]any{{"solver"}}}}
	for i := 0; i < len(s.Runs); i += 2 {
		s.Runs[i].Fidelity = new(0.5)
		s.Runs[i].Baselines = []core.Baseline{{Name: "greedy", Value: 0.75 * float64(s.Runs[i].Instance.Optimum)}}
	}
	files := filesOf(t, s)
	for _, text := range []string{files["report.md"], files["figures/results.svg"], summaryOf(t, s), rankingOf(t, s)} {
		wantText(t, text, "mps (tuned, low fidelity 0.500)")
	}
	wantText(t, files["report.md"], `**mps (tuned):** It was chosen on \*other\* instances.`, "`settings.csv`",
		"has an expected AR of 0.500, against its trivial baselines: greedy 0.750.", "| i0 | 0.500 | 0.750 |")
	wantText(t, files["baselines.csv"], "d,i0,paper,mps,,classical,1,greedy,0.75\n")
}

func TestManySolversFaceTheLeader(t *testing.T) {
	var runs []Run
	in := chain(t, "d", "i", 3, false)
	for k := range 12 {
		runs = append(runs, scoredRun(in, fmt.Sprint("s", k), 1, 0.5-float64((k-5)*(k-5))/100, 1))
	}
	text := squeeze(reportOf(t, studyOf(runs...)))
	if strings.Count(text, "| s5 | 1 | -") != 11 {
		t.Errorf("not every solver is set against s5:\n%s", text)
	}
}

func TestEncodingsAreCompared(t *testing.T) {
	in := chain(t, "d", "i", 3, false)
	lean := in.Models[0]
	lean.Encoding, lean.Variables, lean.Range, lean.Inexact = "lean", 2, 2.5e7, "the penalty is too small"
	in.Models = append(in.Models, lean)
	run := scoredRun(in, "anneal", 1, 0.75, 1)
	run.Encoding = "lean"
	s := studyOf(run, scoredRun(in, "anneal", 1, 0.5, 1))
	s.Encodings[0].Settings = []Setting{{"preset", `"lean"`, true}}
	files := filesOf(t, s)
	wantText(t, files["report.md"], "**Inexact encodings:** lean.", "| i | paper | 3 | 2 | 3 | 12.5 |", "| i | lean (inexact) | 2 | 2 | 3 | 2.5e7 |",
		"lean is **inexact** on i: the penalty is too small", "| anneal / lean (inexact) | anneal / paper | 1 | +0.250 |", "drawn once")
	for _, text := range []string{files["figures/results.svg"], files["summary.tex"], summaryOf(t, s)} {
		wantText(t, text, "(inexact)")
	}
}

func TestDoubtsAreStated(t *testing.T) {
	open, rounded := chain(t, "one", "same", 3, false), chain(t, "two", "same", 4, true)
	open.Bound, rounded.InUnits = 2500, true
	s := studyOf(
		scoredRun(open, "anneal", 1, 0.5, 1), unscoredRun(open, "anneal", 2, Failed, "out of time"),
		unscoredRun(open, "anneal", 3, Failed, "out of time"), unscoredRun(open, "anneal", 5, Failed, "out of time"),
		unscoredRun(open, "qaoa", 1, Skipped, "too many qubits"), unscoredRun(open, "qaoa", 2, Skipped, "too many qubits"),
		scoredRun(rounded, "anneal", 1, 0.5, 1), unscoredRun(rounded, "qaoa", 1, Skipped, "too many qubits"),
	)
	s.Solvers[0].Settings = []Setting{{"reads", "2000", false}, {"hot", "0", false}, {"max_sweeps", "10", true}}
	s.Runs[0].Note, rounded.Models[0].Variables = "the budget ran out", 0
	s.Warnings = []string{"one/same: a load is odd", "a weight is odd", "two/same: a load is odd"}
	s.Tables()
	s.Checks = []Check{
		{Name: "good", Condition: "true", Passed: true},
		{Name: "bad", Condition: "alltrue([\n  x\n])", Message: "it fell", Details: []string{"r.best_ar is 0.5"}},
	}
	files := filesOf(t, s)
	wantText(t, files["report.md"],
		"2 finished, 3 skipped, 3 failed", "**3 jobs failed.**", "| one/same | anneal | 2–3, 5 | out of time |",
		"| qaoa | one/same, two/same | too many qubits | 3 |", "| one/same† | 0.500 (n=1) | skipped |",
		"not proven** for one/same ", "no, bound 2500", "| 0 + 1† | 0 |", "| two/same | presolved | skipped |", "rounded to units** for two/same.",
		"reads = 2000, **max_sweeps = 10**", "a weight is odd", "| anneal | one/same | the budget ran out | 1 |",
		"one/same, two/same: a load is odd", "no variables** of two/same / paper.",
		"**1 of 2 checks failed.**", "Passed: good.", "**Failed:** bad. `alltrue([ x ])`", "it fell", "`r.best_ar is 0.5`")
	wantText(t, files["summary.tex"], `one/same\dag{} & 0.500 (n=1) & skipped \\`, "not proven")
}

func TestEmulatedResultsAreMarkedEverywhere(t *testing.T) {
	s := gridStudy(t, 3, 2, append(sweepOf("dwave", 2), "tabu")...)
	files := filesOf(t, s)
	for line := range strings.Lines(files["report.md"] + files["summary.tex"] + summaryOf(t, s) + files["figures/results.svg"]) {
		if strings.Contains(line, "dwave") && !strings.Contains(strings.ToLower(line), "emulat") {
			t.Errorf("this line could pass for hardware: %s", line)
		}
	}
	wantText(t, files["figures/sweep.svg"], "dwave (emulated)")
	wantText(t, files["report.md"], "| g003 | dwave[10] (emulated) | 3 | 7.5 (7–8) | 2.5 (2–3) | 0.010 |")

	for i := range s.Runs {
		s.Runs[i].Backend = core.Hardware
	}
	for name, text := range filesOf(t, studyOf(s.Runs...)) {
		if strings.Contains(strings.ToLower(text), "emulat") {
			t.Errorf("%s calls hardware emulated", name)
		}
	}
}

func TestLargeStudiesAreCutAndSaySo(t *testing.T) {
	for want, s := range map[string]*Study{
		"For 400 more instances, see summary.csv": gridStudy(t, 500, 1, "anneal"),
		"For 476 more columns, see summary.csv":   gridStudy(t, 1, 1, sweepOf("anneal", 500)...),
	} {
		files := filesOf(t, s)
		wantText(t, files["report.md"], want)
		wantText(t, files["summary.tex"], "These tables leave out")
		lines, rows := strings.Count(files["report.md"], "\n"), len(rowsOf(t, files["summary.csv"]))
		if lines > 800 || rows != 500 {
			t.Errorf("report.md has %d lines, and summary.csv %d rows", lines, rows)
		}
	}
}

func TestMarksAreThoseOfTheInstancesShown(t *testing.T) {
	s := contest(t, []string{"wide", "narrow"}, 0.75, 0.5)
	s.Instances[9].Models[0].Inexact = "its penalty is too small"
	s.Runs = s.Runs[:19] // narrow does not run there.
	wantText(t, reportOf(t, s), "| 1 | wide | 0.750 |", "| wide | narrow | 9 |", "scored, wide leads", "wide (inexact)",
		"**Inexact encodings:** paper on 1 of its 10 instances.")
	wantNoText(t, rankingOf(t, s), "inexact")

	s.Instances[0].Models[0].Inexact = "its penalty is too small"
	wantText(t, reportOf(t, studyOf(s.Runs...)), "| 1 | wide (inexact) | 0.750 |", "| wide (inexact) | narrow (inexact) | 9 |")
}

func TestAGapOnTooFewInstancesIsNoNearTie(t *testing.T) {
	s := contest(t, []string{"good", "guess", "awful"}, 0.75, 0.5, 0.01)
	s.Solvers[1].Control = true
	s.Runs = slices.DeleteFunc(s.Runs, func(r Run) bool { return r.Solver == "awful" && r.Instance.Name > "i3" })
	text := reportOf(t, s)
	wantText(t, text, "It shares too few instances with awful for a test: with 6 comparisons, that takes at least 8.",
		"good beats the trivial control, guess. awful has too few instances to tell.")
	wantNoText(t, text, "cannot be told apart")
}

func TestNoSolverBeatsAControlThatItNeverMet(t *testing.T) {
	s := contest(t, []string{"good", "guess"}, 0.75, 0.5)
	s = studyOf(append(s.Runs, scoredRun(chain(t, "d", "other", 20, false), "greedy", 1, 1, 1))...)
	s.Solvers[1].Control = true
	s.Solvers[2].Control = true
	wantText(t, reportOf(t, s), "good beats each trivial control that ran on the same instances.")
}

func TestCloseRatiosAreWrittenApart(t *testing.T) {
	wantText(t, reportOf(t, contest(t, []string{"a", "b"}, 0.99621, 0.99617)), "0.99621, against 0.99617 for the next")
}

func TestTheHighestBestARNamesWhatItLeavesOut(t *testing.T) {
	in := chain(t, "d", "i", 3, false)
	exact := scoredRun(in, "exact", 1, 1, 1)
	exact.Encoding = ""
	s := studyOf(exact, scoredRun(in, "a", 1, 0.5, 0.75), scoredRun(in, "b", 1, 0.25, 0.5))
	wantText(t, reportOf(t, s), "Apart from exact, the highest best AR there, 0.750, is that of a.")
}

// uneven returns a study in which steady has the higher mean, and lucky wins on all
// instances but the first few.
func uneven(t *testing.T, instances, flops int) []Run {
	var runs []Run
	for i := range instances {
		in := chain(t, "d", fmt.Sprint("i", i), 3+i, false)
		ratio := 1.0
		if i < flops {
			ratio = 0
		}
		runs = append(runs, scoredRun(in, "steady", 1, 0.99, 1), scoredRun(in, "lucky", 1, ratio, 1))
	}
	return runs
}

func TestALeaderThatMostlyLosesSaysSo(t *testing.T) {
	wantText(t, reportOf(t, studyOf(uneven(t, 10, 3)...)), "It cannot be told apart from lucky. It wins 3 and loses 7 of the 10 instances that it shares with lucky.")
	wantNoText(t, reportOf(t, studyOf(uneven(t, 10, 7)...)), "It wins")
}

func TestALaterLeadersDefeatIsNotPutDownToChance(t *testing.T) {
	runs := uneven(t, 20, 1)
	last := len(runs) - 1
	s := studyOf(append(runs, scoredRun(runs[last].Instance, "narrow", 1, 1, 1))...)
	text := strings.ReplaceAll(rankingOf(t, s), "\n", " ")
	wantText(t, text, "On all 20 instances, steady has the highest", "Yet lucky beats it on 19 of the 20")
	wantNoText(t, text, "may be chance")
}

func TestLaTeXBreaksNamesAtTheirSeams(t *testing.T) {
	tex := filesOf(t, gridStudy(t, 2, 1, "dwave.advantage2", "sweeping[0.00390625]"))["ranking.tex"]
	wantText(t, tex, `dwave.\\\enspace advantage2`, `sweeping\\\enspace {}[0.00390625]`)
}

func TestADaggerIsExplainedWhereverItStands(t *testing.T) {
	s := gridStudy(t, 1, 1, "a", "b")
	s.Instances[0].Bound++
	s.Runs[0].Baselines = []core.Baseline{{Name: "greedy"}}
	files := filesOf(t, s)
	captions := strings.Split(files["ranking.tex"], `\begin{table}`)
	captions = append(captions, strings.Split(files["timings.md"], "\n")...)
	for _, caption := range captions {
		if strings.Contains(caption, `g003\dag`) || strings.Contains(caption, "g003†") {
			wantText(t, caption, "not proven")
		}
	}
}
