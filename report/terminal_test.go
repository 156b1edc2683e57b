package report

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
)

func summaryOf(t testing.TB, s *Study) string {
	t.Helper()
	var out strings.Builder
	if err := s.Summary(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func rankingOf(t testing.TB, s *Study) string {
	t.Helper()
	var out strings.Builder
	if err := s.Ranking(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestRankingFitsAScreen(t *testing.T) {
	text := rankingOf(t, gridStudy(t, 40, 2, append(sweepOf("anneal", 30), "dwave", "qaoa")...))
	lines := strings.Split(strings.TrimSpace(text), "\n")
	if len(lines) > 22 || strings.Count(text, "approximation ratio") != 1 {
		t.Errorf("got %d lines:\n%s", len(lines), text)
	}
	for _, line := range lines {
		if utf8.RuneCountInString(line) > 100 {
			t.Errorf("this line is too wide: %s", line)
		}
	}
	wantText(t, text, "24 instances that every solver scored", "dwave (emulated)", "qaoa p=10", "ms classical", "ms simulated", "Skipped: qaoa on 16")
}

func TestLongFindingsFitAScreenToo(t *testing.T) {
	s := gridStudy(t, 40, 1, append(sweepOf("anneal", 12), "qaoa.first", "qaoa.second", "dwave", "greedy")...)
	s.Solvers[len(s.Solvers)-1].Control = true
	for i := range s.Runs {
		s.Runs[i].Baselines = []core.Baseline{{Name: "greedy"}, {Name: "first fit"}, {Name: "uniform feasible plan"}}
	}
	text := rankingOf(t, s)
	if strings.Count(text, "\n") > 22 {
		t.Errorf("got %d lines:\n%s", strings.Count(text, "\n"), text)
	}
	wantText(t, strings.ReplaceAll(text, "\n", " "), "anneal[10]", "qaoa.second", "dwave", "the trivial control")
}

func TestPrint(t *testing.T) {
	var out strings.Builder
	if err := Print(&out, []string{"job_name", "size", "why"}, [][]string{{"a\x1b[0m", "5", "one\ntwo"}, {"b", "12345"}}); err != nil {
		t.Fatal(err)
	}
	want := "job_name   size  why\n--------  -----  -------\na�[0m         5  one two\nb         12345\n"
	diff := cmp.Diff(want, out.String())
	if diff != "" {
		t.Error(diff)
	}
}

func TestSummaryShowsFirstAndLastDepth(t *testing.T) {
	text := summaryOf(t, paperStudy(t, 31))
	wantText(t, text, "g003 qaoa p=1 5", "g003 qaoa p=10 5", "g018 qaoa 0 skipped", "dwave.hybrid (emulated)")
	wantNoText(t, text, "p=2", "summary.csv")
}

func TestSummaryFitsTheTerminal(t *testing.T) {
	s := gridStudy(t, 150, 2, "dwave."+strings.Repeat("long", 20), "tabu")
	s.Instances[0].Name = strings.Repeat("name", 20)
	s.Instances[1].Bound++
	text := summaryOf(t, s)
	for line := range strings.SplitSeq(text, "\n") {
		if utf8.RuneCountInString(line) > 100 {
			t.Fatalf("this line is too wide: %s", line)
		}
	}
	wantText(t, text, "100 more rows. All are in summary.csv", "(emulated)", "g003c*", "not proven")
}

func TestARankingStatesPresolvesPart(t *testing.T) {
	var runs []Run
	for i, settled := range []int64{500, 1000, 2000} {
		in := chain(t, "d", fmt.Sprint("i", i), 3, false)
		in.Models[0].Hash = in.Name
		in.Models[0].Settled = settled
		runs = append(runs, scoredRun(in, "wide", 1, 1, 1))
		if i < 2 {
			runs = append(runs, scoredRun(in, "narrow", 1, 0.5, 1))
		}
	}
	s := studyOf(runs...)
	const note = "Presolve alone gives an AR of 0.375 under paper here."
	wantText(t, rankingOf(t, s), note)
	wantText(t, reportOf(t, s), note)
	wantNoText(t, rankingOf(t, gridStudy(t, 2, 1, "anneal")), "Presolve")
}
