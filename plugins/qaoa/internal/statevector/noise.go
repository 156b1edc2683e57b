package statevector

import (
	"context"
	"math/cmplx"
	"math/rand/v2"
)

// Noise is simulated by trajectories: each shot draws its own Pauli errors, and
// runs the circuit with them. An error never has to touch the state.
//
// A Z is one more phase, of −1 where its qubit is 1. An X commutes with the
// mixer, so it can wait until the measurement and flip the measured bit. Until
// then each gate on that qubit sees 1 − x for x, and the layer's phase is still
// quadratic. So a layer with errors runs on the same kernels as one without.

// A fault is a Pauli error on the two qubits of a term, after that term's gate.
type fault struct {
	term int
	// x and z are the qubits that get an X and a Z, as bit masks. Both make a Y.
	x, z int
}

// SampleNoisy returns measurements of a circuit in which the two qubits of each
// term become maximally mixed after its gate, with probability noise. It needs
// a second state. How many random numbers it takes does not depend on the angles.
func (s *Simulator) SampleNoisy(ctx context.Context, h *Hamiltonian, gammas, betas []float64, noise float64, random *rand.Rand, shots int) ([]int, error) {
	s.setLayers(h, gammas, betas)
	t := trajectories{Simulator: s, noise: noise, random: random}
	states := make([]int, 0, shots)
	// The shots that have had no error so far share the second state.
	for k := range s.layers {
		for range shots - len(states) {
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			t.drawFaults()
			if len(t.faults) == 0 {
				continue
			}
			state, err := t.finish(ctx, k)
			if err != nil {
				return nil, err
			}
			states = append(states, state)
		}
		if err := s.runLayer(ctx, s.adjoint, k, s.layers[k]); err != nil {
			return nil, err
		}
	}
	copy(s.state[:h.span], s.adjoint)
	flawless, err := s.Sample(ctx, random, shots-len(states))
	states = append(states, flawless...)
	random.Shuffle(len(states), func(i, j int) { states[i], states[j] = states[j], states[i] })
	return states, err
}

type trajectories struct {
	*Simulator
	noise  float64
	random *rand.Rand
	// faults are those of the layer at hand.
	faults []fault
}

// drawFaults draws one layer's errors. To mix two qubits is to apply one of the
// 16 products of Paulis at random, the identity included.
func (t *trajectories) drawFaults() {
	t.faults = t.faults[:0]
	for i, term := range t.h.terms {
		if t.random.Float64() >= t.noise {
			continue
		}
		pauli := t.random.IntN(16)
		if pauli != 0 {
			x := pauli&1<<term.I | pauli>>1&1<<term.J
			z := pauli>>2&1<<term.I | pauli>>3<<term.J
			t.faults = append(t.faults, fault{term: i, x: x, z: z})
		}
	}
}

// finish runs one shot from the layer of its first errors, which are drawn, and measures it.
func (t *trajectories) finish(ctx context.Context, first int) (int, error) {
	if first > 0 {
		copy(t.state[:t.h.span], t.adjoint)
	}
	flips := 0
	for k := first; k < len(t.layers); k++ {
		if k > first {
			t.drawFaults()
		}
		l := t.layers[k]
		l.flips = flips
		l.faults = t.faults
		if err := t.runLayer(ctx, t.state, k, l); err != nil {
			return 0, err
		}
		for _, f := range t.faults {
			flips ^= f.x
		}
	}
	return t.measureOnce(t.random.Float64()) ^ flips, nil
}

// measureOnce returns the state at which the sum of probabilities passes a
// draw. It steps over whole blocks on the vector path.
func (s *Simulator) measureOnce(draw float64) int {
	w := s.worker
	for r := range s.h.rows {
		w.weights[r] = s.phases.ones[0].re
	}
	block := 0
	for ; block < s.h.blocks()-1; block++ {
		rows := s.h.block(s.state, block)
		w.sum = row{}
		s.overlap(&w.sum, rows, rows, w.weights[:])
		rate := w.sum.re.total()
		if draw < rate {
			break
		}
		draw -= rate
	}
	rows := s.h.block(s.state, block)
	// Rounding can leave the sum a hair below the draw, which then gets the last state.
	x := 0
	for ; x < 1<<s.h.low-1; x++ {
		draw -= rows[x/laneCount].probability(x % laneCount)
		if draw < 0 {
			break
		}
	}
	return block<<blockQubits | x
}

// addErrors changes the factors of a layer to those that its errors leave.
func (p *phases) addErrors(h *Hamiltonian, l layer) {
	own := func(qubit int32) *complex128 { return &p.factors[qubit][qubit] }
	flips := l.flips
	flipped := func(qubit int32) bool { return flips>>qubit&1 != 0 }
	for qubit := range int32(h.qubits) {
		if flipped(qubit) {
			*own(qubit) = cmplx.Conj(*own(qubit))
		}
	}
	faults := l.faults
	for i, term := range h.terms {
		both := &p.factors[term.J][term.I]
		// (1 − x)·y = y − x·y, and (1 − x)·(1 − y) = 1 − x − y + x·y.
		switch {
		case flipped(term.I) && flipped(term.J):
			*own(term.I) = times(*own(term.I), cmplx.Conj(*both))
			*own(term.J) = times(*own(term.J), cmplx.Conj(*both))
		case flipped(term.I):
			*own(term.J) = times(*own(term.J), *both)
			*both = cmplx.Conj(*both)
		case flipped(term.J):
			*own(term.I) = times(*own(term.I), *both)
			*both = cmplx.Conj(*both)
		}
		if len(faults) == 0 || faults[0].term != i {
			continue
		}
		flips ^= faults[0].x
		for _, qubit := range [2]int32{term.I, term.J} {
			if faults[0].z>>qubit&1 != 0 {
				*own(qubit) = -*own(qubit)
			}
		}
		faults = faults[1:]
	}
}
