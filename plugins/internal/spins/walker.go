package spins

import (
	"cmp"
	"math"
	"slices"

	"smpprun/core"
)

// A layout arranges the variables so that the cheapest flip is found without
// looking at them all. Those of equal load form a class: a change in the total
// load shifts their costs alike, so it keeps their order. A class is cut into
// blocks, each of which remembers its cheapest flip up and down.
type layout struct {
	*landscape
	classes []class
	// blocks holds where each block starts in variables, and the end.
	blocks    []int32
	variables []int32
	places    []place
}

type class struct {
	// base is the least linear bias, which the keys leave out to keep their precision.
	u, v, base float64
	// end is one past its last block.
	end int
}

// A place is a variable's position in layout.variables, its block and its class.
type place struct{ slot, block, class int32 }

const blockSize = 32

func newLayout(l *landscape) *layout {
	n := len(l.linear)
	p := &layout{landscape: l, variables: make([]int32, n), places: make([]place, n)}
	for i := range p.variables {
		p.variables[i] = int32(i)
	}
	slices.SortStableFunc(p.variables, func(i, j int32) int { return cmp.Compare(l.v[i], l.v[j]) })
	for slot, i := range p.variables {
		opensClass := slot == 0 || l.v[i] != l.v[p.variables[slot-1]]
		if opensClass {
			p.classes = append(p.classes, class{u: l.u[i], v: l.v[i], base: l.linear[i]})
		}
		if opensClass || slot-int(p.blocks[len(p.blocks)-1]) == blockSize {
			p.blocks = append(p.blocks, int32(slot))
		}
		c := &p.classes[len(p.classes)-1]
		c.end = len(p.blocks)
		c.base = min(c.base, l.linear[i])
		if c.v == 0 {
			c.base = 0
		}
		p.places[i] = place{slot: int32(slot), block: int32(len(p.blocks) - 1), class: int32(len(p.classes) - 1)}
	}
	p.blocks = append(p.blocks, int32(n))
	return p
}

// A key orders flips: the leading bits of a cost, then random bits that break
// ties, then the variable's slot modulo blockSize.
const (
	tieMask = 1<<12 - 1
	// barred is the key of a flip that is not on offer.
	barred = math.MaxUint64
)

// A walker is a state that knows the cost of each flip.
type walker struct {
	*layout
	random stream
	x      core.Bits
	load   float64
	// fields hold the cost of setting each variable, less its class's base and load.
	fields []float64
	// ties hold the low bits of each variable's key.
	ties []uint16
	// barred is 0 for a variable that may flip, and otherwise barred.
	barred []uint64
	// keys and least are indexed first by the value that a flip starts from, and
	// then by slot and by block. A least of 0 is out of date.
	keys, least [2][]uint64
}

func newWalker(p *layout, random stream) *walker {
	n := len(p.linear)
	w := &walker{
		layout: p,
		random: random,
		x:      core.NewBits(n),
		fields: make([]float64, n),
		ties:   make([]uint16, n),
		barred: make([]uint64, n),
	}
	for side := range w.keys {
		w.keys[side] = make([]uint64, n)
		w.least[side] = make([]uint64, len(p.blocks)-1)
	}
	return w
}

func (w *walker) value(i int) uint64 { return w.x[i>>6] >> (i & 63) & 1 }

// reset moves to a state and sums its fields afresh.
func (w *walker) reset(x core.Bits) {
	copy(w.x, x)
	w.load = 0
	for i, place := range w.places {
		w.fields[i] = w.linear[i] - w.classes[place.class].base
	}
	for i := range x.Ones() {
		w.load += w.v[i]
		for _, e := range w.row(i) {
			w.fields[e.to] += e.bias
		}
	}
	clear(w.least[0])
	clear(w.least[1])
	for i := range w.fields {
		w.turn(i)
	}
}

// shift is what the keys of a class leave out of the cost of a flip from side.
func (w *walker) shift(c *class, side uint64) float64 {
	if side == 0 {
		return c.base + float64(c.u*w.load)
	}
	return -(c.base + float64(c.u*(w.load-c.v)))
}

// ownCost is a variable's field, negated if the flip would clear it.
func (w *walker) ownCost(i int) float64 {
	return math.Float64frombits(math.Float64bits(w.fields[i]) ^ w.value(i)<<63)
}

// cost is the change in energy that flipping a variable would make.
func (w *walker) cost(i int) float64 {
	return w.ownCost(i) + w.shift(&w.classes[w.places[i].class], w.value(i))
}

func (w *walker) flip(i int) {
	sign := 1 - 2*float64(w.value(i))
	w.x[i>>6] ^= 1 << (i & 63)
	w.load += float64(sign * w.v[i])
	w.turn(i)
	for _, e := range w.row(i) {
		w.fields[e.to] += float64(sign * e.bias)
		w.rank(int(e.to))
	}
}

// turn withdraws the flip that a variable has just made, and offers the other.
func (w *walker) turn(i int) {
	place := w.places[i]
	w.ties[i] = uint16(w.random.next())&tieMask&^(blockSize-1) | uint16(place.slot%blockSize)
	side := 1 - w.value(i)
	if w.keys[side][place.slot] == w.least[side][place.block] {
		w.least[side][place.block] = 0
	}
	w.keys[side][place.slot] = barred
	w.rank(i)
}

// rank renews the key of a variable's flip.
func (w *walker) rank(i int) {
	// Adding 0 turns -0 into 0, and the rest makes a float's bits order as it does.
	cost := math.Float64bits(w.ownCost(i) + 0)
	key := (cost^(uint64(int64(cost)>>63)|1<<63))&^tieMask | uint64(w.ties[i]) | w.barred[i]
	place := w.places[i]
	side := w.value(i)
	stored := &w.keys[side][place.slot]
	least := &w.least[side][place.block]
	lowest := min(*least, key)
	if *stored == lowest {
		// The old key was the block's least, so the block must be searched again.
		lowest = 0
	}
	*stored = key
	*least = lowest
}

// cheapest returns the variable whose flip costs least, of those not barred.
// There must be one.
func (w *walker) cheapest() int {
	best, bestCost := -1, math.Inf(1)
	for side := range uint64(2) {
		keys, least := w.keys[side], w.least[side]
		block := 0
		for k := range w.classes {
			c := &w.classes[k]
			lowest, where := uint64(barred), 0
			for ; block < c.end; block++ {
				if least[block] == 0 {
					least[block] = slices.Min(keys[w.blocks[block]:w.blocks[block+1]])
				}
				if least[block] < lowest {
					lowest, where = least[block], block
				}
			}
			if lowest == barred {
				continue
			}
			first := uint64(w.blocks[where])
			i := int(w.variables[first+(lowest-first)%blockSize])
			cost := w.ownCost(i) + w.shift(c, side)
			if cost < bestCost || (cost == bestCost && w.ties[i] < w.ties[best]) {
				best, bestCost = i, cost
			}
		}
	}
	return best
}
