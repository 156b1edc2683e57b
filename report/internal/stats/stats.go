// Package stats holds the report's statistics. Means and intervals use only
// operations that IEEE 754 rounds exactly, and no fused ones, so they have the
// same bits on every processor. Libraries built on math.Exp do not.
package stats

import (
	"math"
	"slices"
)

// An Estimate is the mean of N values.
type Estimate struct {
	N    int
	Mean float64
	// Margin is the half-width of the 95% Student-t interval, if N is above 1.
	Margin float64
}

// HasInterval reports whether there were enough values for an interval.
func (e Estimate) HasInterval() bool { return e.N > 1 }

// Beyond reports whether the interval reaches outside a range.
func (e Estimate) Beyond(low, high float64) bool {
	return e.Mean-e.Margin < low || e.Mean+e.Margin > high
}

// An Estimator remembers the quantiles that it has solved for. Its zero value
// is ready to use.
type Estimator struct{ quantiles map[int]float64 }

// Estimate returns the mean of xs with its interval. Equal values give exactly
// that value and a margin of 0.
func (e *Estimator) Estimate(xs []float64) Estimate {
	estimate := Estimate{N: len(xs), Mean: Mean(xs)}
	if !estimate.HasInterval() {
		return estimate
	}
	var squares float64
	for _, x := range xs {
		squares += float64((x - estimate.Mean) * (x - estimate.Mean))
	}
	n := float64(len(xs))
	estimate.Margin = e.quantile(len(xs)-1) * math.Sqrt(squares/(n-1)/n)
	return estimate
}

func (e *Estimator) quantile(freedom int) float64 {
	t, known := e.quantiles[freedom]
	if !known {
		if e.quantiles == nil {
			e.quantiles = map[int]float64{}
		}
		t = studentQuantile(freedom)
		e.quantiles[freedom] = t
	}
	return t
}

// Mean returns the mean of xs, or 0 if there are none.
func Mean(xs []float64) float64 {
	if len(xs) == 0 {
		return 0
	}
	// Knuth's two-sum keeps what each addition rounds away.
	var sum, lost float64
	for _, x := range xs {
		next := sum + x
		part := next - sum
		lost += (sum - (next - part)) + (x - part)
		sum = next
	}
	n := float64(len(xs))
	mean := sum / n
	return mean + (math.FMA(-mean, n, sum)+lost)/n
}

// Median returns the median of xs, which must not be empty. It sorts them.
func Median(xs []float64) float64 {
	slices.Sort(xs)
	return (xs[(len(xs)-1)/2] + xs[len(xs)/2]) / 2
}

// SamplesToSolution returns how many samples it takes to see, with probability
// 0.99, an outcome of the given rate: ⌈ln 0.01 / ln(1 − rate)⌉. It is infinite
// for a rate of 0.
func SamplesToSolution(rate float64) float64 {
	if rate <= 0 {
		return math.Inf(1)
	}
	// The allowance keeps a rate of 0.9 at 2 samples despite rounding.
	return max(1, math.Ceil(math.Log(0.01)/math.Log1p(-rate)-1e-9))
}

// studentQuantile returns the t for which P(|T| > t) = 0.05.
func studentQuantile(freedom int) float64 {
	const normal = 1.959963984540054
	if freedom >= 500 {
		// Fisher's expansion in 1/ν (Abramowitz and Stegun 26.7.5), good to 1e-13 here.
		const (
			z, s = normal, normal * normal
			g1   = z * (s + 1) / 4
			g2   = z * ((5*s+16)*s + 3) / 96
			g3   = z * (((3*s+19)*s+17)*s - 15) / 384
			g4   = z * ((((79*s+776)*s+1482)*s-1920)*s - 945) / 92160
		)
		v := float64(freedom)
		return z + (g1+(g2+(g3+g4/v)/v)/v)/v
	}
	low, high := normal, 13.0
	for {
		middle := (low + high) / 2
		switch {
		case middle == low || middle == high:
			return middle
		case studentTail(middle, freedom) > 0.05:
			low = middle
		default:
			high = middle
		}
	}
}

// studentTail returns P(|T| > t). With tan θ = t/√ν, P(|T| ≤ t) is a series in
// cos θ that stops before the power ν (Abramowitz and Stegun 26.7.3 and 26.7.4).
// Carried on for ever it sums to 1, so the tail is the terms from that power on.
func studentTail(t float64, freedom int) float64 {
	v := float64(freedom)
	square := float64(t * t)
	cos2 := v / (v + square)
	term := math.Sqrt(square / (v + square))
	if freedom%2 == 1 {
		term = float64(term * (2 / math.Pi) * math.Sqrt(cos2))
	}
	var tail float64
	for power := freedom % 2; ; power += 2 {
		if power >= freedom {
			if tail+term == tail {
				return tail
			}
			tail += term
		}
		term = term * cos2 * float64(power+1) / float64(power+2)
	}
}
