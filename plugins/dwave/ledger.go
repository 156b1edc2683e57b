package dwave

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/sapi"
	"smpprun/plugins/internal/paid"
)

type (
	ledger   = paid.Ledger[*problem, *placement]
	receiver = paid.Receiver[*problem]
)

// A problem is one submission to Leap. The hybrid solver's has only its ticket.
type problem struct {
	paid.Ticket
	// Placement is an index into the ledger's placements.
	Placement int `json:"placement,omitempty"`
	Gauge     int `json:"gauge,omitempty"`
	Reads     int `json:"reads,omitempty"`
	// Reversed holds the spins that the gauge reverses.
	Reversed core.Bits `json:"reversed,omitempty"`
}

func (s *solver) openLedger(task *core.Task) (*ledger, error) {
	book := new(ledger)
	err := book.Open(task.Journal, s.leap, s.resubmit, func() bool { return s.fits(book, task.Model.QUBO) })
	return book, err
}

// fits reports whether a ledger can be that of this block on this QUBO.
func (s *solver) fits(book *ledger, q *core.QUBO) bool {
	for _, place := range book.Placements {
		if place == nil || len(place.Chains) != len(q.Linear) {
			return false
		}
	}
	if s.hybrid() {
		return true
	}
	for _, p := range book.Problems {
		if p.Placement < 0 || p.Placement >= len(book.Placements) {
			return false
		}
		if p.Gauge < 0 || p.Gauge >= max(1, s.transforms) || p.Reads < 1 || p.Reads > s.reads {
			return false
		}
		qubits := book.Placements[p.Placement].Chains.Qubits()
		if len(p.Reversed) != len(core.NewBits(len(qubits))) {
			return false
		}
	}
	return true
}

// addPlacement returns the index of a placement, which is added if it is new.
func addPlacement(book *ledger, place *placement) int {
	index := slices.IndexFunc(book.Placements, place.equal)
	if index >= 0 {
		return index
	}
	book.Placements = append(book.Placements, place)
	return len(book.Placements) - 1
}

var (
	_ paid.Service    = (*leap)(nil)
	_ paid.Withdrawer = (*leap)(nil)
)

// submit pays for a job on the chosen solver, and collects its answer.
func (l *leap) submit(ctx context.Context, book *ledger, p *problem, job sapi.Job, receive receiver) error {
	p.Solver = l.solver.Identity.Name
	job.Solver = l.solver.Identity
	send := func(label string) (string, error) {
		job.Label = label
		status, err := l.client.Submit(ctx, job)
		if err != nil && !sapi.Unsure(err) {
			return "", paid.Refused.Mark(l.explain(ctx, err))
		}
		return status.ID, err
	}
	return book.Submit(ctx, p, send, receive)
}

func (l *leap) Name() string { return "Leap" }

func (l *leap) Find(ctx context.Context, label string) (string, error) {
	return l.client.Find(ctx, label)
}

func (l *leap) Queued(ctx context.Context, id string) bool { return l.client.Queued(ctx, id) }

func (l *leap) Cancel(ctx context.Context, id string) bool { return l.client.Cancel(ctx, id) }

func (l *leap) Await(ctx context.Context, id string, receive func(answer []byte) error) error {
	status, err := l.client.Wait(ctx, id)
	if err == nil && status.State == sapi.Completed {
		err = l.client.Answer(ctx, status, receive)
	}
	switch {
	case sapi.HasCode(err, http.StatusGone):
		return paid.Lost.Mark(fmt.Errorf("%w (Leap keeps only an account's last 1000 problems)", err))
	case sapi.Rejected(err) || errors.Is(err, sapi.ErrMalformedAnswer):
		return paid.Lost.Mark(err)
	case err != nil:
		return err
	case status.State == sapi.Failed:
		return paid.Failed.Mark(l.explain(ctx, errors.New(status.Reason)))
	case status.State == sapi.Cancelled:
		return paid.Cancelled.Mark(errors.New("it was cancelled"))
	}
	return nil
}

// explain adds to a refusal what has become of the solver since Preflight.
func (l *leap) explain(ctx context.Context, refusal error) error {
	if sapi.HasCode(refusal, 0) || sapi.HasCode(refusal, http.StatusTooManyRequests) {
		return refusal
	}
	before := l.solver.Identity
	now, err := l.client.Solver(ctx, before.Name)
	switch {
	case err != nil:
		return refusal
	case !now.Online():
		return fmt.Errorf("%w (the solver is offline)", refusal)
	case now.Identity != before:
		return fmt.Errorf("%w (its working graph has changed from %s to %s; the next apply embeds on the new one)",
			refusal, before.Version.GraphID, now.Identity.Version.GraphID)
	}
	return refusal
}
