package cli

import (
	"context"
	"errors"
	"fmt"

	"smpprun/runner/internal/pipeline"
)

// The exit statuses.
const (
	statusFailed      = 1 // a job failed, or results could not be written
	statusWrongInput  = 2
	statusDrift       = 3 // also a failed check
	statusInterrupted = 130
)

// An exit ends a command with a status. Any other error is wrong input.
type exit struct {
	status int
	// cause is nil if it was printed already.
	cause error
}

func (e *exit) Error() string { return fmt.Sprint(e.cause) }

// failed gives an error the status of work that could not be done.
func failed(err error) error {
	if err == nil {
		return nil
	}
	return &exit{statusFailed, err}
}

// verdict ends a command that ran jobs. A failed job explains a failed check, so it comes first.
func verdict(counts pipeline.Counts, sound bool) error {
	switch {
	case counts.Failed > 0:
		return &exit{status: statusFailed}
	case !sound:
		return &exit{status: statusDrift}
	}
	return nil
}

// status prints how a command ended, and returns its exit status.
func (a *app) status(ctx context.Context, err error) int {
	if ctx.Err() != nil && err != nil {
		fmt.Fprintln(a.log, "Interrupted.")
		return statusInterrupted
	}
	end := exitOf(err)
	if end.cause != nil {
		a.faults.Error(end.cause)
	}
	a.printFaults()
	return end.status
}

func exitOf(err error) *exit {
	if err == nil {
		return &exit{}
	}
	end, ok := errors.AsType[*exit](err)
	if !ok {
		return &exit{statusWrongInput, err}
	}
	return end
}

// printFaults prints the faults that have not been printed yet.
func (a *app) printFaults() { a.faults.Flush(a.log, a.colour()) }

// flush prints the faults so far, and returns an error if the command must stop.
func (a *app) flush(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	a.printFaults()
	if a.faults.HasErrors() {
		return &exit{status: statusWrongInput}
	}
	return nil
}
