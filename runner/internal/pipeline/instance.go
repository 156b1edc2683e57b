package pipeline

import (
	"context"
	"slices"
	"time"

	"smpprun/core"
	"smpprun/core/budget"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/study"
)

// An Instance is an instance of the study, loaded.
type Instance struct {
	*study.Instance
	// Problem may be only an outline, as [core.Problem.Outline] makes it. What needs
	// the constraints calls [Instance.Whole].
	Problem *core.Problem
	// InUnits reports whether SPOT5's loads were rounded to units.
	InUnits bool
	// Models has the instance under each encoding that could encode it.
	Models []*Model
	// OversizedModels names the encodings whose QUBO does not fit in the memory budget.
	OversizedModels []string
	// LacksModel reports whether there are any, in a study with a solver that reads QUBOs.
	LacksModel bool

	// source is the instance that this one is reduced from, if any.
	source *Instance
	// buildKey is that of a mission's entry in the cache.
	buildKey cache.Key
	// seconds is how long it took to make.
	seconds  float64
	warnings []string
	// runs has those of every role.
	runs     []*Run
	resident resident
}

// Root returns the file or generated instance that an instance was reduced
// from, or else the instance itself.
func (in *Instance) Root() *Instance {
	for in.source != nil {
		in = in.source
	}
	return in
}

// jobName is the name, in timings and graphs, of the job that makes the instance.
func (in *Instance) jobName() string {
	switch {
	case isBuilt(in.Instance):
		return "build"
	case in.File != nil:
		return "load"
	case in.Part != nil:
		return "split"
	case in.From != nil:
		return "reduce"
	}
	return "generate"
}

// makeInstance is the job that gives an instance its problem. Its error is in
// the faults as well.
func (p *Plan) makeInstance(ctx context.Context, in *Instance) error {
	defer measure(time.Now(), &in.seconds)
	if isBuilt(in.Instance) {
		return p.buildMission(ctx, in)
	}
	if in.File != nil {
		return p.readInstance(ctx, in)
	}
	err := p.drawInstance(ctx, in)
	if isShortage(err) {
		p.faults.Errorf(in.At, "Not enough memory", "%s %v; raise --memory", in.FullName(), err)
	} else if err != nil {
		p.faults.Errorf(in.At, "Invalid requests", "%s: %v", in.FullName(), err)
	}
	return err
}

// measure stores the time since start. It is made to be deferred.
func measure(start time.Time, seconds *float64) { *seconds = time.Since(start).Seconds() }

func (p *Plan) readInstance(ctx context.Context, in *Instance) error {
	read, err := ReadProblem(ctx, *in.File, in.Dataset.ExactUnits, p.faults)
	if err != nil {
		return err
	}
	in.Problem = read.Problem
	in.InUnits = read.InUnits
	in.resident.remake = func(ctx context.Context) (*core.Problem, error) {
		again, err := ReadProblem(ctx, *in.File, in.Dataset.ExactUnits, new(study.Faults))
		if err != nil {
			return nil, err
		}
		return again.Problem, nil
	}
	for _, warning := range read.Warnings {
		in.warnings = append(in.warnings, in.FullName()+": "+warning.Cause)
	}
	return nil
}

// drawInstance runs the reductor or the generator, or splits off a part.
func (p *Plan) drawInstance(ctx context.Context, in *Instance) error {
	problem, err := p.draw(ctx, in)
	if err != nil {
		return err
	}
	in.Problem = problem
	in.InUnits = in.source != nil && in.source.InUnits && (in.Capacity || in.Part != nil)
	in.resident.remake = func(ctx context.Context) (*core.Problem, error) { return p.draw(ctx, in) }
	hasLoad := func(choice core.Choice) bool { return choice.Load > 0 }
	if in.Capacity && !slices.ContainsFunc(in.Problem.Choices, hasLoad) {
		p.warn(in, "none of its requests has a load, so its capacity limits nothing")
	}
	return nil
}

// draw has seeds that depend on no name, and on no weight or load, so that
// correcting one of those does not draw other requests.
func (p *Plan) draw(ctx context.Context, in *Instance) (*core.Problem, error) {
	seed := p.Study.Seed
	if in.Seed != nil {
		seed = *in.Seed
	}
	if in.source == nil {
		return generate(ctx, in, in.drawSeed("generate", seed))
	}
	return cutOut(ctx, in, in.drawSeed("reduce", seed))
}

func generate(ctx context.Context, in *Instance, seed uint64) (*core.Problem, error) {
	if err := budget.Take(ctx, bytesPerDrawnRequest*int64(in.Requests)); err != nil {
		return nil, err
	}
	drawn, err := core.Generate(in.Requests, in.Capacity, seed)
	if err != nil {
		return nil, err
	}
	return drawn.Compile()
}

// cutOut reduces an instance's source, or takes a part of it.
func cutOut(ctx context.Context, in *Instance, seed uint64) (*core.Problem, error) {
	// A part is no larger than its source.
	if err := budget.Take(ctx, in.source.remakeBytes()+in.source.resident.bytes); err != nil {
		return nil, err
	}
	source, err := in.source.Whole(ctx)
	if err != nil {
		return nil, err
	}
	if in.Part != nil {
		return source.Part(in.Part)
	}
	return source.Reduce(in.Requests, in.Capacity, seed)
}

// drawSeed gives the first draw the seed that it has without count.
func (in *Instance) drawSeed(method string, seed int64) uint64 {
	if in.Draw <= 1 {
		return deriveSeed(method, seed)
	}
	return deriveSeed(method, seed, in.Draw)
}
