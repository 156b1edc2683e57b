package spins

import (
	"context"
	"math/bits"

	"smpprun/core"
)

// TabuOptions say how to search.
type TabuOptions struct {
	Reads int
	// Moves is each read's budget of flips. Zero stands for 100 for each variable.
	Moves int
	Seed  uint64
	// Start, if not nil, is where every read starts, in place of a random state.
	Start core.Bits
	// Threads, if not nil, tells how many threads may be used right now.
	Threads func() int
}

func (o TabuOptions) moves(q *core.QUBO) int {
	if o.Moves == 0 {
		return 100 * len(q.Linear)
	}
	return o.Moves
}

// Estimate returns the cost of [Tabu], without looking at the coefficients.
func (o TabuOptions) Estimate(q *core.QUBO) core.Estimate {
	secondsPerMove := 200e-9 + 0.2e-9*float64(len(q.Linear))
	moves := float64(o.Reads) * float64(o.moves(q)+len(q.Linear))
	return core.Estimate{
		Seconds: 1e-5 + 20e-9*float64(len(q.Quadratic)) + secondsPerMove*moves,
		Memory:  searchMemory(q, o.Reads),
	}
}

// Tabu returns the lowest state that each read of an iterated tabu search
// visits, taken down to a local minimum.
func Tabu(ctx context.Context, q *core.QUBO, o TabuOptions) (core.Samples, error) {
	n := len(q.Linear)
	samples := newSamples(n, o.Reads)
	if n == 0 {
		return samples, nil
	}
	l, err := newLandscape(q)
	if err != nil {
		return nil, err
	}
	shared := newLayout(l)
	err = inParallel(ctx, o.Threads, o.Reads, func(read int) {
		s := &search{
			walker: newWalker(shared, newStream(o.Seed, read)),
			best:   samples[read],
			budget: o.moves(q),
		}
		s.random.fill(s.best, n)
		if o.Start != nil {
			copy(s.best, o.Start)
		}
		s.run(ctx)
	})
	if err != nil {
		return nil, err
	}
	return samples, nil
}

const (
	// maxKicks is the most random flips that open a round.
	maxKicks = 3
	// maxTenure is the longest that a round may choose as its least time of tabu.
	maxTenure = 5
	// A round ends after this many moves with no new low, doubled in every second
	// round, again in every fourth, and so on up to maxDoublings times.
	basePatience = 2
	maxDoublings = 4
	// calendar is more moves than any variable stays tabu.
	calendar = 16
)

// A search is one read.
type search struct {
	*walker
	best core.Bits
	// excess is the energy of the current state over that of best.
	excess        float64
	moves, budget int
	// nextCheck is the move at which to look at the context again.
	nextCheck int
	// freed holds 1 + the variable whose tabu ends at a move, modulo calendar.
	freed [calendar]int32
}

// run searches in rounds that start from the best state. Most are short, which
// spreads the effort over a large QUBO, and a few are long, to cross barriers.
func (s *search) run(ctx context.Context) {
	s.reset(s.best)
	for round := uint(1); s.goesOn(ctx); round++ {
		s.perturb(ctx)
		patience := basePatience << min(bits.TrailingZeros(round), maxDoublings)
		tenure := min(len(s.linear)/3, 1+s.random.below(maxTenure))
		lowest := s.excess
		for idle := 0; idle < patience && s.goesOn(ctx); idle++ {
			i := s.cheapest()
			s.bar(i, tenure)
			reached := s.move(i)
			if reached < lowest {
				idle = 0
				lowest = s.excess
			}
		}
		s.retreat()
	}
	s.descend(ctx)
}

// goesOn reports whether moves are left. An ended context leaves none.
func (s *search) goesOn(ctx context.Context) bool {
	if s.moves >= s.nextCheck {
		s.nextCheck += 1024
		if ctx.Err() != nil {
			s.budget = 0
		}
	}
	return s.moves < s.budget
}

// perturb flips a few random variables and holds them while the rest settles.
// One that is in many constraints must wait for all their slacks to follow.
func (s *search) perturb(ctx context.Context) {
	held := make([]int, 0, maxKicks)
	last := -1
	for range min(1+s.random.below(maxKicks), len(s.linear)-1) {
		last = s.kick(last)
		if s.barred[last] == 0 {
			s.barred[last] = barred
			held = append(held, last)
			s.move(last)
		}
	}
	for i := s.cheapest(); s.cost(i) < 0 && s.goesOn(ctx); i = s.cheapest() {
		s.move(i)
	}
	for _, i := range held {
		s.release(i)
	}
}

// kick picks a random variable, mostly beside the last one kicked, since it may
// take two flips to leave a constraint's slacks. Now and then each class has an
// equal chance: a capacity's slack bits are few, and each is a class.
func (s *search) kick(last int) int {
	if last >= 0 && len(s.row(last)) > 0 && s.random.below(4) != 0 {
		edges := s.row(last)
		return int(edges[s.random.below(len(edges))].to)
	}
	first, end := 0, len(s.variables)
	if s.random.below(8) == 0 {
		k := s.random.below(len(s.classes))
		end = int(s.blocks[s.classes[k].end])
		if k > 0 {
			first = int(s.blocks[s.classes[k-1].end])
		}
	}
	return int(s.variables[first+s.random.below(end-first)])
}

// move flips a variable, and returns the energy over that of the best state before.
func (s *search) move(i int) (excess float64) {
	excess = s.excess + s.cost(i)
	s.flip(i)
	s.expire(s.moves % calendar)
	s.moves++
	s.excess = excess
	// An equal state also replaces the best, so that the search drifts along plateaus.
	if excess <= 0 {
		copy(s.best, s.x)
		s.excess = 0
	}
	return excess
}

// bar makes a variable tabu for between tenure and twice as many moves.
func (s *search) bar(i, tenure int) {
	day := s.moves + tenure + s.random.below(tenure+1)
	for s.freed[day%calendar] != 0 {
		day++
	}
	s.barred[i] = barred
	s.freed[day%calendar] = int32(i + 1)
}

// expire releases the variable, if any, whose tabu ends on a day of the calendar.
func (s *search) expire(day int) {
	i := int(s.freed[day]) - 1
	if i >= 0 {
		s.freed[day] = 0
		s.release(i)
	}
}

func (s *search) release(i int) {
	s.barred[i] = 0
	s.rank(i)
}

// retreat returns to the best state, with nothing tabu.
func (s *search) retreat() {
	for day := range calendar {
		s.expire(day)
	}
	for w, word := range s.best {
		for differ := word ^ s.x[w]; differ != 0; differ &= differ - 1 {
			s.flip(w<<6 | bits.TrailingZeros64(differ))
			s.moves++
		}
	}
	s.excess = 0
}

// descend takes the best state down to a local minimum, by its exact costs.
func (s *search) descend(ctx context.Context) {
	s.reset(s.best)
	// Rounding could make a cycle of flips look downhill, so the passes are limited.
	lowered := true
	for pass := 0; lowered && pass < 100 && ctx.Err() == nil; pass++ {
		lowered = false
		for i := range s.linear {
			if s.cost(i) < 0 {
				s.flip(i)
				lowered = true
			}
		}
	}
	copy(s.best, s.x)
}
