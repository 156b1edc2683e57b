package spins

import (
	"context"
	"runtime"
	"sync/atomic"

	"github.com/sourcegraph/conc"

	"smpprun/core"
)

const maxReads = 10_000_000

// CheckReads checks a block's setting "reads".
func CheckReads(reads int) error {
	if reads < 1 || reads > maxReads {
		return core.BadSetting("reads", "it must be from 1 to %d, not %d", maxReads, reads)
	}
	return nil
}

// Result turns what a search returns into what a solver does.
func Result(samples core.Samples, err error) (*core.Result, error) {
	if err != nil {
		return nil, err
	}
	return &core.Result{Variants: []core.Variant{{Samples: samples}}}, nil
}

// A stream is the state of a SplitMix64 generator.
type stream uint64

// newStream returns one of a seed's streams. They start at scattered points of
// one cycle of 2^64 numbers.
func newStream(seed uint64, number int) stream {
	s := stream(seed)
	s = stream(s.next() + uint64(number))
	return stream(s.next())
}

func (s *stream) next() uint64 {
	*s += 0x9e3779b97f4a7c15
	z := uint64(*s)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// below returns a number in [0, n), for n far below 2^32.
func (s *stream) below(n int) int { return int(s.next() >> 32 * uint64(n) >> 32) }

// fill makes each of n variables 1 with probability one half.
func (s *stream) fill(x core.Bits, n int) {
	for w := range x {
		x[w] = s.next() >> max(0, 64*(w+1)-n)
	}
}

// Random returns uniform samples of n variables.
func Random(n, reads int, seed uint64) core.Samples {
	samples := newSamples(n, reads)
	random := newStream(seed, 0)
	for _, sample := range samples {
		random.fill(sample, n)
	}
	return samples
}

// newSamples returns empty samples of n variables, which share one allocation.
func newSamples(n, reads int) core.Samples {
	width := (n + 63) / 64
	samples := make(core.Samples, reads)
	words := make(core.Bits, reads*width)
	for r := range samples {
		samples[r] = words[r*width : (r+1)*width : (r+1)*width]
	}
	return samples
}

// SampleMemory is the size in bytes of samples of n variables.
func SampleMemory(n, reads int) int64 { return int64(reads)*int64(24+(n+63)/64*8) + 1<<14 }

// searchMemory bounds the bytes that either search needs. The constants cover a
// QUBO without a clique or equal biases, and the growth of slices.
func searchMemory(q *core.QUBO, reads int) int64 {
	n := int64(len(q.Linear))
	threads := int64(min(reads, runtime.GOMAXPROCS(0)))
	return SampleMemory(len(q.Linear), reads) + 160*int64(len(q.Quadratic)) + n*(512+128*threads) + threads<<13
}

// inParallel calls work with each number below count, until ctx ends. The caller's
// thread takes part, and helpers come and go as threads allows more or fewer.
func inParallel(ctx context.Context, threads func() int, count int, work func(number int)) error {
	var next, helpers atomic.Int64
	// doNext reports whether there was anything left to do.
	doNext := func() bool {
		number := int(next.Add(1)) - 1
		if number >= count || ctx.Err() != nil {
			return false
		}
		work(number)
		return true
	}
	helpersAllowed := func() int64 {
		if threads == nil {
			return 0
		}
		return int64(min(threads(), runtime.GOMAXPROCS(0)) - 1)
	}
	help := func() {
		defer helpers.Add(-1)
		for doNext() {
			if helpers.Load() > helpersAllowed() {
				return
			}
		}
	}
	var group conc.WaitGroup
	for {
		// The caller is about to take one of the numbers that are left.
		spareWork := int64(count) - next.Load() - 1
		for range min(helpersAllowed()-helpers.Load(), spareWork) {
			helpers.Add(1)
			group.Go(help)
		}
		if !doNext() {
			break
		}
	}
	group.Wait()
	return ctx.Err()
}
