package embed

import (
	"cmp"
	"math"
	"slices"
)

// move reroutes all or part of v's chain, and keeps the result if it costs at most allowed more.
func (r *router) move(v int32, allowed int64) {
	kept := r.keptPart(v)
	chain := r.chains[v]
	for i := len(chain) - 1; i >= 0; i-- {
		if !slices.Contains(kept, chain[i]) {
			r.remove(v, chain[i])
		}
	}
	// What the neighbours grew to reach the old chain goes too, so that the new one is free to lie elsewhere.
	for _, a := range r.source[v] {
		if r.contacts[a.edge] == 0 {
			r.trim(a.to)
		}
	}
	r.work += int64(32 + len(r.source[v]) + len(kept)*len(chain))
	// Trimming often wins one qubit back.
	connected := r.connect(v, allowed+unit)
	if connected {
		r.trim(v)
		r.handOverEnds(v)
	}
	if !connected || r.delta > allowed {
		r.undo()
	}
	r.commit()
}

// keptPart returns the part of v's chain that a move keeps: its closed qubits if
// it has any, and otherwise now and then a connected piece. A long chain keeps
// one more often, since one routed afresh is seldom as good.
func (r *router) keptPart(v int32) []int32 {
	chain := r.chains[v]
	kept := r.kept[:0]
	for _, q := range chain {
		if r.price[q] == closed {
			kept = append(kept, q)
		}
	}
	if len(kept) == 0 && len(chain) > 1 && r.random.IntN(max(30, len(chain)+4)) < len(chain) {
		size := 1 + r.random.IntN(len(chain)-1)
		kept = append(kept, chain[r.random.IntN(len(chain))])
		for i := 0; len(kept) < size; i++ {
			for _, q := range r.target.Neighbours(kept[i]) {
				if len(kept) < size && slices.Contains(chain, q) && !slices.Contains(kept, q) {
					kept = append(kept, q)
				}
			}
			r.work += int64(8 * len(chain))
		}
	}
	r.kept = kept
	return kept
}

// place gives every variable a chain that touches its neighbours', sharing
// qubits where it must. The variable with most placed neighbours goes next.
func (s *search) place(variables []int32, anywhere bool) bool {
	links := make([]int, len(s.source))
	settle := func(v int32) bool {
		if s.stopped() || !s.connect(v, math.MaxInt32) {
			return false
		}
		s.handOverEnds(v)
		s.commit()
		for _, a := range s.source[v] {
			links[a.to]++
		}
		return true
	}
	var waiting []int32
	for _, v := range variables {
		if len(s.chains[v]) == 0 {
			waiting = append(waiting, v)
		} else if !settle(v) {
			return false
		}
	}
	s.shuffle(waiting)
	for len(waiting) > 0 {
		v := slices.MaxFunc(waiting, func(u, v int32) int { return cmp.Compare(links[u], links[v]) })
		waiting = slices.DeleteFunc(waiting, func(u int32) bool { return u == v })
		s.work += int64(len(waiting))
		if links[v] == 0 {
			q := s.origin(anywhere)
			if s.price[q] == closed {
				return false
			}
			s.add(v, q)
		}
		if !settle(v) {
			return false
		}
	}
	return true
}

// origin returns one of the cheapest qubits to start a component on: any, or
// one far from the rim and from other chains.
func (r *router) origin(anywhere bool) int32 {
	order := r.target.inward(r.load)
	r.work += 2 * int64(len(r.target.Couplers))
	choices := len(order)/64 + 1
	if anywhere {
		choices = len(order)
	}
	slices.Reverse(order)
	r.shuffle(order[:choices])
	return slices.MinFunc(order, func(p, q int32) int { return cmp.Compare(r.cost(p), r.cost(q)) })
}

func (r *router) shuffle(list []int32) {
	r.random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
}
