//go:build unix

package process

import (
	"os/exec"
	"syscall"
)

// A family is a program and its descendants: here, a process group.
type family struct {
	group int
	// guard leads the group, if there is a shell. It kills the group when its
	// input closes, which happens even if smpprun itself is killed outright.
	guard *exec.Cmd
	mark  mark
}

func startFamily(cmd *exec.Cmd) (*family, error) {
	f := &family{mark: newMark(cmd)}
	f.startGuard()
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: f.group}
	if err := cmd.Start(); err != nil {
		f.kill()
		return nil, err
	}
	f.mark.put(cmd.Process.Pid)
	if f.guard == nil {
		f.group = cmd.Process.Pid
	}
	return f, nil
}

// startGuard starts the guard and its group. Without a shell there is none.
func (f *family) startGuard() {
	guard := exec.Command("/bin/sh", "-c", "read line; kill -s KILL 0")
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	_, err := guard.StdinPipe()
	if err != nil {
		return
	}
	if err := guard.Start(); err != nil {
		return
	}
	f.guard = guard
	f.group = guard.Process.Pid
}

// kill ignores errors, which say that a process has already gone.
func (f *family) kill() {
	if f.group != 0 {
		_ = syscall.Kill(-f.group, syscall.SIGKILL)
	}
	f.mark.kill()
	if f.guard != nil {
		_ = f.guard.Wait()
	}
}
