package feasible

import (
	"cmp"
	"context"
	"slices"
)

// leafPlans is the most plans of a leaf. A byte numbers their levels, and their
// amplitudes fit in a first-level cache.
const leafPlans = 256

// A Mixer holds the tables by which layers run on a diagram's plans.
type Mixer struct {
	root *block
	// values are the distinct weights of branches, and values of plans within leaves.
	values []int64
}

// A block is a node's stretch of the state. A large one is a branch, and a
// small one a leaf.
type block struct {
	plans int

	// A branch's plans are those without its variable, and then those with it.
	// partners has, for each of the latter, its place among the former. weight
	// is the place of the variable's weight in Mixer.values.
	without, with *block
	partners      []uint32
	weight        int32

	// A leaf lists the pairs of all its gates in order. values are the places of
	// its distinct values in Mixer.values, and levels has each plan's place among those.
	pairs  []pair
	values []int32
	levels []uint8
}

func (b *block) isLeaf() bool { return b.without == nil }

// Size returns the pairs that one layer turns, and a bound on the bytes of building
// the diagram and its mixer.
func (d *Diagram) Size() (pairs, bytes float64) {
	pairsOf := make([]float64, len(d.nodes))
	for id := 1; id < len(d.nodes); id++ {
		n := &d.nodes[id]
		pairsOf[id] = d.nodes[n.with].plans + pairsOf[n.without] + pairsOf[n.with]
	}
	isBlock := make([]bool, len(d.nodes))
	isBlock[d.root] = true
	bytes = float64(d.buildBytes)
	var leafEntries float64
	for id, n := range slices.Backward(d.nodes) {
		bytes += 64
		switch {
		case !isBlock[id]:
		case n.plans > leafPlans:
			isBlock[n.without] = true
			isBlock[n.with] = true
			bytes += 192 + 4*d.nodes[n.with].plans
		default:
			bytes += 192 + 4*pairsOf[id] + 9*n.plans
			leafEntries += n.plans
		}
	}
	// A distinct value has a place in a list and in a map, and a phase.
	var total float64
	for _, weight := range d.weights {
		total += float64(weight)
	}
	return pairsOf[d.root], bytes + 64*min(leafEntries, total+1)
}

// NewMixer works out the tables. The diagram must have fewer than 2^32 plans.
func NewMixer(ctx context.Context, d *Diagram) (*Mixer, error) {
	c := compiler{ctx: ctx, Diagram: d, mixer: new(Mixer), blocks: make([]*block, len(d.nodes)), placeOf: map[int64]int32{}}
	c.mixer.root = c.block(d.root)
	return c.mixer, ctx.Err()
}

type compiler struct {
	*Diagram
	ctx     context.Context
	mixer   *Mixer
	blocks  []*block
	placeOf map[int64]int32
	// gates and partners are scratch space for a leaf.
	gates    []leafGate
	partners []uint32
}

type leafGate struct {
	variable int32
	pair     pair
}

func (c *compiler) block(id int32) *block {
	if c.blocks[id] != nil || c.ctx.Err() != nil {
		return c.blocks[id]
	}
	b := &block{plans: c.count(id)}
	c.blocks[id] = b
	if b.plans <= leafPlans {
		c.fillLeaf(b, id)
		return b
	}
	n := &c.nodes[id]
	b.weight = c.place(c.weights[n.variable])
	b.partners = c.appendPlaces(make([]uint32, 0, c.count(n.with)), n.with, n.without, 0)
	b.without = c.block(n.without)
	b.with = c.block(n.with)
	return b
}

// appendPlaces appends the place of each plan of inner among those of outer,
// which start at first.
func (d *Diagram) appendPlaces(places []uint32, inner, outer int32, first int) []uint32 {
	// The empty plan is the first of every set.
	if inner == outer || inner == onlyEmptyPlan {
		for i := range d.count(inner) {
			places = append(places, uint32(first+i))
		}
		return places
	}
	in, out := &d.nodes[inner], &d.nodes[outer]
	for out.variable < in.variable {
		out = &d.nodes[out.without]
	}
	places = d.appendPlaces(places, in.without, out.without, first)
	return d.appendPlaces(places, in.with, out.with, first+d.count(out.without))
}

func (c *compiler) fillLeaf(leaf *block, id int32) {
	c.gates = c.gates[:0]
	leaf.levels = make([]uint8, 0, leaf.plans)
	c.walkLeaf(leaf, id, 0)
	// The pairs of one variable share no plan, so the processor can overlap them.
	slices.SortStableFunc(c.gates, func(a, b leafGate) int { return cmp.Compare(a.variable, b.variable) })
	leaf.pairs = make([]pair, len(c.gates))
	for i, gate := range c.gates {
		leaf.pairs[i] = gate.pair
	}
}

// walkLeaf adds the plans of a node, after a prefix of the given value.
func (c *compiler) walkLeaf(leaf *block, id int32, value int64) {
	if id == onlyEmptyPlan {
		place := c.place(value)
		if !slices.Contains(leaf.values, place) {
			leaf.values = append(leaf.values, place)
		}
		leaf.levels = append(leaf.levels, uint8(slices.Index(leaf.values, place)))
		return
	}
	n := &c.nodes[id]
	first := len(leaf.levels)
	firstWith := first + c.count(n.without)
	c.partners = c.appendPlaces(c.partners[:0], n.with, n.without, first)
	for i, partner := range c.partners {
		c.gates = append(c.gates, leafGate{n.variable, pair{pairScale * uint16(partner), pairScale * uint16(firstWith+i)}})
	}
	c.walkLeaf(leaf, n.without, value)
	c.walkLeaf(leaf, n.with, value+c.weights[n.variable])
}

// place returns that of a value in Mixer.values.
func (c *compiler) place(value int64) int32 {
	place, known := c.placeOf[value]
	if !known {
		place = int32(len(c.mixer.values))
		c.placeOf[value] = place
		c.mixer.values = append(c.mixer.values, value)
	}
	return place
}

// Values shows visit those of all plans, in order and a stretch at a time.
func (m *Mixer) Values(ctx context.Context, visit func(first int, values []int64) error) error {
	var values [leafPlans]int64
	var walk func(b *block, first int, prefix int64) error
	walk = func(b *block, first int, prefix int64) error {
		if b.isLeaf() {
			for i, level := range b.levels {
				values[i] = prefix + m.values[b.values[level]]
			}
			return cmp.Or(ctx.Err(), visit(first, values[:b.plans]))
		}
		if err := walk(b.without, first, prefix); err != nil {
			return err
		}
		return walk(b.with, first+b.without.plans, prefix+m.values[b.weight])
	}
	return walk(m.root, 0, 0)
}
