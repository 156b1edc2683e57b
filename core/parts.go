package core

import (
	"slices"

	"smpprun/core/mission"
)

// Parts returns the choices of each independent part of the problem: no group,
// no conflict and no row that can fill up has choices in two of them. Each part
// is ascending, and they are ordered by their first choice.
//
// Side rules join nothing. So the optima of the parts add up to the problem's,
// or perhaps to more if it has [SideRules].
func (p *Problem) Parts() [][]int32 {
	return Components(len(p.Choices), func(join func(a, b int32)) {
		for _, group := range p.view.Groups {
			for choice := group.First + 1; choice < group.End; choice++ {
				join(group.First, choice)
			}
		}
		p.view.pairs.each(join)
		for _, triple := range p.view.Triples {
			join(triple[0], triple[1])
			join(triple[0], triple[2])
		}
		for _, row := range p.view.Rows {
			if p.fullLoad(row) <= row.Capacity {
				continue
			}
			for _, choice := range row.Choices {
				join(row.Choices[0], choice)
			}
		}
	})
}

// fullLoad returns the load on a row of taking every request with its largest choice in that row.
func (p *Problem) fullLoad(row Row) int64 {
	var total, largest int64
	request := -1
	for _, i := range row.Choices {
		choice := p.Choices[i]
		if choice.Request != request {
			request = choice.Request
			largest = 0
		}
		total += max(0, choice.Load-largest)
		largest = max(largest, choice.Load)
	}
	return total
}

// Part returns one of [Problem.Parts] as a problem of its own, under the same
// rules. Its choices are the given ones, in their order.
func (p *Problem) Part(choices []int32) (*Problem, error) {
	kept := make([]bool, len(p.view.Groups))
	for _, choice := range choices {
		kept[p.Choices[choice].Request] = true
	}
	switch {
	case p.Mission != nil:
		return CompileMission(p.missionOf(kept))
	case p.WeightedGraph != nil:
		return p.subgraph(kept).Compile()
	}
	return p.Instance.restrict(kept).Compile()
}

// missionOf returns the mission of some targets, with the satellites that can observe them.
func (p *Problem) missionOf(kept []bool) *mission.Mission {
	whole := p.Mission
	part := &mission.Mission{Start: whole.Start, Length: whole.Length}
	var options []int32
	newTarget := make([]int32, len(kept))
	for target, group := range p.view.Groups {
		if kept[target] {
			newTarget[target] = int32(len(part.Targets))
			part.Targets = append(part.Targets, whole.Targets[target])
			options = append(options, p.rules.optionOf[group.First:group.End]...)
		}
	}

	slices.Sort(options)
	lastSatellite := int32(-1)
	for _, i := range options {
		option := whole.Options[i]
		if option.Satellite != lastSatellite {
			lastSatellite = option.Satellite
			part.Satellites = append(part.Satellites, whole.Satellites[option.Satellite])
		}
		option.Satellite = int32(len(part.Satellites) - 1)
		option.Target = newTarget[option.Target]
		part.Options = append(part.Options, option)
	}
	return part
}

// subgraph returns the weighted graph of some vertices, with all edges between them.
func (p *Problem) subgraph(kept []bool) *WeightedGraph {
	part := &WeightedGraph{}
	position := make([]int32, len(kept))
	for vertex, id := range p.WeightedGraph.IDs {
		if kept[vertex] {
			position[vertex] = int32(len(part.IDs))
			part.IDs = append(part.IDs, id)
			part.Weights = append(part.Weights, p.WeightedGraph.Weights[vertex])
		}
	}
	for vertex := range kept {
		if !kept[vertex] {
			continue
		}
		for _, pair := range p.Pairs[p.firstPair[vertex]:p.firstPair[vertex+1]] {
			if kept[pair[1]] {
				part.Edges = append(part.Edges, [2]int32{position[vertex], position[pair[1]]})
			}
		}
	}
	return part
}
