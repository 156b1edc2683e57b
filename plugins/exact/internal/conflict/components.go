package conflict

import (
	"cmp"
	"slices"

	"smpprun/core"
)

// A Component is a connected part of a graph, with its choices numbered anew.
type Component struct {
	Graph
	// Choices holds each choice's number in the whole graph.
	Choices []int32
}

// Components splits what remains of the graph when only some choices are kept.
// Each component is numbered so that conflicts lie close together: in the given
// order, which is usually that of time, or else breadth first.
func (g *Graph) Components(keep []bool) []Component {
	var components []Component
	w := walker{g: g, keep: keep, visit: make([]int32, g.Len()), position: make([]int32, g.Len())}
	for _, order := range core.Components(g.Len(), w.links) {
		if !keep[order[0]] {
			continue
		}
		components = append(components, w.component(w.closeOrder(order)))
	}
	return components
}

// closeOrder returns a component's choices so that its conflicts lie close together.
func (w *walker) closeOrder(order []int32) []int32 {
	if len(order) <= 3 {
		return order // No order of so few is clearly worse than another.
	}
	// A walk ends at the rim of the component, which is a good place to start another.
	fromFirst := w.breadthFirst(order[0], len(order))
	fromEnd := w.breadthFirst(fromFirst[len(order)-1], len(order))
	// Time order is better than its profile suggests, so it is kept unless it is clearly worse.
	if 3*w.profile(fromEnd) < 2*w.profile(order) {
		return w.smooth(fromEnd)
	}
	return order
}

// Keep returns what remains of the graph when only some choices are kept, in
// their order. Its lists are sorted, even if the graph's are not.
func (g *Graph) Keep(keep []bool) Component {
	var order []int32
	for v, kept := range keep {
		if kept {
			order = append(order, int32(v))
		}
	}
	w := walker{g: g, keep: keep, position: make([]int32, g.Len())}
	return w.component(order)
}

// A walker goes through the kept choices of a graph, to put them in order.
type walker struct {
	g    *Graph
	keep []bool
	// visit holds the last walk that reached each choice.
	visit []int32
	walks int32
	// position holds each choice's place in the order that was last numbered.
	position []int32
}

// links joins the kept choices that are in conflict.
func (w *walker) links(join func(a, b int32)) {
	for v := range int32(w.g.Len()) {
		if !w.keep[v] {
			continue
		}
		w.neighbours(v, func(u int32) {
			if u > v {
				join(v, u)
			}
		})
	}
}

// neighbours calls f, maybe several times, for each choice in conflict with v.
func (w *walker) neighbours(v int32, f func(int32)) {
	for _, u := range w.g.Rivals[v] {
		if w.keep[u] {
			f(u)
		}
	}
	for _, t := range w.g.Triples[v] {
		if w.keep[t[0]] && w.keep[t[1]] {
			f(t[0])
			f(t[1])
		}
	}
}

// breadthFirst walks through a component of a known size.
func (w *walker) breadthFirst(start int32, size int) []int32 {
	w.walks++
	w.visit[start] = w.walks
	order := append(make([]int32, 0, size), start)
	for i := 0; len(order) < size; i++ {
		w.neighbours(order[i], func(u int32) {
			if w.visit[u] != w.walks {
				w.visit[u] = w.walks
				order = append(order, u)
			}
		})
	}
	return order
}

func (w *walker) number(order []int32) {
	for i, v := range order {
		w.position[v] = int32(i)
	}
}

// profile sums how far back each choice's conflicts reach.
func (w *walker) profile(order []int32) (sum int64) {
	w.number(order)
	for i, v := range order {
		first := int32(i)
		w.neighbours(v, func(u int32) { first = min(first, w.position[u]) })
		sum += int64(i) - int64(first)
	}
	return sum
}

// smooth moves each choice towards the mean position of its conflicts, for as
// long as that brings them closer.
func (w *walker) smooth(order []int32) []int32 {
	profile := w.profile(order)
	pull := make([]float64, len(order))
	for range 20 {
		for i, v := range order {
			sum, count := int64(i), int64(1)
			w.neighbours(v, func(u int32) {
				sum += int64(w.position[u])
				count++
			})
			pull[i] = float64(sum) / float64(count)
		}
		next := slices.Clone(order)
		slices.SortStableFunc(next, func(a, b int32) int { return cmp.Compare(pull[w.position[a]], pull[w.position[b]]) })
		better := w.profile(next)
		if better >= profile {
			break
		}
		order, profile = next, better
	}
	return order
}

// component copies the conflicts among some choices, numbered in the given order.
func (w *walker) component(order []int32) Component {
	w.number(order)
	return Component{Choices: order, Graph: Graph{Rivals: w.rivalsAmong(order), Triples: w.triplesAmong(order)}}
}

// rivalsAmong returns the rivals of each choice of a numbered order. The lists
// share one allocation. Each choice is added to its rivals' lists in turn, which
// leaves those sorted.
func (w *walker) rivalsAmong(order []int32) [][]int32 {
	total := 0
	for _, v := range order {
		total += w.keptRivals(v)
	}
	lists := make([][]int32, len(order))
	free := make([]int32, total)
	for i, v := range order {
		size := w.keptRivals(v)
		lists[i] = free[:0:size]
		free = free[size:]
	}
	for i, v := range order {
		for _, u := range w.g.Rivals[v] {
			if w.keep[u] {
				lists[w.position[u]] = append(lists[w.position[u]], int32(i))
			}
		}
	}
	return lists
}

func (w *walker) keptRivals(v int32) int {
	count := 0
	for _, u := range w.g.Rivals[v] {
		if w.keep[u] {
			count++
		}
	}
	return count
}

// triplesAmong is like rivalsAmong, for the triples whose choices are all kept.
func (w *walker) triplesAmong(order []int32) [][][2]int32 {
	lists := make([][][2]int32, len(order))
	most := 0
	for _, v := range order {
		most += len(w.g.Triples[v])
	}
	kept := make([][2]int32, 0, most)
	for i, v := range order {
		start := len(kept)
		for _, t := range w.g.Triples[v] {
			if w.keep[t[0]] && w.keep[t[1]] {
				a, b := w.position[t[0]], w.position[t[1]]
				kept = append(kept, [2]int32{min(a, b), max(a, b)})
			}
		}
		lists[i] = slices.Clip(kept[start:])
	}
	return lists
}
