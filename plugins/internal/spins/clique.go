package spins

import (
	"math"
	"slices"

	"smpprun/core"
)

const (
	// minClique is the degree below which edges are as cheap as a load.
	minClique = 12
	// pivots is how many rows vote on the clique's loads.
	pivots = 9
	// rounding is the relative error of a few float64 operations. A bias that
	// close to u·v is taken to be u·v.
	rounding = 0x1p-49
)

// splitClique writes each interaction of q as u[I]·v[J] plus one of rest. A
// squared linear constraint has that form, and leaves few terms over. If it
// finds none, u and v are zero. A poor guess at v can cost only time.
func splitClique(q *core.QUBO) (u, v []float64, rest []core.Term) {
	u = make([]float64, len(q.Linear))
	v, factor := guessClique(q)
	var members []int32
	var total float64
	for i, load := range v {
		if load != 0 {
			members = append(members, int32(i))
			total += math.Abs(load)
			u[i] = factor * load
		}
	}
	plausible := len(members) >= minClique && len(members)*len(members) < 4*len(q.Quadratic)
	if plausible && !math.IsInf(factor*total*total, 0) {
		rest, worthwhile := subtractClique(q.Quadratic, members, u, v)
		if worthwhile {
			roundToGrid(v, members, total)
			return u, v, rest
		}
	}
	clear(u)
	return u, make([]float64, len(u)), q.Quadratic
}

// roundToGrid rounds the members' loads, whose sizes sum to total, so that every
// sum of them is exact. A running sum then cannot drift.
func roundToGrid(v []float64, members []int32, total float64) {
	_, exponent := math.Frexp(total)
	for _, i := range members {
		steps := math.Round(math.Ldexp(v[i], 52-exponent))
		v[i] = math.Ldexp(steps, exponent-52)
	}
}

// subtractClique returns what is left of the terms, which are sorted, without
// u[I]·v[J] for each pair of members. It reports false unless that saves half
// the clique's pairs.
func subtractClique(terms []core.Term, members []int32, u, v []float64) (rest []core.Term, ok bool) {
	limit := len(terms) - len(members)*(len(members)-1)/4
	for a, i := range members {
		for _, j := range members[a+1:] {
			for len(terms) > 0 && (terms[0].I < i || terms[0].I == i && terms[0].J < j) {
				rest = append(rest, terms[0])
				terms = terms[1:]
			}
			var bias float64
			if len(terms) > 0 && terms[0].I == i && terms[0].J == j {
				bias = terms[0].Bias
				terms = terms[1:]
			}
			left := bias - float64(u[i]*v[j])
			if math.Abs(left) > rounding*math.Abs(bias) {
				rest = append(rest, core.Term{I: i, J: j, Bias: left})
			}
		}
		if len(rest) > limit {
			return nil, false
		}
	}
	return append(rest, terms...), len(rest)+len(terms) <= limit
}

// guessClique returns loads v such that many biases are factor·v[I]·v[J]. Rows
// of the clique are multiples of v except at a few conflicts, which a median
// over several rows outvotes.
func guessClique(q *core.QUBO) (v []float64, factor float64) {
	hub, rows := pivotRows(q)
	if rows == nil {
		return nil, 0
	}
	var votes []float64
	scales := make([]float64, len(rows))
	for k, row := range rows {
		votes = votes[:0]
		for j, bias := range row {
			if bias != 0 && rows[0][j] != 0 {
				votes = append(votes, rows[0][j]/bias)
			}
		}
		scales[k] = median(votes)
	}
	v = make([]float64, len(q.Linear))
	least := math.Inf(1)
	for j := range v {
		votes = votes[:0]
		for k, row := range rows {
			votes = append(votes, row[j]*scales[k])
		}
		v[j] = median(votes)
		if v[j] != 0 {
			least = min(least, math.Abs(v[j]))
		}
	}
	// Whole loads make all the arithmetic exact for a QUBO of whole numbers.
	for j := range v {
		v[j] /= least
		whole := math.Round(v[j])
		if math.Abs(v[j]-whole) <= rounding*math.Abs(whole) {
			v[j] = whole
		}
	}
	votes = votes[:0]
	for j, bias := range rows[0] {
		product := v[hub] * v[j]
		if bias != 0 && product != 0 {
			votes = append(votes, bias/product)
		}
	}
	return v, median(votes)
}

// pivotRows returns the dense rows of the variable with the most interactions,
// the hub, and then of others with many, spread over the QUBO.
func pivotRows(q *core.QUBO) (hub int, rows [][]float64) {
	if len(q.Quadratic) < minClique*minClique/2 {
		return 0, nil
	}
	degrees := make([]int, len(q.Linear))
	for _, t := range q.Quadratic {
		degrees[t.I]++
		degrees[t.J]++
	}
	hub = slices.Index(degrees, slices.Max(degrees))
	var busy []int
	for i, degree := range degrees {
		if i != hub && 2*degree >= degrees[hub] {
			busy = append(busy, i)
		}
	}
	if len(busy) < pivots {
		return 0, nil
	}
	rowOf := make([][]float64, len(degrees))
	for k := range pivots {
		pivot := hub
		if k > 0 {
			pivot = busy[k*(len(busy)-1)/(pivots-1)]
		}
		rowOf[pivot] = make([]float64, len(degrees))
		rows = append(rows, rowOf[pivot])
	}
	for _, t := range q.Quadratic {
		if rowOf[t.I] != nil {
			rowOf[t.I][t.J] = t.Bias
		}
		if rowOf[t.J] != nil {
			rowOf[t.J][t.I] = t.Bias
		}
	}
	return hub, rows
}

// median sorts values, and returns 0 if there are none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}
