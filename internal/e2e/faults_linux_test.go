package e2e

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

const fiveRequests = "dataset \"d\" {\n generate { requests = [5] }\n}\n"

const mixed = `
	repetitions = 4
	dataset "d" {
		generate {
			requests = [4, 9]
			capacity = [false, true]
		}
	}
	exact {}
	anneal {
		reads  = 300
		sweeps = 30
		repair = true
	}
	qaoa {
		layers = 1
		when   = instance.requests == 4
	}
`

func inodes(p project) map[string]uint64 {
	found := map[string]uint64{}
	for _, name := range p.entries("solve") {
		info, err := os.Stat(p.path(name))
		if err == nil {
			found[name] = info.Sys().(*syscall.Stat_t).Ino
		}
	}
	return found
}

var killsFlag = flag.Int("kills", 20, "how often TestKillAtRandomMoments kills apply")

func TestKillAtRandomMoments(t *testing.T) {
	t.Parallel()
	p := newProject(t, mixed)
	start := time.Now()
	p.apply("--out", "want")
	whole := time.Since(start)
	jobs := len(inodes(p))
	kills := *killsFlag
	midway := 0
	if underRace() {
		kills /= 2 // Each takes ten times as long.
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range kills {
		_ = os.RemoveAll(p.path(".smpprun"))
		_ = os.RemoveAll(p.path("got"))
		victim := p.start("apply", "study.hcl", "--out", "got")
		if i%2 == 0 {
			time.Sleep(time.Duration(random.Float64() * float64(whole)))
		} else {
			// However noisy the clock, half of the kills come after a random number of jobs.
			for done := 1 + random.IntN(jobs); len(p.entries("solve")) < done && time.Since(start) < 10*time.Minute; {
				time.Sleep(200 * time.Microsecond)
			}
		}
		victim.kill()
		finished := inodes(p)
		if len(finished) > 0 && len(finished) < jobs {
			midway++
		}
		start = time.Now()
		output := p.start("apply", "study.hcl", "--out", "got").wait(0, fmt.Sprintf("Jobs: %d ran, %d cached", jobs-len(finished), len(finished)))
		p.expectSame("want", "got")
		after := inodes(p)
		for name, inode := range finished {
			if after[name] != inode || strings.Contains(output, "damaged") {
				t.Fatalf("%s was written again:\n%s", name, output)
			}
		}
	}
	if midway < kills/10 {
		t.Errorf("only %d of %d kills came in the middle of the jobs", midway, kills)
	}
}

func TestTwoAppliesAtOnce(t *testing.T) {
	t.Parallel()
	p := newProject(t, mixed+"puppet { paid = true }\n")
	first, second := p.start("apply", "study.hcl", "--auto-approve"), p.start("apply", "study.hcl", "--auto-approve")
	first.wait(0)
	second.wait(0)
	starts := p.glob("starts/*")
	if len(starts) != 16 {
		t.Errorf("16 paid jobs were started %d times", len(starts))
	}
	p.apply("--cache-dir", "fresh", "--out", "want", "--auto-approve")
	p.expectSame("want", "results/study")
}

func TestInterruptKeepsFinishedJobsAndNoLock(t *testing.T) {
	t.Parallel()
	// A deaf solver ignores the interrupt, and would wait for ever.
	for signal, act := range map[syscall.Signal]string{syscall.SIGINT: "wait", syscall.SIGTERM: "deaf", syscall.SIGKILL: "wait"} {
		p := newProject(t, fiveRequests+"random {}\npuppet {\n paid = true\n repetitions = 1\n act = \""+act+"\"\n}\n")
		p.write("gate", "")
		run := p.start("apply", "study.hcl", "--jobs", "2", "--auto-approve")
		p.until("all other jobs are done", func() bool { return len(p.entries("solve")) == 6 && len(p.glob("starts/*")) == 1 })
		_ = run.Process.Signal(signal)
		if signal == syscall.SIGKILL {
			run.kill()
		} else {
			run.wait(130, "Interrupted")
		}
		_ = os.Remove(p.path("gate"))
		p.start("apply", "study.hcl", "--auto-approve").wait(0, "Jobs: 1 ran, 5 cached")
	}
}

func TestDamagedEntriesAreReportedAndRecomputed(t *testing.T) {
	t.Parallel()
	p := newProject(t, mixed)
	p.apply("--out", "want")
	for i, name := range slices.Concat(p.entries("solve")[:2], p.entries("score")) {
		data, _ := os.ReadFile(p.path(name))
		if i%2 == 0 {
			data = data[:len(data)/2]
		} else {
			data[len(data)/2] ^= 4
		}
		p.write(name, string(data))
	}
	p.start("cache", "check").wait(3, "checksum is wrong")
	p.start("plan", "study.hcl").wait(0, "damaged entry", "Plan: 2 to run")
	p.start("apply", "study.hcl", "--out", "got").wait(0, "is damaged", "Jobs: 2 ran")
	p.expectSame("want", "got")
	p.start("cache", "prune", "--damaged").wait(0)
	p.start("cache", "check").wait(0, "0 damaged")
}

// A limit on file size stands in for a full disk, since it needs no privileges:
// writes fail part of the way through.
func TestUnwritableFilesLeaveTheReportWhole(t *testing.T) {
	t.Parallel()
	p := newProject(t, mixed)
	p.apply("--out", "want")
	p.apply()
	limited := func(args string) *process {
		return p.startProgram("sh", "-c", `trap "" XFSZ; ulimit -f 2; exec smpprun apply study.hcl `+args)
	}
	p.write("study.hcl", mixed+"random {}\n")
	limited("").wait(1, "the cache takes no more results", "cannot write")
	p.expectSame("want", "results/study")
	p.apply("--out", "elsewhere")
	limited("").wait(1, "cannot write results/study/", "any earlier report is whole")
	p.expectSame("want", "results/study")
	p.start("apply", "study.hcl", "--cache-dir", "/proc/smpprun").wait(1, "cannot write to /proc/smpprun")
	p.start("apply", "study.hcl", "--out", "study.hcl/out").wait(1, "cannot write to study.hcl/out: not a directory")
	p.expectSame("want", "results/study")
}

func TestJobsStayWithinTheMemoryBudget(t *testing.T) {
	t.Parallel()
	// Six jobs of 400 MB wait at the gate, where the light ones may pass them.
	p := newProject(t, fiveRequests+"random {}\npuppet {\n act = \"wait\"\n repetitions = 6\n memory = 400e6\n seconds = 100\n}\n")
	p.write("gate", "")
	run := p.start("apply", "study.hcl", "--jobs", "8", "--memory", "1GB")
	p.until("the light jobs are done", func() bool { return len(p.entries("solve")) == 6 && len(p.glob("starts/*")) >= 2 })
	started := len(p.glob("starts/*"))
	if started != 2 {
		t.Errorf("%d jobs of 400 MB run at once in 1 GB", started)
	}
	_ = os.Remove(p.path("gate"))
	run.wait(0, "Jobs: 11 ran")
}
