package report

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
	"smpprun/report/internal/phrase"
)

// labelsOf parses an SVG file and returns its texts.
func labelsOf(t *testing.T, svg string) []string {
	t.Helper()
	wantNoText(t, svg, "NaN", "Inf")
	var labels []string
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return labels
		} else if err != nil {
			t.Fatal(err)
		}
		text, ok := token.(xml.CharData)
		if ok && len(bytes.TrimSpace(text)) > 0 {
			labels = append(labels, string(text))
		}
	}
}

func TestFiguresComeOnlyWithData(t *testing.T) {
	lonely := &Study{Instances: []*Instance{chain(t, "d", "empty", 0, false), chain(t, "d", "large", 50, true)}}
	for name, c := range map[string]struct {
		study   *Study
		figures string
	}{
		"empty":        {&Study{}, ""},
		"no solver":    {lonely, ""},
		"all skipped":  {studyOf(unscoredRun(lonely.Instances[1], "qaoa", 1, Skipped, "too large")), ""},
		"no requests":  {studyOf(scoredRun(lonely.Instances[0], "anneal", 1, 0, 0)), "results"},
		"paper":        {paperStudy(t, 31), "depth qubo-graphs results timings-profile timings-quality timings-scaling-2 timings-scaling"},
		"named keys":   {gridStudy(t, 2, 2, "tabu[a]", "tabu[2]", "anneal[5]"), "qubo-graphs results timings-profile timings-quality"},
		"a long sweep": {gridStudy(t, 10, 2, sweepOf("anneal", 9)...), "qubo-graphs results sweep timings-profile timings-quality timings-scaling"},
	} {
		t.Run(name, func(t *testing.T) {
			files := filesOf(t, c.study)
			var figures []string
			for _, name := range slices.Sorted(maps.Keys(files)) {
				rest, isFigure := strings.CutPrefix(name, "figures/")
				if isFigure {
					figures = append(figures, strings.TrimSuffix(rest, ".svg"))
					labelsOf(t, files[name])
					wantText(t, files["report.md"]+files["timings.md"], "]("+name+")")
				}
			}
			got := strings.Join(figures, " ")
			if got != c.figures {
				t.Errorf("got the figures %q, want %q", got, c.figures)
			}
			for _, link := range regexp.MustCompile(`]\(([^#)]+)\)`).FindAllStringSubmatch(files["report.md"], -1) {
				if files[link[1]] == "" || !strings.HasPrefix(link[1], "figures/") || strings.Contains(link[1], "timings") {
					t.Errorf("report.md links to %s, which is missing or may not be committed with it", link[1])
				}
			}
			wantNoText(t, files["report.md"]+files["summary.tex"]+files["ranking.tex"]+files["timings.md"]+summaryOf(t, c.study)+rankingOf(t, c.study), "NaN", "%!")
		})
	}
}

func TestOnlyTimingsVary(t *testing.T) {
	build := func(seconds float64) map[string][]byte {
		s := gridStudy(t, 4, 2, "qaoa", "dwave[1]", "dwave[2]")
		for i := range s.Runs {
			s.Runs[i].Seconds = seconds
			s.Timings[i%len(s.Timings)].Seconds = seconds
		}
		files, err := s.Files(true)
		if err != nil {
			t.Fatal(err)
		}
		return files
	}
	first, second := build(1), build(2)
	for name, data := range first {
		showsTimes := strings.HasPrefix(name, "timings.") || strings.HasPrefix(name, "figures/timings-") || name == "report.html"
		// A profile holds only ratios of times, which are the same here.
		mustVary := showsTimes && !strings.Contains(name, "profile")
		if bytes.Equal(data, second[name]) == mustVary {
			t.Errorf("%s: it is %v that it should vary", name, mustVary)
		}
	}
	for _, name := range []string{"results", "depth", "sweep", "qubo-graphs"} {
		pdf := first["figures/"+name+".pdf"]
		if !bytes.HasPrefix(pdf, []byte("%PDF")) || bytes.Contains(pdf, []byte("(D:2")) {
			t.Errorf("%s.pdf is no PDF, or has a date", name)
		}
	}
}

func TestHostileNamesStayText(t *testing.T) {
	for _, c := range []struct{ name, markdown, latex string }{
		{"=1+1", "=1+1", "=1+1"},
		{"a|b", `a\|b`, `a\textbar{}b`},
		{"<b>", "&lt;b&gt;", `\textless{}b\textgreater{}`},
		{"50%_x", `50%\_x`, `50\%\_x`},
		{"[a](b)", `[a]\(b)`, `{}[a](b)`},
		{"*$x^2$*", `\*\$x^2\$\*`, `{}*\$x\textasciicircum{}2\$*`},
		{`\x{&}`, `\\x{&amp;}`, `\textbackslash{}x\{\&\}`},
		{"é中--😀", "é中--😀", `\'{e}(U+4E2D)-{}-(U+1F600)`},
		{"a\nb\x01", "a b�", "a b(U+FFFD)"},
	} {
		in := chain(t, c.name, c.name, 3, false)
		s := studyOf(scoredRun(in, c.name, 1, 0.5, 1), unscoredRun(in, "other", 1, Failed, c.name))
		s.Name = c.name
		files := filesOf(t, s)
		wantText(t, files["report.md"], "# "+c.markdown+"\n", "| Instance | "+c.markdown+" |", "| "+c.markdown+" | 0.500 |", "| 1 | "+c.markdown+" |")
		wantText(t, files["summary.tex"], "\n"+c.latex+" & 0.500", "Instance & "+c.latex+" &")
		wantText(t, files["report.md"], ", "+c.markdown+" has an expected AR", "| 1 | "+c.markdown+" | 0.500 |")
		wantText(t, files["ranking.tex"], "\n1 & "+c.latex+" & 0.500")
		for _, name := range []string{"figures/results.svg", "figures/qubo-graphs.svg"} {
			if !slices.Contains(labelsOf(t, files[name]), phrase.OneLine(c.name)) {
				t.Errorf("%s lacks the label %q", name, c.name)
			}
		}
		got := rowsOf(t, files["runs.csv"])[0]["instance"]
		if strings.TrimPrefix(got, "'") != c.name || got[0] == '=' {
			t.Errorf("runs.csv has %q for %q", got, c.name)
		}
		_, err := s.Files(true)
		if err != nil {
			t.Errorf("PDF with %q: %v", c.name, err)
		}
	}
}

func TestSweepsFollowTheirSetting(t *testing.T) {
	in := chain(t, "d", "i", 3, false)
	var runs []Run
	for _, layers := range []string{"2", "3"} {
		for _, variant := range []string{"p=1", "p=" + layers} {
			run := scoredRun(in, "qaoa["+layers+"]", 1, 0.5, 1)
			run.Variant, run.Backend = variant, core.Simulator
			runs = append(runs, run)
		}
	}
	for _, penalty := range []string{"10", "0.1", "1"} {
		run := scoredRun(in, "anneal", 1, 0.5, 1)
		run.Encoding = "scaled[" + penalty + "]"
		runs = append(runs, run)
	}
	s := studyOf(runs...)
	for i, b := range s.Solvers[:2] {
		s.Solvers[i].Settings = []Setting{{"shots", "2", false}, {"layers", b.Each, true}}
	}
	var got []string
	for _, c := range s.analysis().SweepCurves() {
		got = append(got, c.Swept, c.Setting)
		for _, at := range c.Stops {
			got = append(got, at.Series.Name)
		}
	}
	want := []string{
		"qaoa", "layers", "qaoa[2] p=2 / paper", "qaoa[3] p=3 / paper",
		"scaled", "", "anneal / scaled[0.1]", "anneal / scaled[1]", "anneal / scaled[10]",
	}
	diff := cmp.Diff(want, got)
	if diff != "" {
		t.Error(diff)
	}
	wantText(t, filesOf(t, s)["figures/sweep.svg"], ">layers<", "for_each key of scaled (log scale)")
}
