// Package cli holds the commands, one to a file.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"smpprun/core"
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/study"
)

const version = "0.1.0"

// grace is how long jobs have to stop after Ctrl-C before the process exits anyway.
const grace = 1600 * time.Millisecond

// An app is one invocation.
type app struct {
	plugins   []core.Plugin
	reference core.Plugin
	// Results go to out, and progress and diagnostics to log.
	out, log io.Writer
	terminal bool
	// quiet leaves out progress and the table of results.
	quiet  bool
	faults *study.Faults
}

// Run runs a command line and returns its exit status.
func Run(plugins []core.Plugin, args []string) int {
	a := &app{plugins: plugins, out: os.Stdout, log: os.Stderr, faults: new(study.Faults)}
	a.terminal = term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb"
	i := slices.IndexFunc(plugins, func(p core.Plugin) bool { return p.Reference })
	if i < 0 {
		return a.status(context.Background(), errors.New("this program was built without a reference solver"))
	}
	a.reference = plugins[i]
	root := a.root()
	root.SetArgs(args)
	return a.runUntilSignal(root)
}

// runUntilSignal ends the command's context on a signal, and then waits a little
// for the command to return.
func (a *app) runUntilSignal(root *cobra.Command) int {
	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // It is ignored under nohup.
		signal.Notify(signals, syscall.SIGHUP)
	}
	defer signal.Stop(signals)

	done := make(chan int, 1)
	go func() { done <- a.status(ctx, root.ExecuteContext(ctx)) }()
	select {
	case status := <-done:
		return status
	case received := <-signals:
		// Only Ctrl-C means that the jobs on a cluster are no longer wanted.
		if received == os.Interrupt {
			cancel(nil)
		} else {
			cancel(pipeline.ErrLeave)
		}
	}
	select {
	case status := <-done:
		return status
	case <-time.After(grace):
		return a.status(ctx, ctx.Err())
	}
}

func (a *app) colour() bool { return a.terminal && os.Getenv("NO_COLOR") == "" }

// logf prints a line of progress.
func (a *app) logf(format string, args ...any) { fmt.Fprintf(a.log, format+"\n", args...) }

func (a *app) printJSON(value any) error {
	encoder := json.NewEncoder(a.out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return failed(encoder.Encode(value))
}
