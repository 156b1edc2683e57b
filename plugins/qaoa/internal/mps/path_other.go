//go:build !amd64

package mps

import "smpprun/plugins/internal/simd"

func kernelsFor(simd.Path) kernels { return plainKernels() }
