package simplex

import (
	"math"
	"math/bits"
)

// For any y ≥ 0, and d = c − y·A, every x within the ranges and rows has
//
//	c·x ≤ y·b + Σ max(d_j·lower_j, d_j·upper_j).
//
// A certificate is such a y, with d and that sum computed without rounding.
type certificate struct {
	exactDuals   []fixed // by position in LP.tight
	exactReduced []fixed
	exactBound   fixed
	// blur is how far the perturbation and rounding errors may move the value.
	blur float64
}

// Certify returns an upper bound on c·x over all whole x within the rows and
// ranges. It tries harder if that could bring the bound down to target.
func (lp *LP) Certify(target int64) int64 {
	lp.exactDuals = lp.exactDuals[:0]
	for _, i := range lp.tight {
		r := &lp.rows[i]
		lp.exactDuals = append(lp.exactDuals, toFixed(r.dual*lp.scale/r.unit))
	}
	lp.evaluate()
	for range 2 {
		// Better duals help only if the blur alone could be what keeps the bound above the target.
		bound := lp.exactBound.floor()
		if bound <= target || float64(bound-target-1) > lp.blur || lp.blur < 0.5 {
			break
		}
		lp.refine()
		lp.evaluate()
	}
	return lp.exactBound.floor()
}

// Forced reports whether, by the last certificate, every x worth more than
// target has one value in column j, and which.
func (lp *LP) Forced(j int32, target int64) (one, forced bool) {
	d := lp.exactReduced[j]
	if d.negative() {
		return false, lp.exactBound.plus(d).floor() <= target
	}
	return true, lp.exactBound.minus(d).floor() <= target
}

// evaluate computes the reduced costs and the bound that the exact duals give.
func (lp *LP) evaluate() {
	for j, gain := range lp.gains {
		lp.exactReduced[j] = wholeFixed(gain)
	}
	var sum fixed
	for q, i := range lp.tight {
		r := &lp.rows[i]
		y := lp.exactDuals[q]
		// No useful dual is this large. Below it each term is under 2^65, and 2^30 of them fit.
		if y.negative() || float64(y.floor())*r.unit > 1<<62 {
			lp.exactDuals[q] = fixed{}
			continue
		}
		sum = sum.plus(y.times(uint64(r.limit)))
		for _, e := range r.entries {
			lp.exactReduced[e.index] = lp.exactReduced[e.index].minus(y.times(uint64(e.value * r.unit)))
		}
		lp.Work += 5*len(r.entries) + 20
	}
	for j, d := range lp.exactReduced {
		c := &lp.columns[j]
		if c.lower == 1 || (c.upper == 1 && !d.negative()) {
			sum = sum.plus(d)
		}
	}
	lp.exactBound = sum
	lp.Work += 5 * len(lp.columns)
}

// refine corrects the duals so that the basic columns' reduced costs come nearer
// to 0. Weights of more than about nine digits need it.
func (lp *LP) refine() {
	change := zeros(&lp.rho, len(lp.tight))
	for p, j := range lp.basic {
		addScaled(change, lp.inverse[p], lp.exactReduced[j].float())
	}
	for q, i := range lp.tight {
		lp.exactDuals[q] = lp.exactDuals[q].plus(toFixed(change[q] / lp.rows[i].unit))
	}
	lp.Work += len(change) * len(change)
}

// fixed is a 128-bit two's complement number of 2^-32ths.
type fixed struct{ high, low uint64 }

func wholeFixed(n int64) fixed { return fixed{uint64(n >> 32), uint64(n) << 32} }

// toFixed returns about x, or 0 if x is out of range or not a number.
func toFixed(x float64) fixed {
	if !(math.Abs(x) < 1<<62) {
		return fixed{}
	}
	whole := math.Floor(x)
	return wholeFixed(int64(whole)).plus(fixed{low: uint64((x - whole) * (1 << 32))})
}

func (a fixed) negative() bool { return int64(a.high) < 0 }

func (a fixed) plus(b fixed) fixed {
	low, carry := bits.Add64(a.low, b.low, 0)
	return fixed{a.high + b.high + carry, low}
}

func (a fixed) minus(b fixed) fixed {
	low, borrow := bits.Sub64(a.low, b.low, 0)
	return fixed{a.high - b.high - borrow, low}
}

func (a fixed) times(n uint64) fixed {
	carry, low := bits.Mul64(a.low, n)
	return fixed{a.high*n + carry, low}
}

// floor saturates at ±2^62.
func (a fixed) floor() int64 {
	high := int64(a.high)
	switch {
	case high >= 1<<30:
		return 1 << 62
	case high < -1<<30:
		return -1 << 62
	}
	return int64(a.high<<32 | a.low>>32)
}

func (a fixed) float() float64 {
	return float64(a.floor()) + float64(float64(uint32(a.low))/(1<<32))
}
