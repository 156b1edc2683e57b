// Package anneal is the solver block for simulated annealing, with the defaults
// of Ocean's SimulatedAnnealingSampler and the paper's number of samples.
package anneal

import (
	"context"
	"errors"

	"smpprun/core"
	"smpprun/plugins/internal/spins"
)

// Plugin returns the anneal block.
func Plugin() core.Plugin {
	return core.Plugin{Name: "anneal", Doc: "simulated annealing on the QUBO", Version: 1, New: newSolver}
}

func newSolver() core.Solver {
	return &solver{options: spins.AnnealOptions{Reads: 2000, Sweeps: 1000}, schedule: "geometric"}
}

var _ core.Solver = (*solver)(nil)

type solver struct {
	options   spins.AnnealOptions
	schedule  string
	betaRange []float64
}

func (s *solver) Settings() []core.Setting {
	return []core.Setting{
		{Name: "reads", Value: &s.options.Reads, Doc: "samples to draw"},
		{Name: "sweeps", Value: &s.options.Sweeps, Doc: "passes over the variables in each read"},
		{Name: "beta_range", Value: &s.betaRange, Doc: "first and last inverse temperature; by default, Ocean's for the QUBO"},
		{Name: "schedule", Value: &s.schedule, OneOf: []string{"geometric", "linear"}, Doc: "spacing of the inverse temperatures"},
	}
}

func (s *solver) Prepare(core.Block) error {
	s.options.Linear = s.schedule == "linear"
	errs := []error{spins.CheckReads(s.options.Reads), s.prepareBetaRange()}
	if s.options.Sweeps < 1 {
		errs = append(errs, core.BadSetting("sweeps", "it must be at least 1, not %d", s.options.Sweeps))
	}
	return errors.Join(errs...)
}

func (s *solver) prepareBetaRange() error {
	if len(s.betaRange) == 0 {
		s.betaRange = nil
		return nil
	}
	if len(s.betaRange) != 2 {
		return core.BadSetting("beta_range", "it must be two inverse temperatures, the first and the last, such as [0.1, 4]")
	}
	hot, cold := s.betaRange[0], s.betaRange[1]
	switch {
	case hot < 0, cold <= 0, hot == 0 && !s.options.Linear:
		return core.BadSetting("beta_range", "inverse temperatures must be positive, except that a linear schedule may start at 0")
	case hot > cold:
		return core.BadSetting("beta_range", "it goes from hot to cold, so the smaller comes first: [%g, %g]", cold, hot)
	}
	s.options.Hot, s.options.Cold = hot, cold
	return nil
}

func (*solver) Traits() core.Traits {
	return core.Traits{Input: core.ReadsQUBO, Backend: core.Classical}
}

func (s *solver) Estimate(task *core.Task) (core.Estimate, error) {
	return s.options.Estimate(task.Model.QUBO), nil
}

func (s *solver) Solve(ctx context.Context, task *core.Task) (*core.Result, error) {
	options := s.options
	options.Seed = task.Seed
	options.Threads = task.Threads
	return spins.Result(spins.Anneal(ctx, task.Model.QUBO, options))
}
