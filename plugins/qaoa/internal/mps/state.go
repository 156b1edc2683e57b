// Package mps simulates QAOA on a matrix product state, with the same bits on
// every processor.
//
// The qubits stand in a chain, in an order that few couplings cross. Each site
// has a matrix for 0 and one for 1, and an amplitude is the product of its
// bits' matrices. Their size, the bond, is limited, so the state is approximate
// once it is entangled enough.
//
// No qubits are ever swapped. All couplings of one qubit to later ones are a
// single operator of bond 2: nothing if it is 0, and a phase on each partner if
// it is 1. A gate of the feasible mixer is nearly as simple.
//
// An operator is applied in two passes. The first goes from right to left, and
// writes what lies right of each cut in an orthonormal basis. The second goes
// back, and keeps at each cut the leading eigenvectors of the true reduced
// density matrix. The product of the weights that are kept estimates the fidelity.
package mps

import (
	"context"
	"math"
)

// A gate is a matrix on one qubit, by row and then column.
type gate [2][2]complex128

var (
	identity = gate{{1, 0}, {0, 1}}
	// projectors keep a qubit's 0 and its 1.
	projectors = [2]gate{{{1, 0}, {0, 0}}, {{0, 0}, {0, 1}}}
)

// An operator acts on the sites from first on. It is the sum, over all paths
// through its sites' links, of the product of their gates. Paths begin and end
// on track 0.
type operator struct {
	first int
	sites [][]link
}

// A link leads from a track left of a site to one right of it.
type link struct {
	from, to int
	gate     gate
}

var identityLinks = []link{{gate: identity}}

// tracks returns how many the links have on their left and on their right.
func tracks(links []link) (left, right int) {
	for _, l := range links {
		left = max(left, l.from+1)
		right = max(right, l.to+1)
	}
	return left, right
}

// A State is one part's matrix product state. Its norm is 1.
type State struct {
	kernels
	circuit *Circuit
	maxBond int
	sites   [][2]matrix
	// The sites before orthonormal turn an orthonormal basis of all that lies
	// left of them into another.
	orthonormal int
	// Row a of right[k] is the state of the sites from k on that belongs to bond
	// index a, in an orthonormal basis. It holds for k ≥ rightKnown.
	right      []matrix
	rightKnown int

	fidelity float64
	bond     int
	// lastLost is the share of the weight that the latest cut lost.
	lastLost float64

	// The rest is scratch space. within is like right, for each track of an operator.
	within           [][]matrix
	carried, widened []matrix
	mixed, a, b, u   matrix
	factorizer       factorizer
	eigensolver      eigensolver
}

// newState returns a product state, in which each qubit has the given amplitudes.
func newState(c *Circuit, maxBond int, k kernels, amplitudes [2]complex128) *State {
	n := len(c.order)
	s := &State{kernels: k, circuit: c, maxBond: maxBond, sites: make([][2]matrix, n), right: make([]matrix, n+1), rightKnown: n, fidelity: 1, bond: 1}
	s.factorizer.kernels = &s.kernels
	s.eigensolver.kernels = &s.kernels
	for i := range s.sites {
		for bit, amplitude := range amplitudes {
			s.sites[i][bit].reset(1, 1)
			s.sites[i][bit].data[0] = amplitude
		}
	}
	s.right[n].reset(1, 1)
	s.right[n].data[0] = 1
	return s
}

// Fidelity estimates the squared overlap with the exact state.
func (s *State) Fidelity() float64 { return s.fidelity }

// Bond returns the largest that the state has had.
func (s *State) Bond() int { return s.bond }

// cutoff is the share of the weight that a cut may lose without need. It stays
// at the level of rounding until the bond has cost something, and then far below that cost.
func (s *State) cutoff() float64 { return max(1e-24, 1e-6*(1-s.fidelity)) }

// mix sets dst to a site's matrix for one bit after a gate, whose row for that
// bit is given.
func (s *State) mix(dst *matrix, site int, row *[2]complex128) {
	old := &s.sites[site]
	dst.reset(old[0].rows, old[0].cols)
	s.addScaled(dst, row[0:], &old[0])
	s.addScaled(dst, row[1:], &old[1])
}

// afterGate is like mix, but copies nothing for a gate that leaves the matrix as
// it is. It returns nil for a zero. The result holds until the next call.
func (s *State) afterGate(site int, row *[2]complex128) *matrix {
	switch *row {
	case [2]complex128{}:
		return nil
	case identity[0]:
		return &s.sites[site][0]
	case identity[1]:
		return &s.sites[site][1]
	}
	s.mix(&s.mixed, site, row)
	return &s.mixed
}

// applyGate applies a unitary gate, which leaves every basis orthonormal.
func (s *State) applyGate(site int, g *gate) {
	s.mix(&s.a, site, &g[0])
	s.mix(&s.b, site, &g[1])
	s.sites[site][0].set(&s.a)
	s.sites[site][1].set(&s.b)
}

// apply applies a unitary operator, and cuts the bonds back to their limit.
func (s *State) apply(ctx context.Context, o operator) error {
	first := min(o.first, s.orthonormal)
	last := o.first + len(o.sites) - 1
	linksAt := func(site int) []link {
		if site < o.first {
			return identityLinks
		}
		return o.sites[site-o.first]
	}
	for s.rightKnown > last+1 && ctx.Err() == nil {
		s.rightKnown--
		s.stepLeft(s.right[s.rightKnown:], s.rightKnown, identityLinks, s.right[s.rightKnown+1:])
	}
	// within[i] belongs to the cut after the site first + i.
	s.within = grown(s.within, last-first+1)
	after := s.right[last+1:]
	for site := last; site > first && ctx.Err() == nil; site-- {
		count, _ := tracks(linksAt(site))
		before := grown(s.within[site-first-1], count)
		s.within[site-first-1] = before
		s.stepLeft(before, site, linksAt(site), after)
		after = before
	}

	// Each track carries a matrix from the new bond to the old one.
	s.carried = grown(s.carried, 1)
	bond := s.sites[first][0].rows
	s.carried[0].reset(bond, bond)
	for i := range bond {
		s.carried[0].row(i)[i] = 1
	}
	for site := first; site < last && ctx.Err() == nil; site++ {
		s.widen(site, linksAt(site))
		s.truncate(site, s.within[site-first])
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	s.widen(last, linksAt(last))
	s.setSite(last, &s.widened[0])
	s.orthonormal = last
	s.rightKnown = last + 1
	return nil
}

// grown returns a list of length n that keeps the elements, and so the memory, of an earlier one.
func grown[T any](list []T, n int) []T {
	list = list[:cap(list)]
	if len(list) < n {
		list = append(list, make([]T, n-len(list))...)
	}
	return list[:n]
}

// stepLeft finds each track's states from a site on, given those after it.
func (s *State) stepLeft(before []matrix, site int, links []link, after []matrix) {
	count, _ := tracks(links)
	bond := s.sites[site][0].rows
	basis := after[0].cols
	// The states are the columns of b, with a row for each bit and basis state after it.
	s.b.reshape(2*basis, count*bond)
	for bit := range 2 {
		s.a.reset(count*bond, basis)
		for i := range links {
			l := &links[i]
			turned := s.afterGate(site, &l.gate[bit])
			if turned != nil {
				s.addProduct(s.a.part(l.from*bond, bond), turned, &after[l.to])
			}
		}
		s.b.part(bit*basis, basis).copyTransposed(&s.a, 0)
	}
	// A state that looks light here may be weighted heavily from the left, so the cutoff is stricter.
	s.factorizer.factor(&s.b, math.MaxInt, 1e-3*s.cutoff(), false)
	for track := range count {
		before[track].reshape(bond, s.factorizer.r.rows)
		before[track].copyTransposed(&s.factorizer.r, track*bond)
	}
}

// widen takes what is carried through a site. The rows of each track's result
// are those for the bit 0, and then those for 1.
func (s *State) widen(site int, links []link) {
	_, count := tracks(links)
	bond := s.carried[0].rows
	s.widened = grown(s.widened, count)
	for track := range s.widened {
		s.widened[track].reset(2*bond, s.sites[site][0].cols)
	}
	for i := range links {
		l := &links[i]
		for bit := range 2 {
			turned := s.afterGate(site, &l.gate[bit])
			if turned != nil {
				s.addProduct(s.widened[l.to].part(bit*bond, bond), &s.carried[l.from], turned)
			}
		}
	}
}

func (s *State) setSite(site int, both *matrix) {
	bond := both.rows / 2
	s.sites[site][0].set(both.part(0, bond))
	s.sites[site][1].set(both.part(bond, bond))
}

// truncate makes a site the best basis for what has been widened, and carries the rest on.
func (s *State) truncate(site int, after []matrix) {
	// a is the whole state, with orthonormal bases on both sides of the cut.
	s.a.reset(s.widened[0].rows, after[0].cols)
	for track := range s.widened {
		s.addProduct(&s.a, &s.widened[track], &after[track])
	}
	norm := totalWeight(s.a.data)
	lost := s.findBasis()
	s.lastLost = lost
	s.fidelity = float64(s.fidelity * (1 - lost))
	s.bond = max(s.bond, s.u.cols)
	s.setSite(site, &s.u)
	s.carried = grown(s.carried, len(s.widened))
	for track := range s.carried {
		carried := &s.carried[track]
		carried.reset(s.u.cols, s.widened[track].cols)
		s.addAdjointProduct(carried, &s.u, &s.widened[track])
		scale(carried.data, 1/math.Sqrt(norm*(1-lost)))
	}
}

// findBasis sets u to a basis for the columns of a, and returns the share of their
// weight that it loses. That is the factorizer's basis if one within the bond
// meets the cutoff, and otherwise the leading eigenvectors.
func (s *State) findBasis() float64 {
	// No basis loses less than the eigenvectors. So where even they lose well over
	// the cutoff, as is likely after a cut that did, the factorizer need not try.
	hopeless := float64(2*s.cutoff()) + 1e-11
	if s.lastLost > hopeless && s.maxBond < min(s.a.rows, s.a.cols) {
		lost := s.findEigenvectors()
		if lost > hopeless {
			return lost
		}
	}
	s.b.set(&s.a)
	lost, fits := s.factorizer.factor(&s.b, s.maxBond, s.cutoff(), true)
	if !fits {
		return s.findEigenvectors()
	}
	s.u.setTransposed(&s.factorizer.basis)
	return lost
}

func (s *State) findEigenvectors() (lost float64) {
	density := &s.mixed
	s.b.setAdjoint(&s.a)
	s.setHermitianProduct(density, &s.a, &s.b)
	return s.eigensolver.leading(&s.u, density, s.maxBond)
}
