package report

import (
	"math"
	"regexp"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
	"smpprun/report/internal/analysis"
)

func TestVariantsAreReadFromNamesAlone(t *testing.T) {
	for _, want := range []analysis.Variant{
		{},
		{Name: "p=3", Layers: 3},
		{Name: "repaired", Repaired: true, Branch: "repaired"},
		{Name: "p=10+repaired", Layers: 10, Repaired: true, Branch: "repaired"},
		{Name: "p=2+warm", Layers: 2, Branch: "warm"},
		{Name: "p=0", Branch: "p=0"},
		{Name: "p=0.5", Branch: "p=0.5"},
		{Name: "unrepaired", Branch: "unrepaired"},
	} {
		run := Run{Variant: want.Name}
		diff := cmp.Diff(want, run.variant())
		if diff != "" {
			t.Error(diff)
		}
	}
}

func TestTypedFactsNeedNoNames(t *testing.T) {
	in := chain(t, "d", "a", 3, false)
	var runs []Run
	for i, name := range []string{"shallow", "middling", "deep"} {
		run := scoredRun(in, "mine", 1, 0.5, 1)
		run.Variant = name
		run.Layers = i + 1
		run.Embeddings = []core.Embedding{{PhysicalQubits: 17, LongestChain: 4, ChainBreakFraction: 0.25}}
		mended := run
		mended.Variant += " mended"
		mended.Repaired = true
		runs = append(runs, run, mended)
	}
	s := studyOf(runs...)
	s.Timings = []Timing{{Job: "solve", Dataset: "d", Instance: "a", Encoding: "paper", Solver: "mine", Repetition: 1, Seconds: 1}}
	files := filesOf(t, s)
	wantText(t, files["figures/depth.svg"], ">mine<", ">mine repaired<")
	wantText(t, files["report.md"], "| a | mine shallow | 3 | 17 | 4 | 0.250 |")
	wantNoText(t, files["report.md"], "middling")
	wantText(t, files["timings.csv"], ",deep,")
}

func TestEmbeddingsAreReadFromTheirTable(t *testing.T) {
	run := Run{Tables: []core.Table{
		{Name: "other", Columns: []string{"physical_qubits"}, Rows: [][]string{{"1"}}},
		{
			Name: "embeddings", Columns: []string{"longest_chain", "physical_qubits", "chain_break_fraction"},
			Rows: [][]string{{"2", "9", "0.5"}, {"3", "8"}, {"3", "many", "0"}},
		},
	}}
	want := []analysis.Embedding{
		{PhysicalQubits: new(9.0), LongestChain: new(2.0), ChainBreakFraction: new(0.5)},
		{PhysicalQubits: new(8.0), LongestChain: new(3.0)},
	}
	diff := cmp.Diff(want, run.embeddings())
	if diff != "" {
		t.Error(diff)
	}
}

// A name gives a depth or a number only if it has the form of one.
func FuzzNames(f *testing.F) {
	for _, text := range []string{"p=10+repaired", "p=03", "p=-1", "-1.5e-3", "1e999", "0x10", "nan"} {
		f.Add(text)
	}
	layered := regexp.MustCompile(`(?s)^p=0*([1-9]\d*)(?:\+(.*))?$`)
	decimal := regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
	f.Fuzz(func(t *testing.T, text string) {
		variant := readVariant(text)
		parts := layered.FindStringSubmatch(text)
		isPlain := variant.Layers == 0 && variant.Branch == text
		isLayered := parts != nil && parts[1] == strconv.Itoa(variant.Layers) && parts[2] == variant.Branch
		if !isPlain && !isLayered {
			t.Errorf("%q was read as %+v", text, variant)
		}
		number := readNumber(text)
		if number != nil && (!decimal.MatchString(text) || math.IsInf(*number, 0)) {
			t.Errorf("%q was read as %g", text, *number)
		}
	})
}
