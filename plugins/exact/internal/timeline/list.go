package timeline

import (
	"slices"

	"smpprun/plugins/exact/internal/conflict"
)

// MaxPairs is the most conflicts that are listed, which take 12 bytes each at their peak.
const MaxPairs = 12_000_000

// listConflicts returns the graph of all conflicts among the options, or nil if
// there are too many or the meter is done. Its lists are not sorted.
func (m *model) listConflicts() *conflict.Graph {
	pairs := 0
	degrees := make([]int32, len(m.options))
	for _, options := range m.optionsOf {
		pairs += len(options) * (len(options) - 1) / 2
		for _, o := range options {
			degrees[o] = int32(len(options) - 1)
		}
	}
	// later holds, option by option, the later options of other targets that leave no time to turn.
	var later []int32
	ends := make([]int32, len(m.options))
	for a := range int32(len(m.options)) {
		if pairs+len(later) > MaxPairs || m.meter.Done() {
			return nil
		}
		start := len(later)
		later = m.appendClashes(later, a)
		ends[a] = int32(len(later))
		degrees[a] += int32(len(later) - start)
		for _, b := range later[start:] {
			degrees[b]++
		}
	}

	g := &conflict.Graph{Rivals: make([][]int32, len(m.options)), Triples: make([][][2]int32, len(m.options))}
	room := make([]int32, 2*(pairs+len(later)))
	for o, degree := range degrees {
		g.Rivals[o] = room[:0:degree]
		room = room[degree:]
	}
	start := int32(0)
	for a, end := range ends {
		// Its earlier rivals are already there. Those of its target come between them and the later ones.
		if m.fits[a] {
			options := m.optionsOf[m.targets[a]]
			place, _ := slices.BinarySearch(options, int32(a))
			g.Rivals[a] = append(g.Rivals[a], options[:place]...)
			g.Rivals[a] = append(g.Rivals[a], options[place+1:]...)
		}
		g.Rivals[a] = append(g.Rivals[a], later[start:end]...)
		for _, b := range later[start:end] {
			g.Rivals[b] = append(g.Rivals[b], int32(a))
		}
		start = end
	}
	m.meter.Spend(2*pairs + 10*len(later))
	return g
}

// appendClashes appends the later options of other targets that leave no time to turn from one.
func (m *model) appendClashes(list []int32, a int32) []int32 {
	s := m.satelliteOf(a)
	option := &m.options[a]
	b := a + 1
	for ; b < s.end; b++ {
		next := &m.options[b]
		gap := next.Start - option.End
		if gap >= s.longestTurn {
			break
		}
		if next.Target != option.Target && m.clash(s, a, b) {
			list = append(list, b)
		}
	}
	m.meter.Spend(10 * int(b-a))
	return list
}
