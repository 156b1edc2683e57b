package embed

import "slices"

// Chains may share a qubit at first. Sharing then grows dearer, and dearer
// still on the qubits that stay shared, until the chains that can go elsewhere do.

// sweepCosts hold for one sweep over the variables. They are in the scale of unit.
type sweepCosts struct {
	// crowding is the cost of each chain that is already on a qubit.
	crowding int32
	// raise is added to the price of each shared qubit. Any other price falls by 1/memory of itself.
	raise, memory int32
	// heat is the most that a move may add to the cost.
	heat int
}

const (
	// planned is the progress at which the schedule has cooled down. A search with
	// no embedding by then goes on to overtime.
	planned  = 1000
	overtime = 3 * planned
	// polishSweeps are made at the end, with no sharing and no heat.
	polishSweeps = 8
)

func costsAt(progress int) sweepCosts {
	late := int32(progress - planned)
	if late > 0 {
		// In overtime, prices rise further and fall slowly. That parts the last
		// chains that overlap, at the cost of longer chains.
		return sweepCosts{crowding: 600 + late, raise: 64 + late/5, memory: 40, heat: 32}
	}
	ramp := func(from, to int) int { return from + (to-from)*progress/planned }
	return sweepCosts{crowding: int32(ramp(128, 600)), raise: int32(ramp(112, 64)), memory: 6, heat: ramp(600, 32)}
}

// An outcome is the best that a negotiation saw.
type outcome struct {
	// chains follow the order of the variables, and are nil if no layout was an embedding.
	chains [][]int32
	// size is the number of qubits in all chains, plus the length of the longest.
	size int
	// overlaps is the fewest that any layout had.
	overlaps int
}

// negotiate improves the placed variables' chains. The schedule cools within
// the given sweeps or work, whichever runs out first.
func (s *search) negotiate(variables []int32, sweeps int, work int64) outcome {
	best := outcome{overlaps: s.overlaps}
	order := slices.Clone(variables)
	began := s.work
	for sweep := 0; !s.stopped(); sweep++ {
		s.record(variables, &best)
		if best.size == len(variables)+1 {
			return best
		}
		progress := max(planned*sweep/sweeps, int(planned*(s.work-began)/work))
		if progress > overtime || progress > planned && best.chains != nil {
			break
		}
		if s.overlaps == 0 {
			s.open(variables)
		}
		t := costsAt(progress)
		s.sweep(order, t)
		s.reprice(t)
		s.untangle(variables, t)
	}
	if best.chains != nil {
		s.clear(variables)
		for i, v := range variables {
			s.assign(v, best.chains[i])
		}
		for range polishSweeps {
			s.sweep(order, sweepCosts{crowding: prohibitive})
			s.record(variables, &best)
		}
	}
	return best
}

// record keeps the present layout in best, if it is an embedding and a smaller one.
func (s *search) record(variables []int32, best *outcome) {
	best.overlaps = min(best.overlaps, s.overlaps)
	if s.overlaps > 0 {
		return
	}
	qubits := 0
	longest := 0
	for _, v := range variables {
		qubits += len(s.chains[v])
		longest = max(longest, len(s.chains[v]))
	}
	if best.chains == nil || qubits+longest < best.size {
		best.chains = make([][]int32, len(variables))
		best.size = qubits + longest
		for i, v := range variables {
			best.chains[i] = slices.Clone(s.chains[v])
		}
	}
}

// sweep moves each of the variables once, and shuffles them.
func (s *search) sweep(variables []int32, t sweepCosts) {
	s.crowding = t.crowding
	s.shuffle(variables)
	for _, v := range variables {
		if s.stopped() {
			return
		}
		s.move(v, int64(s.random.IntN(t.heat+1)))
	}
}

// reprice makes shared qubits dearer, and lets the other prices fall back.
func (s *search) reprice(t sweepCosts) {
	for q, price := range s.price {
		if s.load[q] > 1 {
			s.price[q] = min(price+t.raise, prohibitive)
		} else if price > 0 && price != closed {
			s.price[q] = price - 1 - price/t.memory
		}
	}
	s.work += int64(len(s.price) / 4)
}

// untangle spends up to half a sweep on the chains that share qubits and on their neighbours.
func (s *search) untangle(variables []int32, t sweepCosts) {
	var tangled []int32
	for moves := len(variables) / 2; s.overlaps > 0; {
		tangled = tangled[:0]
		for _, v := range variables {
			for _, q := range s.chains[v] {
				if s.load[q] > 1 {
					tangled = append(tangled, v, s.source[v][s.random.IntN(len(s.source[v]))].to)
					s.price[q] = min(s.price[q]+t.raise/4, prohibitive)
				}
			}
		}
		moves -= len(tangled) + len(variables)/16
		if moves < 0 {
			return
		}
		s.sweep(tangled, t)
	}
}
