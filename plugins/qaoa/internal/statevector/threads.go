package statevector

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/sourcegraph/conc/panics"
)

// linger is how long a thread stays awake without work. One that has gone to sleep
// takes about as long to wake, which is a good part of a sweep over 20 qubits.
const linger = 100 * time.Microsecond

// A round is one call of each.
type round struct {
	// work takes items until none is left.
	work func(w *worker)
	// threads is how many may take part.
	threads int
}

// A helper is a thread beside the caller's.
type helper struct {
	worker *worker
	awake  atomic.Bool
}

// each calls do for 0 to n−1, on as many threads as are free and worth starting.
func (s *Simulator) each(ctx context.Context, n int, do func(w *worker, i int)) error {
	// Less than 2^15 amplitudes is not worth handing to another thread.
	const threadQubits, maxThreads = 15, 64
	threads := 1
	if s.threads != nil && s.h.qubits > threadQubits {
		threads = max(1, min(s.threads(), n, maxThreads, 1<<(s.h.qubits-threadQubits)))
	}
	if threads == 1 {
		for i := 0; i < n && ctx.Err() == nil; i++ {
			do(s.worker, i)
		}
		return ctx.Err()
	}
	// The round ends with its last item, and waits for no thread that has taken none.
	var taken, done atomic.Int64
	var catcher panics.Catcher
	finished := make(chan struct{})
	batch := max(1, n/(16*threads))
	work := func(w *worker) {
		for {
			first := int(taken.Add(int64(batch))) - batch
			if first >= n {
				return
			}
			end := min(first+batch, n)
			catcher.Try(func() {
				for i := first; i < end && ctx.Err() == nil; i++ {
					do(w, i)
				}
			})
			if int(done.Add(int64(end-first))) == n {
				close(finished)
			}
		}
	}
	s.announce(&round{work: work, threads: threads})
	work(s.worker)
	spinUntil(func() bool { return int(done.Load()) == n })
	<-finished
	catcher.Repanic()
	return ctx.Err()
}

// announce offers a round to the helpers, and starts those that have stopped.
func (s *Simulator) announce(r *round) {
	s.round.Store(r)
	for i := range r.threads - 1 {
		if i == len(s.helpers) {
			s.helpers = append(s.helpers, &helper{worker: new(worker)})
		}
		if s.helpers[i].awake.CompareAndSwap(false, true) {
			go s.helpers[i].serve(i+1, s.round)
		}
	}
}

// serve takes part in rounds as a thread of some number, for as long as they
// follow closely. If it stops just as one begins, the others do its share.
func (h *helper) serve(number int, current *atomic.Pointer[round]) {
	defer h.awake.Store(false)
	for {
		r := current.Load()
		if number >= r.threads {
			return
		}
		r.work(h.worker)
		if !spinUntil(func() bool { return current.Load() != r }) {
			return
		}
	}
}

// spinUntil reports whether a condition came true within linger.
func spinUntil(condition func() bool) bool {
	start := time.Now()
	for !condition() {
		if time.Since(start) > linger {
			return false
		}
		runtime.Gosched()
	}
	return true
}
