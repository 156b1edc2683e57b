package core

import (
	"slices"
	"sync"
)

// listedPairs are forbidden pairs that an instance states one by one.
type listedPairs struct {
	// pairs is ascending, and starts indexes it by the first choice.
	pairs  [][2]int32
	starts []int32

	// earlier holds the first choices of the pairs, ordered by the second one,
	// by which earlierStarts indexes it. Scoring never needs the two, so they are
	// made on first use.
	once                   sync.Once
	earlier, earlierStarts []int32
}

var _ pairSource = (*listedPairs)(nil)

func newListedPairs(choices int, pairs [][2]int32) *listedPairs {
	first := func(pair [2]int32) int32 { return pair[0] }
	return &listedPairs{pairs: pairs, starts: rowStarts(choices, pairs, first)}
}

func (l *listedPairs) appendOthers(list []int32, choice int32) []int32 {
	l.once.Do(l.indexBySecond)
	list = append(list, l.earlier[l.earlierStarts[choice]:l.earlierStarts[choice+1]]...)
	for _, pair := range l.pairs[l.starts[choice]:l.starts[choice+1]] {
		list = append(list, pair[1])
	}
	return list
}

func (l *listedPairs) count(int) int { return len(l.pairs) }

func (l *listedPairs) each(visit func(a, b int32)) {
	for _, pair := range l.pairs {
		visit(pair[0], pair[1])
	}
}

func (l *listedPairs) indexBySecond() {
	second := func(pair [2]int32) int32 { return pair[1] }
	l.earlierStarts = rowStarts(len(l.starts)-1, l.pairs, second)
	l.earlier = make([]int32, len(l.pairs))
	next := slices.Clone(l.earlierStarts)
	for _, pair := range l.pairs {
		l.earlier[next[pair[1]]] = pair[0]
		next[pair[1]]++
	}
}

// rowStarts returns starts such that row r of items, once they are sorted by
// row, is items[starts[r]:starts[r+1]].
func rowStarts[T any](rows int, items []T, row func(T) int32) []int32 {
	starts := make([]int32, rows+1)
	for _, item := range items {
		starts[row(item)+1]++
	}
	for r := range rows {
		starts[r+1] += starts[r]
	}
	return starts
}
