package timeline

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/internal/testkit"
	"smpprun/plugins/exact/internal/search"
	"smpprun/plugins/exact/internal/work"
)

// ways are routes through the engine that share little.
var ways = []struct {
	name  string
	solve func(p *core.Problem, meter *work.Meter) search.Outcome
}{
	{"default", Solve},
	{"without a graph", func(p *core.Problem, meter *work.Meter) search.Outcome {
		s := newSolver(newModel(p, meter))
		s.run()
		return s.outcome(p)
	}},
	// No heuristic hands this tree the optimum, so it shows any branch that loses a plan.
	{"by the tree alone", func(p *core.Problem, meter *work.Meter) search.Outcome {
		s := newSolver(newModel(p, meter))
		if branch(newPricing(s.model, 0), s.improver) {
			s.bound = s.improver.bestValue
		}
		return s.outcome(p)
	}},
}

// optimumOf is in steps.
func optimumOf(p *core.Problem) int64 {
	_, plans := testkit.MissionOptimum(p)
	var optimum int64
	for _, plan := range plans {
		value, _, _ := p.Evaluate(plan)
		optimum = max(optimum, value)
	}
	return optimum
}

// checkWays holds each way to the optimum, both with work to spare and when cut short.
func checkWays(t *rapid.T, p *core.Problem, optimum int64) {
	short := rapid.Int64Range(1, 100).Draw(t, "percent of the work")
	for _, way := range ways {
		full := way.solve(p, work.NewMeter(t.Context(), 1e10))
		if full.Value != optimum || full.Bound != optimum {
			t.Fatalf("%s: value %d and bound %d, but the optimum is %d", way.name, full.Value, full.Bound, optimum)
		}
		cut := way.solve(p, work.NewMeter(t.Context(), 1+full.Work*short/100))
		for _, got := range []search.Outcome{full, cut} {
			value, _, _ := p.Evaluate(got.Plan)
			_, feasible := testkit.JudgeMission(p, got.Plan)
			if !feasible || value != got.Value || got.Bound < optimum {
				t.Fatalf("%s: %+v has value %d, feasible %v; the optimum is %d", way.name, got, value, feasible, optimum)
			}
		}
	}
}

// drawHostile adds what real orbits seldom have. Lines of sight sweep faster than a
// satellite turns, so two observations may clash across a third, and one more may save
// energy. Batteries fill up and run down, with shadow edges inside their steps.
func drawHostile(t *rapid.T, maxOptions int) *core.Problem {
	m := testkit.Missions(maxOptions, true).Draw(t, "mission")
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	for i := range m.Options {
		roll := 2 * (random.Float64() - 0.5)
		m.Options[i].To = [3]float64{0, math.Sin(roll), -math.Cos(roll)}
	}
	for i := range m.Satellites {
		capacity := 1.5 + 4*random.Float64()
		dusk, dawn := 40+60*random.Float64(), 100+60*random.Float64()
		m.Satellites[i].Battery = &mission.Battery{
			Capacity: capacity,
			Initial:  capacity - random.Float64(),
			Idle:     7,
			Imaging:  float64(random.IntN(400)),
			Slewing:  float64(random.IntN(400)),
			Charging: float64(random.IntN(300)),
			Step:     float64(1 + random.IntN(30)),
			Sunlit:   [][2]float64{{0, dusk}, {dawn, 200}},
		}
	}
	return testkit.CompileMission(t, m)
}

func TestMemoriesAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := testkit.CompileMission(t, testkit.Missions(13, false).Draw(t, "mission"))
		checkWays(t, p, optimumOf(p))
	})
}

func TestBatteriesAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := testkit.CompileMission(t, testkit.Missions(13, true).Draw(t, "mission"))
		checkWays(t, p, optimumOf(p))
	})
}

func TestHostileMissionsAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawHostile(t, 13)
		checkWays(t, p, optimumOf(p))
	})
}

func TestManyDigitsAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := testkit.Missions(11, true).Draw(t, "mission")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for i := range m.Options {
			o := &m.Options[i]
			o.Weight *= 1 + random.Float64()
			o.Load *= 1 - random.Float64()/2
			m.Targets[o.Target].Weight = max(m.Targets[o.Target].Weight, o.Weight)
		}
		p := testkit.CompileMission(t, m)
		checkWays(t, p, optimumOf(p))
	})
}

// A bound that is too low can hide behind an optimal plan. So here the prices are
// driven towards a goal of 0, and no round may give less than the optimum.
func TestEveryRoundGivesABound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawHostile(t, 13)
		m := newModel(p, work.NewMeter(t.Context(), 0))
		optimum := optimumOf(p) / m.unit
		excluded := make([]bool, len(m.fleet))
		excluded[0] = true
		mixed := newPricing(m, 0.5)
		mixed.setRest(newRest(m, m.listConflicts(), excluded, newSolver(m).thriftyWeights()))
		for _, prices := range []*pricing{newPricing(m, 0.5), mixed} {
			prices.restart(rootPace)
			for range 60 {
				prices.quickRound(0, 3)
				prices.round(0)
			}
			if prices.bound() < optimum {
				t.Fatalf("the bound is %v, but the optimum is %d; with a rest: %v", prices.lowest, optimum, prices == mixed)
			}
		}
	})
}

// Every limit on energy must hold for every feasible plan, not only for the best.
func TestFeasiblePlansKeepEveryEnergyLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := newModel(drawHostile(t, 13), work.NewMeter(t.Context(), 0))
		random := rand.New(rand.NewPCG(1, 1))
		plan := newSchedule(m)
		average := newDemand(m)
		for range 20 {
			options := slices.Concat(m.optionsOf...)
			random.Shuffle(len(options), func(i, j int) { options[i], options[j] = options[j], options[i] })
			plan.set(options)
			average.record(plan.sequences, 1)
			for number := range m.fleet {
				for _, from := range []float64{0, 120 * random.Float64()} {
					l := m.energyLimit(number, from, from+120*random.Float64())
					if average.excessOver(&l) > 0 && m.fleet[number].batteryMayBind {
						t.Fatalf("the plan %v exceeds the limit %+v", plan.plan(), l)
					}
				}
			}
		}
	})
}

// busyFleet returns satellites that each pass over the same row of targets, with
// several starts for each. The first has a battery of some capacity.
func busyFleet(t testkit.Fataler, seed uint64, targets int, memory, battery float64) *core.Problem {
	random := rand.New(rand.NewPCG(seed, 0))
	m := &mission.Mission{Length: float64(400 + 20*targets)}
	for i := range 3 {
		s := mission.Satellite{Name: fmt.Sprint(i), SlewRate: 1.5, Settling: 3, Memory: memory, HasMemory: memory > 0}
		m.Satellites = append(m.Satellites, s)
	}
	if battery > 0 {
		m.Satellites[0].Battery = &mission.Battery{Capacity: battery, Initial: battery, Imaging: 360, Slewing: 180, Step: 10}
	}
	for target := range int32(targets) {
		weight, load := float64(1+random.IntN(9)), float64(1+random.IntN(9))
		m.Targets = append(m.Targets, mission.Target{ID: fmt.Sprint(target), Weight: weight})
		for satellite := range int32(3) {
			if random.IntN(3) == 0 {
				continue
			}
			roll := random.Float64() - 0.5
			sight := [3]float64{0, math.Sin(roll), -math.Cos(roll)}
			first := 100 + 20*int(target) + random.IntN(100)
			for k := range 3 {
				start := float64(first + 10*k)
				m.Options = append(m.Options, mission.Option{
					Satellite: satellite, Target: target, Start: start, End: start + 30,
					Weight: weight, Load: load, From: sight, To: sight, OffNadir: math.Abs(roll),
				})
			}
		}
	}
	slices.SortStableFunc(m.Options, func(a, b mission.Option) int {
		return cmp.Or(cmp.Compare(a.Satellite, b.Satellite), cmp.Compare(a.Start, b.Start))
	})
	return testkit.CompileMission(t, m)
}

// These limit the counted work, which is the same on every machine.
func TestProvesMissionsBeyondBruteForce(t *testing.T) {
	cases := map[string]*core.Problem{
		"no limits": busyFleet(t, 1, 200, 0, 0),
		"memories":  busyFleet(t, 2, 24, 20, 0),
		"a battery": busyFleet(t, 3, 28, 0, 18),
		"both":      busyFleet(t, 4, 16, 20, 12),
	}
	for name, p := range cases {
		t.Run(name, func(t *testing.T) {
			got := Solve(p, work.NewMeter(t.Context(), 1e9))
			value, _, feasible := p.Evaluate(got.Plan)
			if !feasible || value != got.Bound {
				t.Fatalf("value %d and bound %d, feasible %v", value, got.Bound, feasible)
			}
			// Paths and prices alone come close from both sides.
			near := ways[1].solve(p, work.NewMeter(t.Context(), 4e7))
			if near.Value > value || near.Value < value*95/100 || near.Bound < value || near.Bound > value*105/100 {
				t.Errorf("without a graph: value %d and bound %d, but the optimum is %d", near.Value, near.Bound, value)
			}
		})
	}
}

func TestTheSameBudgetGivesTheSamePlan(t *testing.T) {
	p := busyFleet(t, 5, 150, 100, 60)
	first := Solve(p, work.NewMeter(t.Context(), 6e7))
	second := Solve(p, work.NewMeter(t.Context(), 6e7))
	if first.Value == first.Bound || first.Work > 7e7 {
		t.Errorf("value %d and bound %d after %d steps; the budget should have ended the search", first.Value, first.Bound, first.Work)
	}
	if !slices.Equal(first.Plan, second.Plan) || first.Bound != second.Bound || first.Work != second.Work {
		t.Errorf("two runs differ: %+v and %+v", first, second)
	}
}

func TestInterruptionLeavesAPlanAndABound(t *testing.T) {
	p := busyFleet(t, 1, 200, 0, 0)
	optimum := Solve(p, work.NewMeter(t.Context(), 0)).Value
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	got := Solve(p, work.NewMeter(ctx, 0))
	value, _, feasible := p.Evaluate(got.Plan)
	if !feasible || value < optimum*3/4 || got.Bound < optimum {
		t.Errorf("value %d and bound %d, feasible %v; the optimum is %d", value, got.Bound, feasible, optimum)
	}
}
