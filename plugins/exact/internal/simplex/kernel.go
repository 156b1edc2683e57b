package simplex

import "math"

// exchange updates the kernel, which may gain or lose a row and a column.
func (lp *LP) exchange(leaving, entering variable, pivot, norm float64) {
	if leaving < 0 {
		lp.addTight(^leaving)
	}
	lp.nonzeros = sparse(lp.nonzeros, lp.direction)
	addOuter(lp.inverse, lp.nonzeros, lp.pivotRow, -1/pivot)
	lp.Work += len(lp.nonzeros) * (len(lp.pivotRow)*2/3 + 4) * lp.slowdown()
	if leaving >= 0 {
		lp.removeBasic(leaving)
	}
	if entering >= 0 {
		lp.addBasic(entering, pivot, norm)
	} else {
		lp.removeTight(^entering, norm)
	}
}

func (lp *LP) addTight(i int32) {
	q := int32(len(lp.tight))
	lp.tight = append(lp.tight, i)
	lp.rows[i].position = q
	lp.pivotRow = append(lp.pivotRow, entry{q, 1})
	for p := range lp.inverse {
		lp.inverse[p] = append(lp.inverse[p], 0)
	}
}

func (lp *LP) removeTight(i int32, norm float64) {
	r := &lp.rows[i]
	q := r.position
	lp.rows[lp.tight[len(lp.tight)-1]].position = q
	r.position = -1
	r.dual = 0
	r.norm = norm
	lp.tight = removeAt(lp.tight, q)
	for p := range lp.inverse {
		lp.inverse[p] = removeAt(lp.inverse[p], q)
	}
}

func (lp *LP) addBasic(j int32, pivot, norm float64) {
	var line []float64
	if len(lp.spare) > 0 {
		last := len(lp.spare) - 1
		line = lp.spare[last]
		lp.spare = lp.spare[:last]
	}
	addSparse(zeros(&line, len(lp.tight)), lp.pivotRow, 1/pivot)
	c := &lp.columns[j]
	c.position = int32(len(lp.basic))
	c.reduced = 0
	c.norm = norm
	lp.basic = append(lp.basic, j)
	lp.inverse = append(lp.inverse, line)
}

func (lp *LP) removeBasic(j int32) {
	p := lp.columns[j].position
	lp.columns[lp.basic[len(lp.basic)-1]].position = p
	lp.columns[j].position = -1
	lp.spare = append(lp.spare, lp.inverse[p])
	lp.basic = removeAt(lp.basic, p)
	lp.inverse = removeAt(lp.inverse, p)
}

// resetBasis makes every row slack, which is always dual feasible.
func (lp *LP) resetBasis() {
	lp.spare = append(lp.spare, lp.inverse...)
	lp.basic = lp.basic[:0]
	lp.tight = lp.tight[:0]
	lp.inverse = lp.inverse[:0]
	lp.age = 0
	for j := range lp.columns {
		c := &lp.columns[j]
		c.position = -1
		c.reduced = c.cost
	}
	for i := range lp.rows {
		r := &lp.rows[i]
		r.position = -1
		r.dual = 0
		r.norm = 1
	}
}

// refactor computes the inverse and the duals afresh, to shed rounding errors.
func (lp *LP) refactor() {
	lp.age = 0
	if !lp.invert() {
		lp.resetBasis()
		return
	}
	duals := zeros(&lp.rho, len(lp.tight))
	for p, j := range lp.basic {
		addScaled(duals, lp.inverse[p], lp.columns[j].cost)
	}
	for j := range lp.columns {
		lp.columns[j].reduced = lp.columns[j].cost
	}
	for q, i := range lp.tight {
		r := &lp.rows[i]
		r.dual = max(0, duals[q])
		for _, e := range r.entries {
			lp.columns[e.index].reduced -= float64(r.dual * e.value)
		}
	}
	lp.Work += len(lp.basic) * len(lp.basic)
}

// invert runs Gauss-Jordan elimination in place, and fails on a singular kernel.
func (lp *LP) invert() bool {
	k := len(lp.basic)
	m := lp.inverse
	for q, i := range lp.tight {
		clear(m[q])
		for _, e := range lp.rows[i].entries {
			p := lp.columns[e.index].position
			if p >= 0 {
				m[q][p] = e.value
			}
		}
	}
	for p := range k {
		best := p
		for q := p + 1; q < k; q++ {
			if math.Abs(m[q][p]) > math.Abs(m[best][p]) {
				best = q
			}
		}
		// Swapping the rows' places too keeps the result in the right order.
		m[p], m[best] = m[best], m[p]
		lp.tight[p], lp.tight[best] = lp.tight[best], lp.tight[p]
		pivot := m[p][p]
		singular := !(math.Abs(pivot) > 1e-9) // This form also catches NaN.
		if singular || (p%64 == 63 && lp.interrupted()) {
			return false
		}
		m[p][p] = 1
		for q := range m[p] {
			m[p][q] /= pivot
		}
		lp.nonzeros = sparse(lp.nonzeros, m[p])
		for q := range k {
			factor := m[q][p]
			if q != p && factor != 0 {
				m[q][p] = 0
				addSparse(m[q], lp.nonzeros, -factor)
				lp.Work += len(lp.nonzeros)
			}
		}
		lp.Work += 8 * k
	}
	for q, i := range lp.tight {
		lp.rows[i].position = int32(q)
	}
	return true
}
