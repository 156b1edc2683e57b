package search

import (
	"smpprun/plugins/exact/internal/conflict"
	"smpprun/plugins/exact/internal/simplex"
	"smpprun/plugins/exact/internal/work"
)

// A separator adds the inequalities that the relaxation's solution violates.
// They hold for every plan, whatever the gains, so they outlive a search.
type separator struct {
	graph  *conflict.Graph
	grower *conflict.Grower
	lp     *simplex.LP
	meter  *work.Meter
	score  []float64
	// uses counts the cuts of this round that hold each choice.
	uses []int32
	// seen holds a hash of each cut of this round.
	seen map[uint64]bool
	// knapsacks holds the memories, if there are several.
	knapsacks []knapsack
}

const (
	epsilon      = 1e-6
	minViolation = 0.02
)

func newSeparator(g *conflict.Graph, lp *simplex.LP, m *work.Meter) *separator {
	return &separator{
		graph:  g,
		grower: conflict.NewGrower(g),
		lp:     lp,
		meter:  m,
		score:  make([]float64, g.Len()),
		uses:   make([]int32, g.Len()),
		seen:   map[uint64]bool{},
	}
}

// separate makes one round and returns the number of cuts. It grows sets by
// the choices' shares in the solution, and then by their preference.
func (s *separator) separate(preference []float64) int {
	before := s.lp.Rows()
	clear(s.seen)
	for v, x := range s.lp.X {
		s.score[v] = x + preference[v]
	}
	s.cliques()
	if s.lp.Rows()-before < 10+s.graph.Len()/20 {
		s.triples()
	}
	for i := range s.knapsacks {
		s.roundKnapsack(&s.knapsacks[i])
	}
	s.meter.Spend(10 * len(s.score))
	return s.lp.Rows() - before
}

// cliques grows a clique from a few pairs of rivals that the solution both uses.
func (s *separator) cliques() {
	x := s.lp.X
	clear(s.uses)
	for v := range int32(len(x)) {
		if x[v] < epsilon || s.meter.Done() {
			continue
		}
		s.meter.Spend(2 * len(s.graph.Rivals[v]))
		tries := 0
		for _, u := range s.graph.Rivals[v] {
			if x[u] > epsilon && s.uses[v] < 2 && (s.uses[u] == 0 || s.uses[v] == 0) && tries < 6 {
				tries++
				s.offer(s.grower.Clique(s.score, v, u), nil, 1)
			}
		}
	}
}

// triples grows a set of which a plan takes at most two from a few triples that
// the solution uses, and from each one that it violates.
func (s *separator) triples() {
	x := s.lp.X
	clear(s.uses)
	for v := range int32(len(x)) {
		if x[v] < epsilon || s.meter.Done() {
			continue
		}
		s.meter.Spend(2 * len(s.graph.Triples[v]))
		tries := 0
		for _, t := range s.graph.Triples[v] {
			if x[t[0]] < epsilon || x[t[1]] < epsilon || s.uses[v] > 0 {
				continue
			}
			tries++
			if tries <= 3 || x[v]+x[t[0]]+x[t[1]] > 2+minViolation {
				members, counts := s.grower.AtMostTwo(s.score, v, t[0], t[1])
				s.offer(members, counts, 2)
			}
		}
	}
}

// offer adds the inequality Σ counts·x ≤ limit over the members, if it is new and
// the solution violates it. Nil counts are all 1.
func (s *separator) offer(members, counts []int32, limit int64) {
	s.meter.Collect(&s.grower.Work)
	var sum float64
	hash := uint64(limit)
	for i, v := range members {
		sum += s.lp.X[v]
		if counts != nil && counts[i] == 2 {
			sum += s.lp.X[v]
		}
		hash = (hash ^ uint64(v)) * 0x9e3779b97f4a7c15
	}
	if sum < float64(limit)+minViolation || s.seen[hash] {
		return
	}
	s.seen[hash] = true
	s.lp.AddRow(members, counts, limit)
	for _, v := range members {
		s.uses[v]++
	}
}
