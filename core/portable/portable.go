// Package portable has elementary functions that give the same bits on every
// processor, which those of package math do not.
//
// Go may fuse x*y + z into one operation with one rounding, and does so on
// arm64. A conversion forbids that, so here and wherever results must be
// portable, a product that is added to something is written float64(x*y).
// Square roots, and rounding to whole numbers, are exact everywhere.
package portable

import "math"

// Polynomial returns c[0] + c[1]·x + c[2]·x² + … by Horner's rule.
func Polynomial(x float64, c ...float64) float64 {
	sum := c[len(c)-1]
	for i := len(c) - 2; i >= 0; i-- {
		sum = float64(sum*x) + c[i]
	}
	return sum
}

// π/2 is the sum of these three. The first two have 30 bits each, so their
// products with a whole number below 2^23 are exact.
const (
	quarterHigh   = 0x1.921fb54p0
	quarterMiddle = 0x1.10b46118p-30
	quarterLow    = math.Pi/2 - quarterHigh - quarterMiddle
)

// Sincos returns the sine and cosine of x, to within 3e-16 for |x| up to 1e7.
func Sincos(x float64) (sin, cos float64) {
	quarters := math.RoundToEven(x * (2 / math.Pi))
	x -= float64(quarters * quarterHigh)
	x -= float64(quarters * quarterMiddle)
	x -= float64(quarters * quarterLow)

	// These are Taylor series, whose next terms are below 2^-58 for |x| ≤ π/4.
	square := float64(x * x)
	sin = 1.0 / 355687428096000
	cos = 1.0 / 20922789888000
	for i := range sineTerms {
		sin = float64(sin*square) + sineTerms[i]
		cos = float64(cos*square) + cosineTerms[i]
	}
	sin = float64(sin * x)
	switch int64(quarters) & 3 {
	case 0:
		return sin, cos
	case 1:
		return cos, -sin
	case 2:
		return -sin, -cos
	}
	return -cos, sin
}

var (
	sineTerms   = [...]float64{-1.0 / 1307674368000, 1.0 / 6227020800, -1.0 / 39916800, 1.0 / 362880, -1.0 / 5040, 1.0 / 120, -1.0 / 6, 1}
	cosineTerms = [...]float64{-1.0 / 87178291200, 1.0 / 479001600, -1.0 / 3628800, 1.0 / 40320, -1.0 / 720, 1.0 / 24, -1.0 / 2, 1}
)

// Sin returns the sine of x.
func Sin(x float64) float64 {
	sin, _ := Sincos(x)
	return sin
}

// Cos returns the cosine of x.
func Cos(x float64) float64 {
	_, cos := Sincos(x)
	return cos
}

// Atan2 returns the angle of the finite point (x, y), from -π to π, and 0 at the origin.
func Atan2(y, x float64) float64 {
	width := math.Abs(x)
	height := math.Abs(y)
	var angle float64
	if height > width {
		angle = math.Pi/2 - atan(width/height)
	} else if width > 0 {
		angle = atan(height / width)
	}
	if x < 0 {
		angle = math.Pi - angle
	}
	return math.Copysign(angle, y)
}

// atan returns the arc tangent of x, for x from 0 to 1.
func atan(x float64) float64 {
	// atan x = atan c + atan((x-c) / (1+xc)), where c is the nearest quarter.
	nearest := int(float64(4*x) + 0.5)
	c := float64(float64(nearest) / 4)
	rest := (x - c) / (1 + float64(x*c))
	// The series' next term is below 2^-58 of the sum for |rest| ≤ 1/8.
	series := Polynomial(rest*rest, 1, -1.0/3, 1.0/5, -1.0/7, 1.0/9, -1.0/11, 1.0/13, -1.0/15, 1.0/17)
	return atanOfQuarters[nearest] + float64(rest*series)
}

var atanOfQuarters = [...]float64{0, 0.24497866312686415417, 0.46364760900080611621, 0.64350110879328438680, math.Pi / 4}

// Asin returns the arc sine of x, which is first brought within -1 and 1.
func Asin(x float64) float64 {
	x = max(-1, min(1, x))
	return Atan2(x, math.Sqrt((1-x)*(1+x)))
}

// Cbrt returns the cube root of a positive, finite x.
func Cbrt(x float64) float64 {
	// Newton's method starts within a factor of 2, and doubles its digits with each step.
	_, exponent := math.Frexp(x)
	root := math.Ldexp(1, exponent/3)
	for range 8 {
		root -= (root - x/(root*root)) / 3
	}
	return root
}
