package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"smpprun/core"
)

// raggedStudy has what real studies have by accident: gaps, failures, presolved
// instances, scores of exactly 0 and 1, and times that are missing.
func raggedStudy(t *testing.T, random *rand.Rand) *Study {
	backends := []core.Backend{core.Classical, core.Simulator, core.Emulator, core.Hardware, core.External, core.Recorded}
	solvers := append(sweepOf("sweep", random.IntN(4)), "one", "layered")[random.IntN(2):]
	firstBackend := random.IntN(len(backends))
	oneOf := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	gaps := oneOf(0, 0.1, 0.5)
	var runs []Run
	var timings []Timing
	for i := range 1 + random.IntN(18) {
		in := chain(t, "d", fmt.Sprint("i", i), 50+random.IntN(8), random.IntN(2) == 0)
		if random.Float64() < gaps {
			in.Models[0].Variables = 0
		}
		for k, solver := range solvers {
			for repetition := 1; repetition <= 2 && random.Float64() >= gaps; repetition++ {
				timings = append(timings, Timing{"solve", "d", in.Name, "paper", solver, repetition, oneOf(0, 1e-7, 3), oneOf(0, 0.02), false})
				if random.Float64() < gaps/2 {
					runs = append(runs, unscoredRun(in, solver, repetition, []Status{Failed, Skipped}[i%2], "why"))
					continue
				}
				for layers := 1; layers == 1 || solver == "layered" && layers <= 3; layers++ {
					run := scoredRun(in, solver, repetition, oneOf(0, 0.3, 0.999, 1), oneOf(0, 1, 1))
					run.Backend = backends[(firstBackend+k/2)%len(backends)]
					if solver == "layered" {
						run.Variant = fmt.Sprint("p=", layers)
					}
					runs = append(runs, run)
				}
			}
		}
	}
	s := studyOf(runs...)
	s.Timings = timings
	return s
}

func TestRaggedStudiesGiveSoundReports(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 30 {
		s := raggedStudy(t, random)
		files := filesOf(t, s)
		for name, text := range files {
			if name != "report.html" {
				wantNoText(t, text, "NaN", "Inf", "%!")
			}
		}
		wantNoText(t, rankingOf(t, s)+summaryOf(t, s), "NaN", "%!")

		// Every series with a score of its own is ranked, at a mean that its scores allow.
		type span struct{ low, high float64 }
		spans := map[string]span{}
		for _, row := range rowsOf(t, files["summary.csv"]) {
			if row["runs"] != "0" && row["presolved"] == "false" {
				name := row["solver"] + row["variant"]
				ratio, _ := strconv.ParseFloat(row["expected_ar"], 64)
				known, seen := spans[name]
				if !seen {
					known = span{math.Inf(1), 0}
				}
				spans[name] = span{min(known.low, ratio), max(known.high, ratio)}
			}
		}
		ranked := map[string]bool{}
		for _, row := range rowsOf(t, files["ranking.csv"]) {
			name := row["solver"] + row["variant"]
			ratio, _ := strconv.ParseFloat(row["expected_ar"], 64)
			ranked[name] = true
			if ratio < spans[name].low || ratio > spans[name].high {
				t.Fatalf("%v lies outside %v", row, spans[name])
			}
		}
		if len(ranked) != len(spans) {
			t.Fatalf("%d of %d series are ranked", len(ranked), len(spans))
		}
	}
}
