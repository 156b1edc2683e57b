package conflict

import "slices"

// A Grower extends a few choices, greedily, to a maximal set of which a plan
// can take only one or only two. It is not for concurrent use.
type Grower struct {
	// Work counts elementary steps.
	Work int

	g          *Graph
	members    []int32
	candidates []int32
	// Member i is bit i. rivalOf holds the members that are a choice's rivals,
	// and thirdOf those that form a triple with it and the newest member.
	bit, rivalOf, thirdOf []uint64
	// lastRival holds one rival of each choice, or -1. Marking them is quicker than merging lists.
	lastRival []int32
}

// maxMembers is the most that the masks of AtMostTwo can hold.
const maxMembers = 64

// NewGrower returns a grower for a graph.
func NewGrower(g *Graph) *Grower {
	n := g.Len()
	masks := make([]uint64, 3*n)
	return &Grower{
		g:         g,
		bit:       masks[:n],
		rivalOf:   masks[n : 2*n],
		thirdOf:   masks[2*n:],
		lastRival: slices.Repeat([]int32{-1}, n),
	}
}

// Clique returns a maximal set of mutual rivals, ascending, that holds the
// seeds, which must be mutual rivals. It prefers choices of high score. The set
// is valid until the next call.
func (w *Grower) Clique(score []float64, seeds ...int32) []int32 {
	w.members = append(w.members[:0], seeds...)
	w.candidates = append(w.candidates[:0], w.g.Rivals[seeds[0]]...)
	for _, v := range seeds[1:] {
		w.keepRivals(v)
	}
	for len(w.candidates) > 0 {
		v := w.favourite(score)
		w.members = append(w.members, v)
		w.keepRivals(v)
	}
	slices.Sort(w.members)
	return w.members
}

// favourite returns the first candidate of the highest score.
func (w *Grower) favourite(score []float64) int32 {
	best := w.candidates[0]
	for _, v := range w.candidates[1:] {
		if score[v] > score[best] {
			best = v
		}
	}
	return best
}

// keepRivals keeps the candidates that are rivals of v.
func (w *Grower) keepRivals(v int32) {
	rivals, candidates, lastRival := w.g.Rivals[v], w.candidates, w.lastRival
	w.Work += len(rivals) + 4*len(candidates)
	for _, u := range rivals {
		lastRival[u] = v
	}
	// Each candidate is written whether or not it stays, which spares the processor a guess.
	kept := 0
	for _, u := range candidates {
		candidates[kept] = u
		if lastRival[u] == v {
			kept++
		}
	}
	w.candidates = candidates[:kept]
}

// AtMostTwo returns a set, ascending, that holds the choices a and b, which are
// not rivals, and in which any three choices contain a forbidden pair or triple.
// A member that is the rival of all others counts 2, the rest 1, and the counts
// of a plan's choices sum to at most 2. A third seed is taken next if it fits.
// The set is valid until the next call.
func (w *Grower) AtMostTwo(score []float64, a, b, third int32) (members []int32, counts []int32) {
	w.members = w.members[:0]
	w.candidates = append(w.candidates[:0], w.g.Rivals[a]...)
	w.candidates = append(w.candidates, w.g.Rivals[b]...)
	for _, t := range w.g.Triples[a] {
		switch b {
		case t[0]:
			w.candidates = append(w.candidates, t[1])
		case t[1]:
			w.candidates = append(w.candidates, t[0])
		}
	}
	w.Work += 8 * len(w.candidates)
	slices.Sort(w.candidates)
	w.candidates = slices.Compact(w.candidates)
	w.join(a)
	w.join(b)
	if slices.Contains(w.candidates, third) {
		w.join(third)
	}
	for len(w.candidates) > 0 && len(w.members) < maxMembers {
		w.join(w.favourite(score))
	}
	slices.Sort(w.members)
	counts = w.candidates[:0] // The candidates are done with, so their memory is free.
	all := ^uint64(0) >> (64 - len(w.members))
	for _, v := range w.members {
		count := int32(1)
		if w.rivalOf[v]|w.bit[v] == all {
			count = 2
		}
		counts = append(counts, count)
	}
	for _, v := range w.members {
		w.bit[v] = 0
		for _, u := range w.g.Rivals[v] {
			w.rivalOf[u] = 0
		}
	}
	return w.members, counts
}

// join adds v and keeps the candidates that no plan takes with v and another member.
func (w *Grower) join(v int32) {
	bit := uint64(1) << len(w.members)
	w.members = append(w.members, v)
	w.bit[v] = bit
	for _, u := range w.g.Rivals[v] {
		w.rivalOf[u] |= bit
	}
	for _, u := range w.candidates {
		w.thirdOf[u] = 0
	}
	for _, t := range w.g.Triples[v] {
		w.thirdOf[t[0]] |= w.bit[t[1]]
		w.thirdOf[t[1]] |= w.bit[t[0]]
	}
	// partners are the earlier members that a plan can take together with v.
	partners := (bit - 1) &^ w.rivalOf[v]
	kept := w.candidates[:0]
	for _, u := range w.candidates {
		if u != v && (w.rivalOf[u]&bit != 0 || partners&^(w.rivalOf[u]|w.thirdOf[u]) == 0) {
			kept = append(kept, u)
		}
	}
	w.Work += 2*w.g.Degree(v) + 4*len(w.candidates)
	w.candidates = kept
}
