//go:build unix

package slurm

import (
	"io/fs"
	"os/exec"
	"syscall"
)

// shieldFromTerminal gives a program a process group of its own. A terminal sends
// Ctrl-C to a whole group, and a second one would kill the scancel of the first.
func shieldFromTerminal(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
}

// userOf returns the id of a file's owner.
func userOf(info fs.FileInfo) int { return int(info.Sys().(*syscall.Stat_t).Uid) }
