// Package process runs an outside program for a solver. Its output is bounded,
// a failure shows the end of its error output, and whatever it started ends
// with it.
package process

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"time"
)

const (
	defaultMaxOutput = 64 << 20
	// drainTime limits the wait for a pipe that a process beyond reach holds open.
	drainTime = time.Second
)

// ErrTooLong means that a program passed its limit on standard output.
var ErrTooLong = errors.New("wrote more than its limit")

// A Command is a program to run.
type Command struct {
	// Args are the program and its arguments. A bare name is sought on the PATH.
	Args []string
	// Dir is the folder to run in, or empty for the current one.
	Dir string
	// Env holds NAME=value pairs to add to the environment.
	Env []string
	// Stdin is the program's input, or nil. The program need not read it all.
	Stdin io.Reader
	// Stdout, if not nil, takes standard output in place of [Output.Stdout].
	Stdout io.Writer
	// MaxOutput limits standard output in bytes. Zero stands for 64 MiB.
	MaxOutput int64
}

// Output is what a program wrote.
type Output struct {
	Stdout []byte
	// Stderr is the last few lines of the error output, redacted.
	Stderr string
}

// Explain adds the end of the error output to err, for a fault that the caller
// finds in Stdout.
func (o Output) Explain(err error) error {
	if o.Stderr == "" {
		return err
	}
	return fmt.Errorf("%w; its error output ends:\n%s", err, o.Stderr)
}

// Run runs the program until it exits, writes too much or ctx ends, and then
// kills every process that it started. The output so far is returned also with
// an error, which is already explained. It wraps ctx's error, an
// [*exec.ExitError], [exec.ErrNotFound] or [ErrTooLong] where one of those is the cause.
func Run(ctx context.Context, c Command) (Output, error) {
	if err := ctx.Err(); err != nil {
		return Output{}, err
	}
	name := filepath.Base(c.Args[0])
	cmd := exec.Command(c.Args[0], c.Args[1:]...)
	cmd.Dir = c.Dir
	cmd.Env = append(cmd.Environ(), c.Env...)
	pipes, family, err := start(cmd)
	if err != nil {
		return Output{}, fmt.Errorf("cannot start %s: %w", name, err)
	}

	running, stop := context.WithCancel(ctx)
	defer stop()
	limit := cmp.Or(c.MaxOutput, defaultMaxOutput)
	var stdout bytes.Buffer
	var stderr lastLines
	var written int64
	var copyErr error
	var feeding, draining sync.WaitGroup
	// A pipe's errors only say that the program has gone, which Wait reports.
	feeding.Go(func() {
		if c.Stdin != nil {
			_, _ = io.Copy(pipes.stdin, c.Stdin)
		}
		pipes.stdin.Close()
	})
	draining.Go(func() {
		written, copyErr = io.Copy(cmp.Or[io.Writer](c.Stdout, &stdout), io.LimitReader(pipes.stdout, limit+1))
		if errors.Is(copyErr, os.ErrClosed) {
			copyErr = nil // The program has ended, and drainTime has passed.
		}
		if written > limit || copyErr != nil {
			stop()
		}
	})
	draining.Go(func() { _, _ = io.Copy(&stderr, pipes.stderr) })

	kill := sync.OnceFunc(func() {
		family.kill()
		_ = cmd.Process.Kill() // The program may have left its process group.
	})
	context.AfterFunc(running, kill)
	err = cmd.Wait()
	kill()
	giveUp := time.AfterFunc(drainTime, pipes.close)
	draining.Wait()
	giveUp.Stop()
	pipes.close()
	feeding.Wait()

	output := Output{Stdout: stdout.Bytes(), Stderr: stderr.String()}
	switch {
	case written > limit:
		err = fmt.Errorf("%s %w of %d bytes to standard output", name, ErrTooLong, limit)
	case copyErr != nil:
		err = fmt.Errorf("cannot keep the output of %s: %w", name, copyErr)
	case err == nil:
		return output, nil
	case ctx.Err() != nil:
		err = fmt.Errorf("%s was stopped: %w", name, ctx.Err())
	default:
		err = fmt.Errorf("%s failed: %w", name, err)
	}
	return output, output.Explain(err)
}

// pipes are one side's ends of a program's standard streams. With pipes of its
// own, exec.Cmd would wait for every process that inherited them.
type pipes struct{ stdin, stdout, stderr *os.File }

func (p pipes) close() {
	p.stdin.Close()
	p.stdout.Close()
	p.stderr.Close()
}

func start(cmd *exec.Cmd) (pipes, *family, error) {
	var ours, theirs pipes
	var errs [3]error
	theirs.stdin, ours.stdin, errs[0] = os.Pipe()
	ours.stdout, theirs.stdout, errs[1] = os.Pipe()
	ours.stderr, theirs.stderr, errs[2] = os.Pipe()
	defer theirs.close()
	if err := errors.Join(errs[:]...); err != nil {
		ours.close()
		return pipes{}, nil, err
	}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = theirs.stdin, theirs.stdout, theirs.stderr
	family, err := startFamily(cmd)
	if err != nil {
		ours.close()
	}
	return ours, family, err
}
