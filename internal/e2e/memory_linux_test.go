package e2e

import (
	"fmt"
	"os"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// within runs a command under a budget, and expects the whole process to keep to
// that plus a quarter and 50 MiB.
func (p project) within(mebibytes int64, status int, command string, texts ...string) string {
	p.Helper()
	// GNU time and getrusage would also count this process's memory at the fork.
	run := p.start(append(strings.Fields(command), "study.hcl", "--jobs=4", fmt.Sprintf("--memory=%dMiB", mebibytes))...)
	peak := watchPeak(run.Process.Pid)
	output := run.wait(status, texts...)
	got := <-peak
	// The race detector's own memory is several times the program's.
	if got == 0 || got > mebibytes*5/4+50 && !underRace() {
		p.Errorf("%s took %d MiB under a budget of %d", command, got, mebibytes)
	}
	return output
}

var highWaterMark = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// watchPeak sends the most memory that a process was seen to have had, in MiB, once it has ended.
func watchPeak(pid int) <-chan int64 {
	peak := make(chan int64, 1)
	go func() {
		var kibibytes int64
		for {
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
			match := highWaterMark.FindSubmatch(status)
			if match == nil {
				peak <- kibibytes >> 10
				return
			}
			kibibytes, _ = strconv.ParseInt(string(match[1]), 10, 64)
			time.Sleep(2 * time.Millisecond)
		}
	}()
	return peak
}

func underRace() bool {
	info, _ := debug.ReadBuildInfo()
	return slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

func generated(attributes string) string {
	return "repetitions = 1\ndataset \"d\" {\n generate {\n" + attributes + "\n}\n}\n"
}

func TestManyInstancesKeepToTheBudget(t *testing.T) {
	t.Parallel()
	p := newProject(t, generated("requests = range(1500, 1540)")+"random { reads = 10 }\n")
	p.within(24, 0, "validate", "40 instances")
	p.within(1, 2, "validate", "alone need more than the memory budget of 1 MiB")
}

func TestALargeQUBOIsSkippedAndVerifySaysWhy(t *testing.T) {
	t.Parallel()
	p := newProject(t, generated("requests = [5, 2500]\ncapacity = [true]")+"random { reads = 1 }\n")
	p.within(16, 0, "plan", "not encoded here for lack of memory", "Plan: 1 to run, 0 cached, 1 skipped.")
	p.within(16, 0, "apply", "Jobs: 1 ran, 0 cached, 1 skipped")
	p.within(100, 1, "export --format=qubo", "d/g2500c (paper) is not exported")
	p.within(100, 0, "lock", "Jobs: 1 ran, 1 cached")
	output := p.within(16, 3, "verify", "skipped for lack of memory (d/g2500c (paper))", "larger --memory")
	if strings.Contains(output, "smpprun lock") || strings.Contains(output, "Drift") {
		t.Errorf("a lack of memory is taken for drift:\n%s", output)
	}
}

func TestManySamplesKeepToTheBudget(t *testing.T) {
	t.Parallel()
	// The samples take 50 MB, and a solver's estimate has no room for a copy.
	p := newProject(t, generated("requests = [400]")+"puppet {\n act = \"flood\"\n memory = 55e6\n}\n")
	p.within(64, 0, "apply", "1 ran")
	_ = os.RemoveAll(p.path(".smpprun/score"))
	p.within(4, 0, "apply", "1 cached")
}

func TestEveryCommandRefusesAGridBeyondTheBudget(t *testing.T) {
	t.Parallel()
	p := newProject(t, generated("requests = [4]")+"random {\n for_each = grid({ a = range(1, 401), b = range(199) })\n}\n")
	for _, command := range []string{"validate", "plan", "apply", "lock", "verify", "export", "graph", "solve", "cache prune --unused"} {
		p.start(append(strings.Fields(command), "study.hcl", "--memory=50MiB")...).wait(2, "Not enough memory", "more than the memory budget of 50 MiB")
	}
}

func TestALockFileAndTheTablesOfChecksAreCounted(t *testing.T) {
	t.Parallel()
	check := "check \"c\" { condition = length(runs) > 0 }\n"
	p := newProject(t, generated("requests = [4]")+"puppet {\n repetitions = 2200\n memory = 1e12\n}\n"+check)
	p.start("apply", "--memory=2MiB").wait(1, "evaluating the checks needs")
	p.write("study.lock", strings.Repeat(" ", 4<<20))
	p.start("verify", "--memory=16MiB").wait(2, "reading study.lock needs")
	p.start("lock", "--memory=16MiB").wait(2, "reading study.lock needs")
}

func TestSolveKeepsToTheBudget(t *testing.T) {
	t.Parallel()
	p := newProject(t, generated("requests = [100]"))
	p.start("solve", "study.hcl", "--memory=100MiB").wait(0, "proven optimal")
	p.start("solve", "study.hcl", "--memory=1MiB").wait(2, "solving g100 needs", "raise --memory")
	p.write("large.spot", strings.Repeat("0 1 1 1 0\n", 100_000))
	p.start("solve", "large.spot", "--memory=1MiB").wait(2, "reading large.spot needs at least")
	p.write("case/mission.yaml", strings.Repeat("# a comment\n", 100_000))
	p.start("solve", "case", "--memory=1MiB").wait(2, "reading case needs at least")
}
