package statevector

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"smpprun/core"
	"smpprun/plugins/internal/simd"
	"smpprun/plugins/qaoa/internal/oracle"
)

// gateByGate applies every gate and error of a trajectory to a plain statevector.
func gateByGate(q *core.QUBO, gammas, betas []float64, faults [][]fault) []float64 {
	state := make([]complex128, 1<<len(q.Linear))
	for x := range state {
		state[x] = complex(1/math.Sqrt(float64(len(state))), 0)
	}
	phase := func(qubits int, factor complex128) {
		for x := range state {
			if x&qubits == qubits {
				state[x] *= factor
			}
		}
	}
	mix := func(bit int, stay, flip complex128) {
		for x := range state {
			if x&bit == 0 {
				state[x], state[x|bit] = stay*state[x]+flip*state[x|bit], flip*state[x]+stay*state[x|bit]
			}
		}
	}
	for k, gamma := range gammas {
		for i, bias := range q.Linear {
			phase(1<<i, cmplx.Rect(1, -gamma*bias))
		}
		for place, term := range q.Quadratic {
			phase(1<<term.I|1<<term.J, cmplx.Rect(1, -gamma*term.Bias))
			for _, f := range faults[k] {
				for _, bit := range []int{1 << term.I, 1 << term.J} {
					if f.term == place && f.z&bit != 0 {
						phase(bit, -1)
					}
					if f.term == place && f.x&bit != 0 {
						mix(bit, 0, 1)
					}
				}
			}
		}
		for i := range q.Linear {
			mix(1<<i, complex(math.Cos(betas[k]), 0), complex(0, -math.Sin(betas[k])))
		}
	}
	return oracle.Squares(state)
}

func TestATrajectoryEqualsItsGatesOneByOne(t *testing.T) {
	gammas, betas := []float64{0.4, -0.7, 0.2}, []float64{0.3, 1.3, -0.5}
	for _, qubits := range []int{2, 5, 12} {
		q, h := randomQUBO(qubits)
		s := open(t, Options{Qubits: qubits, SecondState: true, Path: simd.Best()})
		s.setLayers(h, gammas, betas)
		random := rand.New(rand.NewPCG(1, uint64(qubits)))
		shot := trajectories{Simulator: s, noise: 0.4, random: random}
		var faults [][]fault
		flips := 0
		for k, l := range s.layers {
			shot.faults = nil
			shot.drawFaults()
			faults = append(faults, shot.faults)
			l.flips, l.faults = flips, shot.faults
			if err := s.runLayer(t.Context(), s.state, k, l); err != nil {
				t.Fatal(err)
			}
			for _, f := range shot.faults {
				flips ^= f.x
			}
		}
		want := gateByGate(q, gammas, betas, faults)
		for x, p := range want {
			if !(math.Abs(s.Probability(x^flips)-p) < 1e-12) {
				t.Fatalf("%d qubits: state %b has probability %v, want %v", qubits, x, s.Probability(x^flips), p)
			}
		}
		// A draw in the middle of a state's stretch must find that state, in whichever block.
		var below float64
		for x := range want {
			p := s.Probability(x)
			if p > 1e-9 && s.measureOnce(below+p/2) != x {
				t.Fatalf("%d qubits: got state %b, want %b", qubits, s.measureOnce(below+p/2), x)
			}
			below += p
		}
	}
}
