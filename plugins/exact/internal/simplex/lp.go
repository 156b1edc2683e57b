// Package simplex solves the linear relaxations of packing problems:
//
//	maximise c·x subject to A·x ≤ b and 0 ≤ x ≤ 1, with A ≥ 0,
//
// by the dual simplex method, while rows come and go and columns are fixed.
// The method works in floating point and nothing rests on its accuracy:
// [LP.Certify] turns whatever duals it has into a bound, in whole numbers.
//
// Products are written float64(x*y) so that no processor fuses them with a sum.
package simplex

import (
	"math"
	"slices"
)

// MaxCoefficient limits the entries of A, so that Certify cannot overflow.
const MaxCoefficient = 1 << 24

// An LP is a linear program and a basis that is kept dual feasible.
//
// Few rows are tight at a time. So the basis is held as its kernel, the square
// part of A in the tight rows and the basic columns, with a dense inverse.
type LP struct {
	// Work counts elementary steps.
	Work int
	// X is the current solution. It is feasible only after Solve says Optimal.
	X []float64

	interrupted func() bool

	gains   []int64
	scale   float64 // gains over costs
	columns []column
	rows    []row
	// kept is the number of rows at the start that Retire never removes.
	kept int

	basic, tight []int32
	// inverse[p][q] belongs to column basic[p] and row tight[q].
	inverse [][]float64
	spare   [][]float64
	// age counts the pivots since the inverse was computed afresh.
	age int

	scratch
	certificate
}

type column struct {
	entries            []entry
	cost, lower, upper float64
	reduced            float64
	norm               float64 // steepest-edge weight, while basic
	position           int32   // in LP.basic, or -1
}

type entry struct {
	index int32
	value float64
}

type row struct {
	entries []entry
	// The row is divided by unit, a power of two, to bring its entries near 1.
	unit        float64
	limit       int64
	slack, dual float64
	norm        float64 // steepest-edge weight, while not tight
	position    int32   // in LP.tight, or -1
	idle        int     // calls of Retire since the row was last tight
}

// New returns a program of n columns, with no rows and no gains. It gives up
// its one long step, inverting the kernel, once interrupted says so.
func New(n int, interrupted func() bool) *LP {
	lp := &LP{
		interrupted: interrupted,
		kept:        1,
		X:           make([]float64, n),
		columns:     make([]column, n),
		gains:       make([]int64, n),
	}
	lp.alpha = make([]float64, n)
	lp.exactReduced = make([]fixed, n)
	for j := range lp.columns {
		lp.columns[j] = column{upper: 1, position: -1}
	}
	return lp
}

// SetGains sets c, which must not be negative and must sum to less than 2^62.
// Ties are broken by a small perturbation that depends on salt.
func (lp *LP) SetGains(gains []int64, salt uint64) {
	copy(lp.gains, gains)
	lp.scale = float64(max(1, slices.Max(gains)))
	size := max(1e-9, 0.02/float64(len(gains))/lp.scale)
	for j, gain := range gains {
		salt = salt*6364136223846793005 + 1442695040888963407
		noise := 1 + float64(float64(salt>>40)/(1<<24))
		lp.columns[j].cost = float64(gain)/lp.scale + float64(size*noise)
	}
	lp.blur = 4 * size * float64(len(gains)) * lp.scale
	lp.resetBasis()
}

// SetRange limits a column to [lower, upper], each 0 or 1. The lower ends must
// satisfy all rows whenever Solve is called.
func (lp *LP) SetRange(j int32, lower, upper float64) {
	lp.columns[j].lower, lp.columns[j].upper = lower, upper
}

// AddRow adds Σ coefficients[i]·x[columns[i]] ≤ limit. Nil coefficients are all 1.
func (lp *LP) AddRow(columns, coefficients []int32, limit int64) {
	r := row{entries: make([]entry, len(columns)), unit: 1, limit: limit, position: -1, norm: 1}
	if len(coefficients) > 0 {
		largest := float64(slices.Max(coefficients))
		for largest > 4*r.unit {
			r.unit *= 2
		}
	}
	for i, j := range columns {
		value := 1.0
		if coefficients != nil {
			value = float64(coefficients[i]) / r.unit
		}
		r.entries[i] = entry{j, value}
		c := &lp.columns[j]
		c.entries = append(c.entries, entry{int32(len(lp.rows)), value})
		if c.position >= 0 {
			r.norm += c.norm
		}
	}
	lp.rows = append(lp.rows, r)
	lp.Work += 20 * len(columns)
}

// SetLimit changes the limit of the first row, which Retire never removes.
func (lp *LP) SetLimit(limit int64) { lp.rows[0].limit = limit }

// KeepRows makes Retire keep all the rows that there are now.
func (lp *LP) KeepRows() { lp.kept = len(lp.rows) }

// Rows returns the number of rows.
func (lp *LP) Rows() int { return len(lp.rows) }

// Retire removes the rows that have been slack for more than patience calls.
func (lp *LP) Retire(patience int) {
	stale := 0
	for i := lp.kept; i < len(lp.rows); i++ {
		r := &lp.rows[i]
		r.idle++
		if r.position >= 0 || r.slack < 1e-6 {
			r.idle = 0
		}
		if r.idle > patience {
			stale++
		}
	}
	if stale <= len(lp.rows)/8 {
		return
	}
	lp.rows = slices.DeleteFunc(lp.rows, func(r row) bool { return r.idle > patience })
	for j := range lp.columns {
		lp.columns[j].entries = lp.columns[j].entries[:0]
	}
	for i, r := range lp.rows {
		if r.position >= 0 {
			lp.tight[r.position] = int32(i)
		}
		for _, e := range r.entries {
			c := &lp.columns[e.index]
			c.entries = append(c.entries, entry{int32(i), e.value})
		}
		lp.Work += 3 * len(r.entries)
	}
}

// Value estimates c·X.
func (lp *LP) Value() float64 {
	var sum float64
	for j, x := range lp.X {
		sum += float64(lp.columns[j].cost * x)
	}
	return float64(sum * lp.scale)
}

// place puts each nonbasic column at the end that its reduced cost asks for,
// and solves for the basic columns and the slacks.
func (lp *LP) place() {
	for i := range lp.rows {
		r := &lp.rows[i]
		r.slack = float64(r.limit) / r.unit
	}
	for j := range lp.columns {
		c := &lp.columns[j]
		switch {
		case c.position >= 0:
			lp.X[j] = 0
			continue
		case c.reduced > dualTolerance || c.reduced >= -dualTolerance && lp.X[j] > 0.5:
			lp.X[j] = c.upper
		default:
			lp.X[j] = c.lower
		}
		lp.charge(int32(j), lp.X[j])
	}
	lp.Work += 4 * (len(lp.columns) + len(lp.rows))
	lp.settle()
}

// charge takes a change in a column out of the slacks.
func (lp *LP) charge(j int32, change float64) {
	if change == 0 {
		return
	}
	for _, e := range lp.columns[j].entries {
		lp.rows[e.index].slack -= float64(change * e.value)
	}
	lp.Work += 2 * len(lp.columns[j].entries)
}

// settle moves the basic columns so that the tight rows have no slack.
func (lp *LP) settle() {
	lp.nonzeros = lp.nonzeros[:0]
	for q, i := range lp.tight {
		slack := lp.rows[i].slack
		if math.Abs(slack) > tiny {
			lp.nonzeros = append(lp.nonzeros, entry{int32(q), slack})
		}
	}
	for p, change := range lp.solveKernel(&lp.direction, lp.nonzeros) {
		lp.X[lp.basic[p]] += change
		lp.charge(lp.basic[p], change)
	}
}

// solveKernel multiplies the inverse by a sparse vector over the tight rows.
func (lp *LP) solveKernel(buffer *[]float64, vector []entry) []float64 {
	out := zeros(buffer, len(lp.basic))
	multiply(out, lp.inverse, vector)
	for p, sum := range out {
		if math.Abs(sum) <= tiny {
			out[p] = 0
		}
	}
	lp.Work += len(out) * (len(vector)/2 + 4) * lp.slowdown()
	return out
}

// slowdown allows for an inverse that outgrows the processor's cache.
func (lp *LP) slowdown() int { return 1 + len(lp.basic)/500 }
