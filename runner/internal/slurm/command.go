package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
)

// A RefusedError says that the cluster cannot take the study as it stands.
type RefusedError struct{ Cause error }

func (e *RefusedError) Error() string { return e.Cause.Error() }
func (e *RefusedError) Unwrap() error { return e.Cause }

// A runner runs one of Slurm's programs and returns its output.
type runner func(ctx context.Context, name string, args ...string) (string, error)

// A commandError is a program that ran and failed.
type commandError struct {
	name string
	// stderr may hold a site's banner as well as the cause.
	stderr string
}

func (e *commandError) Error() string {
	return e.name + " failed: " + strings.Join(strings.Fields(e.stderr), " ")
}

// commandTimeout ends a program that hangs. Slurm's own timeouts are far shorter.
const commandTimeout = 5 * time.Minute

func runCommand(ctx context.Context, name string, args ...string) (string, error) {
	timed, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	cmd := exec.CommandContext(timed, name, args...)
	cmd.WaitDelay = 100 * time.Millisecond
	cmd.Env = slices.DeleteFunc(os.Environ(), getsInTheWay)
	shieldFromTerminal(cmd)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	switch {
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return string(out), nil
	case errors.Is(err, exec.ErrNotFound):
		return "", &RefusedError{fmt.Errorf("%s is not on the PATH; --executor slurm must run on a cluster's login node", name)}
	case timed.Err() != nil:
		return "", &commandError{name, "it timed out"}
	}
	return "", &commandError{name, cmp.Or(strings.TrimSpace(stderr.String()), err.Error())}
}

// getsInTheWay picks the user's defaults that would hide jobs from us, narrow what
// we cancel, or keep sbatch from returning. Clusters are always named in arguments.
func getsInTheWay(variable string) bool {
	prefixes := []string{"SQUEUE_", "SINFO_", "SCANCEL_", "SCONTROL_", "SBATCH_WAIT=", "SBATCH_CLUSTERS=", "SLURM_CLUSTERS="}
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
}

// on puts the option that names clusters before other arguments, unless there are none to name.
func on(clusters string, args ...string) []string {
	if clusters == "" {
		return args
	}
	return append([]string{"--clusters=" + clusters}, args...)
}

// pattern compiles a regular expression when it is first used, since most commands need none of them.
func pattern(text string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(text) })
}

var (
	// busyController matches a controller that gave no answer.
	// An sbatch that says so may have submitted its array or not.
	busyController = pattern(`(?i)timed out|unexpected message received|unable to contact|zero bytes|` +
		`connection (refused|reset|failure)|(send|receive|connect) failure|transport endpoint|standby mode|` +
		`temporarily unavailable|try again`)
	// Slurm gives every limit of an account or a QOS the same message, after a
	// line with the limit's name. Only those on submitted jobs pass with time.
	limitMessage = pattern(`job submit limit`)
	limitName    = pattern(`\b(Assoc|QOS)(Max|Min|Grp)\w+`)
	fullQueue    = pattern(`(Max|Grp)Submit|temporarily unable to accept`)
)

// diagnosis returns what a program said of its failure, without a site's banner
// as far as that can be told apart.
func diagnosis(err error) string {
	failed, ok := errors.AsType[*commandError](err)
	if !ok {
		return ""
	}
	var lines []string
	for line := range strings.Lines(failed.stderr) {
		if strings.Contains(line, "submission failed") || limitName().MatchString(line) || fullQueue().MatchString(line) {
			lines = append(lines, line)
		}
	}
	return cmp.Or(strings.Join(lines, ""), failed.stderr)
}

func isBusy(err error) bool { return busyController().MatchString(diagnosis(err)) }

func isQueueFull(err error) bool {
	text := diagnosis(err)
	return fullQueue().MatchString(text) || limitMessage().MatchString(text) && !limitName().MatchString(text)
}

// mayPass reports whether an error is worth waiting out.
func mayPass(err error) bool {
	_, refused := errors.AsType[*RefusedError](err)
	_, ran := errors.AsType[*commandError](err)
	return ran && !refused
}

// refusedUnlessBusy marks the error of a program whose request is wrong as it stands.
func refusedUnlessBusy(err error) error {
	if err == nil || isBusy(err) {
		return err
	}
	return &RefusedError{err}
}
