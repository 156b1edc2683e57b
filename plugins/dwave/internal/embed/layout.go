package embed

import "slices"

const (
	// unit is the cost of a qubit that nothing else wants. Costs are integers,
	// so that every processor takes the same decisions.
	unit = 256
	// stretch is what a qubit costs more for each one already in its chain, which keeps chains even.
	stretch = unit / 4
	// prohibitive is more than any move saves.
	prohibitive = 1 << 20
	// closed is the price of a qubit that its chain keeps and no other may take.
	closed = 1 << 30
)

// A layout gives variables chains that may still share qubits, and keeps the
// counts that tell quickly which qubits a chain needs.
type layout struct {
	source source
	target target
	chains [][]int32
	// load is the number of chains on each qubit, and overlaps the sum of their excess over one.
	load     []int32
	overlaps int
	// near[q·len(source)+v] is the number of v's qubits coupled to q.
	near []uint16
	// contacts is the number of couplers between the chains of each edge.
	contacts []int32

	// A qubit costs unit + price + load·crowding.
	price    []int32
	crowding int32

	// journal holds the changes since the last commit, and delta what they cost.
	journal []change
	delta   int64
	// work counts elementary steps. It stands in for a clock.
	work int64
}

type change struct {
	variable, qubit int32
	added           bool
}

func newLayout(s source, edges int, t target) layout {
	return layout{
		source: s, target: t, chains: make([][]int32, len(s)),
		load: make([]int32, t.size), price: make([]int32, t.size),
		near: make([]uint16, t.size*len(s)), contacts: make([]int32, edges),
	}
}

func (l *layout) cost(q int32) int32 { return unit + l.price[q] + l.load[q]*l.crowding }

// nearby returns, for each variable, how many of its qubits are coupled to q.
func (l *layout) nearby(q int32) []uint16 {
	return l.near[int(q)*len(l.source):][:len(l.source)]
}

func (l *layout) add(v, q int32) {
	l.journal = append(l.journal, change{v, q, true})
	l.delta += int64(l.cost(q)) + stretch*int64(len(l.chains[v]))
	l.load[q]++
	if l.load[q] > 1 {
		l.overlaps++
	}
	l.chains[v] = append(l.chains[v], q)
	l.count(v, q, 1)
}

func (l *layout) remove(v, q int32) {
	l.journal = append(l.journal, change{v, q, false})
	l.load[q]--
	if l.load[q] > 0 {
		l.overlaps--
	}
	chain := l.chains[v]
	chain[slices.Index(chain, q)] = chain[len(chain)-1]
	l.chains[v] = chain[:len(chain)-1]
	l.delta -= int64(l.cost(q)) + stretch*int64(len(l.chains[v]))
	l.count(v, q, -1)
}

// count updates near and contacts after q joined v's chain (sign 1) or left it (sign −1).
func (l *layout) count(v, q, sign int32) {
	neighbours := l.target.Neighbours(q)
	column := l.near[v:]
	stride := len(l.source)
	for _, p := range neighbours {
		column[int(p)*stride] += uint16(sign)
	}
	nearby := l.nearby(q)
	for _, a := range l.source[v] {
		l.contacts[a.edge] += sign * int32(nearby[a.to])
	}
	l.work += int64(len(neighbours) + len(l.source[v]))
}

func (l *layout) commit() {
	l.journal = l.journal[:0]
	l.delta = 0
}

func (l *layout) undo() {
	for _, c := range slices.Backward(l.journal) {
		if c.added {
			l.remove(c.variable, c.qubit)
		} else {
			l.add(c.variable, c.qubit)
		}
	}
	l.commit()
}

// assign replaces the chain of v.
func (l *layout) assign(v int32, chain []int32) {
	for len(l.chains[v]) > 0 {
		l.remove(v, l.chains[v][0])
	}
	for _, q := range chain {
		l.add(v, q)
	}
	l.commit()
}

// clear removes the variables' chains, and forgets the prices of the qubits that are then free.
func (l *layout) clear(variables []int32) {
	for _, v := range variables {
		l.assign(v, nil)
	}
	for q, load := range l.load {
		if load == 0 {
			l.price[q] = 0
		}
	}
}

// close fixes the variables' chains, which must share no qubit.
func (l *layout) close(variables []int32) {
	for _, v := range variables {
		for _, q := range l.chains[v] {
			l.price[q] = closed
		}
	}
}

// open lets the variables' chains move again.
func (l *layout) open(variables []int32) {
	for _, v := range variables {
		for _, q := range l.chains[v] {
			if l.price[q] == closed {
				l.price[q] = 0
			}
		}
	}
}

// soleContacts counts, up to limit, the neighbours that v touches through q
// alone. It also returns the last one that it counted.
func (l *layout) soleContacts(v, q int32, limit int) (count int, neighbour int32) {
	nearby := l.nearby(q)
	for i, a := range l.source[v] {
		n := int32(nearby[a.to])
		if n > 0 && n == l.contacts[a.edge] {
			count++
			neighbour = a.to
			if count == limit {
				l.work += int64(i)
				return count, neighbour
			}
		}
	}
	l.work += int64(len(l.source[v]))
	return count, neighbour
}

// looseEnd reports whether q is an end of v's chain, and free to go.
func (l *layout) looseEnd(v, q int32) bool {
	return l.nearby(q)[v] == 1 && l.price[q] != closed
}

// trim drops the qubits that v needs for nothing.
func (l *layout) trim(v int32) {
	for i := 0; i < len(l.chains[v]); i++ {
		l.work += 2
		q := l.chains[v][i]
		if l.looseEnd(v, q) {
			count, _ := l.soleContacts(v, q, 1)
			if count == 0 {
				l.remove(v, q)
				i = -1
			}
		}
	}
}

// handOverEnds evens out lengths. An end of v's chain that is there only to reach
// one neighbour goes to that neighbour's chain, if that is shorter.
func (l *layout) handOverEnds(v int32) {
	for i := 0; i < len(l.chains[v]) && len(l.chains[v]) > 2; i++ {
		q := l.chains[v][i]
		if l.looseEnd(v, q) {
			count, w := l.soleContacts(v, q, 2)
			if count == 1 && len(l.chains[w])+1 < len(l.chains[v]) && !slices.Contains(l.chains[w], q) {
				l.remove(v, q)
				l.add(w, q)
				i = -1
			}
		}
	}
}
