package statevector

import (
	"math"
	"unsafe"

	"smpprun/plugins/internal/simd"
)

// MaxQubits is the most that a simulator can address.
const MaxQubits = min(40, 32<<(^uint(0)>>63)-6)

// Bytes bounds the memory of a simulator. It is a float64 so that a circuit far
// too large to run has a size as well.
func (o Options) Bytes() float64 {
	// A state has 16 bytes an amplitude, and gaps of under 4%.
	const state, tables, fixed = 16.6, 0.1, 8 << 20
	return math.Ldexp(float64(o.states())*state+tables, o.Qubits) + fixed
}

// HamiltonianBytes bounds the memory of a Hamiltonian.
func HamiltonianBytes(qubits int) float64 {
	return math.Ldexp(16, min(qubits, blockQubits)) + math.Ldexp(16, qubits-blockQubits) + float64(32*qubits*qubits+1024)
}

// LayerSeconds is roughly the time of a layer on one core.
func LayerSeconds(qubits int, path simd.Path) float64 {
	step := 1.5e-10
	if path == simd.None {
		step = 1.5e-9
	}
	return 1e-7*float64(qubits+1) + math.Ldexp(step*float64(qubits), qubits)
}

// Amplitudes returns room for n of them, which release gives back at once. It
// serves simulators that lay their state out in another way.
func Amplitudes(n int) (memory []complex128, release func(), err error) {
	rows, release, err := allocate(n/laneCount + 1)
	if err != nil {
		return nil, nil, err
	}
	return unsafe.Slice((*complex128)(unsafe.Pointer(&rows[0])), n), release, nil
}

// heapRows returns rows that start on a cache line.
func heapRows(n int) []row {
	const line = 64
	memory := make([]byte, n*rowBytes+line)
	return asRows(memory[-uintptr(unsafe.Pointer(&memory[0]))%line:], n)
}

func asRows(memory []byte, n int) []row { return unsafe.Slice((*row)(unsafe.Pointer(&memory[0])), n) }

func flat(rows []lanes) []float64 { return unsafe.Slice(&rows[0][0], len(rows)*laneCount) }
