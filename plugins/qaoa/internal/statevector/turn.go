package statevector

import "math"

// Turn returns exp(i·a·b). The product is never rounded, since a penalty times
// an angle can be so large that its last bit is a good part of a circle. Every
// processor gives the same bits, which math.Sincos does not.
func Turn(a, b float64) complex128 {
	high := float64(a * b)
	low := math.FMA(a, b, -high)
	if !(math.Abs(high) < 1<<45) {
		return times(farTurn(high), farTurn(low))
	}
	// π/2 is the sum of these two, to 107 bits.
	const quarterHigh, quarterLow = 0x1.921fb54442d18p0, 0x1.1a62633145c07p-54
	quarters := math.RoundToEven(high * (2 / math.Pi))
	x := math.FMA(-quarters, quarterHigh, high) + math.FMA(-quarters, quarterLow, low)

	// Taylor series, whose next terms are below 2^-58 for |x| ≤ π/4.
	square := float64(x * x)
	sin, cos := 1.0/355687428096000, 1.0/20922789888000
	for _, term := range [...][2]float64{
		{-1.0 / 1307674368000, -1.0 / 87178291200}, {1.0 / 6227020800, 1.0 / 479001600},
		{-1.0 / 39916800, -1.0 / 3628800}, {1.0 / 362880, 1.0 / 40320},
		{-1.0 / 5040, -1.0 / 720}, {1.0 / 120, 1.0 / 24}, {-1.0 / 6, -1.0 / 2}, {1, 1},
	} {
		sin, cos = math.FMA(sin, square, term[0]), math.FMA(cos, square, term[1])
	}
	sin = float64(sin * x)
	return byQuarters(cos, sin, int64(quarters))
}

// byQuarters returns cos + i·sin, turned on by some quarters of a circle.
func byQuarters(cos, sin float64, quarters int64) complex128 {
	switch quarters & 3 {
	case 0:
		return complex(cos, sin)
	case 1:
		return complex(-sin, cos)
	case 2:
		return complex(-cos, -sin)
	}
	return complex(sin, -cos)
}
