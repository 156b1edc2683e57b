package mps

import "math"

// A factorizer writes a matrix as Q·R, where Q has as few orthonormal columns
// as will do. It is modified Gram–Schmidt that takes the heaviest column next.
// Unlike the eigenvectors of a density matrix, it resolves amplitudes far below
// the root of the rounding error.
type factorizer struct {
	*kernels
	// basis holds the columns of Q as its rows.
	basis, r matrix
	// order gives the first place of each column of the residue, and weights its weight.
	order         []int
	weights       []float64
	shares, minus []complex128
}

// factor uses x up. It stops once at most a share cutoff of x's weight is left,
// and returns what is. It reports false if that takes more than maxRank columns.
// Only with keepBasis is Q kept, and then it is orthonormal to the last digits.
func (f *factorizer) factor(x *matrix, maxRank int, cutoff float64, keepBasis bool) (left float64, done bool) {
	fullRank := min(x.rows, x.cols)
	maxRank = min(maxRank, fullRank)
	f.basis.reshape(maxRank, x.rows)
	f.r.reset(maxRank, x.cols)
	f.order = f.order[:0]
	for j := range x.cols {
		f.order = append(f.order, j)
	}
	total := f.weighColumns(x, 0)
	left = total
	lastWeighed := total
	rank := 0
	for rank < maxRank && (rank == 0 || left > cutoff*total) {
		q := f.basis.row(0)
		if keepBasis {
			q = f.basis.row(rank)
		}
		f.bringHeaviestForward(x, rank, q)
		if keepBasis && rank > 0 {
			f.reorthogonalize(q, rank)
		}
		left = f.removeColumn(x, rank, q)
		rank++
		// Weights that are kept up by subtraction lose their digits as they fall.
		if left < 1e-10*lastWeighed {
			left = f.weighColumns(x, rank)
			lastWeighed = left
		}
	}
	f.basis = *f.basis.part(0, rank)
	f.r = *f.r.part(0, rank)
	return left / total, rank == fullRank || left <= cutoff*total
}

// weighColumns weighs those from first on, and returns the sum.
func (f *factorizer) weighColumns(x *matrix, first int) float64 {
	f.weights = zeroed(f.weights, x.cols)
	weights := f.weights[first:]
	for i := range x.rows {
		for j, a := range x.row(i)[first:][:len(weights)] {
			weights[j] += weight(a)
		}
	}
	var sum float64
	for _, w := range weights {
		sum += w
	}
	return sum
}

// bringHeaviestForward swaps that of the remaining columns to a place, and copies it to q.
func (f *factorizer) bringHeaviestForward(x *matrix, place int, q []complex128) {
	heaviest := place
	for j := place + 1; j < len(f.weights); j++ {
		if f.weights[j] > f.weights[heaviest] {
			heaviest = j
		}
	}
	f.order[place], f.order[heaviest] = f.order[heaviest], f.order[place]
	f.weights[place], f.weights[heaviest] = f.weights[heaviest], f.weights[place]
	for i := range x.rows {
		row := x.row(i)
		row[place], row[heaviest] = row[heaviest], row[place]
		q[i] = row[place]
	}
}

// reorthogonalize takes out of q what rounding has left of the first columns of Q.
func (f *factorizer) reorthogonalize(q []complex128, columns int) {
	f.minus = f.minus[:0]
	for earlier := range columns {
		f.minus = append(f.minus, -dot(f.basis.row(earlier), q))
	}
	f.combine(q, f.minus, f.basis.data, columns, 1, f.basis.stride, 1)
}

// removeColumn makes q the next column of Q, and takes it out of the columns
// after a place. It returns the weight that those keep.
func (f *factorizer) removeColumn(x *matrix, place int, q []complex128) float64 {
	scale(q, 1/math.Sqrt(totalWeight(q)))

	first := place / chunk * chunk
	f.shares = zeroed(f.shares, x.stride)
	f.combine(f.shares[first:], q, x.data[first:], x.rows, 1, x.stride, -1)
	r := f.r.row(place)
	r[f.order[place]] = f.shares[place]
	var left float64
	for j := place + 1; j < x.cols; j++ {
		r[f.order[j]] = f.shares[j]
		f.weights[j] -= weight(f.shares[j])
		left += f.weights[j]
		f.shares[j] = -f.shares[j]
	}
	clear(f.shares[:place+1])
	f.spread(x.data[first:], q[:x.rows], f.shares[first:], x.stride)
	return left
}
