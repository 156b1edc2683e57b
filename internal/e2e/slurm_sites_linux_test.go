package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
)

// These tests stage what sites do to a cluster. Those that the throwaway cluster
// cannot show are in runner/internal/slurm, on stand-ins for its programs.

const oneRandomJob = fiveRequests + "random { repetitions = 1 }\n"

// wrap puts a script in the place of one of Slurm's programs, which it finds as $real.
func (p project) wrap(program, script string) {
	p.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		p.Fatal(err)
	}
	dir := p.TempDir()
	err = os.WriteFile(filepath.Join(dir, program), []byte("#!/bin/sh\nreal="+path+"\n"+script+"\n"), 0o777)
	if err != nil {
		p.Fatal(err)
	}
	p.Setenv("PATH", dir+":"+os.Getenv("PATH"))
}

func TestSlurmWithABannerABusyControllerAndABackslash(t *testing.T) {
	p := onSlurm(t, "")
	p.dir = p.path(`back\slash %a`)
	p.write("study.hcl", oneRandomJob+"puppet {\n act = \"die\"\n repetitions = 1\n seconds = 100\n}\n")
	// The first array gets through, but its answer does not.
	p.wrap("sbatch", `echo "Welcome; 12 nodes are down"
		[ -e asked ] && exec $real "$@"
		touch asked
		$real "$@" >/dev/null
		echo "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation" >&2
		exit 1`)
	output := p.submit().wait(1, "Trying again", "pre-empted 3 times", "(FAILED)", "Jobs: 1 ran, 0 cached, 0 skipped, 1 failed.")
	arrays := regexp.MustCompile(`Slurm: array \d+ has 1 job`).FindAllString(output, -1)
	if len(arrays) != 2 || len(p.glob("starts/*")) != 3 || len(p.glob(".smpprun/slurm/*/0.log")) != 1 {
		t.Errorf("want two more attempts at the puppet, and its last log:\n%s", output)
	}
}

func TestSlurmGivesAReasonInFull(t *testing.T) {
	p := onSlurm(t, oneRandomJob)
	slurmOutput(t, "scontrol", "update", "NodeName=n1,n2", "State=DRAIN", "Reason=test")
	resume := sync.OnceFunc(func() { slurmOutput(t, "scontrol", "update", "NodeName=n1,n2", "State=RESUME") })
	defer resume()
	p.submit("--detach").wait(0)
	// Which reason Slurm gives varies, but each has several words.
	severalWords := regexp.MustCompile(`waits for the reason [^ ;]+ [^;]+; see`)
	p.until("apply gives a reason of several words", func() bool {
		return severalWords.MatchString(p.submit("--detach").wait(0, "Submitted 0 jobs"))
	})
	resume()
	p.submit().wait(0, "0 failed")
}

func TestSlurmCancelOutlivesASecondInterrupt(t *testing.T) {
	p := onSlurm(t, mixed+gated)
	p.wrap("scancel", `touch cancelling; sleep 2; exec $real "$@"`)
	p.write("gate", "")
	// A terminal sends Ctrl-C to the whole of the process group that setsid starts.
	submitter := p.startProgram("setsid", "smpprun", "apply", "study.hcl", "--executor", "slurm")
	p.until("the puppet runs", func() bool { return len(p.glob("starts/*")) == 1 })
	_ = syscall.Kill(-submitter.Process.Pid, syscall.SIGINT)
	p.until("scancel has started", func() bool { return len(p.glob("cancelling")) == 1 })
	_ = syscall.Kill(-submitter.Process.Pid, syscall.SIGINT)
	submitter.wait(130)
	p.until("the queue is empty", func() bool { return slurmOutput(t, "squeue", "--noheader") == "" })
}

func TestSlurmWorkerKeepsToItsRequest(t *testing.T) {
	p := onSlurm(t, generated("requests = [400]")+"puppet {\n act = \"flood\"\n memory = 250e6\n}\nslurm { options = [\"--hold\"] }\n")
	p.submit("--detach").wait(0)
	// The held tasks are run by hand, so that their memory can be watched.
	for line := range strings.Lines(slurmOutput(t, "squeue", "--noheader", "--array", "--format=%F %K %j %m")) {
		var id, index, name string
		var mebibytes int64
		_, _ = fmt.Sscanf(line, "%s %s %s %dM", &id, &index, &name, &mebibytes)
		defer slurmOutput(t, "scancel", id)
		t.Setenv("SLURM_MEM_PER_NODE", fmt.Sprint(mebibytes))
		worker := p.start("worker", p.path(".smpprun/slurm/"+name), index)
		peak := watchPeak(worker.Process.Pid)
		worker.wait(0)
		got := <-peak
		if got > mebibytes && !underRace() {
			t.Errorf("a worker took %d MiB of %s", got, line)
		}
	}
	p.start("plan", "study.hcl").wait(0, "0 to run, 1 cached")
}
