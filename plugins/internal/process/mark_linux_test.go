package process

import (
	"bufio"
	"context"
	"errors"
	"os/exec"
	"testing"
	"time"
)

// A child that was forked before the limit was set has only the variable, and
// one that cleared its environment only the limit.
func TestEitherHalfOfAMarkIsEnough(t *testing.T) {
	for _, early := range []bool{true, false} {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
		defer cancel()
		child := exec.CommandContext(ctx, "/bin/sh", "-c", "echo; read line")
		m := newMark(child)
		if !early {
			child.Env = nil
		}
		_, unfed := child.StdinPipe()
		ready, err := child.StdoutPipe()
		if err := errors.Join(unfed, err, child.Start()); err != nil {
			t.Fatal(err)
		}
		_, err = bufio.NewReader(ready).ReadByte()
		if err != nil {
			t.Fatal(err)
		}
		if !early {
			m.put(child.Process.Pid)
		}
		m.kill()
		_ = child.Wait()
		if ctx.Err() != nil {
			t.Errorf("early = %v: the child lives on", early)
		}
	}
}
