// Package simd chooses the vector path that kernels take.
package simd

import (
	"os"

	"golang.org/x/sys/cpu"
)

// A Path is a set of vector instructions. Every path gives the same bits.
type Path int

// The paths, narrowest first. AVX2 includes FMA, and AVX512 the F, DQ, BW and
// VL extensions.
const (
	None Path = iota
	AVX2
	AVX512
)

// String returns the path's name in SMPPRUN_SIMD.
func (p Path) String() string { return [...]string{"none", "avx2", "avx512"}[p] }

// Supported returns the paths that this processor can take, narrowest first.
func Supported() []Path {
	paths := []Path{None}
	x := &cpu.X86
	if x.HasAVX2 && x.HasFMA {
		paths = append(paths, AVX2)
		if x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512BW && x.HasAVX512VL {
			paths = append(paths, AVX512)
		}
	}
	return paths
}

// Best returns the widest supported path that SMPPRUN_SIMD allows. The command
// line refuses a value that names no path.
func Best() Path {
	paths := Supported()
	for _, path := range paths {
		if path.String() == os.Getenv("SMPPRUN_SIMD") {
			return path
		}
	}
	return paths[len(paths)-1]
}
