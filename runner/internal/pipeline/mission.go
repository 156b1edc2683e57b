package pipeline

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"smpprun/core"
	"smpprun/core/budget"
	"smpprun/core/scenario"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/source"
	"smpprun/runner/internal/study"
)

// isBuilt reports whether an instance is a mission that is built from its own files.
func isBuilt(in *study.Instance) bool {
	return in.Mission != nil || in.File != nil && in.File.Folder != nil
}

// ScenarioOf returns what a mission is built from, and nil for any other instance.
func ScenarioOf(ctx context.Context, in *study.Instance) (*scenario.Scenario, error) {
	if in.Mission != nil {
		return in.Mission.Scenario, nil
	}
	if !isBuilt(in) {
		return nil, nil
	}
	return readCase(ctx, *in.File)
}

// readCase reads the folder of a benchmark case within the memory budget.
func readCase(ctx context.Context, file source.File) (*scenario.Scenario, error) {
	if err := budget.Take(ctx, bytesPerFileByte*file.CaseSize()); err != nil {
		return nil, fmt.Errorf("reading %s %w; raise --memory", file.Path, err)
	}
	return scenario.ReadAEOSSP(file.Path, file.Folder)
}

// buildCase does what [scenario.AEOSSPFormat] does, but within the memory budget.
func buildCase(ctx context.Context, file source.File) (*core.Reading, error) {
	s, err := readCase(ctx, file)
	if err != nil {
		return nil, err
	}
	built, err := s.Build(ctx)
	if isShortage(err) {
		return nil, fmt.Errorf("building %s %w; raise --memory", file.Path, err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Path, err)
	}
	problem, err := core.CompileMission(built)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Path, err)
	}
	return &core.Reading{Problem: problem, Warnings: s.Warnings}, nil
}

// buildMission is the job that finds a mission's options. Its files are read each
// time, which is quick and gives the key, so their warnings never go missing.
func (p *Plan) buildMission(ctx context.Context, in *Instance) error {
	s, err := ScenarioOf(ctx, in.Instance)
	if err != nil {
		p.faults.Error(err)
		return err
	}
	inputs := fmt.Sprintf("mission 1\nbuilt from %s\n", s.Hash())
	in.buildKey = cache.KeyOf(inputs)
	problem, err := p.cachedMission(ctx, in.buildKey)
	if err == nil && problem == nil {
		problem, err = p.freshMission(ctx, s, &cache.Entry{Inputs: inputs, Name: in.FullName()})
	}
	if err != nil {
		if isShortage(err) {
			p.faults.Errorf(in.At, "Not enough memory", "%s %v; raise --memory", in.FullName(), err)
		} else if ctx.Err() == nil {
			p.faults.Errorf(in.At, "Invalid mission", "%s: %v", in.FullName(), err)
		}
		return err
	}
	in.Problem = problem
	for _, warning := range s.Warnings {
		p.faults.Warn(warning)
		in.warnings = append(in.warnings, fmt.Sprintf("%s: %s:%d: %s", in.FullName(), filepath.Base(warning.File), warning.Line, warning.Cause))
	}
	if len(problem.Choices) == 0 {
		p.warn(in, "it has no option: no satellite has a target in view for as long as its observation takes")
	}
	return nil
}

// cachedMission returns nil if the cache has no sound entry.
func (p *Plan) cachedMission(ctx context.Context, key cache.Key) (*core.Problem, error) {
	if p.Cache == nil {
		return nil, nil
	}
	// The payload and the mission are of one size, and the rest of the problem is smaller.
	if err := budget.Take(ctx, 3*p.Cache.Size(cache.Mission, key)); err != nil {
		return nil, err
	}
	entry := p.recall(cache.Mission, key, "The mission is built again")
	if entry == nil {
		return nil, nil
	}
	problem, err := core.UnmarshalProblem(entry.Payload)
	if err != nil {
		// Another release stored it in a form of its own.
		return nil, nil
	}
	p.Cache.Touch(cache.Mission, key)
	return problem, nil
}

// freshMission builds a mission, and stores it in an entry that has its inputs.
func (p *Plan) freshMission(ctx context.Context, s *scenario.Scenario, entry *cache.Entry) (*core.Problem, error) {
	start := time.Now()
	built, err := s.Build(ctx)
	if err != nil {
		return nil, err
	}
	problem, err := core.CompileMission(built)
	if err != nil {
		return nil, err
	}
	// A table of options is all there once it has been read.
	if p.Cache == nil || !p.StoreMissions || !s.HasOrbits() {
		return problem, nil
	}
	entry.Seconds = time.Since(start).Seconds()
	entry.Payload, err = problem.Marshal()
	if err != nil {
		return nil, err
	}
	// A cache that cannot be written is reported when results are at stake.
	_ = p.Cache.Put(cache.Mission, entry)
	return problem, nil
}
