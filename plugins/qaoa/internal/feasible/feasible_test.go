package feasible

import (
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"smpprun/plugins/internal/simd"
	"smpprun/plugins/qaoa/internal/oracle"
)

// randomRules are loose enough to leave more plans than a leaf holds.
func randomRules(random *rand.Rand, variables int) Rules {
	var r Rules
	rows := make([]Row, random.IntN(3))
	for variable := range int32(variables) {
		r.Weights = append(r.Weights, random.Int64N(9))
		row := random.IntN(3)
		if row < len(rows) {
			load := 1 + random.Int64N(1000)
			rows[row].Variables = append(rows[row].Variables, variable)
			rows[row].Loads = append(rows[row].Loads, load)
			rows[row].Room += load * 2 / 3
		}
	}
	r.Rows = rows
	for range random.IntN(variables / 2) {
		var set []int32
		for _, variable := range random.Perm(variables)[:[]int{1, 2, 2, 2, 3, 3, 3, 3}[random.IntN(8)]] {
			set = append(set, int32(variable))
		}
		slices.Sort(set)
		r.Forbidden = append(r.Forbidden, set)
	}
	return r
}

func stateOf(plan []int32) int {
	state := 0
	for _, variable := range plan {
		state |= 1 << variable
	}
	return state
}

func (r Rules) allow(state int) bool {
	for _, row := range r.Rows {
		room := row.Room
		for i, variable := range row.Variables {
			room -= row.Loads[i] * int64(state>>variable&1)
		}
		if room < 0 {
			return false
		}
	}
	return !slices.ContainsFunc(r.Forbidden, func(set []int32) bool { return state&stateOf(set) == stateOf(set) })
}

const testStep = 0.25

func (r Rules) energies() []float64 {
	energies := make([]float64, 1<<len(r.Weights))
	for state := 1; state < len(energies); state++ {
		energies[state] = energies[state&(state-1)] - testStep*float64(r.Weights[bits.TrailingZeros(uint(state))])
	}
	return energies
}

// evolve returns the final state, and the energy's derivatives by gammas and then betas.
func evolve(t *testing.T, d *Diagram, o Options, gammas, betas []float64) ([]complex128, []float64) {
	t.Helper()
	o.Plans, o.Gradients, o.Step = int(d.Plans()), true, testStep
	mixer, errMixer := NewMixer(t.Context(), d)
	s, err := New(o)
	if err := errors.Join(errMixer, err); err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	errRun := s.Run(t.Context(), mixer, gammas, betas)
	state := slices.Clone(s.memory[:o.Plans])
	gradient := make([]float64, 2*len(gammas))
	if err := errors.Join(errRun, s.AddGradient(t.Context(), nil, gradient[:len(gammas)], gradient[len(gammas):])); err != nil {
		t.Fatal(err)
	}
	return state, gradient
}

func TestStateAndGradientFollowTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	branching := 0
	for i := range 24 {
		rules := randomRules(random, 10+i%3)
		d, _ := Build(rules, math.Inf(1))
		uniform := i%2 == 0
		x := []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		energies := rules.energies()
		want := oracle.FeasibleAmplitudes(energies, rules.allow, uniform, x[:2], x[2:])
		state, gradient := evolve(t, d, Options{Uniform: uniform, Path: simd.Best()}, x[:2], x[2:])
		branching += min(1, len(state)/(2*leafPlans))
		for number, amplitude := range state {
			want[stateOf(d.AppendPlan(nil, number))] -= amplitude
		}
		distance := math.Sqrt(slices.Max(oracle.Squares(want)))
		if !(distance < 1e-13) {
			t.Fatalf("%+v: an amplitude is off by %g", rules, distance)
		}

		energyAt := func(change float64) (energy float64) {
			moved := slices.Clone(x)
			moved[i/2%4] += change
			for state, p := range oracle.Squares(oracle.FeasibleAmplitudes(energies, rules.allow, uniform, moved[:2], moved[2:])) {
				energy += p * energies[state]
			}
			return energy
		}
		slope := (energyAt(1e-6) - energyAt(-1e-6)) / 2e-6
		if !(math.Abs(gradient[i/2%4]-slope) < 1e-6) {
			t.Fatalf("%+v: the derivative is %v, want %v", rules, gradient[i/2%4], slope)
		}
	}
	if branching < 8 {
		t.Errorf("only %d cases had several leaves", branching)
	}
}

func TestPathsAndThreadsGiveTheSameBits(t *testing.T) {
	d, plans := Build(Rules{Weights: []int64{3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3, 2}, Forbidden: [][]int32{{1, 8, 15}, {3, 16}}}, math.Inf(1))
	if plans < 2*largePlans {
		t.Fatalf("%v plans are too few for threads", plans)
	}
	gammas, betas := []float64{0.3, 0.5}, []float64{-0.6, 2}
	wantState, wantGradient := evolve(t, d, Options{Uniform: true, Path: simd.None}, gammas, betas)
	for _, path := range simd.Supported() {
		state, gradient := evolve(t, d, Options{Uniform: true, Path: path, Threads: func() int { return 3 }}, gammas, betas)
		if !slices.Equal(state, wantState) || !slices.Equal(gradient, wantGradient) {
			t.Errorf("%v differs: %v and %v", path, gradient, wantGradient)
		}
	}
}

func TestAPartMayHaveMoreVariablesThanAWord(t *testing.T) {
	// At most one of the first 150, and any of the last three unless all are taken with variable 70.
	rules := Rules{Weights: make([]int64, 153), Forbidden: [][]int32{{70, 150, 152}}}
	for a := range int32(150) {
		for b := range a {
			rules.Forbidden = append(rules.Forbidden, []int32{b, a})
		}
	}
	_, plans := Build(rules, math.Inf(1))
	if plans != 151*8-2 {
		t.Errorf("got %v plans", plans)
	}
}

func TestFilterKeepsWhatItIsToldUnlessThatIsNotClosed(t *testing.T) {
	all, _ := Build(Rules{Weights: make([]int64, 6)}, math.Inf(1))
	small, err := all.Filter(t.Context(), func(plan []int32) bool { return len(plan) <= 2 })
	if err != nil || small.Plans() != 1+6+15 {
		t.Errorf("got %v", err)
	}
	for missing := range 63 {
		_, err := all.Filter(t.Context(), func(plan []int32) bool { return stateOf(plan) != missing })
		if !errors.Is(err, ErrNotClosed) {
			t.Errorf("without the plan %b: got %v", missing, err)
		}
	}
}
