package simplex

import "math"

// Tolerances, for costs scaled to at most 1.
const (
	primalTolerance = 1e-7
	dualTolerance   = 1e-12
	pivotTolerance  = 1e-7
	// maxKernel keeps the inverse within about 100 MB.
	maxKernel = 3000
)

// Status says why Solve stopped.
type Status int

// The reasons to stop. After each of them Certify gives a valid bound.
const (
	Optimal Status = iota
	// Below means that the value fell below the cutoff.
	Below
	// Paused means that the work is used up. Solve can go on from there.
	Paused
	// Stuck means that the basis is too large or too ill-conditioned.
	Stuck
)

// A variable is a column j, or the slack of a row i as ^i.
type variable = int32

type candidate struct {
	variable     variable
	size, margin float64 // |pivot| and |reduced cost|
}

// scratch holds the vectors of one pivot.
type scratch struct {
	// The leaving variable, plus alpha·x, plus rho·(slacks of tight rows), is constant.
	alpha, rho []float64
	pivotRow   []entry // rho's nonzeros
	// How the basic columns and the slacks answer to the entering variable, and to rho.
	direction, slackDirection []float64
	tau, slackTau             []float64
	nonzeros                  []entry
	candidates                []candidate
}

// Solve pivots until the solution is optimal, its value is below cutoff, or it
// has done about that much work.
func (lp *LP) Solve(cutoff float64, work int) Status {
	until := lp.Work + work
	failures := 0
	lp.place()
	for {
		if lp.age > 200+2*len(lp.basic) {
			lp.refactor()
			lp.place()
		}
		leaving, excess := lp.chooseLeaving()
		switch {
		case excess == 0:
			return Optimal
		case lp.age%4 == 0 && lp.Value() < cutoff:
			return Below
		case len(lp.basic) >= maxKernel || failures > 2:
			return Stuck
		}
		if !lp.pivot(leaving, excess) {
			// A fresh inverse usually helps. If it did not, start from the slack basis.
			failures++
			if failures > 1 {
				lp.resetBasis()
			}
			lp.refactor()
			lp.place()
			continue
		}
		if lp.Work > until {
			return Paused
		}
	}
}

// chooseLeaving returns the basic variable with the steepest edge, and by how
// much it lies above its range, or below it if negative.
func (lp *LP) chooseLeaving() (leaving variable, excess float64) {
	var best float64
	for _, j := range lp.basic {
		c := &lp.columns[j]
		over := lp.X[j] - c.upper
		if over < 0 {
			over = min(0, lp.X[j]-c.lower)
		}
		if math.Abs(over) > primalTolerance && over*over > best*c.norm {
			leaving, excess = j, over
			best = over * over / c.norm
		}
	}
	for i := range lp.rows {
		r := &lp.rows[i]
		if r.slack < -primalTolerance && r.position < 0 && r.slack*r.slack > best*r.norm {
			leaving, excess = ^int32(i), r.slack
			best = r.slack * r.slack / r.norm
		}
	}
	return leaving, excess
}

// pivot exchanges one variable of the basis. It fails if rounding errors have grown.
func (lp *LP) pivot(leaving variable, excess float64) bool {
	lp.Work += 8*len(lp.columns) + 6*len(lp.rows) + 10*len(lp.basic)*lp.slowdown()
	lp.computeRow(leaving)
	entering, excess, found := lp.chooseEntering(excess)
	if !found {
		return false
	}
	lp.computeColumn(entering)
	// The pivot element is found both by its row and by its column, and the two must agree.
	var byRow, byColumn, reduced float64
	if entering >= 0 {
		byRow = lp.alpha[entering]
		reduced = lp.columns[entering].reduced
	} else {
		byRow = lp.rho[lp.rows[^entering].position]
		reduced = -lp.rows[^entering].dual
	}
	if leaving >= 0 {
		byColumn = lp.direction[lp.columns[leaving].position]
	} else {
		byColumn = lp.slackDirection[^leaving]
	}
	if !(math.Abs(byRow-byColumn) <= 1e-6*math.Abs(byRow)) {
		return false
	}
	lp.moveDuals(leaving, reduced/byRow)
	norm := lp.moveBasics(leaving, entering, excess/byRow, byRow)
	lp.exchange(leaving, entering, byRow, norm)
	lp.age++
	return true
}

// computeRow sets alpha, rho and pivotRow for the leaving variable.
func (lp *LP) computeRow(leaving variable) {
	rho := zeros(&lp.rho, len(lp.tight))
	clear(lp.alpha)
	if leaving >= 0 {
		copy(rho, lp.inverse[lp.columns[leaving].position])
	} else {
		for _, e := range lp.rows[^leaving].entries {
			lp.alpha[e.index] = e.value
			p := lp.columns[e.index].position
			if p >= 0 {
				addScaled(rho, lp.inverse[p], -e.value)
				lp.Work += len(rho)
			}
		}
	}
	lp.pivotRow = sparse(lp.pivotRow, rho)
	for _, e := range lp.pivotRow {
		entries := lp.rows[lp.tight[e.index]].entries
		addSparse(lp.alpha, entries, e.value)
		lp.Work += 2*len(entries) + 20
	}
}

// chooseEntering is the ratio test. It flips columns to their other end while
// that leaves some excess, and returns what is left.
func (lp *LP) chooseEntering(excess float64) (entering variable, left float64, found bool) {
	sign := math.Copysign(1, excess)
	candidates := lp.listCandidates(sign)
	left = math.Abs(excess)
	flipped := false
	for len(candidates) > 0 {
		lp.Work += 4 * len(candidates)
		// Harris's rule: the largest pivot among those that are first within the tolerance.
		reach := math.Inf(1)
		for _, c := range candidates {
			if c.margin+dualTolerance < reach*c.size {
				reach = (c.margin + dualTolerance) / c.size
			}
		}
		best := -1
		for i, c := range candidates {
			if c.margin <= reach*c.size && (best < 0 || c.size > candidates[best].size) {
				best = i
			}
		}
		if best < 0 {
			break
		}
		c := candidates[best]
		if c.variable < 0 || left-c.size <= primalTolerance || len(candidates) == 1 {
			if flipped {
				lp.settle()
			}
			return c.variable, sign * left, true
		}
		change := 1 - float64(2*lp.X[c.variable])
		lp.X[c.variable] += change
		lp.charge(c.variable, change)
		left -= c.size
		flipped = true
		candidates = removeAt(candidates, int32(best))
	}
	return 0, 0, false
}

// listCandidates returns the nonbasic variables whose move lessens the excess.
func (lp *LP) listCandidates(sign float64) []candidate {
	candidates := lp.candidates[:0]
	for j, alpha := range lp.alpha {
		if math.Abs(alpha) <= pivotTolerance {
			continue
		}
		c := &lp.columns[j]
		if c.position < 0 && c.lower < c.upper {
			way := 1 - float64(2*lp.X[j]) // It can rise from 0, or fall from 1.
			size := sign * way * alpha
			if size > 0 {
				candidates = append(candidates, candidate{int32(j), size, max(0, -way*c.reduced)})
			}
		}
	}
	for _, e := range lp.pivotRow {
		size := sign * e.value
		if size > pivotTolerance {
			i := lp.tight[e.index]
			candidates = append(candidates, candidate{^i, size, max(0, lp.rows[i].dual)})
		}
	}
	lp.candidates = candidates
	return candidates
}

// computeColumn sets how the basic columns and the slacks answer to the entering
// variable, and to the pivot row, which the steepest-edge weights need.
func (lp *LP) computeColumn(entering variable) {
	slacks := zeros(&lp.slackDirection, len(lp.rows))
	slackTau := zeros(&lp.slackTau, len(lp.rows))
	lp.nonzeros = lp.nonzeros[:0]
	if entering >= 0 {
		for _, e := range lp.columns[entering].entries {
			slacks[e.index] = e.value
			q := lp.rows[e.index].position
			if q >= 0 {
				lp.nonzeros = append(lp.nonzeros, entry{q, e.value})
			}
		}
	} else {
		lp.nonzeros = append(lp.nonzeros, entry{lp.rows[^entering].position, 1})
	}
	direction := lp.solveKernel(&lp.direction, lp.nonzeros)
	tau := lp.solveKernel(&lp.tau, lp.pivotRow)
	for p, j := range lp.basic {
		entries := lp.columns[j].entries
		if direction[p] != 0 {
			addSparse(slacks, entries, -direction[p])
			lp.Work += len(entries) + 10
		}
		if tau[p] != 0 {
			addSparse(slackTau, entries, -tau[p])
			lp.Work += len(entries) + 10
		}
	}
}

// moveDuals takes the dual step, which brings the entering variable's reduced cost to 0.
func (lp *LP) moveDuals(leaving variable, step float64) {
	for j, alpha := range lp.alpha {
		if alpha != 0 {
			lp.columns[j].reduced -= float64(step * alpha)
		}
	}
	for _, e := range lp.pivotRow {
		lp.rows[lp.tight[e.index]].dual += float64(step * e.value)
	}
	if leaving >= 0 {
		lp.columns[leaving].reduced = -step
	} else {
		lp.rows[^leaving].dual = step
	}
}

// moveBasics takes the primal step and updates the steepest-edge weights, after
// Forrest and Goldfarb. It returns the entering variable's weight.
func (lp *LP) moveBasics(leaving, entering variable, step, pivot float64) float64 {
	var norm float64
	if leaving < 0 {
		norm = 1
	}
	for _, e := range lp.pivotRow {
		norm += float64(e.value * e.value)
	}
	updated := func(old, direction, tau float64) float64 {
		ratio := direction / pivot
		return max(1e-3, old+float64(ratio*(float64(ratio*norm)-float64(2*tau))))
	}
	for p, d := range lp.direction {
		if d != 0 {
			j := lp.basic[p]
			lp.X[j] -= float64(step * d)
			lp.columns[j].norm = updated(lp.columns[j].norm, d, lp.tau[p])
		}
	}
	for i, d := range lp.slackDirection {
		r := &lp.rows[i]
		if d != 0 && r.position < 0 {
			r.slack -= float64(step * d)
			r.norm = updated(r.norm, d, lp.slackTau[i])
		}
	}
	if entering >= 0 {
		lp.X[entering] += step
	} else {
		lp.rows[^entering].slack = step
	}
	if leaving >= 0 {
		lp.X[leaving] = math.Round(lp.X[leaving])
	} else {
		lp.rows[^leaving].slack = 0
	}
	return max(1e-3, norm/(pivot*pivot))
}
