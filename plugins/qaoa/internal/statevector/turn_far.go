package statevector

import (
	"math"
	"math/big"

	"smpprun/core/portable"
)

// fourOverPi is 4/π times 2^fourOverPiBits, in hexadecimal.
const fourOverPi = "145f306dc9c882a53f84eafa3ea69bb81b6c52b3278872083fca2c757bd778ac36e48dc74849ba5c00c925dd413a32439fc3bd" +
	"63962534e7dd1046bea5d768909d338e04d68befc827323ac7306a673e93908bf177bf250763ff12fffbc0b301fde5e2316b41" +
	"4da3eda6cfd9e4f96136e9e8c7ecd3cbfd45aea4f758fd7cbe2f67a0e73ef14a525d4d7f6bf623f1aba10ac06608df8f6d757"

const fourOverPiBits = 1216

// farTurn returns exp(i·x) for an angle of any size. It rounds everywhere as
// math.Sincos does on amd64, so its constants, which are those of the Cephes
// library, and its order of operations are fixed.
func farTurn(x float64) complex128 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return complex(math.NaN(), math.NaN())
	}
	quarters, rest := nearestQuarter(math.Abs(x))
	square := float64(rest * rest)
	sineSeries := portable.Polynomial(square, -0x1.5555555555548p-3, 0x1.111111110f7d0p-7,
		-0x1.a01a019bfdf03p-13, 0x1.71de3567d48a1p-19, -0x1.ae5e5a9291f5dp-26, 0x1.5d8fd1fd19ccdp-33)
	cosineSeries := portable.Polynomial(square, 0x1.555555555554bp-5, -0x1.6c16c16c14f91p-10,
		0x1.a01a019c844f5p-16, -0x1.27e4f7eac4bc6p-22, 0x1.1ee9d7b4e3f05p-29, -0x1.8fa49a0861a9bp-37)
	sin := rest + float64(rest*square*sineSeries)
	cos := 1 - float64(0.5*square) + float64(square*square*cosineSeries)
	z := byQuarters(cos, sin, quarters)
	if math.Signbit(x) {
		return complex(real(z), -imag(z))
	}
	return z
}

// nearestQuarter writes an angle x ≥ 0 as quarters·π/2 + rest, up to whole turns.
func nearestQuarter(x float64) (quarters int64, rest float64) {
	if x < 1<<29 {
		quarters = (int64(x*(4/math.Pi)) + 1) / 2
		rest = x
		for _, part := range [...]float64{0x1.921fb4p0, 0x1.4442dp-24, 0x1.8469898cc517p-48} {
			rest -= float64(float64(quarters) * part)
		}
		return quarters, rest
	}
	// x·4/π counts eighths of a turn, and is found in whole numbers.
	fraction, exponent := math.Frexp(x)
	product, _ := new(big.Int).SetString(fourOverPi, 16)
	product.Mul(product, big.NewInt(int64(math.Ldexp(fraction, 53))))
	point := fourOverPiBits + 53 - exponent
	eighths, below := new(big.Int).DivMod(product, new(big.Int).Lsh(big.NewInt(1), uint(point)), new(big.Int))
	truncated := new(big.Float).SetPrec(53).SetMode(big.ToZero).SetInt(below)
	share, _ := truncated.SetMantExp(truncated, -point).Float64()
	octant := eighths.And(eighths, big.NewInt(7)).Int64()
	return (octant + 1) / 2, float64((share - float64(octant%2)) * (math.Pi / 4))
}
