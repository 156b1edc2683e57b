// Package conflict holds a problem's forbidden pairs and triples as a graph over
// its choices, and finds the sets of choices that give strong inequalities.
package conflict

import (
	"slices"

	"smpprun/core"
)

// A Graph lists the conflicts of each choice.
type Graph struct {
	// Rivals are the choices that cannot be taken with this one, ascending. The
	// other choices of its request are among them.
	Rivals [][]int32
	// Triples holds the other two choices, ascending, of each forbidden triple.
	// Triples that contain two rivals say nothing more and are left out.
	Triples [][][2]int32
}

// New takes over a problem's listed conflicts, and drops the needless triples.
func New(listed *core.Graph) *Graph {
	g := &Graph{Rivals: listed.Rivals, Triples: listed.Partners}
	for v := range int32(g.Len()) {
		g.Triples[v] = slices.DeleteFunc(g.Triples[v], func(t [2]int32) bool {
			return g.AreRivals(v, t[0]) || g.AreRivals(v, t[1]) || g.AreRivals(t[0], t[1])
		})
	}
	return g
}

// Len returns the number of choices.
func (g *Graph) Len() int { return len(g.Rivals) }

// Pairs returns the number of pairs of rivals.
func (g *Graph) Pairs() int {
	ends := 0
	for _, rivals := range g.Rivals {
		ends += len(rivals)
	}
	return ends / 2
}

// Degree counts the pairs and triples of a choice.
func (g *Graph) Degree(v int32) int { return len(g.Rivals[v]) + len(g.Triples[v]) }

// AreRivals reports whether two choices exclude each other.
func (g *Graph) AreRivals(a, b int32) bool {
	_, found := slices.BinarySearch(g.Rivals[a], b)
	return found
}
