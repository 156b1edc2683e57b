package e2e

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"smpprun/internal/testkit"
)

var codeBlock = regexp.MustCompile("(?s)```(hcl|sh)\n(.*?)```")

// followPage does what a page of the manual says, in a copy of the examples' folder.
func followPage(t *testing.T, name string) project {
	docs := filepath.Join(testkit.Root(), "docs")
	page, err := os.ReadFile(filepath.Join(docs, name))
	if err != nil {
		t.Fatal(err)
	}
	p := project{t, t.TempDir()}
	if err := os.CopyFS(p.dir, os.DirFS(filepath.Join(docs, "examples"))); err != nil {
		t.Fatal(err)
	}
	studies := map[string]string{}
	for _, block := range codeBlock.FindAllStringSubmatch(string(page), -1) {
		language, code := block[1], block[2]
		if language == "hcl" {
			firstLine, _, _ := strings.Cut(code, "\n")
			file := strings.TrimSuffix(strings.TrimPrefix(firstLine, "# "), ", continued")
			studies[file] += code
			p.write(file, studies[file])
			continue
		}
		output := p.startProgram("sh", "-e", "-c", code).wait(0)
		if strings.Contains(output, "Warning") {
			t.Errorf("an example warns:\n%s", output)
		}
	}
	return p
}

// rowsOf returns the rows of a table that have these values, given as column and value in turn.
func (p project) rowsOf(table string, wanted ...string) []map[string]string {
	p.Helper()
	rows := testkit.ReadCSV(p, p.path(table))
	for i := 0; i < len(wanted); i += 2 {
		rows = slices.DeleteFunc(rows, func(row map[string]string) bool { return row[wanted[i]] != wanted[i+1] })
	}
	if len(rows) == 0 {
		p.Fatalf("%s has no row with %q", table, wanted)
	}
	return rows
}

func TestFromAFirstStudyToAMission(t *testing.T) {
	t.Parallel()
	p := followPage(t, "first-study.md")
	mission := p.rowsOf("results/mission/instances.csv", "instance", "ports")[0]
	if mission["proven"] != "true" {
		t.Errorf("the mission's plan is not proved: %v", mission)
	}
	for _, solver := range []string{"qaoa", "dwave.advantage2", "greedy"} {
		rows := p.rowsOf("results/mission/summary.csv", "dataset", "pieces", "solver", solver)
		if len(rows) != 12 {
			t.Errorf("%s ran on %d pieces", solver, len(rows))
		}
	}
}

func TestWorkedExamples(t *testing.T) {
	t.Parallel()
	testkit.Python(t, "qiskit", "pandas", "dimod")
	p := followPage(t, "your-own-work.md")

	t.Run("encoding", func(t *testing.T) {
		for _, row := range p.rowsOf("results/encoding/runs.csv", "encoding", "wall") {
			if row["best_ar"] != "1" {
				t.Errorf("annealing the domain walls misses the optimum: %v", row)
			}
		}
		verdict := p.rowsOf("results/encoding/instances.csv", "encoding", "wall", "instance", "g004")[0]["inexact"]
		if verdict != "false" {
			t.Errorf("inexact is %q", verdict)
		}
	})

	t.Run("solver", func(t *testing.T) {
		rows := p.rowsOf("results/solver/metrics.csv", "solver", "external.descent")
		if len(rows) != 6 || number(t, rows[0]["flips"]) < 20 {
			t.Errorf("got %v", rows)
		}
	})

	t.Run("counts", func(t *testing.T) {
		exact := number(t, p.rowsOf("results/lab/runs.csv", "variant", "p=3")[0]["expected_ar"])
		// A ratio from 0 to 1 with this mean has at most this variance.
		allowed := 4 * math.Sqrt(exact*(1-exact)/4000)
		rows := p.rowsOf("results/lab/runs.csv", "solver", "recorded.lab")
		for _, row := range rows {
			if len(rows) != 2 || math.Abs(number(t, row["expected_ar"])-exact) > allowed {
				t.Errorf("the exact expected AR is %g, and %d runs were recorded, one as %v", exact, len(rows), row)
			}
		}
		study, _ := os.ReadFile(p.path("lab.hcl"))
		p.write("wrong.hcl", strings.Replace(string(study), `"qiskit"`, `"variables"`, 1))
		p.start("apply", "wrong.hcl").wait(0, `the samples fit order = "qiskit" far better`)
	})

	t.Run("samples", func(t *testing.T) {
		for _, row := range p.rowsOf("diversity.csv") {
			summary := p.rowsOf("results/solver/summary.csv", "instance", row["instance"], "solver", row["solver"])[0]
			if row["count"] != "60" || math.Abs(number(t, row["feasible_rate"])-number(t, summary["feasible_rate"])) > 1e-12 {
				t.Errorf("pandas finds %v, and the summary has %v", row, summary)
			}
		}
		p.start("export", "solver.hcl", "--format", "qubo", "--out", "samples").wait(0)
		p.startProgram("python3", "-c", sampleSetCheck, "samples/made/g020/paper").wait(0)
	})
}

// sampleSetCheck lets dimod load an exported sample set, and work out its energies from the exported QUBO.
const sampleSetCheck = `
import dimod, json, sys
bqm = dimod.BQM.from_serializable(json.load(open(sys.argv[1] + "/qubo.json")))
samples = dimod.SampleSet.from_serializable(json.load(open(sys.argv[1] + "/external.descent/2/samples.json")))
assert len(bqm) > 32 and samples.record.num_occurrences.sum() == 20
assert (bqm.energies(samples) == samples.record.energy).all()
`
