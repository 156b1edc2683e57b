package paid

import (
	"context"
	"errors"
)

// A Service is a remote queue of problems. None of its methods costs money.
type Service interface {
	// Name is the service's name in messages.
	Name() string
	// Find returns the id of the problem with a label, or "" if there is none.
	Find(ctx context.Context, label string) (id string, err error)
	// Await waits for a problem to end, and passes its answer to receive. An
	// error without a [Fate] leaves the problem to a later attempt.
	Await(ctx context.Context, id string, receive func(answer []byte) error) error
}

// A Withdrawer is a service that takes back a queued problem at a timeout. Its
// methods are called after ctx has ended, and take a moment at most.
type Withdrawer interface {
	// Queued reports whether the problem has surely not begun.
	Queued(ctx context.Context, id string) bool
	// Cancel reports whether the problem was surely cancelled before it began.
	Cancel(ctx context.Context, id string) bool
}

// A Fate is what an error means for a problem, and so for paying again.
type Fate int

const (
	// Unsettled problems may yet give their answers.
	Unsettled Fate = iota
	// Refused problems were surely not taken by the service.
	Refused
	// Failed problems ended without an answer, and are submitted again.
	Failed
	// Cancelled problems were taken out of the queue, and are submitted again.
	Cancelled
	// Lost problems may have been billed, and asking again is unlikely to bring
	// an answer that can be used. Only the user may decide to pay again.
	Lost
)

// Mark returns an error with err's text that has this fate.
func (f Fate) Mark(err error) error { return &fatedError{err, f} }

type fatedError struct {
	error
	fate Fate
}

func (e *fatedError) Unwrap() error { return e.error }

func fateOf(err error) Fate {
	fated, ok := errors.AsType[*fatedError](err)
	if !ok {
		return Unsettled
	}
	return fated.fate
}
