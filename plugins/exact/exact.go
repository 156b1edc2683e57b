// Package exact finds the best plan of an instance, with a bound that proves it.
// It has an engine of its own, and can use HiGHS, CBC or CP-SAT instead.
package exact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"smpprun/core"
	"smpprun/plugins/exact/internal/engine"
	"smpprun/plugins/exact/internal/search"
	"smpprun/plugins/exact/internal/timeline"
	"smpprun/plugins/exact/internal/work"
)

// Plugin returns the exact block.
func Plugin() core.Plugin {
	return core.Plugin{
		Name:      "exact",
		Doc:       "the optimal plan, with a bound that proves it",
		Version:   1,
		Reference: true,
		New:       func() core.Solver { return &solver{engine: builtin, budget: defaultBudget, model: strongModel} },
	}
}

const (
	builtin = "builtin"

	paperModel  = "paper"
	strongModel = "strong"

	// A unit of budget is a million elementary steps, which is about a millisecond.
	stepsPerUnit  = 1_000_000
	defaultBudget = 20_000
	maxBudget     = 1_000_000_000_000
	// witnessSteps go into the plan that an outside engine's bound is held against.
	witnessSteps = 50 * stepsPerUnit
)

type solver struct {
	engine, model, program string
	tiers                  bool
	budget                 int64

	outside *engine.Engine // nil for the built-in engine
	hasty   bool
}

var (
	_ core.Solver      = (*solver)(nil)
	_ core.Preflighter = (*solver)(nil)
	_ core.Exporter    = (*solver)(nil)

	// The solve command looks for this method.
	_ interface{ Hasten() } = (*solver)(nil)
)

func (s *solver) Settings() []core.Setting {
	return []core.Setting{
		{Name: "engine", Value: &s.engine, OneOf: []string{builtin, "highs", "cbc", "cpsat"}, Doc: "what does the search"},
		{Name: "budget", Value: &s.budget, Doc: "the most work to do: about milliseconds, or nodes for highs and cbc; 0 is no limit"},
		{Name: "model", Value: &s.model, OneOf: []string{strongModel, paperModel}, Doc: "the integer model that an outside engine gets"},
		{Name: "tiers", Value: &s.tiers, Doc: "on a tight disk, settle heavy weights before light ones; recommended"},
		{Name: "program", Value: &s.program, Unkeyed: true, Doc: "the Python or the cbc to run, if not the one on the PATH"},
	}
}

func (s *solver) Prepare(block core.Block) error {
	var errs []error
	if s.budget < 0 || s.budget > maxBudget {
		errs = append(errs, core.BadSetting("budget", "%d is out of range; write from 1 to %d, or 0 for no limit", s.budget, int64(maxBudget)))
	}
	s.outside = engine.New(s.engine)
	for _, name := range []string{"model", "program"} {
		if s.engine == builtin && block.Given[name] {
			errs = append(errs, core.BadSetting(name, `the built-in engine has no use for it; leave it out, or add engine = "highs", "cbc" or "cpsat"`))
		}
	}
	if s.outside != nil && s.tiers {
		errs = append(errs, core.BadSetting("tiers", "only the built-in engine has a use for it; leave it out"))
	}
	if s.outside != nil && s.program != "" {
		program, err := locate(s.program, block)
		if err != nil {
			errs = append(errs, core.BadSetting("program", "%v", err))
		}
		s.outside.Program = program
	}
	return errors.Join(errs...)
}

// locate leaves a bare name for the PATH to find, and makes any other path absolute.
func locate(program string, block core.Block) (string, error) {
	if filepath.Base(program) == program {
		return program, nil
	}
	return filepath.Abs(filepath.Join(block.Base(program), program))
}

// Hasten makes the built-in engine take its quickest way, whose plans a release may
// change. The solve command calls it, since nothing that it prints is cached or locked.
func (s *solver) Hasten() { s.hasty = s.outside == nil }

func (s *solver) Traits() core.Traits {
	traits := core.Traits{
		Input:       core.ReadsProblem,
		Backend:     core.Classical,
		Unseeded:    true,
		Understands: core.General | core.SideRules,
	}
	if s.outside != nil {
		traits.Command = []string{s.outside.Program}
	}
	return traits
}

func (s *solver) Preflight(ctx context.Context) error {
	if s.outside == nil {
		return nil
	}
	return s.outside.Check(ctx)
}

func (s *solver) Estimate(task *core.Task) (core.Estimate, error) {
	p := task.Problem
	if err := s.checkEngine(p); err != nil {
		return core.Estimate{}, err
	}
	choices := int64(len(p.Choices))
	// The search's tables have fixed limits, which only a large instance can reach.
	tables := min(600<<20, 200_000*choices)
	size := choices + int64(len(p.Pairs)+len(p.Triples))
	estimate := core.Estimate{Seconds: 1e-5 * float64(size), Memory: 4<<20 + 500*size + tables}
	if p.Mission != nil {
		pairs := int64(p.View().CountPairs(timeline.MaxPairs))
		if pairs <= timeline.MaxPairs {
			size += pairs / 10 // Long cliques cover them.
			estimate.Memory += 40 * pairs
		} else {
			// There is no graph then, only the attempt to list one, and seldom a proof.
			estimate.Memory += 10*timeline.MaxPairs - tables
			estimate.Seconds = float64(cmp.Or(s.budget, defaultBudget)) / 1000
		}
	}
	if s.outside != nil {
		estimate.Seconds = 0.5 + 30*estimate.Seconds
		estimate.Memory += 200<<20 + 5000*size
	}
	return estimate, nil
}

// checkEngine returns a [*core.SkipError] if a problem is beyond the engine.
func (s *solver) checkEngine(p *core.Problem) error {
	if s.outside == nil {
		return nil
	}
	if p.Features()&core.SideRules != 0 {
		return core.Skip("%s gets an integer model, which cannot state the battery that may rule out plans of this mission; "+
			"only the built-in engine takes it", s.engine)
	}
	return checkModelSize(p)
}

func (s *solver) Solve(ctx context.Context, task *core.Task) (*core.Result, error) {
	if err := s.checkEngine(task.Problem); err != nil {
		return nil, err
	}
	if s.outside != nil {
		return s.solveOutside(ctx, task.Problem)
	}
	found := s.solveBuiltin(ctx, task.Problem, s.budget*stepsPerUnit)
	return s.result(task.Problem, found.Plan, found.Bound, ctx.Err())
}

func (s *solver) solveBuiltin(ctx context.Context, p *core.Problem, steps int64) search.Outcome {
	switch {
	case p.Mission != nil:
		return timeline.Solve(p, work.NewMeter(ctx, steps))
	case p.WeightedGraph != nil:
		return search.SolveWeightedGraph(ctx, p, steps)
	case s.hasty:
		return search.SolveInHaste(ctx, p, steps)
	case s.tiers:
		return search.SolveByTiers(ctx, p, steps)
	}
	return search.Solve(ctx, p, steps)
}

// solveOutside runs the outside engine, and holds its answer against a quick
// search of the built-in one, the witness.
func (s *solver) solveOutside(ctx context.Context, p *core.Problem) (*core.Result, error) {
	witness := s.solveBuiltin(ctx, p, witnessSteps)
	plan, bound, stopped := s.outside.Solve(ctx, p, newModel(p, s.model), s.budget)
	if plan == nil {
		return nil, stopped
	}
	if stopped != nil {
		// An engine that is stopped may not have stated a bound yet.
		bound = min(bound, witness.Bound)
	}
	result, err := s.result(p, plan, bound, stopped)
	if result == nil {
		return nil, err
	}
	if bound < witness.Value {
		return nil, fmt.Errorf("%s claims that no plan is worth more than %s, but there is one worth %s",
			s.engine, formatValue(p, bound), formatValue(p, witness.Value))
	}
	value, _, _ := p.Evaluate(plan)
	if stopped == nil || value >= witness.Value {
		return result, err
	}
	result, err = s.result(p, witness.Plan, bound, stopped)
	if result != nil {
		variant := &result.Variants[0]
		note := s.engine + " was stopped early, so this is the built-in engine's plan; " + variant.Note
		variant.Note = strings.TrimSuffix(note, "; ")
	}
	return result, err
}

// result checks a plan and its bound, whichever engine gave them. It passes on
// the error that stopped the engine early.
func (s *solver) result(p *core.Problem, plan core.Bits, bound int64, stopped error) (*core.Result, error) {
	value, _, feasible := p.Evaluate(plan)
	if !feasible {
		return nil, fmt.Errorf("%s gave a plan that breaks a constraint", s.engine)
	}
	if value > bound {
		return nil, fmt.Errorf("%s gave a plan worth %s, more than its bound of %s", s.engine, formatValue(p, value), formatValue(p, bound))
	}
	variant := core.Variant{Samples: core.Samples{plan}}
	if value < bound {
		gap := 100 * float64(bound-value) / float64(bound)
		variant.Note = fmt.Sprintf("not proved: the bound is %s, a gap of %.2g%%", formatValue(p, bound), gap)
	}
	return &core.Result{Variants: []core.Variant{variant}, Bound: &bound}, stopped
}

func formatValue(p *core.Problem, steps int64) string { return core.FormatNumber(p.Value(steps)) }
