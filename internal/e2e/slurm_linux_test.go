package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// onSlurm skips unless the test runs under .ci/with-slurm, so that it never
// touches a cluster that people use.
func onSlurm(t *testing.T, study string) project {
	if os.Getenv("SLURM_TEST_DIR") == "" {
		t.Skip("needs a throwaway Slurm cluster: .ci/with-slurm go test ./internal/e2e")
	}
	return newProject(t, study)
}

func (p project) submit(args ...string) *process {
	return p.start(append([]string{"apply", "study.hcl", "--executor", "slurm", "--out", "got"}, args...)...)
}

// expectLocal compares the results with those of a local run on a cache of its own.
func (p project) expectLocal() {
	p.Helper()
	p.apply("--cache-dir", "local", "--out", "want", "--auto-approve")
	p.expectSame("want", "got")
}

func slurmOutput(t *testing.T, name string, args ...string) string {
	out, err := exec.CommandContext(t.Context(), name, args...).Output()
	if err != nil {
		t.Fatal(name, err)
	}
	return strings.TrimSpace(string(out))
}

const gated = "puppet {\n act = \"wait\"\n repetitions = 1\n seconds = 100\n when = instance.name == \"g004\"\n}\n"

func TestSlurmSurvivesKills(t *testing.T) {
	p := onSlurm(t, mixed+gated+`
		dwave "advantage2" {
			backend = "emulator"
			reads   = 20
			when    = instance.name == "g004"
		}
		slurm {
			partition = "main"
			time      = "10"
			options   = ["--comment=a test"]
		}`)
	p.write("gate", "")
	submitter := p.submit()
	p.until("the puppet runs", func() bool { return len(p.glob("starts/*")) == 1 })
	submitter.kill()

	// The next submitter picks the puppet up, and submits it again once its worker is killed.
	p.submit("--detach").wait(0, "Submitted 0 jobs")
	submitter = p.submit()
	pid, _ := strconv.Atoi(strings.TrimPrefix(filepath.Ext(p.glob("starts/*")[0]), "."))
	if err := syscall.Kill(pid, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	p.until("the puppet runs again", func() bool { return len(p.glob("starts/*")) == 2 })
	_ = os.Remove(p.path("gate"))
	output := submitter.wait(0, "0 failed")
	if strings.Count(output, "Slurm: array") != 1 || len(p.glob("starts/*")) != 2 {
		t.Errorf("more than the killed job was submitted again:\n%s", output)
	}
	p.expectLocal()
}

func TestSlurmDetachAndArrayLimit(t *testing.T) {
	// .ci/with-slurm allows 4 tasks in an array.
	p := onSlurm(t, fiveRequests+"puppet { seconds = 100 }\npuppet \"paid\" {\n paid = true\n repetitions = 1\n}\n")
	output := p.submit("--detach").wait(0, "Submitted 6 jobs", "1 job on hardware")
	if strings.Count(output, "Slurm: array") != 2 {
		t.Errorf("six tasks did not go out as two arrays:\n%s", output)
	}
	output = p.submit("--auto-approve").wait(0, "0 failed")
	if strings.Contains(output, "Slurm: array") {
		t.Errorf("jobs were submitted twice:\n%s", output)
	}
	here := 0
	for _, name := range p.glob("starts/*") {
		slurmJob, _ := os.ReadFile(p.path(name))
		if len(slurmJob) == 0 {
			here++
		}
	}
	starts := len(p.glob("starts/*"))
	if starts != 6 || here != 1 {
		t.Errorf("%d starts, %d of them on this host; want 6 and 1", starts, here)
	}
	p.expectLocal()
}

func TestSlurmNamesFailures(t *testing.T) {
	p := onSlurm(t, fiveRequests+`
		repetitions = 1
		puppet "dies" { act = "die" }
		puppet "fails" { act = "fail" }
		puppet "huge" { memory = 1e12 }
		puppet "sound" { act = "behave" }`)
	p.submit().wait(1, "puppet.dies on d/g005 (paper) failed: its Slurm task was killed, timed out or was pre-empted 3 times",
		"puppet.fails on d/g005 (paper) failed: the puppet's strings broke", "Jobs: 1 ran, 0 cached, 1 skipped, 2 failed.")
	p.write("study.hcl", fiveRequests+"random {}\nslurm { partition = \"mian\" }\n")
	p.submit().wait(2, `Did you mean "main"?`)
	p.write("study.hcl", fiveRequests+"random {}\nslurm { options = [\"--no-such-option\"] }\n")
	p.submit().wait(2, "sbatch failed", "no-such-option")
}

func TestSlurmInterruptCancelsOurJobsOnly(t *testing.T) {
	p := onSlurm(t, mixed+gated)
	other := slurmOutput(t, "sbatch", "--parsable", "--hold", "--output=/dev/null", "--wrap=true")
	defer slurmOutput(t, "scancel", other)
	p.write("gate", "")
	submitter := p.submit()
	p.until("the puppet runs", func() bool { return len(p.glob("starts/*")) == 1 })
	_ = submitter.Process.Signal(syscall.SIGINT)
	submitter.wait(130)
	p.until("only the other job is left", func() bool { return slurmOutput(t, "squeue", "--noheader", "--format=%i") == other })
}
