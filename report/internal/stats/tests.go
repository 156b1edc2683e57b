package stats

import (
	"cmp"
	"math"
	"slices"
)

// SignTest returns the two-sided probability of wins and losses at least as
// uneven as these, if each were as likely as the other: 2·Σ C(n, k)/2ⁿ, with k
// up to the smaller of the two.
func SignTest(wins, losses int) float64 {
	n := wins + losses
	fewer := min(wins, losses)
	if n-2*fewer <= 1 {
		return 1
	}
	// The sum is kept in range by moving powers of two into the exponent.
	const rescale = 512
	exponent := 1 - n
	term := 1.0
	sum := 1.0
	for k := range fewer {
		term = term * float64(n-k) / float64(k+1)
		sum += term
		if sum > math.Ldexp(1, rescale) {
			term = math.Ldexp(term, -rescale)
			sum = math.Ldexp(sum, -rescale)
			exponent += rescale
		}
	}
	return math.Ldexp(sum, exponent)
}

// Holm adjusts p-values for the number of tests in their family, by Holm's
// step-down method. Rejecting those at or below α then makes any false claim
// with a chance of at most α, however the tests depend on each other. Tests of
// the family that are not in ps count as if their p-value were 1.
func Holm(ps []float64, family int) []float64 {
	order := make([]int, len(ps))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(ps[i], ps[j]) })
	adjusted := make([]float64, len(ps))
	var floor float64
	for smaller, i := range order {
		floor = max(floor, min(1, ps[i]*float64(family-smaller)))
		adjusted[i] = floor
	}
	return adjusted
}
