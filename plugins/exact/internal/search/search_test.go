package search

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/exact/internal/work"
)

// solveByTrees solves without sweeps, as if every conflict reached far.
func solveByTrees(ctx context.Context, p *core.Problem, budget, effort int64) Outcome {
	s := newSolver(FromCore(p), work.NewMeter(ctx, budget))
	for _, part := range s.parts {
		part.sweep = nil
	}
	return s.run(effort)
}

// ways are routes through the engine that share little. The feeble ones start
// with so little effort that attempts fail and are repeated.
var ways = map[string]func(ctx context.Context, p *core.Problem, budget int64) Outcome{
	"default": Solve,
	"hasty":   SolveInHaste,
	"feeble": func(ctx context.Context, p *core.Problem, budget int64) Outcome {
		return newSolver(FromCore(p), work.NewMeter(ctx, budget)).run(64)
	},
	"trees": func(ctx context.Context, p *core.Problem, budget int64) Outcome {
		return solveByTrees(ctx, p, budget, firstEffort)
	},
	"feeble trees": func(ctx context.Context, p *core.Problem, budget int64) Outcome {
		return solveByTrees(ctx, p, budget, 64)
	},
}

// checkWays holds each way to the optimum, both with work to spare and when cut short.
func checkWays(t *rapid.T, p *core.Problem, optimum int64) {
	short := rapid.Int64Range(1, 100).Draw(t, "percent of the work")
	for name, solve := range ways {
		full := solve(t.Context(), p, 1e10)
		if full.Value != optimum || full.Bound != optimum {
			t.Fatalf("%s: value %d and bound %d, but the optimum is %d", name, full.Value, full.Bound, optimum)
		}
		for _, got := range []Outcome{full, solve(t.Context(), p, 1+full.Work*short/100)} {
			value, _, feasible := p.Evaluate(got.Plan)
			if !feasible || value != got.Value || got.Bound < optimum {
				t.Fatalf("%s: %+v has value %d, feasible %v; the optimum is %d", name, got, value, feasible, optimum)
			}
		}
	}
}

// enumerate tries every feasible plan, in steps, which testkit.Optimum cannot.
func enumerate(p *core.Problem, plan core.Bits, from int) int64 {
	best, _, feasible := p.Evaluate(plan)
	for v := from; feasible && v < len(p.Choices); v++ {
		plan.Set(v)
		best = max(best, enumerate(p, plan, v+1))
		plan.Clear(v)
	}
	return best
}

// roughen gives weights and loads many digits, or a little noise.
func roughen(t *rapid.T, in *core.Instance) {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "noise"), 0))
	styles := []func(float64) float64{
		func(x float64) float64 { return x },
		func(x float64) float64 { return x / 3 },
		func(x float64) float64 { return x * (1 + random.Float64()) },
		func(x float64) float64 { return x * float64(4510+random.IntN(3)) },
		func(x float64) float64 { return x*1e11 + float64(random.IntN(3)) },
		func(x float64) float64 { return x * float64(1+random.IntN(9)) },
	}
	weight := styles[rapid.IntRange(0, len(styles)-1).Draw(t, "weights")]
	load := styles[rapid.IntRange(0, len(styles)-1).Draw(t, "loads")]
	for i := range in.Requests {
		r := &in.Requests[i]
		r.Weight = weight(r.Weight)
		for j := range r.Options {
			r.Options[j].Load = load(r.Options[j].Load)
		}
	}
	in.Capacity = load(in.Capacity)
}

func TestAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := testkit.Instances(11).Draw(t, "instance")
		p := testkit.Compile(t, in)
		_, plans := testkit.Optimum(in)
		optimum, _, _ := p.Evaluate(plans[0])
		checkWays(t, p, optimum)
	})
}

func TestManyDigitsAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := testkit.Instances(10).Draw(t, "instance")
		roughen(t, in)
		p := testkit.Compile(t, in)
		checkWays(t, p, enumerate(p, core.NewBits(len(p.Choices)), 0))
	})
}

// joined puts instances side by side under one capacity.
func joined(pieces []*core.Instance, capacity float64) *core.Instance {
	in := &core.Instance{HasCapacity: true, Capacity: capacity}
	for _, piece := range pieces {
		offset := len(in.Requests)
		for _, r := range piece.Requests {
			r.ID = len(in.Requests)
			in.Requests = append(in.Requests, r)
		}
		for _, c := range piece.Constraints {
			c.Requests = slices.Clone(c.Requests)
			for i := range c.Requests {
				c.Requests[i] += offset
			}
			in.Constraints = append(in.Constraints, c)
		}
	}
	return in
}

func TestSharedCapacityAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pieces := rapid.SliceOfN(testkit.Instances(4), 3, 3).Draw(t, "pieces")
		in := joined(pieces, float64(rapid.IntRange(1, 12).Draw(t, "capacity")))
		roughen(t, in)
		p := testkit.Compile(t, in)
		checkWays(t, p, enumerate(p, core.NewBits(len(p.Choices)), 0))
	})
}

func shuffle(in *core.Instance, seed uint64) {
	places, requests := rand.New(rand.NewPCG(seed, 0)).Perm(len(in.Requests)), slices.Clone(in.Requests)
	for i, place := range places {
		in.Requests[place] = requests[i]
	}
	for _, c := range in.Constraints {
		for i, r := range c.Requests {
			c.Requests[i] = places[r]
		}
	}
}

func TestWaysAgreeInAnyOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		in, err := core.Generate(14+int(seed%16), rapid.Bool().Draw(t, "capacity"), seed)
		if err != nil {
			t.Fatal(err)
		}
		in.Capacity = float64(rapid.IntRange(0, 20).Draw(t, "disk"))
		roughen(t, in)
		ordered := Solve(t.Context(), testkit.Compile(t, in), 0)
		shuffle(in, seed)
		checkWays(t, testkit.Compile(t, in), ordered.Value)
	})
}
