// Package paid makes sure that no problem is paid for twice on a remote machine,
// whenever the program is stopped and whatever the network loses.
//
// A job keeps a [Ledger] in its journal. A problem enters it under a unique label
// before it is sent, and gets its id with the reply. A later attempt collects
// each problem by its id, or seeks it by its label if the reply never came.
package paid

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"smpprun/core"
)

const format = 1

const (
	collectHint  = "the next apply collects it without paying again"
	resubmitHint = "to give it up and pay again, set resubmit = true in the block"
)

var (
	// errDropped marks a problem that gave no answer and has left the ledger.
	errDropped = errors.New("the next apply submits it again")
	// errAbsent marks a problem that the service does not list under its label.
	errAbsent = errors.New("the next apply looks again, and submits it only if it is still not there")
)

// A Ticket is what the ledger knows of every problem. A plugin embeds it in a
// struct with whatever else it needs to read the answer.
type Ticket struct {
	Label  string `json:"label"`
	ID     string `json:"id,omitempty"`
	Solver string `json:"solver"`
	// CancelledLate is set if a cancellation may have met the problem running,
	// so that it may have been billed even if it ends as cancelled.
	CancelledLate bool `json:"cancelled_late,omitempty"`
}

func (t *Ticket) ticket() *Ticket { return t }

// A Problem is a pointer to a [Ticket], or to a struct that embeds one.
type Problem interface {
	comparable
	ticket() *Ticket
}

// A Ledger lists the problems that one job may have paid for, with all that is
// needed to read their answers whatever has changed since.
type Ledger[P Problem, Placement any] struct {
	Format int `json:"format"`
	// Placements say where on the machine the problems were put, such as an
	// embedding. They are the plugin's own, and are saved with the next problem.
	Placements []Placement `json:"placements,omitempty"`
	Problems   []P         `json:"problems"`

	service  Service
	journal  core.Journal
	resubmit bool
}

// A Receiver takes in a problem's answer, or refuses it and changes nothing.
type Receiver[P Problem] func(problem P, answer []byte) error

// Open reads a job's journal. fits tells whether what it holds can belong to
// this job. A journal that cannot be used may hide a paid problem, so only
// resubmit starts afresh.
func (l *Ledger[P, Placement]) Open(journal core.Journal, service Service, resubmit bool, fits func() bool) error {
	if journal == nil {
		return fmt.Errorf("a job on %s needs a journal", service.Name())
	}
	err := l.read(journal, fits)
	if err != nil && !resubmit {
		return fmt.Errorf("reading the record of what this job has paid for: %w; %s", err, resubmitHint)
	}
	if err != nil {
		*l = Ledger[P, Placement]{}
	}
	l.Format = format
	l.service = service
	l.journal = journal
	l.resubmit = resubmit
	return nil
}

func (l *Ledger[P, Placement]) read(journal core.Journal, fits func() bool) error {
	notes, err := journal.Load()
	if err != nil || len(notes) == 0 {
		return err
	}
	if err := json.Unmarshal(notes, l); err != nil {
		return err
	}
	var null P
	if l.Format != format || slices.Contains(l.Problems, null) || !fits() {
		return errors.New("it is damaged, or from a later release")
	}
	return nil
}

func (l *Ledger[P, Placement]) save() error {
	notes, err := json.Marshal(l)
	if err == nil {
		err = l.journal.Save(notes)
	}
	if err != nil {
		return fmt.Errorf("recording the job's paid problems: %w", err)
	}
	return nil
}

// drop forgets a problem and returns cause, unless the ledger cannot be saved.
func (l *Ledger[P, Placement]) drop(problem P, cause error) error {
	l.Problems = slices.DeleteFunc(l.Problems, func(other P) bool { return other == problem })
	if err := l.save(); err != nil {
		return err
	}
	return cause
}

// Resume collects what earlier attempts submitted. Afterwards the ledger holds
// only problems whose answers were received.
func (l *Ledger[P, Placement]) Resume(ctx context.Context, receive Receiver[P]) error {
	for _, problem := range slices.Clone(l.Problems) {
		ticket := problem.ticket()
		var err error
		if ticket.ID == "" {
			err = l.trace(ctx, ticket)
		}
		if err == nil {
			err = l.collect(ctx, problem, receive)
		}
		givenUp := l.resubmit && (ticket.ID == "" || fateOf(err) == Lost)
		switch {
		case err == nil || errors.Is(err, errDropped):
			// The problem was collected, or has left the ledger.
		case ctx.Err() != nil && !errors.Is(err, ctx.Err()):
			return ctx.Err()
		case ctx.Err() == nil && (givenUp || errors.Is(err, errAbsent)):
			if err := l.drop(problem, nil); err != nil {
				return err
			}
		default:
			return err
		}
	}
	return nil
}

// Submit pays for a problem and collects its answer. send sends it under the
// label, once, and returns its id. Unless send's error has the fate [Refused],
// the service may have taken the problem, which is then sought by its label.
func (l *Ledger[P, Placement]) Submit(ctx context.Context, problem P, send func(label string) (string, error), receive Receiver[P]) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	ticket := problem.ticket()
	ticket.Label = "smpprun-" + strings.ToLower(rand.Text())
	l.Problems = append(l.Problems, problem)
	if err := l.save(); err != nil {
		return err
	}
	id, err := send(ticket.Label)
	switch {
	case err == nil:
		ticket.ID = id
		if err := l.save(); err != nil {
			return fmt.Errorf("problem %s: %w", id, err)
		}
	case fateOf(err) == Refused:
		return l.drop(problem, fmt.Errorf("%s did not take the problem: %w", ticket.Solver, err))
	default:
		untraced := l.trace(ctx, ticket)
		if untraced != nil {
			return fmt.Errorf("the reply to a submission was lost (%w); %w", err, untraced)
		}
	}
	return l.collect(ctx, problem, receive)
}

// trace finds the id of a problem whose reply never arrived.
func (l *Ledger[P, Placement]) trace(ctx context.Context, ticket *Ticket) error {
	id, err := l.service.Find(ctx, ticket.Label)
	if err != nil {
		return fmt.Errorf("cannot tell whether %s took the problem labelled %s: %w; the next apply looks again; %s",
			l.service.Name(), ticket.Label, err, resubmitHint)
	}
	if id == "" {
		return fmt.Errorf("no problem on %s is labelled %s; %w", l.service.Name(), ticket.Label, errAbsent)
	}
	ticket.ID = id
	return l.save()
}

// collect waits for a problem and hands over its answer. An interruption leaves
// the problem to the next attempt.
func (l *Ledger[P, Placement]) collect(ctx context.Context, problem P, receive Receiver[P]) error {
	ticket := problem.ticket()
	err := l.service.Await(ctx, ticket.ID, func(answer []byte) error { return receive(problem, answer) })
	if err == nil {
		return nil
	}
	name := fmt.Sprintf("problem %s on %s", ticket.ID, ticket.Solver)
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return l.timeOut(ctx, problem, name)
	}
	switch fateOf(err) {
	case Failed:
		return l.drop(problem, fmt.Errorf("%s failed: %w; %w", name, err, errDropped))
	case Cancelled:
		if ticket.CancelledLate {
			return Lost.Mark(fmt.Errorf("%s was cancelled as it began to run, and may have been billed; %s", name, resubmitHint))
		}
		return l.drop(problem, fmt.Errorf("%s was cancelled; %w", name, errDropped))
	case Lost:
		return fmt.Errorf("%s: %w; the next apply asks for it again; %s", name, err, resubmitHint)
	}
	return fmt.Errorf("%s: %w; %s", name, err, collectHint)
}

// timeOut withdraws a problem that is still queued, which costs nothing. One
// that has begun is billed, so it is left to finish.
func (l *Ledger[P, Placement]) timeOut(ctx context.Context, problem P, name string) error {
	withdrawer, able := l.service.(Withdrawer)
	ticket := problem.ticket()
	if able && withdrawer.Queued(ctx, ticket.ID) {
		// The problem may begin before the request arrives, and this process may
		// end before the reply does.
		ticket.CancelledLate = true
		if err := l.save(); err != nil {
			return err
		}
		if withdrawer.Cancel(ctx, ticket.ID) {
			return l.drop(problem, fmt.Errorf("%w; %s was still queued, and was cancelled", ctx.Err(), name))
		}
	}
	return fmt.Errorf("%w; %s is left to finish, and %s", ctx.Err(), name, collectHint)
}

// Table returns the job's rows of problems.csv, by which a run is found on the
// service's own pages and bills.
func (l *Ledger[P, Placement]) Table() core.Table {
	table := core.Table{Name: "problems", Columns: []string{"problem_id", "solver_name"}}
	for _, problem := range l.Problems {
		ticket := problem.ticket()
		table.Rows = append(table.Rows, []string{ticket.ID, ticket.Solver})
	}
	return table
}
