package core

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"smpprun/core/internal/decimal"
	"smpprun/core/mission"
)

// Reduce cuts a problem down to a number of requests. For an Instance it is the
// function [Reduce]. A mission keeps some targets with all their options, and a
// graph some vertices.
//
// With capacity, each satellite's memory becomes half of the load of taking all
// its targets, as the paper's disk does, but holds any one of them. Without, there
// are no loads. The twins have the same requests, and batteries stay as they are.
func (p *Problem) Reduce(requests int, capacity bool, seed uint64) (*Problem, error) {
	if p.Instance != nil {
		in, err := Reduce(p.Instance, requests, capacity, seed)
		if err != nil {
			return nil, err
		}
		return in.Compile()
	}
	if requests < 0 || requests > len(p.view.Groups) {
		return nil, fmt.Errorf("cannot keep %d requests of an instance that has %d", requests, len(p.view.Groups))
	}
	kept := p.pickByConflicts(requests, rand.New(rand.NewPCG(seed, uint64(requests))))
	if p.WeightedGraph != nil {
		return p.subgraph(kept).Compile()
	}
	m := p.missionOf(kept)
	if capacity {
		halveMemories(m)
	} else {
		clearMemories(m)
	}
	return CompileMission(m)
}

// pickByConflicts is the paper's reductor for conflicts that cannot be listed.
// It takes the choices in random order and draws one conflict of each, whose two
// requests it keeps if they still fit. Then it fills up with random requests, and
// those that have no choice come last.
func (p *Problem) pickByConflicts(count int, random *rand.Rand) []bool {
	s := newSelection(len(p.view.Groups), count)
	var others []int32
	for _, choice := range random.Perm(len(p.Choices)) {
		if s.room == 0 {
			break
		}
		others = p.view.pairs.appendOthers(others[:0], int32(choice))
		if len(others) > 0 {
			other := others[random.IntN(len(others))]
			s.offer(p.Choices[choice].Request, p.Choices[other].Request)
		}
	}
	order := random.Perm(len(p.view.Groups))
	for _, request := range order {
		group := p.view.Groups[request]
		if group.First < group.End {
			s.offer(request)
		}
	}
	for _, request := range order {
		s.offer(request)
	}
	return s.kept
}

// halveMemories leaves room for a satellite's largest load. A few targets are
// spread over many satellites, most of which could otherwise take nothing at all.
func halveMemories(m *mission.Mission) {
	largest := make([]float64, len(m.Targets))
	for satellite := range m.Satellites {
		clear(largest)
		from, to := m.OptionsOf(satellite)
		for _, option := range m.Options[from:to] {
			largest[option.Target] = max(largest[option.Target], option.Load)
		}
		scale := decimal.ScaleFor(largest)
		var total int64
		for _, load := range scale.CeilAll(largest) {
			total += load
		}
		memory := max(scale.Amount(total/2), slices.Max(largest))
		m.Satellites[satellite].Memory = memory
		m.Satellites[satellite].HasMemory = memory > 0
	}
}

func clearMemories(m *mission.Mission) {
	for i := range m.Satellites {
		m.Satellites[i].Memory = 0
		m.Satellites[i].HasMemory = false
	}
	for i := range m.Options {
		m.Options[i].Load = 0
	}
}
