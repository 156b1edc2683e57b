package statevector

import "smpprun/plugins/internal/simd"

func kernelsFor(path simd.Path) kernels {
	switch path {
	case simd.AVX512:
		return kernels{
			multiplyAVX512, scaleAVX512, phaseAVX512,
			[...]rotation{rotate1AVX512, rotate2AVX512, rotate3AVX512, rotate4AVX512},
			[...]rotation{rotateScaled1AVX512, rotateScaled2AVX512, rotateScaled3AVX512, rotateScaled4AVX512},
			energiesAVX512, overlapAVX512, crossAVX512, crossLanesAVX512,
			phaseBothAVX512, turnLanesBothAVX512,
			[...]jointRotation{turnBoth1AVX512, turnBoth2AVX512, turnBoth3AVX512, turnBoth4AVX512},
		}
	case simd.AVX2:
		return kernels{
			multiplyAVX2, scaleAVX2, phaseAVX2,
			[...]rotation{rotate1AVX2, rotate2AVX2, rotate3AVX2, rotate4AVX2},
			[...]rotation{rotateScaled1AVX2, rotateScaled2AVX2, rotateScaled3AVX2, rotateScaled4AVX2},
			energiesAVX2, overlapAVX2, crossAVX2, crossLanesAVX2,
			phaseBothAVX2, turnLanesBothAVX2,
			[...]jointRotation{turnBoth1AVX2, turnBoth2AVX2, turnBoth3AVX2, turnBoth4AVX2},
		}
	}
	return plainKernels()
}
