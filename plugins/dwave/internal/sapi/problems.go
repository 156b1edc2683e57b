package sapi

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"
)

// A Job is a problem for a solver.
type Job struct {
	Solver Identity       `json:"solver"`
	Type   string         `json:"type"`
	Data   any            `json:"data"`
	Params map[string]any `json:"params"`
	Label  string         `json:"label,omitempty"`
}

// The states of a problem.
const (
	Pending    = "PENDING"
	InProgress = "IN_PROGRESS"
	Completed  = "COMPLETED"
	Failed     = "FAILED"
	Cancelled  = "CANCELLED"
)

// A Status is what the service says of one problem.
type Status struct {
	ID     string          `json:"id"`
	State  string          `json:"status"`
	Label  string          `json:"label"`
	Answer json.RawMessage `json:"answer"`
	// Reason says why a problem failed.
	Reason string `json:"error_message"`
	// ErrorCode and ErrorMsg stand in place of all the rest if the service
	// refused this item of a request.
	ErrorCode int    `json:"error_code"`
	ErrorMsg  string `json:"error_msg"`
}

func (s Status) final() bool {
	return s.State == Completed || s.State == Failed || s.State == Cancelled
}

// check turns an item error or a status that makes no sense into an error.
func (c *Client) check(s *Status) error {
	s.Reason = c.quote(s.Reason)
	switch {
	case s.ID == "" && (s.ErrorCode != 0 || s.ErrorMsg != ""):
		return &Error{Code: s.ErrorCode, text: fmt.Sprintf("the service answered with error %d: %s", s.ErrorCode, c.quote(s.ErrorMsg))}
	case s.ID == "":
		return &Error{Unsure: true, text: "malformed reply: a status has no id"}
	}
	return nil
}

// Submit sends a job, which is paid for. It repeats the request only if that
// surely had no effect. Unless the error is [Unsure], the job was not accepted.
func (c *Client) Submit(ctx context.Context, job Job) (Status, error) {
	body, err := json.Marshal([]Job{job})
	if err != nil {
		return Status{}, err
	}
	var statuses []Status
	r := request{
		method: http.MethodPost,
		path:   "problems/",
		accept: vendor("problems"),
		body:   deflate(body),
		header: map[string]string{"Content-Encoding": "deflate"},
		paid:   true,
	}
	if err := c.do(ctx, r, &statuses); err != nil {
		return Status{}, err
	}
	if len(statuses) != 1 {
		return Status{}, &Error{Unsure: true, text: fmt.Sprintf("malformed reply: %d statuses for one problem", len(statuses))}
	}
	err = c.check(&statuses[0])
	return statuses[0], err
}

// deflate compresses a submission as Ocean does. Most of one is the marks of unused qubits.
func deflate(data []byte) []byte {
	var compressed bytes.Buffer
	writer := zlib.NewWriter(&compressed)
	// Writing to a buffer cannot fail.
	_, _ = writer.Write(data)
	_ = writer.Close()
	return compressed.Bytes()
}

// Unsure reports whether a job may have been accepted despite Submit's error.
func Unsure(err error) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Unsure
}

// Find returns the id of the problem with a label, or "". It looks three times
// over some seconds, in case the problem is still on its way in.
func (c *Client) Find(ctx context.Context, label string) (string, error) {
	for _, pauses := range []time.Duration{0, 25, 100} {
		if err := sleep(ctx, pauses*c.pause); err != nil {
			return "", err
		}
		var statuses []Status
		if err := c.do(ctx, get("problems", "problems/?label="+url.QueryEscape(label)), &statuses); err != nil {
			return "", err
		}
		for _, s := range statuses {
			if err := c.check(&s); err != nil {
				return "", err
			}
			if s.Label == label {
				return s.ID, nil
			}
		}
	}
	return "", nil
}

// Wait polls a problem until its state is final.
func (c *Client) Wait(ctx context.Context, id string) (Status, error) {
	for pause := c.pause; ; pause = min(2*pause, 100*c.pause) {
		asked := time.Now()
		s, err := c.status(ctx, id, "&timeout=30")
		if err != nil || s.final() {
			return s, err
		}
		if s.State != Pending && s.State != InProgress {
			return s, fmt.Errorf("malformed reply: unknown status %q", c.quote(s.State))
		}
		// A server that does not hold the request is not asked in a tight loop.
		if err := sleep(ctx, pause-time.Since(asked)); err != nil {
			return s, err
		}
	}
}

// status asks after one problem, with more of the query if any is given.
func (c *Client) status(ctx context.Context, id, query string) (Status, error) {
	var statuses []Status
	if err := c.do(ctx, get("problems", "problems/?id="+url.QueryEscape(id)+query), &statuses); err != nil {
		return Status{}, err
	}
	return c.pick(statuses, id)
}

// Queued reports whether a problem is waiting right now. A long poll does not
// tell, since the problem may have begun while the service held it. Queued takes
// a moment at most, and works after ctx has ended.
func (c *Client) Queued(ctx context.Context, id string) bool {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	s, err := c.status(ctx, id, "")
	return err == nil && s.State == Pending
}

// pick returns the status of one problem from a reply. If it is not there, the
// error is the service's own, or else says that the problem is unknown.
func (c *Client) pick(statuses []Status, id string) (Status, error) {
	var refusal error
	for _, s := range statuses {
		refusal = cmp.Or(c.check(&s), refusal)
		if s.ID == id {
			return s, nil
		}
	}
	return Status{}, cmp.Or[error](refusal, &Error{Code: http.StatusNotFound, text: "the service does not know the problem"})
}

// ErrMalformedAnswer means that a completed problem's answer cannot be used.
var ErrMalformedAnswer = errors.New("malformed answer")

// Answer passes a completed problem's answer to decode. If the status lacks
// one or decode refuses it, it is fetched, twice if need be.
func (c *Client) Answer(ctx context.Context, s Status, decode func(answer []byte) error) error {
	if len(s.Answer) > 0 && decode(s.Answer) == nil {
		return nil
	}
	var fault error
	for range 2 {
		var full Status
		if err := c.do(ctx, get("problem", "problems/"+url.PathEscape(s.ID)+"/"), &full); err != nil {
			return err
		}
		if len(full.Answer) == 0 {
			fault = errors.New("it is missing")
			continue
		}
		fault = decode(full.Answer)
		if fault == nil {
			return nil
		}
	}
	return fmt.Errorf("%w: %s", ErrMalformedAnswer, c.quote(fault.Error()))
}

// Cancel asks the service to drop a problem, and reports whether it did so at
// once. The service also cancels a problem that is running and billed, so ask
// [Client.Queued] first. Cancel takes a moment at most, and works after ctx has ended.
func (c *Client) Cancel(ctx context.Context, id string) bool {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	body, _ := json.Marshal([]string{id})
	var statuses []Status
	if c.do(ctx, request{method: http.MethodDelete, path: "problems/", accept: vendor("problems"), body: body}, &statuses) != nil {
		return false
	}
	s, err := c.pick(statuses, id)
	return err == nil && s.State == Cancelled
}
