package qaoa

import (
	"cmp"
	"context"
	"math"
	"slices"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/qaoa/internal/oracle"
)

func drawAngles(t *rapid.T) angles {
	depth := rapid.IntRange(1, 3).Draw(t, "depth")
	angle := rapid.OneOf(rapid.Float64Range(-4, 4), rapid.SampledFrom([]float64{0, math.Pi / 2, math.Pi / 4, 0.3}))
	list := rapid.SliceOfN(angle, depth, depth)
	return angles{list.Draw(t, "gammas"), list.Draw(t, "betas")}
}

// looseModel drops, fixes and shuffles choices, and has a QUBO that knows
// nothing of the constraints, so they join its components at will.
func looseModel(t *rapid.T) *core.Model {
	m := &core.Model{Problem: testkit.Compile(t, testkit.Instances(6).Draw(t, "instance"))}
	for c := range int32(len(m.Problem.Choices)) {
		switch fate := rapid.IntRange(0, 11).Draw(t, "fate"); {
		case fate == 10:
			m.Fixed = append(m.Fixed, c)
		case fate < 10 && len(m.Choices) < 10:
			m.Choices = append(m.Choices, c)
		}
	}
	m.Choices = rapid.Permutation(m.Choices).Draw(t, "order")
	n, bias := len(m.Choices)+rapid.IntRange(0, 2).Draw(t, "slacks"), rapid.Float64Range(-3, 3)
	var terms []core.Term
	for range rapid.IntRange(0, n).Draw(t, "terms") {
		variable := rapid.Int32Range(0, int32(n-1))
		terms = append(terms, core.Term{I: variable.Draw(t, "i"), J: variable.Draw(t, "j"), Bias: bias.Draw(t, "bias")})
	}
	m.QUBO = core.NewQUBO(bias.Draw(t, "offset"), rapid.SliceOfN(bias, n, n).Draw(t, "linear"), terms)
	return m
}

// unfactorised judges every state of one whole statevector.
func unfactorised(m *core.Model, a angles) *core.Distribution {
	d, energies := new(core.Distribution), oracle.Energies(m.QUBO)
	for x, p := range oracle.Probabilities(energies, a.gammas, a.betas) {
		d.Energy += p * energies[x]
		value, _, feasible := m.Problem.Evaluate(m.Plan(core.Bits{uint64(x)}))
		if !feasible {
			continue
		}
		d.FeasibleRate, d.Value = d.FeasibleRate+p, d.Value+p*float64(value)
		if value > d.Top {
			d.Top, d.TopRate = value, 0
		}
		if value == d.Top {
			d.TopRate += p
		}
	}
	return d
}

func TestFactorisedEqualsUnfactorised(t *testing.T) {
	var split, byLoad, joined int
	check := func(t *rapid.T, m *core.Model) {
		a, components := drawAngles(t), m.QUBO.Components()
		f := factor(m, components)
		split, byLoad, joined = split+min(1, len(f.parts)/2), byLoad+min(1, int(f.loadLevels)), joined+min(1, len(components)-len(f.parts))
		got := solve(t, m, 1, with(fixed(a), "shots", 1)).Variants[0].Exact
		// The oracle rounds γ·E, which is up to 10^7 here.
		if diff := gocmp.Diff(unfactorised(m, a), got, cmpopts.EquateApprox(1e-8, 1e-8)); diff != "" {
			t.Fatal(diff)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		m := testkit.Model(t, testkit.Compile(t, testkit.Instances(4).Draw(t, "instance")))
		if len(m.QUBO.Linear) > 13 {
			t.Skip("too large")
		}
		check(t, m)
	})
	rapid.Check(t, func(t *rapid.T) {
		for range 5 {
			check(t, looseModel(t))
		}
	})
	if min(split, byLoad, joined) < 20 {
		t.Errorf("too few cases: %d split, %d combined by load, %d joined by constraints", split, byLoad, joined)
	}
}

// knapsack has requests of weight 1 that only the capacity joins, and a QUBO of linear terms.
func knapsack(t *testing.T, requests int, load func(int) float64, capacity float64) *core.Model {
	in, m := &core.Instance{HasCapacity: true, Capacity: capacity}, new(core.Model)
	for i := range requests {
		in.Requests = append(in.Requests, core.Request{ID: i, Weight: 1, Options: []core.Option{{Camera: 1, Load: load(i)}}})
		m.Choices = append(m.Choices, int32(i))
	}
	m.Problem, m.QUBO = testkit.Compile(t, in), core.NewQUBO(0, slices.Repeat([]float64{-1}, requests), nil)
	return m
}

func TestCapacityOverManyParts(t *testing.T) {
	a := angles{[]float64{0.4}, []float64{2.5}}
	p := oracle.Probabilities([]float64{0, -1}, a.gammas, a.betas)[1]
	for name, c := range map[string]struct {
		requests, fitting int
		load              func(int) float64
		capacity          float64
	}{
		"by load":         {200, 130, func(int) float64 { return 1.5 }, 195},
		"merged into one": {21, 3, func(i int) float64 { return 1e7 + float64(i*i) }, 3.5e7},
	} {
		// The number of requests taken is binomial.
		want, rate := &core.Distribution{Energy: -p * float64(c.requests)}, math.Pow(1-p, float64(c.requests))
		for k := range c.fitting + 1 {
			want.FeasibleRate, want.Value, want.Top, want.TopRate = want.FeasibleRate+rate, want.Value+rate*float64(k), int64(k), rate
			rate *= p / (1 - p) * float64(c.requests-k) / float64(k+1)
		}
		got := solve(t, knapsack(t, c.requests, c.load, c.capacity), 1, with(fixed(a), "shots", 1)).Variants[0].Exact
		if diff := gocmp.Diff(want, got, cmpopts.EquateApprox(1e-11, 0)); diff != "" {
			t.Error(name, diff)
		}
	}
}

func TestShotsFollowTheDistribution(t *testing.T) {
	// Three parts, whose variables interleave. One has more than a block.
	terms := []core.Term{{I: 1, J: 13, Bias: 1.5}}
	for _, i := range []int32{2, 3, 4, 5, 6, 8, 9, 10, 11, 12} {
		terms = append(terms, core.Term{I: 0, J: i, Bias: float64(i) / 7})
	}
	m := knapsack(t, 14, func(int) float64 { return 0 }, 0)
	m.QUBO = core.NewQUBO(0, m.QUBO.Linear, terms)
	const shots = 100_000
	a := angles{[]float64{0.5, 0.9}, []float64{-0.6, -0.3}}
	samples := solve(t, m, 3, with(fixed(a), "shots", shots)).Variants[0].Samples
	probabilities := oracle.Probabilities(oracle.Energies(m.QUBO), a.gammas, a.betas)
	// Shots in any order must do, so the first tenth is tested as well.
	for _, n := range []int{shots, shots / 10} {
		counts := make([]float64, len(probabilities))
		for _, sample := range samples[:n] {
			counts[sample[0]]++
		}
		var chiSquare, bins, observed, expected float64
		for x, p := range probabilities {
			if observed, expected = observed+counts[x], expected+p*float64(n); expected >= 10 {
				chiSquare, bins = chiSquare+(observed-expected)*(observed-expected)/expected, bins+1
				observed, expected = 0, 0
			}
		}
		if bins < 100 || math.Abs(chiSquare-bins) > 4*math.Sqrt(2*bins) {
			t.Errorf("%d shots: χ² is %.0f over %.0f bins", n, chiSquare, bins)
		}
	}
}

func cvarOf(q *core.QUBO, a angles, share float64) (mean float64) {
	energies := oracle.Energies(q)
	probabilities, states := oracle.Probabilities(energies, a.gammas, a.betas), make([]int, len(energies))
	for x := range states {
		states[x] = x
	}
	slices.SortFunc(states, func(x, y int) int { return cmp.Compare(energies[x], energies[y]) })
	left := share
	for _, x := range states {
		taken := min(left, probabilities[x])
		mean, left = mean+taken*(energies[x]-q.Offset)/share, left-taken
	}
	return mean
}

func TestObjectivesAndTheirGradients(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, a := looseModel(t), drawAngles(t)
		// At β = 0 all probabilities are powers of 2, and CVaR has a kink where one sums to the share.
		share := rapid.SampledFrom([]float64{0.137, 0.71, 1}).Draw(t, "share")
		simulator := openSimulator(t, m, map[string]any{"optimizer": "lbfgs", "cvar": share})
		defer simulator.close()
		objective := simulator.objective
		depth := len(a.gammas)
		x, slope := slices.Concat(a.gammas, a.betas), make([]float64, 2*depth)
		at := func() float64 { return cvarOf(m.QUBO, angles{x[:depth], x[depth:]}, share) }
		if got, err := objective(context.Background(), a, &angles{slope[:depth], slope[depth:]}); err != nil || !(math.Abs(got-at()) < 1e-10) {
			t.Fatalf("got %v and %v, want %v", got, err, at())
		}
		const step = 1e-6
		i := rapid.IntRange(0, len(x)-1).Draw(t, "angle")
		x[i] += step
		above := at()
		x[i] -= 2 * step
		if want := (above - at()) / (2 * step); !(math.Abs(slope[i]-want) < 1e-5) {
			t.Fatalf("the derivative is %v, want %v", slope[i], want)
		}
	})
}
