package mps

import "slices"

// A cut's width is the number of qubits before it that have a neighbour after
// it. That many operators cross it in a layer, and each may double its bond. So
// the order seeks the least sum of squared widths.

// orderWork limits the steps of improving one order, so that sizing up a job stays quick.
const orderWork = 20_000_000

// chainOrder returns the qubit for each site. The qubits of a set are neighbours.
func chainOrder(n int, sets [][]int32) []int32 {
	neighbours := make([][]int32, n)
	for _, set := range sets {
		for _, a := range set {
			for _, b := range set {
				if a != b {
					neighbours[a] = append(neighbours[a], b)
				}
			}
		}
	}
	for i := range neighbours {
		slices.Sort(neighbours[i])
		neighbours[i] = slices.Compact(neighbours[i])
	}
	// Variables mostly come in time order, which is a good start. A search from
	// a far end is one where they do not.
	given := make([]int32, n)
	for i := range given {
		given[i] = int32(i)
	}
	forward := breadthFirst(neighbours, breadthFirst(neighbours, 0)[n-1])
	backward := slices.Clone(forward)
	slices.Reverse(backward)

	var best []int32
	var leastCost int
	for _, order := range [][]int32{given, forward, backward} {
		cost := improve(order, neighbours)
		if best == nil || cost < leastCost {
			best = order
			leastCost = cost
		}
	}
	return best
}

// breadthFirst returns all qubits by their distance from one. Those out of its reach come last.
func breadthFirst(neighbours [][]int32, start int32) []int32 {
	seen := make([]bool, len(neighbours))
	var order []int32
	visit := func(qubit int32) {
		if !seen[qubit] {
			seen[qubit] = true
			order = append(order, qubit)
		}
	}
	visit(start)
	for next := range neighbours {
		if next == len(order) {
			visit(int32(slices.Index(seen, false)))
		}
		for _, neighbour := range neighbours[order[next]] {
			visit(neighbour)
		}
	}
	return order
}

// improve moves one qubit after another to its best site until that gains
// nothing, and returns the order's cost.
func improve(order []int32, neighbours [][]int32) int {
	n := len(order)
	moveWork := n
	for _, list := range neighbours {
		moveWork += len(list)
	}
	m := mover{neighbours: neighbours, siteOf: make([]int, n)}
	cost := m.move(order, 0)
	unchanged := 0
	// The last variables are slacks, which start furthest from where they belong.
	for i := 0; unchanged < n && i*moveWork < orderWork; i++ {
		next := m.move(order, int32(n-1-i%n))
		unchanged++
		if next < cost {
			unchanged = 0
		}
		cost = next
	}
	return cost
}

type mover struct {
	neighbours [][]int32
	siteOf     []int
	// These hold the change of width at each cut among the other qubits, if the
	// moving one stands after the cut, and if it stands before it.
	ifAfter, ifBefore []int
}

// move puts a qubit at its best site, and returns the order's cost.
func (m *mover) move(order []int32, qubit int32) int {
	n := len(order)
	from := slices.Index(order, qubit)
	others := slices.Delete(order, from, from+1)
	m.findWidths(others, qubit)

	// With the qubit at site k, cuts 0 to k have it after them, and cuts from k on before them.
	var cost, after, before int
	for _, change := range m.ifBefore[:n] {
		before += change
		cost += before * before
	}
	before = 0
	var best, leastCost int
	for site := range n {
		after += m.ifAfter[site]
		cost += after * after
		if site == 0 || cost < leastCost {
			best = site
			leastCost = cost
		}
		before += m.ifBefore[site]
		cost -= before * before
	}
	copy(order[best+1:], others[best:])
	order[best] = qubit
	return leastCost
}

// findWidths fills ifAfter and ifBefore. Cut k has the first k of the others before it.
func (m *mover) findWidths(others []int32, qubit int32) {
	for site, other := range others {
		m.siteOf[other] = site
	}
	m.siteOf[qubit] = -1
	m.ifAfter = zeroed(m.ifAfter, len(others)+2)
	m.ifBefore = zeroed(m.ifBefore, len(others)+2)
	ownReach := -1
	for site, other := range others {
		reach := site
		isNeighbour := false
		for _, neighbour := range m.neighbours[other] {
			reach = max(reach, m.siteOf[neighbour])
			isNeighbour = isNeighbour || neighbour == qubit
		}
		m.ifBefore[site+1]++
		m.ifBefore[reach+1]--
		m.ifAfter[site+1]++
		if isNeighbour {
			ownReach = site
		} else {
			m.ifAfter[reach+1]--
		}
	}
	m.ifBefore[0]++
	m.ifBefore[ownReach+1]--
}
