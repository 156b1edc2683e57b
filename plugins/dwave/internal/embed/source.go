package embed

import (
	"cmp"
	"slices"

	"smpprun/core"
)

// A source is the graph to embed: for each variable, its arcs by ascending neighbour.
type source [][]arc

// An arc leads to a neighbour along a numbered edge.
type arc struct{ to, edge int32 }

// newSource takes edges in any order and direction, and also returns how many are distinct.
func newSource(variables int, edges [][2]int32) (source, int) {
	pairs := make([]uint64, len(edges))
	for i, e := range edges {
		pairs[i] = uint64(min(e[0], e[1]))<<32 | uint64(max(e[0], e[1]))
	}
	slices.Sort(pairs)
	pairs = slices.Compact(pairs)
	s := make(source, variables)
	for edge, pair := range pairs {
		u := int32(pair >> 32)
		v := int32(pair)
		s[u] = append(s[u], arc{v, int32(edge)})
		s[v] = append(s[v], arc{u, int32(edge)})
	}
	return s, len(pairs)
}

// components returns the connected sets of variables, those with most edges
// first. Each is in breadth-first order, on which the search's chains depend.
func (s source) components() [][]int32 {
	components := core.Components(len(s), func(join func(a, b int32)) {
		for v, arcs := range s {
			for _, a := range arcs {
				join(int32(v), a.to)
			}
		}
	})
	seen := make([]bool, len(s))
	// arcs holds each component's count under its first variable.
	arcs := make([]int, len(s))
	for i, component := range components {
		first := component[0]
		components[i] = s.breadthFirst(first, seen)
		arcs[first] = s.arcs(component)
	}
	slices.SortStableFunc(components, func(a, b []int32) int { return cmp.Compare(arcs[b[0]], arcs[a[0]]) })
	return components
}

// breadthFirst returns the variables in the order in which they are reached from one, and marks them as seen.
func (s source) breadthFirst(first int32, seen []bool) []int32 {
	reached := []int32{first}
	seen[first] = true
	for i := 0; i < len(reached); i++ {
		for _, a := range s[reached[i]] {
			if !seen[a.to] {
				seen[a.to] = true
				reached = append(reached, a.to)
			}
		}
	}
	return reached
}

// arcs returns the sum of the variables' degrees.
func (s source) arcs(variables []int32) int {
	total := 0
	for _, v := range variables {
		total += len(s[v])
	}
	return total
}

// denseBlock returns a large clique among the variables, found greedily.
func (s source) denseBlock(variables []int32) []int32 {
	byDegree := slices.Clone(variables)
	slices.SortStableFunc(byDegree, func(u, v int32) int { return cmp.Compare(len(s[v]), len(s[u])) })
	var best []int32
	links := make([]int, len(s))
	// A hub outside the block would spoil it, so the first few are left out in turn.
	for skip := range min(len(byDegree), 8) {
		clear(links)
		var clique []int32
		for _, v := range byDegree[skip:] {
			if links[v] == len(clique) {
				clique = append(clique, v)
				for _, a := range s[v] {
					links[a.to]++
				}
			}
		}
		if len(clique) > len(best) {
			best = clique
		}
	}
	return best
}

// arrange orders a clique's members for its native chains. Those with neighbours
// outside it go in the middle, which faces the most free qubits, with one of the
// others after each to leave room. They stay ascending, which for requests in
// time order keeps those in conflict close.
func (s source) arrange(block []int32) []int32 {
	var linked, unlinked []int32
	for _, v := range slices.Sorted(slices.Values(block)) {
		if len(s[v]) >= len(block) {
			linked = append(linked, v)
		} else {
			unlinked = append(unlinked, v)
		}
	}
	var middle []int32
	gaps := min(len(unlinked), len(linked))
	for i, v := range linked {
		middle = append(append(middle, v), unlinked[i*gaps/len(linked):(i+1)*gaps/len(linked)]...)
	}
	unlinked = unlinked[gaps:]
	return slices.Concat(unlinked[:len(unlinked)/2], middle, unlinked[len(unlinked)/2:])
}
