package dwave

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/sapi"
)

const ledgerFormat = 1

// A ledger is a job's journal: the problems that may have been paid for, with
// all that is needed to read their answers whatever has changed since.
type ledger struct {
	Format     int          `json:"format"`
	Placements []*placement `json:"placements,omitempty"`
	Problems   []*problem   `json:"problems"`

	*leap    `json:"-"`
	journal  core.Journal
	resubmit bool
}

// A problem enters the ledger before it is sent, and gets its id with the reply.
type problem struct {
	Label  string `json:"label"`
	ID     string `json:"id,omitempty"`
	Solver string `json:"solver"`
	// The other fields are for annealers. Placement is an index into the
	// ledger's placements, and Reversed holds the spins that the gauge reverses.
	Placement int       `json:"placement,omitempty"`
	Gauge     int       `json:"gauge,omitempty"`
	Reads     int       `json:"reads,omitempty"`
	Reversed  core.Bits `json:"reversed,omitempty"`
}

// A receiver takes in a problem's answer, or refuses it and changes nothing.
type receiver func(p *problem, answer []byte) error

const (
	collectHint  = "the next apply collects it without paying again"
	resubmitHint = "to give it up and pay again, set resubmit = true in the block"
)

// errUnsolved marks a problem that gave no answer and never will. It has left
// the ledger.
var errUnsolved = errors.New("the next apply submits it again")

// openLedger reads the job's journal. One that cannot be read may hide a paid
// problem, so only resubmit starts afresh.
func (s *solver) openLedger(task *core.Task) (*ledger, error) {
	if task.Journal == nil {
		return nil, errors.New("a job on Leap needs a journal")
	}
	book, err := s.readLedger(task)
	if err != nil && !s.resubmit {
		return nil, fmt.Errorf("reading the record of what this job has paid for: %w; %s", err, resubmitHint)
	}
	if err != nil {
		book = &ledger{Format: ledgerFormat}
	}
	book.leap = s.leap
	book.journal = task.Journal
	book.resubmit = s.resubmit
	return book, nil
}

func (s *solver) readLedger(task *core.Task) (*ledger, error) {
	notes, err := task.Journal.Load()
	if err != nil {
		return nil, err
	}
	if len(notes) == 0 {
		return &ledger{Format: ledgerFormat}, nil
	}
	book := new(ledger)
	if err := json.Unmarshal(notes, book); err != nil {
		return nil, err
	}
	if !s.fits(book, task.Model.QUBO) {
		return nil, errors.New("it is damaged, or from a later release")
	}
	return book, nil
}

// fits reports whether a ledger can be that of this block on this QUBO.
func (s *solver) fits(l *ledger, q *core.QUBO) bool {
	if l.Format != ledgerFormat || slices.Contains(l.Problems, nil) {
		return false
	}
	for _, place := range l.Placements {
		if place == nil || len(place.Chains) != len(q.Linear) {
			return false
		}
	}
	if s.hybrid() {
		return true
	}
	for _, p := range l.Problems {
		if p.Placement < 0 || p.Placement >= len(l.Placements) {
			return false
		}
		if p.Gauge < 0 || p.Gauge >= max(1, s.transforms) || p.Reads < 1 || p.Reads > s.reads {
			return false
		}
		qubits := l.Placements[p.Placement].Chains.Qubits()
		if len(p.Reversed) != len(core.NewBits(len(qubits))) {
			return false
		}
	}
	return true
}

// addPlacement returns the index of a placement, which is added if it is new.
func (l *ledger) addPlacement(place *placement) int {
	index := slices.IndexFunc(l.Placements, place.equal)
	if index >= 0 {
		return index
	}
	l.Placements = append(l.Placements, place)
	return len(l.Placements) - 1
}

func (l *ledger) save() error {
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
func (l *ledger) drop(p *problem, cause error) error {
	l.Problems = slices.DeleteFunc(l.Problems, func(other *problem) bool { return other == p })
	if err := l.save(); err != nil {
		return err
	}
	return cause
}

// resume collects what earlier attempts submitted.
func (l *ledger) resume(ctx context.Context, receive receiver) error {
	for _, p := range slices.Clone(l.Problems) {
		status := sapi.Status{ID: p.ID}
		var err error
		if p.ID == "" {
			status, err = l.trace(ctx, p)
		}
		if err == nil {
			err = l.collect(ctx, p, status, receive)
		}
		switch {
		case err == nil || errors.Is(err, errUnsolved):
			// The problem was collected, or has left the ledger.
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, errNoTrace) || l.resubmit && (p.ID == "" || lost(err)):
			if err := l.drop(p, nil); err != nil {
				return err
			}
		default:
			return err
		}
	}
	return nil
}

// lost reports whether asking again is unlikely to bring an answer.
func lost(err error) bool {
	return errors.Is(err, sapi.ErrMalformedAnswer) || sapi.HasCode(err, http.StatusNotFound) || sapi.HasCode(err, http.StatusForbidden)
}

// submit pays for a job and collects its answer.
func (l *ledger) submit(ctx context.Context, p *problem, job sapi.Job, receive receiver) error {
	// The label is all that tells this submission from others if its reply is lost.
	p.Label = "smpprun-" + strings.ToLower(rand.Text())
	p.Solver = l.solver.Identity.Name
	job.Label = p.Label
	job.Solver = l.solver.Identity
	l.Problems = append(l.Problems, p)
	if err := l.save(); err != nil {
		return err
	}
	status, err := l.client.Submit(ctx, job)
	switch {
	case err == nil:
		p.ID = status.ID
		if err := l.save(); err != nil {
			return fmt.Errorf("problem %s: %w", p.ID, err)
		}
	case !sapi.Unsure(err):
		return l.drop(p, l.explain(ctx, fmt.Errorf("%s did not take the problem: %w", p.Solver, err)))
	default:
		var untraced error
		status, untraced = l.trace(ctx, p)
		if untraced != nil {
			return fmt.Errorf("the reply to a submission was lost (%w); %w", err, untraced)
		}
	}
	return l.collect(ctx, p, status, receive)
}

var errNoTrace = errors.New("the next apply looks again, and submits it only if it is still not there")

// trace finds a problem whose id never arrived.
func (l *ledger) trace(ctx context.Context, p *problem) (sapi.Status, error) {
	status, found, err := l.client.Find(ctx, p.Label)
	switch {
	case err != nil:
		return status, fmt.Errorf("cannot tell whether Leap took the problem labelled %s: %w; the next apply looks again; %s",
			p.Label, err, resubmitHint)
	case !found:
		return status, fmt.Errorf("no problem on Leap is labelled %s; %w", p.Label, errNoTrace)
	}
	p.ID = status.ID
	return status, l.save()
}

// collect waits for a problem and hands over its answer. An interruption leaves
// the problem to the next attempt. A timeout withdraws a problem that is still
// queued, because the next attempt would run into the same timeout.
func (l *ledger) collect(ctx context.Context, p *problem, status sapi.Status, receive receiver) error {
	status, err := l.client.Wait(ctx, status)
	if err == nil && status.State == sapi.Completed {
		err = l.client.Answer(ctx, status, func(answer []byte) error { return receive(p, answer) })
	}
	name := fmt.Sprintf("problem %s on %s", p.ID, p.Solver)
	switch {
	case errors.Is(err, context.DeadlineExceeded) && status.State != sapi.Completed && l.client.Cancel(ctx, p.ID):
		return l.drop(p, fmt.Errorf("%w; %s was still queued, and was cancelled", err, name))
	case lost(err):
		return fmt.Errorf("%s: %w; the next apply asks for it again; %s", name, err, resubmitHint)
	case err != nil:
		return fmt.Errorf("%s: %w; %s", name, err, collectHint)
	case status.State == sapi.Failed:
		return l.drop(p, fmt.Errorf("%w; %w", l.explain(ctx, fmt.Errorf("%s failed: %s", name, status.Reason)), errUnsolved))
	case status.State == sapi.Cancelled:
		return l.drop(p, fmt.Errorf("%s was cancelled; %w", name, errUnsolved))
	}
	return nil
}

// explain adds to a refusal what has become of the solver since Preflight.
func (l *ledger) explain(ctx context.Context, refusal error) error {
	if sapi.HasCode(refusal, 0) || sapi.HasCode(refusal, http.StatusTooManyRequests) {
		return refusal
	}
	before := l.solver.Identity
	now, err := l.client.Solver(ctx, before.Name)
	switch {
	case err != nil:
	case !now.Online():
		return fmt.Errorf("%w (the solver is offline)", refusal)
	case now.Identity != before:
		return fmt.Errorf("%w (its working graph has changed from %s to %s; the next apply embeds on the new one)",
			refusal, before.Version.GraphID, now.Identity.Version.GraphID)
	}
	return refusal
}
