package sapi

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strconv"
	"sync/atomic"
	"time"
)

const (
	attempts = 10
	// defaultPatience is well above the 30 s for which the service holds a poll.
	defaultPatience = 2 * time.Minute
	// longestWait is the longest Retry-After that is waited out in silence.
	longestWait  = 5 * time.Minute
	largestReply = 256 << 20
)

// An Error is a request that failed.
type Error struct {
	// Code is the HTTP status or the service's error code, or 0 without a reply.
	Code int
	// Unsure is set if the service may have acted on the request.
	Unsure bool

	text       string
	transient  bool
	retryAfter time.Duration
}

func (e *Error) Error() string { return e.text }

// HasCode reports whether err is an [*Error] with that code.
func HasCode(err error, code int) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Code == code
}

// Rejected reports whether the service answered that it will not serve this
// request, for a reason other than the token or its load.
func Rejected(err error) bool {
	e, ok := errors.AsType[*Error](err)
	if !ok || e.Code/100 != 4 {
		return false
	}
	return e.Code != http.StatusUnauthorized && e.Code != http.StatusRequestTimeout && e.Code != http.StatusTooManyRequests
}

type request struct {
	method, path string
	// base replaces the endpoint. Such a request carries no token.
	base   string
	accept string
	body   []byte
	header map[string]string
	// paid marks a request that is repeated only if it surely had no effect.
	paid bool
}

// vendor returns the media type of a kind of reply.
func vendor(kind string) string {
	return "application/vnd.dwave.sapi." + kind + "+json; version=3.0.0"
}

func get(kind, path string) request {
	return request{method: http.MethodGet, path: path, accept: vendor(kind)}
}

// do sends a request and decodes its reply, with retries. Its error is an
// [*Error], or that of ctx if the request cannot have cost anything.
func (c *Client) do(ctx context.Context, r request, reply any) error {
	for attempt := 1; ; attempt++ {
		failure := c.try(ctx, r, reply)
		switch {
		case failure == nil:
			return nil
		case r.paid && failure.Unsure:
			return failure
		case ctx.Err() != nil:
			return ctx.Err()
		case !failure.transient:
			return failure
		case failure.retryAfter > longestWait:
			failure.text += fmt.Sprintf(" (the service asks to wait %v)", failure.retryAfter.Round(time.Second))
			return failure
		case attempt == attempts:
			failure.text += fmt.Sprintf(" (tried %d times)", attempts)
			return failure
		}
		if err := sleep(ctx, max(failure.retryAfter, c.pause<<(attempt-1))); err != nil {
			return err
		}
	}
}

func (c *Client) try(ctx context.Context, r request, reply any) *Error {
	if ctx.Err() != nil {
		return &Error{}
	}
	if r.paid {
		// An interruption leaves the service a moment to name the problem.
		var stop func()
		ctx, stop = linger(ctx)
		defer stop()
	}
	ctx, dog, release := watch(ctx, c.patience)
	defer release()
	var connected atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { connected.Store(true) }})
	fail := func(e Error, format string, args ...any) *Error {
		e.text = c.quote(r.method + " " + r.path + ": " + fmt.Sprintf(format, args...))
		return &e
	}
	req, err := http.NewRequestWithContext(ctx, r.method, cmp.Or(r.base, c.endpoint)+r.path, nil)
	if err != nil {
		return fail(Error{}, "%v", errors.Unwrap(err))
	}
	c.setHeaders(req.Header, r)
	dog.send(req, r.body)
	response, err := c.http.Do(req)
	if err != nil {
		wrapper, ok := errors.AsType[*url.Error](err)
		if ok {
			err = wrapper.Err
		}
		return fail(Error{Unsure: connected.Load(), transient: true}, "no reply from %s: %v", req.URL.Host, err)
	}
	defer response.Body.Close()
	c.noteDeprecations(response.Header)
	body, err := io.ReadAll(io.LimitReader(dog.receive(response.Body), largestReply))
	code := response.StatusCode
	switch {
	case code == http.StatusUnauthorized:
		return fail(Error{Code: code}, "the service refused the token (HTTP 401); check DWAVE_API_TOKEN or dwave.conf")
	case code/100 == 3:
		// A service may act on a request and then redirect, unless it asks for a repeat with 307 or 308.
		e := Error{Code: code, Unsure: code < http.StatusTemporaryRedirect}
		return fail(e, "a redirect (HTTP %d) to %s was not followed, to keep the token at the configured endpoint",
			code, response.Header.Get("Location"))
	case code/100 != 2:
		transient := code >= 500 || code == http.StatusTooManyRequests || code == http.StatusRequestTimeout
		e := Error{Code: code, Unsure: code >= 500, transient: transient, retryAfter: retryAfter(response.Header)}
		return fail(e, "HTTP %d: %s", code, explanation(code, body))
	case err != nil:
		return fail(Error{Unsure: true, transient: true}, "the reply broke off: %v", err)
	case reply == nil:
		return nil
	}
	if err := json.Unmarshal(body, reply); err != nil {
		return fail(Error{Unsure: true, transient: true}, "malformed reply: %v", err)
	}
	return nil
}

func (c *Client) setHeaders(h http.Header, r request) {
	h.Set("User-Agent", "smpprun")
	h.Set("Accept", cmp.Or(r.accept, "application/json"))
	if r.base == "" {
		maps.Copy(h, c.headers)
		h.Set("X-Auth-Token", c.token)
	}
	if r.body != nil {
		h.Set("Content-Type", "application/json")
	}
	for name, value := range r.header {
		h.Set(name, value)
	}
}

// explanation returns the message in an error's body, which may be any text.
func explanation(code int, body []byte) string {
	var item Status
	if json.Unmarshal(body, &item) == nil && item.ErrorMsg != "" {
		return item.ErrorMsg
	}
	return cmp.Or(string(bytes.TrimSpace(body)), http.StatusText(code))
}

func retryAfter(h http.Header) time.Duration {
	value := h.Get("Retry-After")
	seconds, err := strconv.ParseFloat(value, 64)
	if err == nil && seconds > 0 {
		return time.Duration(min(seconds, 1e9) * float64(time.Second))
	}
	date, err := http.ParseTime(value)
	if err == nil {
		return time.Until(date)
	}
	return 0
}

// grace is how long a request may outlast an interruption.
const grace = 700 * time.Millisecond

// linger returns a context that ends a little after ctx does.
func linger(ctx context.Context) (context.Context, func()) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() {
		stop()
		cancel()
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
