package source

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"smpprun/core/budget"
	"smpprun/runner/internal/human"
)

// ReadFile reads a file of at most limit bytes.
func ReadFile(path string, limit int64) ([]byte, error) {
	return ReadCounted(context.Background(), path, limit)
}

// ReadCounted is like [ReadFile], but first asks [budget.Take] for the memory.
func ReadCounted(ctx context.Context, path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
	}
	if info.IsDir() {
		return nil, fmt.Errorf("cannot read %s: it is a folder", path)
	}
	return readAtMost(ctx, f, path, info.Size(), limit)
}

// readAtMost reads all of r within the memory budget. A size of 0 or less is
// not known, as for a pipe.
func readAtMost(ctx context.Context, r io.Reader, name string, size, limit int64) ([]byte, error) {
	if size > limit {
		return nil, tooLarge(name, limit)
	}
	r = io.LimitReader(r, limit+1)
	var data []byte
	var err error
	if size > 0 {
		data, err = readSized(ctx, r, name, size)
	} else {
		data, err = io.ReadAll(countedReader{ctx, r, name})
	}
	if isShortage(err) {
		return nil, err
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", name, err)
	}
	if int64(len(data)) > limit {
		return nil, tooLarge(name, limit)
	}
	return data, nil
}

func readSized(ctx context.Context, r io.Reader, name string, size int64) ([]byte, error) {
	if err := take(ctx, name, size); err != nil {
		return nil, err
	}
	// With that much room to spare, the buffer finds the end without growing.
	buffer := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err := buffer.ReadFrom(r)
	return buffer.Bytes(), err
}

// A countedReader asks for memory as the data comes.
type countedReader struct {
	ctx  context.Context
	from io.Reader
	name string
}

func (c countedReader) Read(p []byte) (int, error) {
	n, readErr := c.from.Read(p)
	// The data is held twice while its pieces are joined.
	if err := take(c.ctx, c.name, 2*int64(n)); err != nil {
		return n, err
	}
	return n, readErr
}

func tooLarge(name string, limit int64) error {
	return fmt.Errorf("%s is larger than the limit of %s", name, human.Bytes(limit))
}

// A shortage says that the memory budget has no room for a file.
type shortage struct {
	name  string
	cause error
}

func (s *shortage) Error() string {
	return fmt.Sprintf("reading %s %v; raise --memory", s.name, s.cause)
}
func (s *shortage) Unwrap() error { return s.cause }

func isShortage(err error) bool {
	_, is := errors.AsType[*shortage](err)
	return is
}

// take asks for the memory to read something.
func take(ctx context.Context, name string, bytes int64) error {
	if err := budget.Take(ctx, bytes); err != nil {
		return &shortage{name, err}
	}
	return nil
}
