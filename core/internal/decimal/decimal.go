// Package decimal counts weights and loads in whole steps, so that sums of them
// are exact, and checks and prints the numbers that instances hold.
package decimal

import (
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"
)

const (
	// MaxAmount keeps every whole weight and load exact in a float64.
	MaxAmount = 1e15
	// maxSteps bounds the sum of all amounts, with room left to add two such sums.
	maxSteps = 1 << 61
)

// A Scale counts amounts in whole steps of 10^-digits. Sums of steps are exact
// and independent of order, so loads of 0.1 and 0.2 fit a capacity of 0.3, and
// plans of equal value compare equal. The zero value counts in steps of 1.
type Scale struct{ digits int }

// ScaleFor returns the coarsest scale that holds every amount as written. If
// their sum would then pass maxSteps, it returns the finest scale that fits,
// which still keeps 17 digits of that sum.
func ScaleFor(amounts []float64) Scale {
	var scale Scale
	var total float64
	for _, x := range amounts {
		total += x
		if x != math.Trunc(x) {
			text := strconv.FormatFloat(x, 'f', -1, 64)
			_, decimals, _ := strings.Cut(text, ".")
			scale.digits = max(scale.digits, len(decimals))
		}
	}
	limit := new(big.Rat).SetInt64(maxSteps)
	for scale.Exact(total).Cmp(limit) > 0 {
		scale.digits--
	}
	return scale
}

// HasDecimals reports whether a step is less than 1.
func (s Scale) HasDecimals() bool { return s.digits > 0 }

// Exact returns x, read as its shortest decimal, in steps.
func (s Scale) Exact(x float64) *big.Rat {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	steps, _ := new(big.Rat).SetString(mantissa + "e" + strconv.Itoa(power+s.digits))
	return steps
}

// Floor returns x in steps, rounded down and at most 2·maxSteps.
func (s Scale) Floor(x float64) int64 {
	steps, _ := s.split(x)
	return steps
}

// Ceil returns x in steps, rounded up.
func (s Scale) Ceil(x float64) int64 {
	steps, whole := s.split(x)
	if !whole {
		steps++
	}
	return steps
}

// CeilAll returns each amount in steps, rounded up. It is quick where neighbours
// are equal, as the options of a target mostly are.
func (s Scale) CeilAll(amounts []float64) []int64 {
	steps := make([]int64, len(amounts))
	for i, x := range amounts {
		if i > 0 && x == amounts[i-1] {
			steps[i] = steps[i-1]
		} else {
			steps[i] = s.Ceil(x)
		}
	}
	return steps
}

// split returns the whole steps in x, and whether they are all of x.
func (s Scale) split(x float64) (steps int64, whole bool) {
	if s.digits == 0 && x <= MaxAmount {
		return int64(x), x == math.Trunc(x)
	}
	exact := s.Exact(x)
	quotient := new(big.Int).Quo(exact.Num(), exact.Denom())
	if !quotient.IsInt64() || quotient.Int64() > 2*maxSteps {
		return 2 * maxSteps, false
	}
	return quotient.Int64(), exact.IsInt()
}

// Amount returns the float64 nearest to a number of steps.
func (s Scale) Amount(steps int64) float64 {
	if s.digits == 0 {
		return float64(steps)
	}
	x, _ := strconv.ParseFloat(strconv.FormatInt(steps, 10)+"e"+strconv.Itoa(-s.digits), 64)
	return x
}

// Check reports why x cannot be a weight, a load or a capacity. Its error
// continues a sentence that names the number.
func Check(x float64) error {
	switch {
	case math.IsNaN(x):
		return errors.New("is not a number (NaN)")
	case x < 0:
		return errors.New("is negative")
	case x > MaxAmount:
		return errors.New("is too large; the limit is 1e15")
	}
	return nil
}

// Format returns the shortest text that reads back as exactly x. Only very
// large and very small numbers get an exponent.
func Format(x float64) string {
	size := math.Abs(x)
	if size == 0 {
		return "0"
	}
	if size < 1e-6 || size >= 1e21 {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// IsFinite reports whether x is neither infinite nor NaN.
func IsFinite(x float64) bool { return !math.IsInf(x, 0) && !math.IsNaN(x) }
