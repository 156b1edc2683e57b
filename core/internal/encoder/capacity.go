package encoder

import (
	"fmt"
	"math"
	"math/bits"

	"smpprun/core/internal/packing"
)

// Decimal loads are counted in units of which the capacity has at most 2^bits,
// with bits in this range.
const minGridBits, maxGridBits = 10, 24

// prepareRows settles each row's unit and penalty, on which the tight penalties
// of the other constraints depend.
func (b *builder) prepareRows() {
	form := b.settings.Capacity
	if form != AsInPaper {
		b.DropLooseRows()
	}
	if form != AsInPaper || b.loads.HasDecimals() {
		b.countInUnits()
	}
	for _, row := range b.Rows {
		if form == AsInPaper || form == BoundedCapacity {
			b.preparePenalty(row)
		} else {
			b.markInexact("the capacity has no slack, so a lowest state may overfill the disk or leave room unused")
		}
	}
}

// preparePenalty sets the penalty of a row that gets slacks.
//
// Giving up a choice opens a gap in its row, which is penalised until the slack
// has closed it. Unless a pair's penalty outweighs that as well, a state that
// breaks the pair is a local minimum, and annealers end in it. So the gap is
// added to the choice's cost.
func (b *builder) preparePenalty(row packing.Row) {
	critical := b.CriticalWeight(row)
	b.rowPenalties = append(b.rowPenalties, b.penalty(critical, b.value(critical), 0))
	unscaled := b.value(critical) + b.margin
	for _, i := range row.Choices {
		load := float64(b.Choices[i].Load)
		if b.settings.Capacity == AsInPaper {
			b.costs[i] += float64(unscaled * load * load)
		} else {
			b.costs[i] += float64(unscaled * load * (load + 1) / 2)
		}
	}
}

// countInUnits restates each row in the greatest common divisor of its loads, so
// that whole slacks can close any gap. If decimals make that too fine, it takes a
// coarser unit and rounds against the plan.
func (b *builder) countInUnits() {
	var coarsest int64
	for r := range b.Rows {
		row := &b.Rows[r]
		row.Capacity = min(row.Capacity, b.TotalLoad(*row))
		unit := b.commonUnit(*row)
		mostUnits := int64(1) << b.gridBits
		if b.loads.HasDecimals() && row.Capacity/unit >= mostUnits {
			unit = row.Capacity/mostUnits + 1
			coarsest = max(coarsest, unit)
		}
		row.Capacity /= unit
		for _, i := range row.Choices {
			units := packing.CeilDiv(b.Choices[i].Load, unit)
			b.Choices[i].Load = min(units, row.Capacity+1)
		}
	}
	if coarsest > 0 {
		b.markInexact(fmt.Sprintf("the loads have too many decimals, and are rounded up to multiples of %.3g", b.loads.Amount(coarsest)))
	}
}

// commonUnit returns the greatest common divisor of the loads that fit a row.
func (b *builder) commonUnit(row packing.Row) int64 {
	var unit int64
	for _, i := range row.Choices {
		if b.Choices[i].Load <= row.Capacity {
			unit = gcd(unit, b.Choices[i].Load)
		}
	}
	if unit == 0 {
		return row.Capacity + 1 // Nothing fits, so no unit does.
	}
	return unit
}

// gridBits returns the most slack bits with which float64 holds the energies of
// the paper's encoding. Every encoding keeps to them, and so needs no more than it.
func gridBits(k *packing.Packing, paperPenalty float64) int {
	// This is the size of all the squares, with each row's capacity counted as 1.
	var energy float64
	for _, row := range k.Rows {
		// The capacity and the slack add at most three capacities to the square's sum.
		sum := 3.0
		for _, i := range row.Choices {
			sum += min(1, float64(k.Choices[i].Load)/float64(max(1, row.Capacity)))
		}
		energy += float64(paperPenalty * sum * sum)
	}
	n := maxGridBits
	for n > minGridBits && math.Ldexp(energy, 2*n) > 0x1p53 {
		n--
	}
	return n
}

// addRows adds the terms of every row, in the form that the settings ask for.
func (b *builder) addRows() {
	if len(b.Rows) == 0 {
		return
	}
	var prices []float64
	if b.settings.Capacity == UnbalancedCapacity || b.settings.Capacity == LagrangianCapacity {
		prices = b.estimatePrices()
	}
	before := b.precision.total
	for r, row := range b.Rows {
		var sum []member
		for _, i := range row.Choices {
			sum = append(sum, member{variable: i, factor: float64(b.Choices[i].Load)})
		}
		switch b.settings.Capacity {
		case AsInPaper:
			b.addBinarySlack(row, sum, b.rowPenalties[r])
		case BoundedCapacity:
			b.addBoundedSlack(row, sum, b.rowPenalties[r], b.LeastLoad(r))
		case UnbalancedCapacity:
			b.addUnbalanced(row, sum, prices[r])
		case LagrangianCapacity:
			b.addLagrangian(row, sum, prices[r])
		}
	}
	b.precision.ofRows = b.precision.total - before
}

// addBinarySlack adds the paper's P·(Σ load·x + Σ 2^d·s_d − C)².
func (b *builder) addBinarySlack(row packing.Row, sum []member, penalty float64) {
	for d := range bits.Len64(uint64(row.Capacity)) {
		sum = append(sum, member{variable: b.addSlack(), factor: float64(int64(1) << d)})
	}
	capacity := float64(row.Capacity)
	b.precision.addPenalty(penalty, squareSpread(sum, capacity))
	b.addSquare(penalty, sum, capacity, capacity)
	b.cliques = append(b.cliques, clique{members: sum, bias: 2 * penalty})
}

// addBoundedSlack adds P·r·(r + 1)/2 for r = Σ load·x + slack − C. That is 0 for
// both r = 0 and r = −1, so the slack counts in twos, which saves a bit. It
// reaches only as far as the room that an optimal plan can leave.
func (b *builder) addBoundedSlack(row packing.Row, sum []member, penalty float64, leastLoad int64) {
	twosLeft := (row.Capacity - leastLoad) / 2
	for size := int64(1); twosLeft > 0; size *= 2 {
		sum = append(sum, member{variable: b.addSlack(), factor: float64(2 * min(size, twosLeft))})
		twosLeft -= size
	}
	capacity := float64(row.Capacity)
	b.precision.addPenalty(penalty, squareSpread(sum, capacity))
	b.addSquare(penalty/2, sum, capacity-1, capacity)
	b.cliques = append(b.cliques, clique{members: sum, bias: penalty})
}

// addLagrangian charges λ·(Σ load·x − C), with staggered prices.
func (b *builder) addLagrangian(row packing.Row, sum []member, estimate float64) {
	price := float64(estimate * b.settings.Price)
	b.offset -= float64(price * float64(row.Capacity))
	b.precision.addPenalty(price, float64(row.Capacity))
	for _, m := range sum {
		staggered := float64(price * stagger(b.Choices[m.variable]))
		b.linear[m.variable] += float64(staggered * m.factor)
		b.precision.addPenalty(staggered, m.factor)
	}
}

// addUnbalanced charges λ·e + μ·e² for the excess e = Σ load·x − C.
func (b *builder) addUnbalanced(row packing.Row, sum []member, estimate float64) {
	capacity := float64(row.Capacity)
	price := float64(estimate * b.settings.Price)
	b.offset -= float64(price * capacity)
	for _, m := range sum {
		b.linear[m.variable] += float64(price * m.factor)
	}
	b.precision.addPenalty(price, capacity+float64(b.TotalLoad(row)))

	// With 2μ·C below λ, load has a price even on an empty disk, and is never rewarded.
	curvature := float64(math.Ldexp(estimate, -bits.Len64(uint64(row.Capacity))-1) * b.settings.Curvature)
	b.precision.addPenalty(curvature, squareSpread(sum, capacity))
	b.addSquare(curvature, sum, capacity, capacity)
	b.cliques = append(b.cliques, clique{members: sum, bias: 2 * curvature})
}
