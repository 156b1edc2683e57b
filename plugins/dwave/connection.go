package dwave

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"smpprun/plugins/dwave/internal/sapi"
)

// A connection is shared by all blocks. Leap's list of solvers holds every
// processor's graph and runs to megabytes, so a sweep fetches it once.
type connection struct {
	mu      sync.Mutex
	config  sapi.Config
	expires time.Time
	client  *sapi.Client
	solvers []*sapi.Solver
	err     error
}

const (
	// listLifetime is how long Ocean believes a solver's status.
	listLifetime = 15 * time.Minute
	// failureLifetime spares the other blocks of a study the same retries.
	failureLifetime = time.Minute
)

// open returns the client and the solvers that its token may use.
func (c *connection) open(ctx context.Context, config sapi.Config) (*sapi.Client, []*sapi.Solver, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if config == c.config && time.Now().Before(c.expires) {
		return c.client, c.solvers, c.err
	}
	c.config = config
	c.client, c.solvers, c.err = connect(ctx, config)
	switch {
	case c.err == nil:
		c.expires = time.Now().Add(listLifetime)
	case ctx.Err() == nil:
		c.expires = time.Now().Add(failureLifetime)
	default:
		c.expires = time.Time{}
	}
	return c.client, c.solvers, c.err
}

func connect(ctx context.Context, config sapi.Config) (*sapi.Client, []*sapi.Solver, error) {
	client, err := sapi.Connect(ctx, config)
	if errors.Is(err, sapi.ErrNoToken) {
		return nil, nil, fmt.Errorf(`%w: set DWAVE_API_TOKEN, or write "token = …" under [defaults] in dwave.conf; `+
			`to run offline instead, set backend = "emulator" in the block`, err)
	}
	if err != nil {
		return nil, nil, err
	}
	solvers, err := client.Solvers(ctx)
	if err != nil {
		return nil, nil, fmt.Errorf("asking Leap for its solvers: %w", err)
	}
	return client, solvers, nil
}
