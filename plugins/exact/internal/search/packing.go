package search

import (
	"cmp"
	"slices"

	"smpprun/plugins/exact/internal/conflict"
	"smpprun/plugins/exact/internal/work"
)

// A packing is a set of choices without a conflict, which knows what it blocks.
type packing struct {
	graph *conflict.Graph
	meter *work.Meter
	loads []int64
	taken []bool
	// blocks counts the pairs and triples that taking a choice would complete.
	blocks []int32
	load   int64
	// memories is nil unless the loads go to several, and then rooms holds what is left of each.
	memories *Memories
	rooms    []int64
}

func newPacking(g *conflict.Graph, loads []int64, m *work.Meter) *packing {
	return &packing{graph: g, meter: m, loads: loads, taken: make([]bool, g.Len()), blocks: make([]int32, g.Len())}
}

func (p *packing) fits(v int32, limit int64) bool {
	return p.blocks[v] == 0 && !p.taken[v] && p.load+p.loads[v] <= limit && p.hasRoom(v)
}

func (p *packing) setMemories(m *Memories) {
	p.memories = m
	p.rooms = slices.Clone(m.Capacities)
}

func (p *packing) hasRoom(v int32) bool {
	return p.memories == nil || p.loads[v] <= p.rooms[p.memories.Of[v]]
}

func (p *packing) take(v int32) { p.change(v, 1) }
func (p *packing) drop(v int32) { p.change(v, -1) }

func (p *packing) change(v, by int32) {
	p.taken[v] = by > 0
	p.load += int64(by) * p.loads[v]
	if p.memories != nil {
		p.rooms[p.memories.Of[v]] -= int64(by) * p.loads[v]
	}
	for _, u := range p.graph.Rivals[v] {
		p.blocks[u] += by
	}
	for _, t := range p.graph.Triples[v] {
		if p.taken[t[0]] {
			p.blocks[t[1]] += by
		}
		if p.taken[t[1]] {
			p.blocks[t[0]] += by
		}
	}
	p.meter.Spend(10 + p.graph.Degree(v))
}

func (p *packing) reset() {
	clear(p.taken)
	clear(p.blocks)
	p.load = 0
	if p.memories != nil {
		copy(p.rooms, p.memories.Capacities)
	}
}

// fill takes, in order, each choice that fits.
func (p *packing) fill(order []int32, limit int64) {
	for _, v := range order {
		if p.fits(v, limit) {
			p.take(v)
		}
	}
	p.meter.Spend(3 * len(order))
}

func (p *packing) choices() []int32 { return takenOf(p.taken) }

func takenOf(marks []bool) []int32 {
	var choices []int32
	for v, taken := range marks {
		if taken {
			choices = append(choices, int32(v))
		}
	}
	return choices
}

// improve makes one round of exchanges: take a choice in place of its one rival,
// then fill the room that this frees. It keeps those that lose nothing, since
// walking among equal plans often leads to a better one.
func (p *packing) improve(order []int32, gains []int64, limit int64) {
	for _, v := range order {
		if p.taken[v] || p.blocks[v] != 1 {
			continue
		}
		rivals := p.graph.Rivals[v]
		p.meter.Spend(len(rivals))
		i := slices.IndexFunc(rivals, func(u int32) bool { return p.taken[u] })
		if i < 0 {
			continue // A triple blocks it.
		}
		rival := rivals[i]
		if gains[rival] > gains[v] || p.load-p.loads[rival]+p.loads[v] > limit {
			continue
		}
		p.drop(rival)
		if !p.hasRoom(v) {
			p.take(rival)
			continue
		}
		p.take(v)
		for _, u := range p.graph.Rivals[rival] {
			if gains[u] > 0 && p.fits(u, limit) {
				p.take(u)
			}
		}
	}
	p.fill(order, limit)
}

// byGain returns the choices of positive gain, the best first.
func byGain(gains []int64, m *work.Meter) []int32 {
	order := make([]int32, 0, len(gains))
	for v, gain := range gains {
		if gain > 0 {
			order = append(order, int32(v))
		}
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(gains[b], gains[a]), cmp.Compare(a, b)) })
	m.Spend(60 * len(gains))
	return order
}

// coverBound covers the gains with weighted cliques. A plan takes at most one
// choice of each, so their weights sum to a bound.
func coverBound(g *conflict.Graph, gains []int64, m *work.Meter) (bound int64) {
	left := slices.Clone(gains)
	score := make([]float64, len(gains))
	for v, gain := range gains {
		score[v] = float64(gain)
	}
	grower := conflict.NewGrower(g)
	for _, v := range byGain(gains, m) {
		weight := left[v]
		if weight <= 0 {
			continue
		}
		bound += weight
		if grower.Work > 1<<28 {
			continue // on a huge dense graph, the rest go uncovered so as to stay prompt
		}
		for _, u := range grower.Clique(score, v) {
			left[u] = max(0, left[u]-weight)
			score[u] = float64(left[u])
		}
	}
	m.Collect(&grower.Work)
	return bound
}

func sumOver(choices []int32, amounts []int64) (sum int64) {
	for _, v := range choices {
		sum += amounts[v]
	}
	return sum
}
