package feasible

import (
	"encoding/binary"
	"slices"

	"smpprun/core"
)

// Rules say which plans over some variables are feasible.
type Rules struct {
	// Weights has one for each variable, in steps.
	Weights []int64
	// Forbidden lists ascending sets of one to three variables that cannot all be taken.
	Forbidden [][]int32
	Rows      []Row
}

// A Row limits the sum of the loads of some variables, which are ascending and
// in no other row.
type Row struct {
	Variables []int32
	Loads     []int64
	Room      int64
}

// The memory that building may use. Once the plans are known to be too many, it
// goes on only briefly, in the hope of telling their number.
const (
	buildBytes = 128 << 20
	// BriefBuildBytes is about all that it uses then.
	BriefBuildBytes = 8 << 20
)

// Build returns the diagram of the feasible plans. If that is too much work, it
// returns nil and a number of plans that there are at least. limit is the most
// plans that the caller can use.
func Build(rules Rules, limit float64) (d *Diagram, atLeast float64) {
	b := newBuilder(rules, limit)
	root := b.build(0, b.start)
	if b.gaveUp {
		return nil, b.mostPlans
	}
	b.diagram.root = root
	b.diagram.unique = nil
	b.diagram.buildBytes = b.bytes
	return b.diagram, b.diagram.Plans()
}

// A situation is all that the decisions so far mean for the later variables.
type situation struct {
	blocked core.Bits
	// armed marks the pairs that a taken variable has made forbidden.
	armed core.Bits
	rooms []int64
}

// effects are what taking one variable does to a situation.
type effects struct {
	blocks []int32
	// arms lists the pairs that complete a triple with it, and leads the pairs
	// in which it is the first. Both are places in builder.pairs.
	arms, leads []int
	row         int
	load        int64
}

type builder struct {
	diagram *Diagram
	effects []effects
	pairs   [][2]int32
	rows    []rowSums
	start   situation
	// known maps the key of a situation to its node.
	known map[string]int32
	key   []byte

	limit, mostPlans float64
	bytes            int
	gaveUp           bool
}

func newBuilder(rules Rules, limit float64) *builder {
	variables := len(rules.Weights)
	b := &builder{diagram: newDiagram(rules.Weights), effects: make([]effects, variables), known: map[string]int32{}, limit: limit}
	b.start.blocked = core.NewBits(variables)
	placeOf := map[[2]int32]int{}
	for _, set := range rules.Forbidden {
		first := &b.effects[set[0]]
		switch len(set) {
		case 1:
			b.start.blocked.Set(int(set[0]))
		case 2:
			first.blocks = append(first.blocks, set[1])
		default:
			pair := [2]int32(set[1:])
			place, known := placeOf[pair]
			if !known {
				place = len(b.pairs)
				placeOf[pair] = place
				b.pairs = append(b.pairs, pair)
				b.effects[pair[0]].leads = append(b.effects[pair[0]].leads, place)
			}
			first.arms = append(first.arms, place)
		}
	}
	b.start.armed = core.NewBits(len(b.pairs))
	for r, row := range rules.Rows {
		b.start.rooms = append(b.start.rooms, row.Room)
		b.rows = append(b.rows, newRowSums(row, maxSums/len(rules.Rows)))
		for i, variable := range row.Variables {
			b.effects[variable].row = r
			b.effects[variable].load = row.Loads[i]
		}
	}
	return b
}

// build returns the node of the plans over the variables from first on.
func (b *builder) build(first int, s situation) int32 {
	for first < len(b.effects) && !b.canTake(first, s) {
		first++
	}
	if first == len(b.effects) || b.gaveUp {
		return onlyEmptyPlan
	}
	b.setKey(first, s)
	id, known := b.known[string(b.key)]
	if known {
		return id
	}
	key := string(b.key)
	without := b.build(first+1, s)
	with := b.build(first+1, b.take(first, s))
	if b.gaveUp {
		return onlyEmptyPlan
	}
	id = b.diagram.nodeFor(split{int32(first), without, with})
	b.known[key] = id

	const entryBytes = 128
	b.bytes += len(key) + entryBytes
	b.mostPlans = max(b.mostPlans, b.diagram.nodes[id].plans)
	b.gaveUp = b.bytes > buildBytes || (b.mostPlans > b.limit && b.bytes > BriefBuildBytes)
	return id
}

func (b *builder) canTake(variable int, s situation) bool {
	e := &b.effects[variable]
	return !s.blocked.Has(variable) && (e.load == 0 || e.load <= s.rooms[e.row])
}

func (b *builder) take(variable int, s situation) situation {
	e := &b.effects[variable]
	next := situation{slices.Clone(s.blocked), slices.Clone(s.armed), slices.Clone(s.rooms)}
	for _, rival := range e.blocks {
		next.blocked.Set(int(rival))
	}
	for _, place := range e.arms {
		next.armed.Set(place)
	}
	for _, place := range e.leads {
		if s.armed.Has(place) {
			next.blocked.Set(int(b.pairs[place][1]))
		}
	}
	if e.load > 0 {
		next.rooms[e.row] -= e.load
	}
	return next
}

// setKey leaves out what no longer matters, so that more situations share a key.
func (b *builder) setKey(first int, s situation) {
	key := binary.AppendUvarint(b.key[:0], uint64(first))
	key = binary.AppendUvarint(key, s.blocked[first/64]>>(first%64))
	for _, word := range s.blocked[first/64+1:] {
		key = binary.AppendUvarint(key, word)
	}
	for r, room := range s.rooms {
		key = binary.AppendUvarint(key, uint64(b.rows[r].usable(room, int32(first))))
	}
	for place := range s.armed.Ones() {
		x, y := int(b.pairs[place][0]), int(b.pairs[place][1])
		if x >= first && !s.blocked.Has(x) && !s.blocked.Has(y) {
			key = binary.AppendUvarint(key, uint64(place))
		}
	}
	b.key = key
}

// maxSums limits the sums that are listed, over all rows.
const maxSums = 1 << 18

// rowSums knows which loads the later variables of a row can add up to.
type rowSums struct {
	variables []int32
	// totals[i] is the load of the variables from i on. sums[i] lists the sums
	// of their subsets, ascending, or is nil if they are too many.
	totals []int64
	sums   [][]int64
}

func newRowSums(row Row, budget int) rowSums {
	n := len(row.Variables)
	r := rowSums{variables: row.Variables, totals: make([]int64, n+1), sums: make([][]int64, n+1)}
	r.sums[n] = []int64{0}
	for i := n - 1; i >= 0; i-- {
		r.totals[i] = r.totals[i+1] + row.Loads[i]
		if budget <= 0 {
			continue
		}
		sums := slices.Clone(r.sums[i+1])
		for _, sum := range r.sums[i+1] {
			if sum+row.Loads[i] <= row.Room {
				sums = append(sums, sum+row.Loads[i])
			}
		}
		slices.Sort(sums)
		r.sums[i] = slices.Compact(sums)
		budget -= len(sums)
	}
	return r
}

// usable rounds a room down to one that admits the same plans from a variable on.
func (r *rowSums) usable(room int64, first int32) int64 {
	i, _ := slices.BinarySearch(r.variables, first)
	if r.sums[i] == nil {
		return min(room, r.totals[i])
	}
	above, _ := slices.BinarySearch(r.sums[i], room+1)
	return r.sums[i][above-1]
}
