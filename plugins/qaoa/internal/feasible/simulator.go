package feasible

import (
	"context"
	"math"
	"sync/atomic"

	"smpprun/plugins/internal/simd"
	"smpprun/plugins/qaoa/internal/statevector"
)

// Options size a simulator.
type Options struct {
	// Plans is the size of the largest state.
	Plans int
	// Gradients makes room for a second state.
	Gradients bool
	// Uniform starts from all plans with equal amplitudes, and not from the empty one.
	Uniform bool
	// Step is the weight of one step. A plan's energy is minus its value in steps times that.
	Step float64
	Path simd.Path
	// Threads, if not nil, tells how many threads may be used right now.
	Threads func() int
}

// A Simulator runs one circuit at a time and holds its final state. Its results
// do not depend on the number of threads.
type Simulator struct {
	kernels
	options Options
	// memory holds the state, and has room for λ beside it if there are gradients.
	memory  []complex128
	release func()

	mixer         *Mixer
	gammas, betas []float64
	// phases has the factor of each of the mixer's values, for the sweep under way.
	phases []complex128
	sweep  sweep
	// helpers counts the threads at work beside the caller's.
	helpers atomic.Int64
}

// Bytes bounds the memory of a simulator.
func Bytes(plans float64, gradients bool) float64 {
	const fixed = 4 << 20
	if gradients {
		return 32*plans + fixed
	}
	return 16*plans + fixed
}

// New returns a simulator, which must be closed.
func New(o Options) (*Simulator, error) {
	states := 1
	if o.Gradients {
		states = 2
	}
	memory, release, err := statevector.Amplitudes(states * o.Plans)
	if err != nil {
		return nil, err
	}
	return &Simulator{kernels: kernelsFor(o.Path), options: o, memory: memory, release: release}, nil
}

// Close gives the memory back.
func (s *Simulator) Close() {
	s.memory = nil
	s.release()
}

// gammaAfter returns the gamma that follows a layer's mixer.
func (s *Simulator) gammaAfter(layer int) float64 {
	if layer+1 == len(s.gammas) {
		return 0
	}
	return s.gammas[layer+1]
}

// Run applies exp(−iγE) and then the mixer, for each of one or more pairs of angles.
func (s *Simulator) Run(ctx context.Context, m *Mixer, gammas, betas []float64) error {
	s.mixer = m
	s.gammas, s.betas = gammas, betas
	s.start(ctx)
	for layer, beta := range betas {
		s.newSweep(ctx, beta, s.gammaAfter(layer)).forward(m.root, origin)
	}
	return ctx.Err()
}

// start sets the state to what the first layer's phases make of the initial one.
func (s *Simulator) start(ctx context.Context) {
	state := s.memory[:s.mixer.root.plans]
	if !s.options.Uniform {
		clear(state)
		state[0] = 1
		return
	}
	amplitude := complex(1/math.Sqrt(float64(len(state))), 0)
	for i := range state {
		state[i] = amplitude
	}
	// With β = 0 a sweep applies nothing but the phases.
	s.newSweep(ctx, 0, s.gammas[0]).forward(s.mixer.root, origin)
}

// Probabilities shows visit those of all plans after the last run, in order and
// a stretch at a time.
func (s *Simulator) Probabilities(ctx context.Context, visit func(first int, probabilities []float64)) error {
	var stretch [leafPlans]float64
	plans := s.mixer.root.plans
	for first := 0; first < plans && ctx.Err() == nil; first += leafPlans {
		probabilities := stretch[:min(leafPlans, plans-first)]
		for i := range probabilities {
			probabilities[i] = probability(s.memory[first+i])
		}
		visit(first, probabilities)
	}
	return ctx.Err()
}

// Rates describe the values of a state's plans, in steps.
type Rates struct {
	Mean float64
	// Top is the greatest value of any plan, and TopRate its probability.
	Top     int64
	TopRate float64
}

// Rates returns those of the last run.
func (s *Simulator) Rates(ctx context.Context) (Rates, error) {
	var r Rates
	err := s.mixer.Values(ctx, func(first int, values []int64) error {
		var sum float64
		for i, value := range values {
			p := probability(s.memory[first+i])
			sum += float64(p * float64(value))
			if value > r.Top {
				r.Top = value
				r.TopRate = 0
			}
			if value == r.Top {
				r.TopRate += p
			}
		}
		r.Mean += sum
		return nil
	})
	return r, err
}
