package mps

import (
	"math"
	"slices"
)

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
// Only with exactBasis is Q orthonormal to the last digits. R is accurate anyway.
func (f *factorizer) factor(x *matrix, maxRank int, cutoff float64, exactBasis bool) (left float64, done bool) {
	fullRank := min(x.rows, x.cols)
	maxRank = min(maxRank, fullRank)
	f.basis.reset(maxRank, x.rows)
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
		f.bringHeaviestForward(x, rank)
		left = f.removeColumn(x, rank, exactBasis)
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

func (f *factorizer) bringHeaviestForward(x *matrix, place int) {
	rest := f.weights[place:]
	heaviest := place + slices.Index(rest, slices.Max(rest))
	f.order[place], f.order[heaviest] = f.order[heaviest], f.order[place]
	f.weights[place], f.weights[heaviest] = f.weights[heaviest], f.weights[place]
	for i := range x.rows {
		row := x.row(i)
		row[place], row[heaviest] = row[heaviest], row[place]
	}
}

// removeColumn makes a column the next one of Q, and takes it out of the later
// ones. It returns the weight that those keep.
func (f *factorizer) removeColumn(x *matrix, place int, exactBasis bool) float64 {
	q := f.basis.row(place)
	for i := range x.rows {
		q[i] = x.data[i*x.stride+place]
	}
	if exactBasis && place > 0 {
		f.minus = f.minus[:0]
		for earlier := range place {
			f.minus = append(f.minus, -dot(f.basis.row(earlier), q))
		}
		f.combine(q, f.minus, f.basis.data, place, 1, f.basis.stride, 1)
	}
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
