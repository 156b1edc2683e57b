package statevector

import (
	"context"
	"math"
	"math/bits"
	"slices"
)

// The joint gradient takes ψ and λ back side by side, and reads each derivative
// off them while they are in registers. So it goes over the memory no more often
// than the circuit itself did.
//
// While a mixer of tangent t is undone, ψ is scaled by (−t)^|x| and λ by the
// inverse of that, where |x| counts the set bits above the lanes. Both then have
// cheap butterflies, and the scales cancel in a product at the same x.
//
// A qubit's X commutes with the whole mixer. So its share of ∂β can be read just
// before it is turned, however many other qubits have been.

// leastJointTangent keeps the ratio of the two scales within the range of a
// float64. That is at most 2^24 for each qubit, and so 2^960 for 40 of them.
const leastJointTangent = 0x1p-12

// canGoJointly reports whether the joint gradient is wanted, and can undo every mixer.
func (s *Simulator) canGoJointly() bool {
	isTiny := func(l layer) bool { return math.Abs(l.tangent) < leastJointTangent }
	return s.joint && !slices.ContainsFunc(s.layers, isTiny)
}

// addJointGradient is AddGradient once λ is made.
func (s *Simulator) addJointGradient(ctx context.Context, dGammas, dBetas []float64) error {
	// No cost step follows the last layer, and the run has left true amplitudes.
	later, lastStep := layer{}, layer{scale: 1}
	for k, l := range slices.Backward(s.layers) {
		// A step undoes the later layer's cost step, and then this layer's mixer.
		step := layer{gamma: -later.gamma, flipped: later.flipped, tangent: -l.tangent, cosine: l.cosine, scale: -l.tangent}
		byGamma, byBeta, err := s.stepBackJointly(ctx, step, lastStep)
		if err != nil {
			return err
		}
		dBetas[k] += float64(2 * byBeta)
		if k+1 < len(s.layers) {
			dGammas[k+1] += float64(2 * byGamma)
		}
		later, lastStep = l, step
	}
	// No mixer comes before the first cost step, so it is read without being undone.
	byGamma, err := s.matrixElement(ctx, s.adjoint, s.energyOf(later))
	dGammas[0] += float64(2 * imag(byGamma))
	return err
}

// stepBackJointly undoes a cost step and the mixer before it. It returns
// Im⟨λ|E|ψ⟩ for the one and Im⟨λ|ΣX|ψ⟩ for the other. The states come with the
// scale of lastStep, and leave with that of step.
func (s *Simulator) stepBackJointly(ctx context.Context, step, lastStep layer) (byGamma, byBeta float64, err error) {
	h, p := s.h, &s.phases
	p.prepare(&s.kernels, h, step, &lastStep)
	square := float64(step.tangent * step.tangent)
	// The phases change ψ's scale by a ratio for each set bit, and λ's must change by
	// the inverse. λ gets the same phases, and so it needs the inverse twice.
	inverse := lastStep.scale / step.scale
	ratios := powers(inverse * inverse)
	// The phases also hold the cosines of all qubits. So a product of λ and ψ is
	// too small by 1 + t² for each qubit that is yet to be turned.
	growth := powers(1 + square)
	energy := s.energyOf(step)
	signs := signedLanes(h.qubits, 1)
	// Each block's sum for γ is kept as a real part, and that for β as an imaginary one.
	// A sweep shows a block to one thread at a time, and in a fixed order.
	partial := s.partial[:h.blocks()]
	err = s.sweep(ctx, visitor{
		block: func(w *worker, block int) {
			state, adjoint := h.block(s.state, block), h.block(s.adjoint, block)
			inner, outer := p.of(&s.kernels, w, &h.layout, block)
			w.setEnergyTerms(energy, block)
			s.phaseBoth(&w.energy, state, adjoint, p.low, inner, outer,
				energy.low, w.innerEnergy[:], w.outerEnergy[:], ratios[bits.OnesCount(uint(block)):])
			s.turnLanesBoth(&w.laneSums, state, adjoint, &p.mixer.tangents)
			mixer := 0.0
			for q := range min(h.qubits, laneQubits) {
				mixer += float64(growth[h.qubits-q] * w.laneSums[q].dot(&signs[q]))
			}
			partial[block] = complex(w.energy.total(), mixer)
		},
		group: func(w *worker, g group) {
			s.turnBoth[g.qubits-1](&w.sum, g.of(s.state), g.of(s.adjoint), g.stride, g.length, square)
			// In λ₁·ψ₀ one scale is missing, and in λ₀·ψ₁ one is left over.
			mixer := float64(w.sum.re.total()*step.scale) - w.sum.im.total()/step.scale
			partial[g.block] += complex(0, float64(growth[h.qubits-g.lowest]*mixer))
		},
	})
	sum := addPairwise(partial)
	return real(sum), imag(sum), err
}

// powers returns those of x from 0 to MaxQubits.
func powers(x float64) []float64 {
	all := make([]float64, MaxQubits+1)
	all[0] = 1
	for k := range MaxQubits {
		all[k+1] = all[k] * x
	}
	return all
}

func (x *lanes) dot(y *lanes) (sum float64) {
	for l := range x {
		sum += float64(x[l] * y[l])
	}
	return sum
}
