package qaoa

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/core/mission"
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
	m := new(core.Model)
	if rapid.Bool().Draw(t, "mission") {
		m.Problem = testkit.CompileMission(t, testkit.Missions(12, true).Draw(t, "mission"))
	} else {
		m.Problem = testkit.Compile(t, testkit.Instances(6).Draw(t, "instance"))
	}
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

// withPatterns gives a model's choices random patterns over its variables.
func withPatterns(t *rapid.T, m *core.Model) *core.Model {
	patterned := &core.Model{Problem: m.Problem, QUBO: m.QUBO, Patterns: []core.Pattern{}}
	for _, choice := range m.Choices {
		variables := rapid.SliceOfN(rapid.Int32Range(0, int32(len(m.QUBO.Linear)-1)), 0, 2)
		patterned.Patterns = append(patterned.Patterns, core.Pattern{Choice: choice, Ones: variables.Draw(t, "ones"), Zeros: variables.Draw(t, "zeros")})
	}
	return patterned
}

// judgeStates sums up a distribution by the problem's own verdict on each state.
func judgeStates(m *core.Model, probabilities []float64) *core.Distribution {
	d := new(core.Distribution)
	for state, p := range probabilities {
		value, feasible := valueOf(m, state)
		if !feasible {
			continue
		}
		d.FeasibleRate += p
		d.Value += p * float64(value)
		if value > d.Top {
			d.Top = value
			d.TopRate = 0
		}
		if value == d.Top {
			d.TopRate += p
		}
	}
	return d
}

// unfactorised judges every state of one whole statevector.
func unfactorised(m *core.Model, a angles) *core.Distribution {
	energies := oracle.Energies(m.QUBO)
	probabilities := oracle.Probabilities(energies, a.gammas, a.betas)
	d := judgeStates(m, probabilities)
	for state, p := range probabilities {
		d.Energy += p * energies[state]
	}
	return d
}

func checkRates(t testkit.Fataler, m *core.Model, a angles) {
	got := solve(t, m, 1, with(fixed(a), "shots", 1)).Variants[0].Exact
	// The oracle rounds γ·E, which is up to 10^7 here.
	diff := gocmp.Diff(unfactorised(m, a), got, cmpopts.EquateApprox(1e-8, 1e-8))
	if diff != "" {
		t.Fatal(diff)
	}
}

func TestFactorisedEqualsUnfactorised(t *testing.T) {
	var split, byLoad, joined, withBattery int
	check := func(t *rapid.T, m *core.Model) {
		components := m.QUBO.Components()
		f := factor(m, components)
		split += min(1, len(f.parts)/2)
		byLoad += min(1, len(f.sharedRows))
		joined += min(1, len(components)-len(f.parts))
		withBattery += len(f.judgedTogether())
		checkRates(t, m, drawAngles(t))
	}
	rapid.Check(t, func(t *rapid.T) {
		m := testkit.Model(t, testkit.Compile(t, testkit.Instances(4).Draw(t, "instance")))
		if len(m.QUBO.Linear) > 13 {
			t.Skip("too large")
		}
		check(t, m)
	})
	rapid.Check(t, func(t *rapid.T) {
		for range 8 {
			check(t, looseModel(t))
		}
	})
	if min(split, byLoad, joined, withBattery) < 20 {
		t.Errorf("too few cases: %d split, %d combined by load, %d joined by constraints, %d with a battery", split, byLoad, joined, withBattery)
	}
}

func TestRatesFollowAnOutsideEncodersPatterns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { checkRates(t, withPatterns(t, looseModel(t)), drawAngles(t)) })
}

func TestSeveralMemoriesJoinParts(t *testing.T) {
	for satellites, wantParts := range map[int]int{3: 6, maxSharedRows + 2: 10} {
		// Each satellite has room for one of its two options, and only that joins them.
		fleet := &mission.Mission{Length: 100}
		m := new(core.Model)
		var linear []float64
		for i := range int32(2 * satellites) {
			if i%2 == 0 {
				fleet.Satellites = append(fleet.Satellites, mission.Satellite{Name: fmt.Sprint(i), HasMemory: true, Memory: float64(2*i + 2)})
			}
			fleet.Targets = append(fleet.Targets, mission.Target{ID: fmt.Sprint(i), Weight: float64(1 + i)})
			fleet.Options = append(fleet.Options, mission.Option{
				Satellite: i / 2, Target: i, Start: float64(2 * i), End: float64(2*i + 1), Weight: float64(1 + i), Load: float64(1 + i),
			})
			m.Choices = append(m.Choices, i)
			linear = append(linear, -float64(1+i))
		}
		m.Problem = testkit.CompileMission(t, fleet)
		m.QUBO = core.NewQUBO(0, linear, nil)
		checkRates(t, m, angles{[]float64{0.2}, []float64{-0.4}})
		parts := len(factor(m, m.QUBO.Components()).parts)
		if parts != wantParts {
			t.Errorf("%d satellites make %d parts, want %d", satellites, parts, wantParts)
		}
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
		diff := gocmp.Diff(want, got, cmpopts.EquateApprox(1e-11, 0))
		if diff != "" {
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
		if err := oracle.CheckShots(statesOf(samples[:n], 14), probabilities); err != nil {
			t.Error(err)
		}
	}
}

// lowestMean returns the mean energy of the lowest share of outcomes.
func lowestMean(energies, probabilities []float64, share float64) float64 {
	states := make([]int, len(energies))
	for x := range states {
		states[x] = x
	}
	slices.SortFunc(states, func(x, y int) int { return cmp.Compare(energies[x], energies[y]) })
	var mean float64
	left := share
	for _, x := range states {
		taken := min(left, probabilities[x])
		mean += taken * energies[x] / share
		left -= taken
	}
	return mean
}

func cvarOf(q *core.QUBO, a angles, share float64) float64 {
	energies := oracle.Energies(q)
	return lowestMean(energies, oracle.Probabilities(energies, a.gammas, a.betas), share) - q.Offset
}

// checkObjective compares a simulator's objective with its definition, and one
// derivative with finite differences. scale is the size of the energies.
func checkObjective(t *rapid.T, s simulator, a angles, scale float64, definition func(angles) float64) {
	point := slices.Concat(a.gammas, a.betas)
	gradient := make([]float64, len(point))
	got, err := s.objective(context.Background(), a, new(halves(gradient)))
	if err != nil || !(math.Abs(got-definition(a)) < 1e-10*scale) {
		t.Fatalf("got %v and %v, want %v", got, err, definition(a))
	}
	i := rapid.IntRange(0, len(point)-1).Draw(t, "angle")
	step := 1e-6
	if i < a.depth() {
		step /= scale
	}
	point[i] += step
	above := definition(halves(point))
	point[i] -= 2 * step
	change := (above - definition(halves(point))) / 2
	if !(math.Abs(gradient[i]*step-change) < 1e-11*scale) {
		t.Fatalf("the derivative is %v, want %v", gradient[i], change/step)
	}
}

func TestObjectivesAndTheirGradients(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := looseModel(t)
		// At β = 0 all probabilities are powers of 2, and CVaR has a kink where one sums to the share.
		share := rapid.SampledFrom([]float64{0.137, 0.71, 1}).Draw(t, "share")
		simulator := openSimulator(t, m, map[string]any{"optimizer": "lbfgs", "cvar": share})
		defer simulator.close()
		checkObjective(t, simulator, drawAngles(t), 1, func(a angles) float64 { return cvarOf(m.QUBO, a, share) })
	})
}
