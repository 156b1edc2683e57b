package spins

import (
	"context"
	"fmt"
	"math"

	"smpprun/core"
	"smpprun/plugins/internal/simd"
)

// AnnealOptions say how to anneal.
type AnnealOptions struct {
	Reads, Sweeps int
	// Hot and Cold are the first and last inverse temperatures. If both are
	// zero, those of [BetaRange] are taken.
	Hot, Cold float64
	// Linear spaces them evenly rather than geometrically.
	Linear bool
	Seed   uint64
	// Threads, if not nil, tells how many threads may be used right now.
	Threads func() int
}

// Anneal returns the final states of Metropolis sweeps over the variables in
// order, each read starting from a random state.
func Anneal(ctx context.Context, q *core.QUBO, o AnnealOptions) (core.Samples, error) {
	return anneal(ctx, q, o, simd.Best())
}

// Estimate returns the cost of [Anneal], without looking at the coefficients.
func (o AnnealOptions) Estimate(q *core.QUBO) core.Estimate {
	path := simd.Best()
	_, width := kernelFor(path)
	secondsPerUpdate := [...]float64{simd.None: 12e-9, simd.AVX2: 1.7e-9, simd.AVX512: 1.1e-9}[path]
	// A kernel always anneals a whole batch, even if only some of its reads are wanted.
	batches := (o.Reads + width - 1) / width
	updates := float64(batches*width) * float64(o.Sweeps) * float64(len(q.Linear))
	return core.Estimate{
		Seconds: 1e-5 + 20e-9*float64(len(q.Quadratic)) + secondsPerUpdate*updates,
		Memory:  searchMemory(q, o.Reads),
	}
}

func anneal(ctx context.Context, q *core.QUBO, o AnnealOptions, path simd.Path) (core.Samples, error) {
	n := len(q.Linear)
	samples := newSamples(n, o.Reads)
	if n == 0 {
		return samples, nil
	}
	l, err := newLandscape(q)
	if err != nil {
		return nil, err
	}
	if o.Hot == 0 && o.Cold == 0 {
		o.Hot, o.Cold = BetaRange(q)
	}
	if math.IsInf(2*max(o.Hot, o.Cold), 0) {
		return nil, fmt.Errorf("the inverse temperatures %g and %g are too large for a float64", o.Hot, o.Cold)
	}
	p := newProgram(l)
	cooling := o.schedule()
	sweep, width := kernelFor(path)
	sweepsPerCheck := 1 + 1<<16/(n+len(p.neighbours))
	batches := (o.Reads + width - 1) / width
	err = inParallel(ctx, o.Threads, batches, func(number int) {
		first := number * width
		b := newBatch(p, o.Seed, first, width)
		beta := cooling.first
		for done := range o.Sweeps {
			if done%sweepsPerCheck == 0 && ctx.Err() != nil {
				return
			}
			b.scale = beta * math.Log2E
			sweep(b)
			beta = cooling.after(beta)
		}
		for lane, sample := range samples[first:min(first+width, o.Reads)] {
			for i := range n {
				sample[i>>6] |= uint64(b.state[i*width+lane]) << (i & 63)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return samples, nil
}

// A program is a landscape in the order in which a sweep reads it. Edges of
// equal bias form a group, whose neighbours are counted in one byte for each
// read: a penalty QUBO has few distinct biases, and bytes fill a vector best.
type program struct {
	sites  []site
	groups []group
	// neighbours holds 8 times their numbers, so that addressing can scale them
	// to any width. A variable past the last, always 0, pads groups to fours.
	neighbours []uint32
}

// A site is one variable: its terms of the landscape, and how many groups are its own.
type site struct {
	linear, u, v float64
	groups       int64
}

// A group is a variable's edges of one bias, whose neighbours come in fours.
type group struct {
	bias  float64
	quads int64
}

// maxGroup keeps a count within a byte.
const maxGroup = 252

func newProgram(l *landscape) program {
	n := len(l.linear)
	var groups, neighbours int
	eachGroup(l, func(_ int, edges []edge) {
		groups++
		neighbours += 4 * quadsFor(edges)
	})
	p := program{
		sites:      make([]site, n),
		groups:     make([]group, 0, groups),
		neighbours: make([]uint32, 0, neighbours),
	}
	for i := range p.sites {
		p.sites[i].linear = l.linear[i]
		if l.v[i] != 0 { // The kernels test v's bits, so it must not be -0.
			p.sites[i].u, p.sites[i].v = l.u[i], l.v[i]
		}
	}
	eachGroup(l, func(i int, edges []edge) {
		p.sites[i].groups++
		p.groups = append(p.groups, group{bias: edges[0].bias, quads: int64(quadsFor(edges))})
		for _, e := range edges {
			p.neighbours = append(p.neighbours, 8*uint32(e.to))
		}
		for len(p.neighbours)%4 != 0 {
			p.neighbours = append(p.neighbours, 8*uint32(n))
		}
	})
	return p
}

func quadsFor(edges []edge) int { return (len(edges) + 3) / 4 }

// eachGroup visits each variable's runs of edges with equal bias, in order.
func eachGroup(l *landscape, visit func(variable int, edges []edge)) {
	for i := range l.linear {
		for row := l.row(i); len(row) > 0; {
			size := 1
			for size < min(len(row), maxGroup) && row[size].bias == row[0].bias {
				size++
			}
			visit(i, row[:size])
			row = row[size:]
		}
	}
}
