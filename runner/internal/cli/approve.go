package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"smpprun/runner/internal/human"
	"smpprun/runner/internal/pipeline"
)

func printUnderWay(w io.Writer, plan *pipeline.Plan) {
	n := plan.UnderWay()
	if n > 0 {
		fmt.Fprintf(w, "Begun on hardware: %s. What was submitted is collected on the next run, and not paid for again.\n", human.Count(n, "job"))
	}
}

// paidWork sums up what jobs would spend.
func paidWork(jobs ...*pipeline.Job) (problems int, seconds float64) {
	for _, job := range jobs {
		if job.Paid() {
			problems += max(1, job.Estimate.PaidProblems)
			seconds += job.Estimate.PaidSeconds
		}
	}
	return problems, seconds
}

// approve returns an error unless the pending jobs cost nothing or may be paid
// for. It asks at once for the most that races may spend later, and asks again
// only if a round would pass that.
func (s *session) approve(ctx context.Context) error {
	problems, seconds := paidWork(s.plan.Pending()...)
	ahead := s.plan.Ahead()
	const rounding = 1e-9
	if problems+ahead.PaidProblems <= s.allowance.PaidProblems && seconds+ahead.PaidSeconds <= s.allowance.PaidSeconds+rounding {
		s.allowance.PaidProblems -= problems
		s.allowance.PaidSeconds -= seconds
		return nil
	}
	s.allowance = ahead
	printUnderWay(s.log, s.plan)
	verb := "submits"
	if ahead.PaidProblems > 0 {
		verb = "submits at most"
	}
	bill := fmt.Sprintf("%s %s to hardware, for about %s of paid solver time",
		verb, human.Count(problems+ahead.PaidProblems, "problem"), human.Seconds(seconds+ahead.PaidSeconds))
	if s.flags.autoApprove {
		s.logf("This run %s.", bill)
		return nil
	}
	if !term.IsTerminal(int(os.Stdin.Fd())) || !term.IsTerminal(int(os.Stderr.Fd())) {
		return fmt.Errorf("this run %s. Without a terminal to ask on, that needs --auto-approve", bill)
	}
	fmt.Fprintf(s.log, "This run %s. Go on? [y/N] ", bill)
	answer, err := readAnswer(ctx)
	if err != nil {
		return err
	}
	if answer != "y" && answer != "yes" {
		return errors.New("not approved, so none of those problems was submitted")
	}
	return nil
}

// readAnswer returns a line from the terminal, in lower case, unless ctx ends first.
func readAnswer(ctx context.Context) (string, error) {
	lines := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(os.Stdin).ReadString('\n')
		lines <- line
	}()
	select {
	case <-ctx.Done():
		return "", ctx.Err()
	case line := <-lines:
		return strings.ToLower(strings.TrimSpace(line)), nil
	}
}
