package mps

import "math"

// chunk is how many complex numbers a kernel takes at a time. Rows are padded
// with zeros to a multiple of it.
const chunk = 8

// kernels are the inner loops of one vector path. The plain Go ones below
// define each, down to the order of operations. No slice may be empty.
type kernels struct {
	combine func(dst, factors, rows []complex128, count, step, stride int, sign float64)
	spread  func(rows, factors, src []complex128, stride int)
	rotate  func(x, y []float64, cos, sin float64)
}

func plainKernels() kernels { return kernels{combine, spread, rotate} }

// combine adds Σ factors[k·step]·(row k) to dst, for count rows that start
// stride apart. A sign of −1 conjugates the factors.
func combine(dst, factors, rows []complex128, count, step, stride int, sign float64) {
	for j := range dst {
		var reRe, reIm, imRe, imIm float64
		for k := range count {
			a, b := factors[k*step], rows[k*stride+j]
			reRe = math.FMA(real(a), real(b), reRe)
			reIm = math.FMA(real(a), imag(b), reIm)
			imRe = math.FMA(imag(a), real(b), imRe)
			imIm = math.FMA(imag(a), imag(b), imIm)
		}
		dst[j] = complex(math.FMA(-sign, imIm, real(dst[j])+reRe), math.FMA(sign, imRe, imag(dst[j])+reIm))
	}
}

// spread adds factors[k]·src to row k.
func spread(rows, factors, src []complex128, stride int) {
	for k, a := range factors {
		row := rows[k*stride:][:len(src)]
		for j, b := range src {
			row[j] = complex(
				math.FMA(imag(a), -imag(b), math.FMA(real(a), real(b), real(row[j]))),
				math.FMA(imag(a), real(b), math.FMA(real(a), imag(b), imag(row[j]))))
		}
	}
}

// rotate takes (x, y) to (cos·x − sin·y, cos·y + sin·x).
func rotate(x, y []float64, cos, sin float64) {
	for j := range x {
		x[j], y[j] = math.FMA(-sin, y[j], float64(cos*x[j])), math.FMA(sin, x[j], float64(cos*y[j]))
	}
}

// The conversions below keep the compiler from fusing a product with a sum.

func times(a, b complex128) complex128 {
	return complex(
		float64(real(a)*real(b))-float64(imag(a)*imag(b)),
		float64(real(a)*imag(b))+float64(imag(a)*real(b)))
}

func scaled(a complex128, factor float64) complex128 {
	return complex(float64(real(a)*factor), float64(imag(a)*factor))
}

func conj(a complex128) complex128 { return complex(real(a), -imag(a)) }

// weight returns |a|².
func weight(a complex128) float64 { return float64(real(a)*real(a)) + float64(imag(a)*imag(a)) }

func totalWeight(vector []complex128) float64 {
	var sum float64
	for _, a := range vector {
		sum += weight(a)
	}
	return sum
}

// dot returns Σ conj(a)·b.
func dot(a, b []complex128) complex128 {
	var sum complex128
	for i := range a {
		sum += times(conj(a[i]), b[i])
	}
	return sum
}

func scale(vector []complex128, factor float64) {
	for i := range vector {
		vector[i] = scaled(vector[i], factor)
	}
}
