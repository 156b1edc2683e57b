package sapi

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"time"
)

// A watchdog ends a request in which nothing has moved for some time. A deadline
// for the whole request would never let a large model through a slow link.
type watchdog struct {
	patience time.Duration
	began    time.Time
	timer    *time.Timer
}

// watch returns a context that the watchdog ends, and a function that releases both.
func watch(ctx context.Context, patience time.Duration) (context.Context, *watchdog, func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	bark := func() { cancel(fmt.Errorf("nothing moved for %v", patience)) }
	dog := &watchdog{patience: patience, began: time.Now(), timer: time.AfterFunc(patience, bark)}
	return ctx, dog, func() {
		dog.timer.Stop()
		cancel(nil)
	}
}

// send gives a request a body whose progress keeps the watchdog quiet.
func (dog *watchdog) send(request *http.Request, body []byte) {
	if len(body) == 0 {
		return
	}
	request.ContentLength = int64(len(body))
	request.GetBody = func() (io.ReadCloser, error) {
		// The system's buffers hide the progress of what they hold. That can take
		// about as long to leave as all that went before it.
		moved := func() { dog.timer.Reset(dog.patience + time.Since(dog.began)) }
		return io.NopCloser(progressReader{bytes.NewReader(body), moved}), nil
	}
	request.Body, _ = request.GetBody()
}

// receive returns a reader of a reply whose progress keeps the watchdog quiet.
func (dog *watchdog) receive(body io.Reader) io.Reader {
	moved := func() { dog.timer.Reset(dog.patience) }
	moved()
	return progressReader{body, moved}
}

// A progressReader calls moved after each small piece.
type progressReader struct {
	reader io.Reader
	moved  func()
}

func (r progressReader) Read(buffer []byte) (int, error) {
	const piece = 32 << 10
	n, err := r.reader.Read(buffer[:min(len(buffer), piece)])
	if n > 0 {
		r.moved()
	}
	return n, err
}
