package core

import (
	"fmt"

	"smpprun/core/internal/decimal"
)

// A WeightedGraph asks for the heaviest set of vertices of which no two are
// joined by an edge. Each vertex is a request with a single choice.
type WeightedGraph struct {
	// IDs are the numbers by which a file knows the vertices.
	IDs     []int
	Weights []float64
	// Edges join positions in those lists. They may come in any order, and repeat.
	Edges [][2]int32
}

// Compile checks the graph and makes vertex i choice i. The graph must not be
// changed afterwards.
func (g *WeightedGraph) Compile() (*Problem, error) {
	if err := g.check(); err != nil {
		return nil, err
	}
	p := &Problem{WeightedGraph: g, features: General, weights: decimal.ScaleFor(g.Weights)}
	p.Choices = make([]Choice, len(g.Weights))
	for vertex, weight := range p.weights.CeilAll(g.Weights) {
		p.Choices[vertex] = Choice{Request: vertex, Weight: weight}
	}
	p.Pairs = make([][2]int32, len(g.Edges))
	for n, edge := range g.Edges {
		p.Pairs[n] = [2]int32{min(edge[0], edge[1]), max(edge[0], edge[1])}
	}
	p.indexConflicts(len(g.Weights), nil)

	h := newHasher("smpprun graph 1")
	h.int(len(g.Weights))
	h.floats(g.Weights...)
	for _, pair := range p.Pairs {
		h.word(uint64(pair[0]) | uint64(pair[1])<<32)
	}
	p.hash = h.hex()
	return p, nil
}

func (g *WeightedGraph) check() error {
	if len(g.IDs) != len(g.Weights) {
		return fmt.Errorf("the graph has %d ids and %d weights", len(g.IDs), len(g.Weights))
	}
	for vertex, weight := range g.Weights {
		if err := decimal.Check(weight); err != nil {
			return fmt.Errorf("the weight of vertex %d %w", g.IDs[vertex], err)
		}
	}
	for _, edge := range g.Edges {
		for _, vertex := range edge {
			if vertex < 0 || int(vertex) >= len(g.IDs) {
				return fmt.Errorf("an edge ends at position %d, where there is no vertex", vertex)
			}
		}
		if edge[0] == edge[1] {
			return fmt.Errorf("an edge joins vertex %d to itself", g.IDs[edge[0]])
		}
	}
	return nil
}
