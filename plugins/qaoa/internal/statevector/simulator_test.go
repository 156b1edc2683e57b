package statevector

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sourcegraph/conc/panics"

	"smpprun/core"
	"smpprun/plugins/internal/simd"
	"smpprun/plugins/qaoa/internal/oracle"
)

// randomQUBO has decimal coefficients, so nearly all its energies are distinct.
func randomQUBO(qubits int) (*core.QUBO, *Hamiltonian) {
	random := rand.New(rand.NewPCG(1, uint64(qubits)))
	linear := make([]float64, qubits)
	var terms []core.Term
	for i := range linear {
		linear[i] = random.NormFloat64()
		for j := range i {
			if random.IntN(4) > 0 {
				terms = append(terms, core.Term{I: int32(j), J: int32(i), Bias: random.NormFloat64()})
			}
		}
	}
	q := core.NewQUBO(0, linear, terms)
	return q, NewHamiltonian(q.Linear, q.Quadratic)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func open(t testing.TB, o Options) *Simulator {
	s := must(New(o))
	t.Cleanup(s.Close)
	return s
}

func energyAt(s *Simulator, h *Hamiltonian, gammas, betas []float64) float64 {
	return must(must(s, s.Run(context.Background(), h, gammas, betas)).Energy(context.Background()))
}

func TestAgreesWithTheDefinition(t *testing.T) {
	gammas := []float64{0.3, -1.7, 0, 40.1, 0.2, 0.5, -0.6, 0.1, 0.9}
	betas := []float64{0.4, math.Pi / 2, -2, 0, math.Pi / 4, 2e-5, 0.7, 1e-200, 1e6}
	// One simulator takes all sizes, largest first, so stale amplitudes would show.
	s := open(t, Options{Qubits: 15, Path: simd.Best()})
	for qubits := 15; qubits >= 1; qubits-- {
		q, h := randomQUBO(qubits)
		energies := oracle.Energies(q)
		got := energyAt(s, h, gammas, betas)
		var want, distance float64
		for x, p := range oracle.Probabilities(energies, gammas, betas) {
			want, distance = want+p*energies[x], distance+math.Abs(p-s.Probability(x))
		}
		if !(distance < 1e-11 && math.Abs(got-want) < 1e-11) {
			t.Errorf("%d qubits: the distributions are %g apart, and the energy is %v for %v", qubits, distance, got, want)
		}
	}
}

// One layer's energy has a closed form, which
// reaches sizes that take several sweeps. Its mixer is cut in two, so that the
// kernels of inner layers take part.
func TestLargeStatesAgreeWithTheClosedForm(t *testing.T) {
	const gamma, beta = 0.21, 2.1
	for _, qubits := range []int{17, 19, 23} {
		q, h := randomQUBO(qubits)
		ising := q.Ising()
		coupling := make([][]float64, qubits)
		for i := range coupling {
			coupling[i] = make([]float64, qubits)
		}
		for _, term := range ising.J {
			coupling[term.I][term.J], coupling[term.J][term.I] = term.Bias, term.Bias
		}
		// cosines is Π cos 2γ(J_ik + sign·J_jk) over the other qubits k.
		cosines := func(i, j int32, sign float64) float64 {
			product := 1.0
			for k := range int32(qubits) {
				if k != i && k != j {
					product *= math.Cos(2 * gamma * (coupling[i][k] + sign*coupling[j][k]))
				}
			}
			return product
		}
		want := ising.Offset
		for i, field := range ising.H {
			want += field * math.Sin(2*beta) * math.Sin(2*gamma*field) * cosines(int32(i), int32(i), 0)
		}
		for _, term := range ising.J {
			i, j := term.I, term.J
			a, b := 2*gamma*ising.H[i], 2*gamma*ising.H[j]
			want += term.Bias / 2 * math.Sin(4*beta) * math.Sin(2*gamma*term.Bias) * (math.Cos(a)*cosines(i, j, 0) + math.Cos(b)*cosines(j, i, 0))
			want -= term.Bias / 2 * math.Pow(math.Sin(2*beta), 2) * (math.Cos(a+b)*cosines(i, j, 1) - math.Cos(a-b)*cosines(i, j, -1))
		}
		s := open(t, Options{Qubits: qubits, Path: simd.Best(), Threads: func() int { return 3 }})
		got := energyAt(s, h, []float64{gamma, 0}, []float64{beta - 0.5, 0.5})
		if !(math.Abs(got-want) < 1e-11) {
			t.Errorf("%d qubits: the energy is %v, want %v", qubits, got, want)
		}
	}
}

func TestPathsAndThreadsGiveTheSameBits(t *testing.T) {
	comparePaths(t, false)
	comparePaths(t, true)
}

func comparePaths(t *testing.T, joint bool) {
	for _, qubits := range []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 17} {
		_, h := randomQUBO(qubits)
		var want []float64
		for i, path := range simd.Supported() {
			s := open(t, Options{Qubits: qubits, SecondState: true, JointGradient: joint, Path: path, Threads: func() int { return 1 + 2*i }})
			got := []float64{0, 0, 0, 0, energyAt(s, h, []float64{0.7, -3}, []float64{1.3, 0.2})}
			must(0, s.Probabilities(t.Context(), func(_ int, p []float64) { got = append(got, p...) }))
			must(0, s.AddGradient(t.Context(), nil, got[:2], got[2:4]))
			if want == nil {
				want = got
			}
			if !slices.Equal(got, want) {
				t.Errorf("%d qubits: %v differs from plain Go on one thread: %v, want %v", qubits, path, got[:6], want[:6])
			}
		}
	}
}

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	s := open(t, Options{Qubits: 15, SecondState: true, Path: simd.Best()})
	for _, qubits := range []int{1, 2, 3, 5, 8, 11, 15} {
		_, h := randomQUBO(qubits)
		x := []float64{0.2, -0.1, 0.4, 0, 0.3, math.Pi / 2, 2, 0}
		at := func() float64 { return energyAt(s, h, x[:4], x[4:]) }
		gradient := make([]float64, len(x))
		at()
		must(0, s.AddGradient(t.Context(), nil, gradient[:4], gradient[4:]))
		for i, middle := range x {
			const step = 1e-6
			x[i] = middle + step
			above := at()
			x[i] = middle - step
			want := (above - at()) / (2 * step)
			x[i] = middle
			if !(math.Abs(gradient[i]-want) < 1e-7) {
				t.Errorf("%d qubits: derivative %d is %v, want %v", qubits, i, gradient[i], want)
			}
		}
	}
}

func TestTheJointGradientEqualsTheRewoundOne(t *testing.T) {
	// These mixers are flipped and not, and their tangents go from 1 to near the least that is allowed.
	gammas := []float64{0.3, -1.7, 0, 0.1, 0.2, 0.5, -0.6, 0.1}
	betas := []float64{2, 0.4, math.Pi/2 + 3e-4, -math.Pi / 4, math.Pi / 4, 3e-4, -0.7, 1.2}
	rewound := open(t, Options{Qubits: 19, SecondState: true, Path: simd.Best()})
	joint := open(t, Options{Qubits: 19, SecondState: true, JointGradient: true, Path: simd.Best(), Threads: func() int { return 3 }})
	compare := func(qubits, depth int, wantJoint bool) {
		_, h := randomQUBO(qubits)
		figures := func(s *Simulator) []float64 {
			all := make([]float64, 2*depth+1)
			all[2*depth] = energyAt(s, h, gammas[:depth], betas[:depth])
			must(0, s.AddGradient(t.Context(), nil, all[:depth], all[depth:2*depth]))
			return all
		}
		got, want := figures(joint), figures(rewound)
		isClose := slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-11 })
		if !isClose || joint.canGoJointly() != wantJoint {
			t.Errorf("%d qubits, jointly %v: got %v, want %v", qubits, joint.canGoJointly(), got, want)
		}
	}
	for _, qubits := range []int{19, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1} {
		compare(qubits, 8-qubits%3*(qubits%4), true)
	}
	compare(10, 1, true)
	for _, tiny := range []float64{0, 2e-5, math.Pi / 2} {
		betas[1] = tiny
		compare(12, 3, false)
	}
}

// No test can hold the largest state, but it can work out the factors that would scale it.
func TestTheJointScalesStayInRange(t *testing.T) {
	const square = leastJointTangent * leastJointTangent
	least, greatest := powers(square)[MaxQubits], powers(1 / square)[MaxQubits]
	if least < 0x1p-1022 || least*greatest != 1 {
		t.Errorf("the ratios go from %g to %g", least, greatest)
	}
}

func TestTurnDoesNotRoundTheProduct(t *testing.T) {
	const digits = "6.283185307179586476925286766559005768394338798750211641949889184615632812572417997256069650684234136"
	circle, _, _ := big.ParseFloat(digits, 10, 320, big.ToNearestEven)
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		a, b := random.NormFloat64(), math.Ldexp(random.Float64(), random.IntN(120))
		angle := new(big.Float).SetPrec(320).Mul(big.NewFloat(a), big.NewFloat(b))
		turns, _ := new(big.Float).Quo(angle, circle).Int(nil)
		rest, _ := angle.Sub(angle, new(big.Float).Mul(new(big.Float).SetInt(turns), circle)).Float64()
		got, want := Turn(a, b), cmplx.Rect(1, rest)
		if !(cmplx.Abs(got-want) < 2e-15) {
			t.Fatalf("Turn(%v, %v) = %v, want %v", a, b, got, want)
		}
	}
}

// The digest is that of math.Sincos on amd64, which the release used.
func TestFarTurnsKeepTheirBits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	digest := crc32.NewIEEE()
	for i := range 10000 {
		exponent := random.IntN([]int{80, 1040}[i%2]) - 20
		x := math.Ldexp(float64(random.Int64()-1<<62), exponent-62)
		fmt.Fprintln(digest, farTurn(x))
	}
	if digest.Sum32() != 0x5c539f6c {
		t.Errorf("digest %#x", digest.Sum32())
	}
}

func TestBytesCoverTheLayout(t *testing.T) {
	for qubits := range MaxQubits + 1 {
		l := newLayout(qubits)
		// The phases of the high qubits and the partial sums take 16 bytes a block each.
		used := float64(l.span)*rowBytes + 32*float64(l.blocks())
		bound := Options{Qubits: qubits}.Bytes()
		if used > bound || qubits >= 21 && bound > math.Ldexp(22, qubits) {
			t.Errorf("%d qubits use %g bytes, and the bound is %g", qubits, used, bound)
		}
	}
}

func TestAPanicOnAnyThreadReachesTheCaller(t *testing.T) {
	_, h := randomQUBO(17)
	s := open(t, Options{Qubits: 17, Path: simd.Best(), Threads: func() int { return 3 }})
	want := energyAt(s, h, []float64{1}, []float64{1})
	caught := panics.Try(func() { _ = s.each(t.Context(), 100, func(*worker, int) { panic("planted") }) })
	got := energyAt(s, h, []float64{1}, []float64{1})
	if caught == nil || got != want {
		t.Errorf("caught %v, and the energy is then %v for %v", caught, got, want)
	}
}

func TestCancellingEndsALayerEarly(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, h := randomQUBO(17)
	s := open(t, Options{Qubits: 17, Path: simd.Best(), Threads: func() int { cancel(); return 2 }})
	err := s.Run(ctx, h, []float64{1}, []float64{1})
	if !errors.Is(err, context.Canceled) || s.Probability(0) != 0 {
		t.Errorf("got error %v, and probability %v in a state that should be untouched", err, s.Probability(0))
	}
}
