package embed

import (
	"math/bits"
	"math/rand/v2"
)

// A router grows chains toward their neighbours along cheap paths.
type router struct {
	layout
	random *rand.Rand
	// touches has, for each qubit, a bit for each wanted neighbour that it is
	// coupled to. marked lists the qubits that have any.
	touches []uint64
	marked  []int32
	// A step belongs to the current search if it has the current stamp.
	steps []step
	stamp uint32
	queue queue
	kept  []int32
}

// A step is the end of the cheapest path from the chain to a qubit.
type step struct {
	stamp    uint32
	previous int32
	// touches has a bit for each wanted neighbour that any qubit of the path is coupled to.
	touches uint64
}

func newRouter(l layout, seed uint64) router {
	return router{
		layout: l, random: rand.New(rand.NewPCG(seed, 0)),
		touches: make([]uint64, l.target.size), marked: make([]int32, 0, l.target.size+1), steps: make([]step, l.target.size),
	}
}

// connect grows the chain of v, which may be empty, until it touches every
// neighbour that has a chain. It gives up when no path is left, or when the
// uncommitted changes would cost more than limit.
func (r *router) connect(v int32, limit int64) bool {
	for {
		wanted := r.mark(v)
		if wanted == 0 {
			return true
		}
		if len(r.chains[v]) == 0 {
			root := r.root()
			if root < 0 {
				return false
			}
			r.add(v, root)
			wanted &^= r.touches[root]
		}
		for wanted != 0 {
			end := r.path(v, wanted, limit-r.delta)
			if end < 0 {
				return false
			}
			wanted &^= r.steps[end].touches
			for q := end; r.steps[q].previous >= 0; q = r.steps[q].previous {
				r.add(v, q)
			}
		}
	}
}

// mark gives a bit to each of up to 64 neighbours that v does not touch yet, and returns them all.
func (r *router) mark(v int32) (wanted uint64) {
	for _, q := range r.marked {
		r.touches[q] = 0
	}
	touches := r.touches
	marked := r.marked[:cap(r.marked)]
	count := 0
	bit := uint64(1)
	for _, a := range r.source[v] {
		if bit == 0 || r.contacts[a.edge] > 0 || len(r.chains[a.to]) == 0 {
			continue
		}
		for _, p := range r.chains[a.to] {
			neighbours := r.target.Neighbours(p)
			for _, q := range neighbours {
				// This compiles without a branch, which would often be mispredicted.
				old := touches[q]
				touches[q] = old | bit
				marked[count] = q
				if old == 0 {
					count++
				}
			}
			r.work += int64(len(neighbours))
		}
		wanted = wanted | bit
		bit = bit << 1
	}
	r.marked = marked[:count]
	return wanted
}

// root picks a qubit that touches many neighbours for its cost, with some
// chance in the choice. It returns −1 if all that touch any are closed.
func (r *router) root() int32 {
	best := int32(-1)
	bestCost := int64(1)
	bestGain := int64(0)
	noise := r.random.Uint64() | 1
	for _, q := range r.marked {
		if r.price[q] == closed {
			continue
		}
		noise *= 0xd1342543de82ef95
		cost := int64(r.cost(q)) * (256 + int64(noise>>56))
		gain := int64(bits.OnesCount64(r.touches[q]))
		if cost*bestGain < bestCost*gain {
			best = q
			bestCost = cost
			bestGain = gain
		}
	}
	r.work += 2 * int64(len(r.marked))
	return best
}

// path returns the end of a path from v's chain that touches wanted
// neighbours at a low cost for each, or −1 if none costs at most limit. It is
// Dijkstra's search. Costs lie on qubits, so the first path to one is the cheapest.
func (r *router) path(v int32, wanted uint64, limit int64) int32 {
	r.stamp++
	r.queue = r.queue[:0]
	limit = min(limit, closed-1)
	salt := r.random.Uint32()
	for _, q := range r.chains[v] {
		r.steps[q] = step{stamp: r.stamp, previous: -1}
		r.queue.push(0, 0, q)
	}
	best := int32(-1)
	bestCost := int64(1)
	bestGain := int64(0)
	for len(r.queue) > 0 {
		distance, p := r.queue.pop()
		touched := r.steps[p].touches
		// Going on is unlikely to pay once it costs as much as the best path.
		if distance+unit > limit || best >= 0 && distance+unit >= bestCost {
			break
		}
		if best >= 0 && distance > 0 && touched == 0 {
			r.work += 8
			continue
		}
		neighbours := r.target.Neighbours(p)
		r.work += 16 + int64(len(neighbours))
		for _, q := range neighbours {
			if r.steps[q].stamp == r.stamp {
				continue
			}
			touches := touched | r.touches[q]&wanted
			r.steps[q] = step{r.stamp, p, touches}
			cost := distance + int64(r.cost(q))
			if cost > limit {
				continue
			}
			r.work += 4
			gain := int64(bits.OnesCount64(touches))
			if cost*bestGain < bestCost*gain || gain > bestGain && cost*bestGain == bestCost*gain {
				best = q
				bestCost = cost
				bestGain = gain
			}
			if cost+unit <= limit {
				// Of equally cheap paths, those that touch more go first, and the rest in random order.
				r.queue.push(cost, uint32(63-min(gain, 63))<<8|(uint32(q)+1)*(salt|1)>>24, q)
			}
		}
	}
	return best
}

// A queue is a binary heap of qubits, by distance and then rank. An entry packs
// 30 bits of distance, 14 of rank and 20 of qubit.
type queue []uint64

func (h *queue) push(distance int64, rank uint32, q int32) {
	entry := uint64(distance)<<34 | uint64(rank)<<20 | uint64(q)
	heap := append(*h, entry)
	i := len(heap) - 1
	for ; i > 0 && heap[(i-1)/2] > entry; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = entry
	*h = heap
}

func (h *queue) pop() (distance int64, q int32) {
	heap := *h
	n := len(*h) - 1
	top := heap[0]
	last := heap[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if heap[child+1] < heap[child] {
			child++
		}
		if heap[child] >= last {
			break
		}
		heap[i] = heap[child]
		i = child
	}
	heap[i] = last
	*h = heap[:n]
	return int64(top >> 34), int32(top & (1<<20 - 1))
}
