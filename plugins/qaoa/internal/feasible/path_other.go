//go:build !amd64

package feasible

import "smpprun/plugins/internal/simd"

func kernelsFor(simd.Path) kernels { return plainKernels() }
