package report

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"smpprun/internal/testkit"
)

const markup = `<b>"&</script><img src=x onerror=alert(1)>`

// browse writes a study's page, and has a function of testdata/browse.py use it in Chromium.
func browse(t testing.TB, s *Study, function string) []byte {
	python := testkit.Python(t, "playwright")
	chromium := testkit.Tool(t, "chromium")
	page := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(page, []byte(filesOf(t, s)["report.html"]), 0o666); err != nil {
		t.Fatal(err)
	}
	output, err := exec.CommandContext(t.Context(), python, "testdata/browse.py", chromium, page, function, markup).CombinedOutput()
	if err != nil {
		t.Fatalf("%v:\n%s", err, output)
	}
	return output
}

func TestThePageWorksInABrowser(t *testing.T) {
	s := gridStudy(t, 30, 2, "anneal", "dwave", markup)
	s.Name = markup
	s.Instances[0].Name = markup
	s.Checks = []Check{{Name: markup, Message: markup}}
	flown := missionStudy(t)
	s.Instances = append(s.Instances, flown.Instances...)
	s.Solvers = append(s.Solvers, flown.Solvers...)
	s.Runs = append(s.Runs, flown.Runs...)
	browse(t, s, "use")
}

// BenchmarkPage logs how long Chromium takes to open the page of 10,000 jobs.
func BenchmarkPage(b *testing.B) {
	for b.Loop() {
		b.Logf("10,000 instances: %s", browse(b, gridStudy(b, 10_000, 1, "anneal"), "time"))
		b.Logf("200 instances and 50 solvers: %s", browse(b, gridStudy(b, 200, 1, sweepOf("dwave", 50)...), "time"))
	}
}
