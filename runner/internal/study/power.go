package study

import (
	"errors"
	"math"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"

	"smpprun/core/portable"
)

// A setting's last bit is part of a job's key and seed, and that of math.Log and
// math.Pow depends on the processor. The functions here round everywhere as
// those do on amd64, so their constants and order of operations are fixed.

// binaryFunc makes a function of two numbers.
func binaryFunc(f func(a, b float64) float64) function.Function {
	return define(cty.Number, false, func(args []cty.Value) (cty.Value, error) {
		result := f(toFloat(args[0]), toFloat(args[1]))
		if math.IsNaN(result) {
			return cty.NilVal, errors.New("the result is not a real number")
		}
		return cty.NumberFloatVal(result), nil
	}, cty.Number, cty.Number)
}

func logToBase(x, base float64) float64 { return naturalLog(x) / naturalLog(base) }

// naturalLog is fdlibm's method. With x = 2^k·(1 + f) and s = f/(2 + f), the
// logarithm of 1 + f is 2·artanh s, which is a short series in s².
func naturalLog(x float64) float64 {
	if !(x > 0) || math.IsInf(x, 1) {
		return math.Log(x)
	}
	fraction, exponent := math.Frexp(x)
	if fraction <= math.Sqrt2/2 {
		fraction = math.Ldexp(fraction, 1)
		exponent--
	}
	k := float64(exponent)
	f := fraction - 1
	s := f / (2 + f)
	square := s * s
	fourth := square * square
	odd := portable.Polynomial(fourth, 0x1.5555555555593p-1, 0x1.2492494229359p-2, 0x1.7466496cb03dep-3, 0x1.2f112df3e5244p-3)
	even := portable.Polynomial(fourth, 0x1.999999997fa04p-2, 0x1.c71c51d8e78afp-3, 0x1.39a09d078c69fp-3)
	series := float64(square*odd) + float64(fourth*even)
	halfSquare := float64(0.5 * f * f)
	const ln2High, ln2Low = 0x1.62e42feep-1, 0x1.a39ef35793c76p-33
	small := float64(s*(halfSquare+series)) + float64(k*ln2Low)
	return float64(k*ln2High) - ((halfSquare - small) - f)
}

// exponential is Shibata's method, for |x| below 700. With x = k·ln 2 + 16·r, it
// takes e^r − 1 from Taylor's series, and doubles r four times.
func exponential(x float64) float64 {
	const ln2High = 0.69314718055966295651160180568695068359375
	k := math.RoundToEven(x * math.Log2E)
	r := math.FMA(-k, math.Ln2-ln2High, math.FMA(-k, ln2High, x)) / 16
	series := 0.0
	for _, factorial := range []float64{40320, 5040, 720, 120, 24, 6, 2, 1} {
		series = math.FMA(series, r, 1/factorial)
	}
	excess := float64(r * series)
	for range 3 {
		excess = float64(excess * (excess + 2))
	}
	return math.Ldexp(math.FMA(excess, excess+2, 1), int(k))
}

// power returns x^y. The whole part of y is applied by repeated squaring.
func power(x, y float64) float64 {
	whole, rest := math.Modf(math.Abs(y))
	// math.Pow needs no logarithm for these, and so is the same everywhere.
	if !(rest > 0 && x > 0) || math.IsInf(x, 1) || math.Abs(y) == 0.5 {
		return math.Pow(x, y)
	}
	if rest > 0.5 {
		rest--
		whole++
	}
	// Powers of two are kept apart, so that no step overflows.
	result := exponential(rest * naturalLog(x))
	twos := 0
	base, baseTwos := math.Frexp(x)
	for bits := int64(whole); bits > 0; bits /= 2 {
		if bits%2 == 1 {
			result *= base
			twos += baseTwos
		}
		fraction, exponent := math.Frexp(base * base)
		base = fraction
		baseTwos = 2*baseTwos + exponent
	}
	if y < 0 {
		return math.Ldexp(1/result, -twos)
	}
	return math.Ldexp(result, twos)
}
