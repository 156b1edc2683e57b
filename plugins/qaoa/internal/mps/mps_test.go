package mps

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"smpprun/core"
	"smpprun/plugins/internal/simd"
	"smpprun/plugins/qaoa/internal/feasible"
	"smpprun/plugins/qaoa/internal/oracle"
)

// amplitudes multiplies the matrices out.
func (s *State) amplitudes() []complex128 {
	all := make([]complex128, 1<<len(s.sites))
	var extend func(site, state int, vector []complex128)
	extend = func(site, state int, vector []complex128) {
		if site == len(s.sites) {
			all[state] = vector[0]
			return
		}
		for bit := range 2 {
			m := &s.sites[site][bit]
			next := make([]complex128, m.cols)
			for i, a := range vector {
				for j := range next {
					next[j] += a * m.row(i)[j]
				}
			}
			extend(site+1, state|bit<<s.circuit.order[site], next)
		}
	}
	extend(0, 0, []complex128{1})
	return all
}

// randomQUBO couples each two qubits within some reach with probability one half, and then shuffles them.
func randomQUBO(random *rand.Rand, qubits, reach int) *core.QUBO {
	linear := make([]float64, qubits)
	names := random.Perm(qubits)
	var terms []core.Term
	for i := range qubits {
		linear[i] = random.NormFloat64()
		for j := max(0, i-reach); j < i; j++ {
			if j == i-1 || random.IntN(2) == 0 {
				terms = append(terms, core.Term{I: int32(names[i]), J: int32(names[j]), Bias: random.NormFloat64()})
			}
		}
	}
	return core.NewQUBO(0, linear, terms)
}

func run(t *testing.T, c *Circuit, gammas, betas []float64, bond int) *State {
	t.Helper()
	s, err := c.Run(t.Context(), gammas, betas, bond, simd.Best())
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func wantState(t *testing.T, s *State, want []complex128, energies []float64) {
	t.Helper()
	var distance, wantEnergy float64
	for x, got := range s.amplitudes() {
		distance += weight(got - want[x])
		wantEnergy += weight(want[x]) * energies[x]
	}
	energy, err := s.Energy(t.Context())
	if !(math.Sqrt(distance) < 1e-9) || !(math.Abs(energy-wantEnergy) < 1e-9) || s.Fidelity() < 1-1e-12 || err != nil {
		t.Fatalf("the state is off by %g and the energy by %g, at fidelity %v; error: %v", math.Sqrt(distance), energy-wantEnergy, s.Fidelity(), err)
	}
}

func drawAngles(random *rand.Rand) []float64 {
	// Small angles leave tiny singular values, and these special ones exact zeros.
	size := []float64{2, 2, 0.1, 1e-3}[random.IntN(4)]
	angles := []float64{size * random.NormFloat64(), size * random.NormFloat64(), size * random.NormFloat64()}
	angles[random.IntN(3)] = []float64{0, math.Pi / 2, 0.3, size}[random.IntN(4)]
	return angles
}

func TestWithBondToSpareTheStateIsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 44 {
		q := randomQUBO(random, 1+i%11, 1+random.IntN(8))
		gammas, betas := drawAngles(random), drawAngles(random)
		energies := oracle.Energies(q)
		wantState(t, run(t, NewX(q.Linear, q.Quadratic), gammas, betas, 64), oracle.Amplitudes(energies, gammas, betas), energies)
	}
}

func TestWithBondToSpareTheFeasibleMixerIsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for i := range 40 {
		qubits := 3 + i%8
		q := core.NewQUBO(0, randomQUBO(random, qubits, 1).Linear, nil)
		guards := make([]feasible.Guard, qubits)
		var forbidden []int
		for range random.IntN(qubits + 2) {
			v := random.Perm(qubits)
			a, b, c := int32(v[0]), int32(v[1]), int32(v[2])
			if random.IntN(2) == 0 {
				guards[a].Rivals = append(guards[a].Rivals, b)
				guards[b].Rivals = append(guards[b].Rivals, a)
				forbidden = append(forbidden, 1<<a|1<<b)
				continue
			}
			guards[a].Partners = append(guards[a].Partners, [2]int32{b, c})
			guards[b].Partners = append(guards[b].Partners, [2]int32{a, c})
			guards[c].Partners = append(guards[c].Partners, [2]int32{a, b})
			forbidden = append(forbidden, 1<<a|1<<b|1<<c)
		}
		isFeasible := func(x int) bool { return !slices.ContainsFunc(forbidden, func(set int) bool { return x&set == set }) }
		c, err := NewFeasible(q.Linear, guards)
		if err != nil {
			t.Fatal(err)
		}
		gammas, betas := drawAngles(random), drawAngles(random)
		energies := oracle.Energies(q)
		wantState(t, run(t, c, gammas, betas, 64), oracle.FeasibleAmplitudes(energies, isFeasible, false, gammas, betas), energies)
	}
}

// With -v this prints the table in docs/mps.md.
func TestTheEstimateFollowsTheTrueOverlap(t *testing.T) {
	q := randomQUBO(rand.New(rand.NewPCG(3, 3)), 14, 6)
	gammas, betas := []float64{0.25, 0.5, 0.75}, []float64{-0.5, -0.3, -0.1}
	want := oracle.Amplitudes(oracle.Energies(q), gammas, betas)
	for _, bond := range []int{1, 2, 4, 8, 16, 32} {
		s := run(t, NewX(q.Linear, q.Quadratic), gammas, betas, bond)
		got := s.amplitudes()
		overlap := math.Pow(cmplx.Abs(dot(got, want)), 2)
		t.Logf("bond %2d: estimate %.6f, overlap %.6f", bond, s.Fidelity(), overlap)
		ratio := math.Log(s.Fidelity()) / math.Log(overlap)
		if !(ratio > 0.4 && ratio < 2) || s.Bond() != bond || math.Abs(totalWeight(got)-1) > 1e-12 {
			t.Errorf("bond %d of %d: the estimate is %v, the overlap %v and the norm %v", s.Bond(), bond, s.Fidelity(), overlap, totalWeight(got))
		}
	}
}

func TestShotsFollowTheState(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	q := randomQUBO(random, 6, 4)
	s := run(t, NewX(q.Linear, q.Quadratic), []float64{0.6, 1}, []float64{-0.5, -0.3}, 3)
	states := make([]int, 20_000)
	if err := s.Sample(t.Context(), random, len(states), func(shot, qubit int) { states[shot] |= 1 << qubit }); err != nil {
		t.Fatal(err)
	}
	if err := oracle.CheckShots(states, oracle.Squares(s.amplitudes())); err != nil {
		t.Error(err)
	}
}

func TestPathsGiveTheSameBits(t *testing.T) {
	q := randomQUBO(rand.New(rand.NewPCG(5, 5)), 10, 8)
	c := NewX(q.Linear, q.Quadratic)
	for _, path := range simd.Supported() {
		s, err := c.Run(t.Context(), []float64{0.6, 1}, []float64{-0.5, -0.3}, 11, path)
		if err != nil {
			t.Fatal(err)
		}
		// Lock files rely on these on every processor.
		energy, _ := s.Energy(t.Context())
		if energy != -0.7289840833487083 || s.Fidelity() != 0.9913174530071543 {
			t.Errorf("%v: the energy is %v and the fidelity %v", path, energy, s.Fidelity())
		}
	}
}

func TestTheOrderFindsAHiddenBand(t *testing.T) {
	const reach = 4
	q := randomQUBO(rand.New(rand.NewPCG(6, 6)), 150, reach)
	c := NewX(q.Linear, q.Quadratic)
	for cut := range c.order {
		width := 0
		for _, later := range c.later[:cut] {
			if len(later) > 0 && later[len(later)-1].site >= cut {
				width++
			}
		}
		if width > reach {
			t.Errorf("cut %d has width %d", cut, width)
		}
	}
}

func TestCancellingEndsARun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	q := randomQUBO(rand.New(rand.NewPCG(7, 7)), 30, 8)
	_, err := NewX(q.Linear, q.Quadratic).Run(ctx, []float64{1}, []float64{1}, 64, simd.Best())
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
