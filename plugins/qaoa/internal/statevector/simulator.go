// Package statevector simulates QAOA on a QUBO, with the same bits on every
// vector path and for any number of threads.
//
// Four identities make a layer cheap.
//
// The amplitude of x is stored times i^|x|, which no probability sees. That
// turns exp(−iβX) into the real rotation cos β·(a − t·b, b + t·a) with
// t = tan β: one fused multiply-add for each number, once cos β has gone into
// the phases.
//
// A quarter turn of the mixer only flips every bit, and the flip can be moved
// to the start of the circuit, where |+…+⟩ absorbs it. So |t| ≤ 1 always, and
// some layers use the energy of the complement.
//
// The energy is quadratic, so a phase is a product of one factor for each term.
// A layer takes a sine for each distinct coefficient and no table of energies.
//
// Those factors can also scale the amplitude of x by t^|x| at no cost, and then
// half of the mixer's multiplications fall away.
package statevector

import (
	"context"
	"math"
	"sync/atomic"

	"smpprun/plugins/internal/simd"
)

// Options size a simulator.
type Options struct {
	// Qubits is the size of the largest circuit.
	Qubits int
	// SecondState makes room for one, which gradients and noise need.
	SecondState bool
	// JointGradient chooses the faster gradient, which rounds otherwise.
	JointGradient bool
	Path          simd.Path
	// Threads, if not nil, tells how many threads may be used right now.
	Threads func() int
}

func (o Options) states() int {
	if !o.SecondState {
		return 1
	}
	return 2
}

// A Simulator runs one circuit at a time and holds its final state.
type Simulator struct {
	kernels
	threads        func() int
	state, adjoint []row
	joint          bool
	release        func()

	h      *Hamiltonian
	layers []layer
	phases phases
	// partial has a sum for each block, so that threads do not decide the order of adding.
	partial []complex128
	// worker is the caller's own, and round the latest work that helpers were offered.
	worker  *worker
	helpers []*helper
	round   *atomic.Pointer[round]
}

// A layer is a cost step and a mixer, with the mixer's quarter turns taken out.
type layer struct {
	gamma, tangent, cosine float64
	// flipped layers use the energy of the complement.
	flipped bool
	// scale is the tangent or 1. The layer leaves each amplitude multiplied by
	// it once for each set bit above the lanes.
	scale float64
	// In a noisy shot, flips marks the qubits that earlier errors have flipped,
	// and faults are the layer's own errors.
	flips  int
	faults []fault
}

// A worker holds one thread's scratch space. A pointer in it would give it an
// allocation header, and push its rows off the cache lines.
type worker struct {
	weights     [blockRows]lanes
	innerEnergy [innerRows]lanes
	outerEnergy [1 << outerQubits]float64
	field       [innerRows + 1]row
	outer       [1 << outerQubits]complex128
	sum         row
	energy      lanes
	laneSums    [laneQubits]lanes
}

// New returns a simulator, which must be closed.
func New(o Options) (*Simulator, error) {
	l := newLayout(o.Qubits)
	memory, release, err := allocate(o.states() * (l.span + gapRows))
	if err != nil {
		return nil, err
	}
	return &Simulator{
		kernels: kernelsFor(o.Path), threads: o.Threads,
		state: memory[:l.span], adjoint: memory[l.span+gapRows:], joint: o.JointGradient, release: release,
		phases: newPhases(l), partial: make([]complex128, l.blocks()),
		worker: new(worker), round: new(atomic.Pointer[round]),
	}, nil
}

// Close gives the memory back.
func (s *Simulator) Close() {
	release := s.release
	*s = Simulator{}
	release()
}

// Run evolves |+…+⟩ by exp(−iγE) and then exp(−iβΣX), for each of one or more
// pairs of angles.
func (s *Simulator) Run(ctx context.Context, h *Hamiltonian, gammas, betas []float64) error {
	s.setLayers(h, gammas, betas)
	for k, l := range s.layers {
		if err := s.runLayer(ctx, s.state, k, l); err != nil {
			return err
		}
	}
	return nil
}

// runLayer takes a state through l. l is the circuit's layer k or a noisy copy of it.
func (s *Simulator) runLayer(ctx context.Context, state []row, k int, l layer) error {
	var before *layer
	if k > 0 {
		before = &s.layers[k-1]
	}
	s.phases.prepare(&s.kernels, s.h, l, before)
	return s.apply(ctx, state)
}

func (s *Simulator) setLayers(h *Hamiltonian, gammas, betas []float64) {
	s.h = h
	s.layers = append(s.layers[:0], make([]layer, len(gammas))...)
	flipped := false
	for k := len(gammas) - 1; k >= 0; k-- {
		z := Turn(betas[k], 1)
		cos, sin := real(z), imag(z)
		if math.Abs(sin) > math.Abs(cos) {
			cos, sin = sin, -cos
			flipped = !flipped
		}
		l := layer{gamma: gammas[k], tangent: sin / cos, cosine: cos, flipped: flipped, scale: 1}
		// The last layer must leave true amplitudes, and powers of a tiny tangent would underflow.
		if k < len(gammas)-1 && math.Abs(l.tangent) >= 0x1p-16 {
			l.scale = l.tangent
		}
		s.layers[k] = l
	}
}

// sum adds up a term for each block, pairwise.
func (s *Simulator) sum(ctx context.Context, term func(w *worker, block int) complex128) (complex128, error) {
	partial := s.partial[:s.h.blocks()]
	err := s.each(ctx, len(partial), func(w *worker, block int) { partial[block] = term(w, block) })
	return addPairwise(partial), err
}

// addPairwise returns the sum of a power of two of numbers, and uses them up.
func addPairwise(partial []complex128) complex128 {
	for half := len(partial) / 2; half > 0; half /= 2 {
		for i := range half {
			partial[i] += partial[half+i]
		}
	}
	return partial[0]
}
