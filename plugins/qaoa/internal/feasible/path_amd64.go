package feasible

import "smpprun/plugins/internal/simd"

// kernelsFor takes AVX2 on the wider path too, since plans are gathered one at a time.
func kernelsFor(path simd.Path) kernels {
	if path == simd.None {
		return plainKernels()
	}
	return kernels{turnBranchAVX2, turnLeafAVX2, phaseLeafAVX2, turnBranchBackAVX2, turnLeafBackAVX2, phaseLeafBackAVX2}
}
