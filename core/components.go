package core

// Components splits the numbers from 0 to n-1 into the sets that links connect.
// It calls links once, which calls join for every two numbers that belong
// together. Each set is ascending, and they are ordered by their first number.
func Components(n int, links func(join func(a, b int32))) [][]int32 {
	sets := newForest(n)
	links(sets.join)
	return sets.components()
}

// A forest holds disjoint sets as trees. It gives the parent of each number, and
// the root of a tree is its least number.
type forest []int32

func newForest(n int) forest {
	parent := make(forest, n)
	for i := range parent {
		parent[i] = int32(i)
	}
	return parent
}

// root also halves the path that it climbs, which keeps the trees flat.
func (parent forest) root(i int32) int32 {
	for parent[i] != i {
		parent[i] = parent[parent[i]]
		i = parent[i]
	}
	return i
}

func (parent forest) join(a, b int32) {
	a, b = parent.root(a), parent.root(b)
	parent[max(a, b)] = min(a, b)
}

func (parent forest) components() [][]int32 {
	var components [][]int32
	place := make([]int, len(parent)) // of each root's set in components
	for i := range int32(len(parent)) {
		root := parent.root(i)
		if root == i {
			place[root] = len(components)
			components = append(components, nil)
		}
		components[place[root]] = append(components[place[root]], i)
	}
	return components
}
