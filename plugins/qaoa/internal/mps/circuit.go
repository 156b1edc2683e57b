package mps

import (
	"context"
	"math"
	"slices"

	"smpprun/core"
	"smpprun/plugins/internal/simd"
	"smpprun/plugins/qaoa/internal/statevector"
)

// A Circuit is QAOA on one or more qubits, laid out along a chain.
type Circuit struct {
	// order has the qubit at each site. All else is by site.
	order  []int32
	linear []float64
	// later and earlier list each site's couplings, the nearest first.
	later, earlier [][]coupling
	// guarded holds the feasible mixer's gates in order, or is nil for the X mixer.
	guarded []guardedGate
}

type coupling struct {
	site int
	bias float64
}

// newCircuit lays out qubits of which each of the sets should stay close together.
func newCircuit(linear []float64, sets [][]int32) (c *Circuit, siteOf []int) {
	n := len(linear)
	c = &Circuit{order: chainOrder(n, sets), later: make([][]coupling, n), earlier: make([][]coupling, n)}
	siteOf = make([]int, n)
	for site, qubit := range c.order {
		siteOf[qubit] = site
		c.linear = append(c.linear, linear[qubit])
	}
	return c, siteOf
}

// NewX returns the circuit that starts from |+…+⟩ and has the X mixer, for the
// energy Σ linear[i]·x_i + Σ Bias·x_I·x_J.
func NewX(linear []float64, terms []core.Term) *Circuit {
	sets := make([][]int32, len(terms))
	for i, t := range terms {
		sets[i] = []int32{t.I, t.J}
	}
	c, siteOf := newCircuit(linear, sets)
	for _, t := range terms {
		i, j := min(siteOf[t.I], siteOf[t.J]), max(siteOf[t.I], siteOf[t.J])
		c.later[i] = append(c.later[i], coupling{j, t.Bias})
		c.earlier[j] = append(c.earlier[j], coupling{i, t.Bias})
	}
	for site := range linear {
		slices.SortFunc(c.later[site], func(a, b coupling) int { return a.site - b.site })
		slices.SortFunc(c.earlier[site], func(a, b coupling) int { return b.site - a.site })
	}
	return c
}

// Order returns the qubit at each site.
func (c *Circuit) Order() []int32 { return c.order }

// Size returns roughly the seconds of a layer, and a bound on the bytes of a run.
func (c *Circuit) Size(maxBond int, path simd.Path) (layerSeconds, bytes float64) {
	n := len(c.order)
	// No cut needs more than the qubits on its shorter side have states.
	bond := min(float64(maxBond), math.Ldexp(1, min(n/2+1, 30)))
	steps := float64(n)
	mostTracks := 2
	for site, later := range c.later {
		if len(later) > 0 {
			steps += float64(later[len(later)-1].site - site)
		}
	}
	for _, g := range c.guarded {
		for _, links := range g.operator.sites {
			count, _ := tracks(links)
			steps += float64(count*count) / 4
			mostTracks = max(mostTracks, count)
			bytes += float64(160 * len(links))
		}
	}
	step := 5e-6 + 1e-8*bond*bond*bond
	if path == simd.None {
		step *= 8
	}
	// A site has two matrices, their transposes, and the states to its right with and without an operator.
	square := 16 * (bond + chunk) * (bond + chunk)
	wide := float64(mostTracks * mostTracks)
	bytes += square*(float64(n)*(5+wide)+32+12*wide) + 1024*float64(n)
	return steps * step, bytes
}

// Run returns the state after a layer for each pair of angles. No gamma times a
// coefficient may overflow.
func (c *Circuit) Run(ctx context.Context, gammas, betas []float64, maxBond int, path simd.Path) (*State, error) {
	amplitudes := [2]complex128{math.Sqrt2 / 2, math.Sqrt2 / 2}
	if c.guarded != nil {
		amplitudes = [2]complex128{1, 0}
	}
	s := newState(c, maxBond, kernelsFor(path), amplitudes)
	for k, gamma := range gammas {
		if err := s.applyCost(ctx, gamma); err != nil {
			return nil, err
		}
		if err := s.applyMixer(ctx, betas[k]); err != nil {
			return nil, err
		}
	}
	// An identity on the last site makes all sites before it orthonormal.
	return s, s.apply(ctx, operator{first: len(c.order) - 1, sites: [][]link{identityLinks}})
}

func phaseGate(gamma, bias float64) gate { return gate{{1, 0}, {0, statevector.Turn(-gamma, bias)}} }

func (s *State) applyCost(ctx context.Context, gamma float64) error {
	for site, bias := range s.circuit.linear {
		s.applyGate(site, new(phaseGate(gamma, bias)))
	}
	for site, later := range s.circuit.later {
		if len(later) == 0 {
			continue
		}
		// Track 0 has the states in which the first qubit is 0, and track 1 the others.
		sites := make([][]link, later[len(later)-1].site-site+1)
		sites[0] = []link{{0, 0, projectors[0]}, {0, 1, projectors[1]}}
		for i := 1; i < len(sites); i++ {
			sites[i] = []link{{0, 0, identity}, {1, 1, identity}}
		}
		for _, c := range later {
			sites[c.site-site][1].gate = phaseGate(gamma, c.bias)
		}
		sites[len(sites)-1][1].to = 0
		if err := s.apply(ctx, operator{first: site, sites: sites}); err != nil {
			return err
		}
	}
	return nil
}

func (s *State) applyMixer(ctx context.Context, beta float64) error {
	turn := statevector.Turn(beta, 1)
	stay, flip := complex(real(turn), 0), complex(0, -imag(turn))
	rotation := gate{{stay, flip}, {flip, stay}}
	if s.circuit.guarded == nil {
		for site := range s.sites {
			s.applyGate(site, &rotation)
		}
		return nil
	}
	for _, g := range s.circuit.guarded {
		if err := s.apply(ctx, g.with(rotation)); err != nil {
			return err
		}
	}
	return nil
}
