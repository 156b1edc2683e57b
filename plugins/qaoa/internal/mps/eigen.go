package mps

import (
	"cmp"
	"math"
	"slices"
)

// An eigensolver finds the leading eigenvectors of a density matrix, by
// Householder's reduction to three diagonals and then the implicit QL method.
// gonum has none for complex matrices, and its rounding differs by processor.
type eigensolver struct {
	*kernels
	// Row k of reflectors is the v of reflection k, I − v·v†, with |v|² = 2 or 0.
	reflectors matrix
	// The reduced matrix is real once basis vector k is multiplied by phases[k].
	diagonal, beside []float64
	phases           []complex128
	// rotations has a padded row for each eigenvector of the real matrix.
	rotations   []float64
	order       []int
	row, column []complex128
}

// leading sets the columns of u to the eigenvectors of the greatest eigenvalues,
// and returns the other eigenvalues' share of the trace, which must be near 1.
// It uses rho up.
func (e *eigensolver) leading(u, rho *matrix, count int) float64 {
	n := rho.rows
	e.reduce(rho)
	e.diagonalize()
	e.order = e.order[:0]
	for i := range n {
		e.order = append(e.order, i)
	}
	slices.SortStableFunc(e.order, func(a, b int) int { return cmp.Compare(e.diagonal[b], e.diagonal[a]) })
	var kept, dropped float64
	u.reset(n, count)
	for place, i := range e.order {
		if place >= count {
			dropped += e.diagonal[i]
			continue
		}
		kept += e.diagonal[i]
		for k, x := range e.rotations[i*padded(n):][:n] {
			u.data[k*u.stride+place] = scaled(e.phases[k], x)
		}
	}
	for k := n - 2; k >= 0; k-- {
		v := e.reflectors.row(k)[k+1 : n]
		below := u.data[(k+1)*u.stride:]
		e.row = zeroed(e.row, u.stride)
		e.combine(e.row, v, below, len(v), 1, u.stride, -1)
		scale(e.row, -1)
		e.spread(below, v, e.row, u.stride)
	}
	return max(dropped, 0) / (kept + dropped)
}

// reduce reflects away all of a that lies off the three middle diagonals.
func (e *eigensolver) reduce(a *matrix) {
	n := a.rows
	e.reflectors.reset(n, n)
	e.diagonal = zeroed(e.diagonal, n)
	e.beside = zeroed(e.beside, n)
	e.phases = zeroed(e.phases, n)
	e.phases[0] = 1
	for k := range n - 1 {
		e.diagonal[k] = real(a.row(k)[k])
		e.phases[k+1] = e.phases[k]
		v := e.reflectors.row(k)
		for j := k + 1; j < n; j++ {
			v[j] = conj(a.row(k)[j])
		}
		length := math.Sqrt(totalWeight(v))
		if length < negligible {
			clear(v)
			continue
		}
		head := math.Sqrt(weight(v[k+1]))
		phase := complex(1, 0)
		if head > negligible*negligible {
			phase = scaled(v[k+1], 1/head)
		}
		// The reflection takes the column to −phase·length at its head.
		v[k+1] += scaled(phase, length)
		scale(v, 1/math.Sqrt(length*(length+head)))
		e.beside[k] = length
		e.phases[k+1] = times(e.phases[k], -phase)
		e.reflect(a, v, k+1)
	}
	e.diagonal[n-1] = real(a.row(n - 1)[n-1])
}

// negligible is far below the rounding errors of a matrix whose trace is 1.
const negligible = 1e-19

// reflect applies I − v·v† to both sides of a, from a row and column on. With
// w = a·v − (v†·a·v/2)·v, that takes v·w† + w·v† away.
func (e *eigensolver) reflect(a *matrix, v []complex128, from int) {
	n := a.rows
	first := from / chunk * chunk
	corner := a.data[from*a.stride+first:]
	e.row = zeroed(e.row, a.stride)
	e.combine(e.row[first:], v[from:], corner, n-from, 1, a.stride, -1)
	clear(e.row[:from])
	var half float64
	for j := from; j < n; j++ {
		half += float64(real(times(e.row[j], v[j])) / 2)
	}
	e.column = zeroed(e.column, n)
	for j := from; j < n; j++ {
		e.row[j] = scaled(conj(v[j]), half) - e.row[j]
		e.column[j] = conj(e.row[j])
	}
	e.spread(corner, v[from:n], e.row[first:], a.stride)
	for j := from; j < n; j++ {
		e.row[j] = conj(v[j])
	}
	e.spread(corner, e.column[from:], e.row[first:], a.stride)
}

// diagonalize leaves the eigenvalues on the diagonal.
func (e *eigensolver) diagonalize() {
	n := len(e.diagonal)
	e.rotations = zeroed(e.rotations, n*padded(n))
	for i := range n {
		e.rotations[i*padded(n)+i] = 1
	}
	// An eigenvalue takes two steps or so. Were the limit ever reached, the
	// vectors would still be orthonormal.
	const maxSteps = 60
	for top := range n {
		for range maxSteps {
			bottom := top
			for bottom < n-1 && math.Abs(e.beside[bottom]) > 1e-16 {
				bottom++
			}
			if bottom == top {
				break
			}
			e.chase(top, bottom)
		}
	}
}

// chase is one QL step with Wilkinson's shift on the rows from top to bottom.
func (e *eigensolver) chase(top, bottom int) {
	d, b := e.diagonal, e.beside
	stride := padded(len(d))
	gap := (d[top+1] - d[top]) / (2 * b[top])
	shift := d[top] - b[top]/(gap+math.Copysign(math.Sqrt(float64(gap*gap)+1), gap))
	lead := d[bottom] - shift
	cos, sin := 1.0, 1.0
	var moved float64
	for i := bottom - 1; i >= top; i-- {
		bulge, rest := float64(sin*b[i]), float64(cos*b[i])
		length := math.Sqrt(float64(bulge*bulge) + float64(lead*lead))
		b[i+1] = length
		if length < 1e-150 {
			// The matrix has split here.
			d[i+1] -= moved
			b[bottom] = 0
			return
		}
		cos, sin = lead/length, bulge/length
		lower := d[i+1] - moved
		mixed := float64((d[i]-lower)*sin) + float64(2*cos*rest)
		moved = float64(sin * mixed)
		d[i+1] = lower + moved
		lead = float64(cos*mixed) - rest
		e.rotate(e.rotations[i*stride:][:stride], e.rotations[(i+1)*stride:], cos, sin)
	}
	d[top] -= moved
	b[top] = lead
	b[bottom] = 0
}
