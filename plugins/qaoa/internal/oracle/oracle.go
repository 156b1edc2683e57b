// Package oracle is QAOA straight from its definition, for tests to compare with.
package oracle

import (
	"fmt"
	"math"
	"math/cmplx"

	"smpprun/core"
)

// Energies returns the energy of every state of a QUBO.
func Energies(q *core.QUBO) []float64 {
	energies := make([]float64, 1<<len(q.Linear))
	for x := range energies {
		energies[x] = q.Energy(core.Bits{uint64(x)})
	}
	return energies
}

// Probabilities returns that of every state after the paper's circuit.
func Probabilities(energies, gammas, betas []float64) []float64 {
	return Squares(Amplitudes(energies, gammas, betas))
}

// Amplitudes returns that of every state after the paper's circuit.
func Amplitudes(energies, gammas, betas []float64) []complex128 {
	return FeasibleAmplitudes(energies, func(int) bool { return true }, true, gammas, betas)
}

// FeasibleAmplitudes returns that of every state after the feasible mixer's
// circuit, which starts from all feasible states or else from state 0.
func FeasibleAmplitudes(energies []float64, isFeasible func(state int) bool, uniform bool, gammas, betas []float64) []complex128 {
	feasible := make([]bool, len(energies))
	var starts []int
	for x := range feasible {
		feasible[x] = isFeasible(x)
		if feasible[x] && (uniform || x == 0) {
			starts = append(starts, x)
		}
	}
	state := make([]complex128, len(energies))
	for _, x := range starts {
		state[x] = complex(1/math.Sqrt(float64(len(starts))), 0)
	}
	for k, gamma := range gammas {
		for x, energy := range energies {
			state[x] *= cmplx.Rect(1, -gamma*energy)
		}
		stay, flip := complex(math.Cos(betas[k]), 0), complex(0, -math.Sin(betas[k]))
		for bit := 1; bit < len(state); bit *= 2 {
			for x := range state {
				if x&bit == 0 && feasible[x] && feasible[x|bit] {
					state[x], state[x|bit] = stay*state[x]+flip*state[x|bit], flip*state[x]+stay*state[x|bit]
				}
			}
		}
	}
	return state
}

// Squares returns the probabilities of amplitudes.
func Squares(state []complex128) []float64 {
	probabilities := make([]float64, len(state))
	for x, z := range state {
		probabilities[x] = real(z * cmplx.Conj(z))
	}
	return probabilities
}

// CheckShots is Pearson's test at about four standard deviations. Neighbouring
// states share a bin until ten shots are expected in it.
func CheckShots(states []int, probabilities []float64) error {
	counts := make([]float64, len(probabilities))
	for _, state := range states {
		counts[state]++
	}
	var chiSquare, bins, observed, expected float64
	for x, p := range probabilities {
		if counts[x] > 0 && p < 1e-20 {
			return fmt.Errorf("state %b cannot occur, and was drawn", x)
		}
		observed += counts[x]
		expected += p * float64(len(states))
		if expected >= 10 {
			chiSquare += (observed - expected) * (observed - expected) / expected
			bins++
			observed, expected = 0, 0
		}
	}
	if bins < 8 || math.Abs(chiSquare-bins) > 4*math.Sqrt(2*bins) {
		return fmt.Errorf("%d shots: χ² is %.0f over %.0f bins", len(states), chiSquare, bins)
	}
	return nil
}
