package mps

import "smpprun/plugins/internal/simd"

// kernelsFor takes AVX2 on the wider path too, since the matrices are small.
func kernelsFor(path simd.Path) kernels {
	if path == simd.None {
		return plainKernels()
	}
	return kernels{combineAVX2, spreadAVX2, rotateAVX2}
}
