package mps

import (
	"context"
	"math"
	"math/rand/v2"
)

// After a run every site is orthonormal from the left. So whatever lies left of
// the qubits in question sums to the identity, and both methods here start from the right.

// Energy returns the expected energy.
func (s *State) Energy(ctx context.Context) (float64, error) {
	var energy float64
	// density is that of the bond after the site at hand.
	var density, one, next matrix
	density.reset(1, 1)
	density.data[0] = 1
	for site := len(s.sites) - 1; site >= 0; site-- {
		s.transfer(&one, site, &density, 1)
		energy += float64(s.circuit.linear[site] * trace(&one))
		s.transfer(&next, site, &density, 0)
		s.addScaled(&next, []complex128{1}, &one)
		density, next = next, density

		// one follows the states in which this qubit is 1 to each earlier partner.
		at := site - 1
		for _, c := range s.circuit.earlier[site] {
			for ; at > c.site; at-- {
				s.transfer(&next, at, &one, 0, 1)
				one, next = next, one
			}
			s.transfer(&next, at, &one, 1)
			energy += float64(c.bias * trace(&next))
		}
		if ctx.Err() != nil {
			return 0, ctx.Err()
		}
	}
	return energy, nil
}

// transfer sets dst to the sum of B·density·B† over the site's matrices for some bits.
func (s *State) transfer(dst *matrix, site int, density *matrix, bits ...int) {
	bond := s.sites[site][0].rows
	dst.reset(bond, bond)
	for _, bit := range bits {
		b := &s.sites[site][bit]
		s.a.reset(bond, density.cols)
		s.addProduct(&s.a, b, density)
		s.b.setAdjoint(b)
		s.addProduct(dst, &s.a, &s.b)
	}
}

func trace(m *matrix) float64 {
	var sum float64
	for i := range m.rows {
		sum += real(m.row(i)[i])
	}
	return sum
}

// Sample draws independent shots, and calls set for each qubit that is 1.
func (s *State) Sample(ctx context.Context, random *rand.Rand, shots int, set func(shot, qubit int)) error {
	transposed := make([][2]matrix, len(s.sites))
	for site := range s.sites {
		for bit := range 2 {
			transposed[site][bit].setTransposed(&s.sites[site][bit])
		}
	}
	var vector, next []complex128
	for shot := range shots {
		// vector has norm 1, and is the bond's state given the bits so far.
		vector = append(vector[:0], 1)
		for site := len(s.sites) - 1; site >= 0; site-- {
			through := func(bit int) float64 {
				m := &transposed[site][bit]
				next = zeroed(next, m.stride)
				s.combine(next, vector, m.data, m.rows, 1, m.stride, 1)
				return totalWeight(next)
			}
			rate := through(0)
			// Rounding must not open the way to a bit that cannot occur.
			if random.Float64() >= rate && rate < 1-1e-13 {
				rate = through(1)
				set(shot, int(s.circuit.order[site]))
			}
			scale(next, 1/math.Sqrt(rate))
			vector, next = next, vector
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}
