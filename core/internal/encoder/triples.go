package encoder

import (
	"cmp"
	"slices"

	"smpprun/core/internal/packing"
)

// A product is a pair of choices that gets a slack, with the third choices,
// ascending, of the triples that use it.
type product struct {
	pair   [2]int32
	thirds []int32
}

func (b *builder) addTriples() {
	if b.settings.Triples == BinaryTriples {
		for _, triple := range b.Triples {
			b.addExpansion(triple)
		}
		return
	}
	// The paper's slack stands for the first two of a triple, so it leaves out the last.
	lastPlaces := slices.Repeat([]int{2}, len(b.Triples))
	products := groupTriples(b.Triples, lastPlaces)
	if b.settings.Triples == CoverTriples {
		covering := groupTriples(b.Triples, newCover(b.Triples).solve())
		if len(covering) < len(products) {
			products = covering
		}
	}
	for _, p := range products {
		b.addProduct(p)
	}
}

// without returns a triple less the member at a place.
func without(t [3]int32, place int) [2]int32 {
	switch place {
	case 0:
		return [2]int32{t[1], t[2]}
	case 1:
		return [2]int32{t[0], t[2]}
	}
	return [2]int32{t[0], t[1]}
}

// groupTriples returns the products, ascending, given the place of each triple's third choice.
func groupTriples(triples [][3]int32, places []int) []product {
	singles := make([]product, len(triples))
	for n, triple := range triples {
		singles[n] = product{pair: without(triple, places[n]), thirds: []int32{triple[places[n]]}}
	}
	slices.SortFunc(singles, func(a, b product) int {
		return cmp.Or(packing.ComparePairs(a.pair, b.pair), cmp.Compare(a.thirds[0], b.thirds[0]))
	})
	var products []product
	for _, single := range singles {
		last := len(products) - 1
		if last >= 0 && products[last].pair == single.pair {
			products[last].thirds = append(products[last].thirds, single.thirds[0])
		} else {
			products = append(products, single)
		}
	}
	return products
}

// addProduct adds a slack s for the pair x·y, and a penalty P·s·z for each third z:
//
//	R·xy − (R + D)·(x + y)·s + (R + 2D)·s + Σ P·s·z
//
// With the best s that is x·y·min(R, Σ P·z). So a state can pay R once for all
// the pair's triples, and R must outweigh x or y, or else all the thirds together.
// Any D > 0 keeps s at 0 while x·y is. The paper has D = R.
func (b *builder) addProduct(p product) {
	x, y := p.pair[0], p.pair[1]
	s := b.addSlack()
	// R gets one margin for each third, of which b.penalty adds the last.
	costOfThirds := -b.margin
	for _, z := range p.thirds {
		b.addTerm(z, s, b.penaltyOn(1, x, y, z))
		costOfThirds += b.costs[z] + b.margin
	}
	stake := min(b.Weight(x), b.Weight(y), b.MostWeight(p.thirds))
	cost := min(b.costs[x], b.costs[y], costOfThirds)
	r := b.penalty(stake, cost, 4)
	d := r
	if b.settings.Tight {
		d = float64(b.margin * b.settings.Multiple)
	}
	b.precision.addPenalty(d, 4)
	b.linear[s] = r + float64(2*d)
	b.addTerm(x, y, r)
	b.addTerm(x, s, -(r + d))
	b.addTerm(y, s, -(r + d))
}

// addExpansion treats x + y + z ≤ 2 as any inequality: P·(x + y + z + s + 2t − 2)².
func (b *builder) addExpansion(triple [3]int32) {
	s := b.addSlack()
	t := b.addSlack()
	sum := []member{{triple[0], 1}, {triple[1], 1}, {triple[2], 1}, {s, 1}, {t, 2}}
	penalty := b.penaltyOn(squareSpread(sum, 2), triple[:]...)
	b.addSquare(penalty, sum, 2, 2)
	for n, first := range sum {
		for _, second := range sum[n+1:] {
			b.addTerm(first.variable, second.variable, 2*penalty*first.factor*second.factor)
		}
	}
}
