package encoder

import (
	"cmp"
	"math"
	"slices"

	"smpprun/core/internal/decimal"
	"smpprun/core/internal/packing"
)

// A builder gathers the terms of one QUBO.
type builder struct {
	*packing.Packing
	settings       Settings
	weights, loads decimal.Scale
	// gridBits limits the slack bits of a row with decimal loads.
	gridBits int

	offset float64
	linear []float64
	// pairs counts the terms of rivals, which are not among terms.
	pairs   int
	terms   []term
	cliques []clique

	// uniformPenalty is that of every constraint, unless penalties are tight. Then
	// each is margin more than it costs to mend the constraint.
	uniformPenalty, margin float64
	// costs are the energies of giving up each choice.
	costs []float64
	// rowPenalties has an entry for each row, if rows get slacks.
	rowPenalties []float64

	// unsoundStake is the greatest stake that a penalty fails to exceed, or −1.
	unsoundStake float64
	precision    precision
	inexact      []string
}

// A term is an interaction between the variables i < j.
type term struct {
	i, j int32
	bias float64
}

// A member is a variable with its factor in a sum.
type member struct {
	variable int32
	factor   float64
}

// A clique gives every two of its members, which are ascending, a term of bias
// times both their factors. There may be too many of those, so they are counted
// before they are made. No variable is in two cliques.
type clique struct {
	members []member
	bias    float64
}

func newBuilder(p Problem, settings Settings) *builder {
	b := &builder{
		Packing: p.Packing, settings: settings, weights: p.Weights, loads: p.Loads,
		unsoundStake: -1, precision: newPrecision(),
	}
	// These three describe the whole problem, so they come before presolve.
	whole := b.Choices
	paperPenalty := 1 + b.value(b.MostWeight(b.All()))
	b.gridBits = gridBits(b.Packing, paperPenalty)

	b.uniformPenalty = cmp.Or(settings.Penalty, paperPenalty)
	if settings.Presolve {
		b.Packing = b.Presolve()
	}
	var fixedWeight int64
	for _, i := range b.Fixed {
		fixedWeight += whole[i].Weight
	}
	b.offset -= b.value(fixedWeight)
	b.precision.addWeight(b.value(fixedWeight))
	b.addWeights()
	return b
}

// value converts steps of weight to an energy.
func (b *builder) value(steps int64) float64 { return b.weights.Amount(steps) }

// addWeights gives each choice a variable that earns its weight, and sets the margin.
func (b *builder) addWeights() {
	var lightest, heaviest, divisor int64
	for _, c := range b.Choices {
		weight := b.value(c.Weight)
		b.linear = append(b.linear, -weight)
		b.costs = append(b.costs, weight)
		b.precision.addWeight(weight)
		if c.Weight == 0 {
			continue
		}
		if lightest == 0 || c.Weight < lightest {
			lightest = c.Weight
		}
		heaviest = max(heaviest, c.Weight)
		divisor = gcd(divisor, c.Weight)
	}
	if divisor > 0 {
		// The values of any two plans differ by a multiple of the divisor.
		b.precision.noteGap(b.value(divisor))
	}
	b.margin = max(cmp.Or(b.value(lightest), 1), b.settings.Margin*b.value(heaviest))
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// penalty returns the energy of breaking a constraint. It is sound if it exceeds
// the stake, which is the weight that mending the constraint gives up. cost is
// the energy that mending takes. The sizes of the constraint's coefficients add
// up to the penalty times spread.
func (b *builder) penalty(stake int64, cost, spread float64) float64 {
	penalty := b.penaltyFor(cost)
	least := b.value(stake)
	if penalty > least {
		b.precision.noteGap(penalty - least)
	} else {
		b.unsoundStake = max(b.unsoundStake, least)
	}
	b.precision.addPenalty(penalty, spread)
	return penalty
}

// penaltyFor returns the penalty of a constraint that takes so much energy to mend.
func (b *builder) penaltyFor(cost float64) float64 {
	if b.settings.Tight {
		return float64((cost + b.margin) * b.settings.Multiple)
	}
	return float64(b.uniformPenalty * b.settings.Multiple)
}

// penaltyOn returns the penalty for a constraint that giving up any one of the choices mends.
func (b *builder) penaltyOn(spread float64, choices ...int32) float64 {
	stake := int64(math.MaxInt64)
	cost := math.Inf(1)
	for _, i := range choices {
		stake = min(stake, b.Weight(i))
		cost = min(cost, b.costs[i])
	}
	return b.penalty(stake, cost, spread)
}

// addSlack returns a new variable.
func (b *builder) addSlack() int32 {
	b.linear = append(b.linear, 0)
	return int32(len(b.linear) - 1)
}

func (b *builder) addTerm(i, j int32, bias float64) {
	b.terms = append(b.terms, term{i: min(i, j), j: max(i, j), bias: bias})
}

// addPairs accounts for the term P·x·y of every two rivals. A mission has
// millions, so the terms themselves are made only once, by listTerms.
func (b *builder) addPairs() {
	for i := range int32(len(b.Rivals)) {
		for _, j := range b.laterRivals(i) {
			b.penaltyOn(1, i, j)
			b.pairs++
		}
	}
}

// laterRivals returns the rivals of a choice that have a higher number.
func (b *builder) laterRivals(i int32) []int32 {
	earlier, _ := slices.BinarySearch(b.Rivals[i], i)
	return b.Rivals[i][earlier:]
}

// addSquare adds the constant and the linear terms of
//
//	scale·(Σ factor·x − low)·(Σ factor·x − high)
//
// The caller adds the interactions: 2·scale times the factors of every two members.
func (b *builder) addSquare(scale float64, sum []member, low, high float64) {
	b.offset += float64(scale * low * high)
	for _, m := range sum {
		b.linear[m.variable] += float64(scale * m.factor * (m.factor - (low + high)))
	}
}

// squareSpread bounds the sum of the sizes of all such a square's coefficients, for a scale of 1.
func squareSpread(sum []member, high float64) float64 {
	root := high
	for _, m := range sum {
		root += m.factor
	}
	return root * root
}
