package statevector

import "smpprun/plugins/internal/simd"

func kernelsFor(path simd.Path) kernels {
	switch path {
	case simd.AVX512:
		return kernels{
			multiplyAVX512, scaleAVX512, phaseAVX512, phaseAloneAVX512, rotateLanesAVX512,
			[...]rotation{rotate1AVX512, rotate2AVX512, rotate3AVX512, rotate4AVX512},
			[...]rotation{rotateScaled1AVX512, rotateScaled2AVX512, rotateScaled3AVX512, rotateScaled4AVX512},
			[...]rotation{rotateBack1AVX512, rotateBack2AVX512, rotateBack3AVX512, rotateBack4AVX512},
			energiesAVX512, overlapAVX512, crossAVX512, crossLanesAVX512,
			[...]hopSum{hops1AVX512, hops2AVX512, hops3AVX512},
		}
	case simd.AVX2:
		return kernels{
			multiplyAVX2, scaleAVX2, phaseAVX2, phaseAloneAVX2, rotateLanesAVX2,
			[...]rotation{rotate1AVX2, rotate2AVX2, rotate3AVX2, rotate4AVX2},
			[...]rotation{rotateScaled1AVX2, rotateScaled2AVX2, rotateScaled3AVX2, rotateScaled4AVX2},
			[...]rotation{rotateBack1AVX2, rotateBack2AVX2, rotateBack3AVX2, rotateBack4AVX2},
			energiesAVX2, overlapAVX2, crossAVX2, crossLanesAVX2,
			[...]hopSum{hops1AVX2, hops2AVX2, hops3AVX2},
		}
	}
	return plainKernels()
}
