package process

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"

	"golang.org/x/sys/unix"
)

// A mark finds the descendants that have left the process group, as daemons
// do. It is a random value of RLIMIT_LOCKS, which every descendant inherits
// and which Linux has not enforced since 2.4. That can only be set once the
// program runs, so the environment holds it too, for the earliest children.
type mark uint64

func newMark(cmd *exec.Cmd) mark {
	m := mark(1<<62 | rand.Uint64()>>2)
	cmd.Env = append(cmd.Environ(), m.variable())
	return m
}

func (m mark) variable() string { return "SMPPRUN_MARK=" + strconv.FormatUint(uint64(m), 16) }

func (m mark) put(pid int) {
	// If this fails, the environment variable still marks the program.
	_ = unix.Prlimit(pid, unix.RLIMIT_LOCKS, &unix.Rlimit{Cur: uint64(m), Max: uint64(m)}, nil)
}

// kill searches again after each find, since a process may fork meanwhile.
func (m mark) kill() {
	killed := map[int]bool{}
	for again := true; again; {
		again = false
		entries, _ := os.ReadDir("/proc")
		for _, entry := range entries {
			pid, err := strconv.Atoi(entry.Name())
			if err != nil || killed[pid] || !m.isOn(pid) {
				continue
			}
			_ = unix.Kill(pid, unix.SIGKILL) // It may have just gone.
			killed[pid] = true
			again = true
		}
	}
}

func (m mark) isOn(pid int) bool {
	var limit unix.Rlimit
	if unix.Prlimit(pid, unix.RLIMIT_LOCKS, nil, &limit) == nil && limit.Max == uint64(m) {
		return true
	}
	environment, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/environ") // Another user's is closed.
	return bytes.Contains(environment, []byte(m.variable()))
}
