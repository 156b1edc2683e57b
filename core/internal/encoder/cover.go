package encoder

import (
	"cmp"
	"slices"
)

// A cover chooses few pairs such that every triple contains one. The fewest are
// NP-hard to find, so it makes the safe choices first and is greedy otherwise.
// Pairs and triples are both known by their numbers.
type cover struct {
	// pairsOf holds the three pairs of each triple, by the place that they leave out.
	pairsOf [][3]int
	// triplesOf lists the triples of each pair, and uncovered counts those of them
	// that have no chosen pair yet.
	triplesOf [][]int
	uncovered []int
	// covers counts the chosen pairs of each triple.
	covers []int
	chosen []int
	// pending holds triples that may have a safe choice.
	pending []int
}

func newCover(triples [][3]int32) *cover {
	c := &cover{pairsOf: make([][3]int, len(triples)), covers: make([]int, len(triples))}
	numbers := make(map[[2]int32]int, len(triples))
	for triple, choices := range triples {
		for place := range choices {
			two := without(choices, place)
			pair, known := numbers[two]
			if !known {
				pair = len(c.triplesOf)
				numbers[two] = pair
				c.triplesOf = append(c.triplesOf, nil)
				c.uncovered = append(c.uncovered, 0)
			}
			c.pairsOf[triple][place] = pair
			c.triplesOf[pair] = append(c.triplesOf[pair], triple)
			c.uncovered[pair]++
		}
		c.pending = append(c.pending, triple)
	}
	return c
}

// solve returns, for each triple, the place that its chosen pair leaves out.
func (c *cover) solve() []int {
	c.chooseSafely()
	c.chooseGreedily()
	places := make([]int, len(c.pairsOf))
	coveredOnce := func(triple int) bool { return c.covers[triple] == 1 }
	for _, pair := range c.chosen {
		// Later choices may have covered all the triples of an early one.
		needed := slices.ContainsFunc(c.triplesOf[pair], coveredOnce)
		for _, triple := range c.triplesOf[pair] {
			if needed {
				places[triple] = slices.Index(c.pairsOf[triple][:], pair)
			} else {
				c.covers[triple]--
			}
		}
	}
	return places
}

// chooseGreedily takes the pair with the most uncovered triples, until there are none.
func (c *cover) chooseGreedily() {
	// A pair's count only falls, so it moves down the buckets until it is the greatest.
	buckets := make([][]int, len(c.pairsOf)+1)
	for pair, count := range c.uncovered {
		buckets[count] = append(buckets[count], pair)
	}
	for greatest := len(c.pairsOf); greatest > 0; greatest-- {
		for _, pair := range buckets[greatest] {
			count := c.uncovered[pair]
			if count < greatest {
				buckets[count] = append(buckets[count], pair)
				continue
			}
			c.choose(pair)
			c.chooseSafely()
		}
	}
}

// chooseSafely covers each triple of which at most one pair is in another
// uncovered triple. No cover does better than to choose that pair.
func (c *cover) chooseSafely() {
	for len(c.pending) > 0 {
		triple := c.pending[0]
		c.pending = c.pending[1:]
		pairs := c.pairsOf[triple]
		slices.SortStableFunc(pairs[:], func(a, b int) int { return cmp.Compare(c.uncovered[a], c.uncovered[b]) })
		if c.covers[triple] == 0 && c.uncovered[pairs[1]] == 1 {
			c.choose(pairs[2])
		}
	}
}

func (c *cover) choose(chosen int) {
	c.chosen = append(c.chosen, chosen)
	for _, triple := range c.triplesOf[chosen] {
		c.covers[triple]++
		if c.covers[triple] > 1 {
			continue
		}
		for _, pair := range c.pairsOf[triple] {
			c.uncovered[pair]--
			if c.uncovered[pair] == 1 {
				c.pending = append(c.pending, c.triplesOf[pair]...)
			}
		}
	}
}
