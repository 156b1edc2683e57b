package qaoa

import (
	"context"
	"math"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/qaoa/internal/oracle"
)

func TestWithBondToSpareBothSimulatorsHaveOneObjective(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawFeasibleModel(t)
		a := drawAngles(t)
		mixers := []string{mixerX}
		if rulesOf(m).checkHasGates() == nil {
			mixers = append(mixers, mixerFeasible)
		}
		for _, mixer := range mixers {
			var energies []float64
			for _, method := range []string{methodStatevector, methodMPS} {
				simulator := openSimulator(t, m, map[string]any{"mixer": mixer, "simulator": method})
				energy, err := simulator.objective(context.Background(), a, nil)
				simulator.close()
				if err != nil {
					t.Fatal(err)
				}
				energies = append(energies, energy)
			}
			if !(math.Abs(energies[0]-energies[1]) <= 1e-9*(1+math.Abs(energies[0]))) {
				t.Fatalf("mixer %s: the energies are %v", mixer, energies)
			}
		}
	})
}

func TestChainShotsLandOnTheRightVariables(t *testing.T) {
	m := tangle(t)
	a := angles{[]float64{0.03, 0.05}, []float64{-0.7, -0.5}}
	for mixer, want := range map[string][]float64{
		mixerX:        oracle.Probabilities(oracle.Energies(m.QUBO), a.gammas, a.betas),
		mixerFeasible: feasibleProbabilities(m, a, initialEmpty),
	} {
		v := solve(t, m, 1, with(with(with(fixed(a), "mixer", mixer), "simulator", methodMPS), "shots", 10_000)).Variants[0]
		err := oracle.CheckShots(statesOf(v.Samples, int(math.Log2(float64(len(want))))), want)
		if err != nil || v.Exact != nil || *v.Fidelity < 1-1e-12 || circuitCell(v, "fidelity") != core.FormatNumber(*v.Fidelity) {
			t.Error(mixer, err, v.Exact, *v.Fidelity, v.Tables[1].Rows)
		}
	}
}

func TestASearchDoesNotProfitFromTruncation(t *testing.T) {
	m := testkit.Model(t, testkit.Problem(t, "capacity"))
	values := map[string]any{"simulator": methodMPS, "bond": 2, "preset": "tuned", "layers": 3}
	cut := openSimulator(t, m, values).(*chainSimulator)
	exact := openSimulator(t, m, nil)
	defer exact.close()
	a := anglesOf(t, solve(t, m, 1, values).Variants[0])
	claimed, errClaimed := cut.objective(t.Context(), a, nil)
	truth, errTruth := exact.objective(t.Context(), a, nil)
	if !(truth <= claimed && claimed < cut.idleEnergy) || errClaimed != nil || errTruth != nil {
		t.Errorf("the search claims %v for angles whose energy is %v, from %v; errors: %v, %v", claimed, truth, cut.idleEnergy, errClaimed, errTruth)
	}
}

// The exact state has no infeasible plan, so its overlap with another is at most that one's feasible rate.
func TestFidelityIsNoHigherThanTheFeasibleRate(t *testing.T) {
	m := testkit.Model(t, testkit.Problem(t, "triples"))
	leastRate := 1.0
	for bond := 1; bond <= 4; bond++ {
		for _, beta := range []float64{0.4, 0.8, 1.2} {
			values := map[string]any{
				"simulator": methodMPS, "mixer": mixerFeasible, "bond": bond,
				"optimizer": withNone, "start": startRamp, "layers": 3, "ramp_beta": beta,
			}
			v := solve(t, m, 1, values).Variants[0]
			rate := core.Count(m.Problem, m, v).FeasibleRate
			leastRate = min(leastRate, rate)
			if *v.Fidelity > rate || circuitCell(v, "fidelity") != core.FormatNumber(*v.Fidelity) {
				t.Errorf("bond %d, slope %v: the fidelity is %v, and the feasible rate %v", bond, beta, *v.Fidelity, rate)
			}
		}
	}
	if leastRate > 0.9 {
		t.Errorf("the cuts leak too little to tell: the least feasible rate is %v", leastRate)
	}
}

func TestSlopesCarryOver(t *testing.T) {
	m := testkit.Model(t, testkit.Problem(t, "triples"))
	searched := solve(t, m, 1, map[string]any{"optimizer": withSlopes, "layers": 3}).Variants[0]
	row := searched.Tables[2].Rows[0]
	ramp := func(gamma, beta float64) *core.Distribution {
		return solve(t, m, 1, map[string]any{"optimizer": withNone, "start": startRamp, "layers": 3, "ramp_gamma": gamma, "ramp_beta": beta}).Variants[0].Exact
	}
	again := ramp(numbers(t, row[0])[0], numbers(t, row[1])[0])
	if *again != *searched.Exact || !(again.Energy < ramp(1, 0.6).Energy) {
		t.Errorf("the slopes %v give %+v, and the search %+v", row, again, searched.Exact)
	}
}
