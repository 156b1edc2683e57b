package encoder

import (
	"fmt"
	"math"
	"math/bits"

	"smpprun/core/internal/decimal"
)

// A precision tells whether float64 holds a QUBO's energies exactly. It does if
// all coefficients are multiples of one power of two, the grain, and their sizes
// add up to at most 2^53 grains: then no sum of any of them is rounded.
type precision struct {
	// total is the sum of the sizes, and ofRows the part of it that the rows add.
	total, ofRows float64
	// These are the finest grains of the weights and of the penalties.
	weightGrain, penaltyGrain float64
	// gap is the least energy between a lowest state and one that is no optimal plan.
	gap float64
}

func newPrecision() precision {
	return precision{weightGrain: math.Inf(1), penaltyGrain: math.Inf(1), gap: math.Inf(1)}
}

func (p *precision) addWeight(weight float64) {
	p.total += weight
	p.weightGrain = min(p.weightGrain, grain(weight))
}

// addPenalty counts coefficients that are multiples of a penalty, and whose sizes
// add up to the penalty times spread.
func (p *precision) addPenalty(penalty, spread float64) {
	p.total += float64(penalty * spread)
	p.penaltyGrain = min(p.penaltyGrain, grain(penalty))
}

// noteGap records that a state that is no optimal plan may be only so much above a lowest one.
func (p *precision) noteGap(gap float64) { p.gap = min(p.gap, gap) }

// grain returns the largest power of two of which x is a multiple.
func grain(x float64) float64 {
	if x == 0 || !decimal.IsFinite(x) {
		return math.Inf(1)
	}
	fraction, exponent := math.Frexp(x)
	return math.Ldexp(1, exponent-53+bits.TrailingZeros64(uint64(fraction*0x1p53)))
}

// verdict returns a warning if energies are rounded, and whether that may
// change which states are lowest.
func (p *precision) verdict() (warning string, harmful bool) {
	if p.total <= 0x1p53*min(p.weightGrain, p.penaltyGrain) {
		return "", false
	}
	var cause string
	switch {
	case p.total > 0x1p53 && p.ofRows > p.total/2:
		cause = fmt.Sprintf(`the capacity's term, the penalty times the squared loads, reaches %.1e, past 2^53; state the loads in larger units, or use penalty = "tight"`, p.ofRows)
	case p.total > 0x1p53:
		cause = fmt.Sprintf("the weights and penalties add up to %.1e, past 2^53; use smaller ones", p.total)
	case p.total > 0x1p53*p.weightGrain:
		cause = "the weights have decimals that take too many binary digits; whole numbers take fewer"
	default:
		cause = "a penalty has decimals that take too many binary digits, as 0.1 does and 0.125 does not"
	}
	// A coefficient is rounded a few times, each by at most 2^-53 of its size.
	return "float64 cannot hold the QUBO's energies exactly: " + cause, p.total*0x1p-48 >= p.gap
}
