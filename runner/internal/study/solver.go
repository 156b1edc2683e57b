package study

import (
	"context"
	"slices"
	"time"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
	"smpprun/runner/internal/dag"
	"smpprun/runner/internal/human"
)

// A Solver is a configured solver block.
type Solver struct {
	Config
	core.Solver
	Plugin core.Plugin
	Traits core.Traits
	// Repetitions is 1 for a solver that reads no QUBO, unless its block says otherwise.
	Repetitions int
	// Timeout is 0 for none.
	Timeout time.Duration
	Repair  bool
	// Tuning is set for a candidate of a block that is tuned.
	Tuning *Tuning

	// instances, and encodings by name, are nil for all.
	instances map[*Instance]bool
	encodings map[string]bool
	// when is nil for always. It is evaluated with each.
	when hclsyntax.Expression
	each bindings
}

// NewSolver configures a plugin outside any study.
func NewSolver(plugin core.Plugin, recipe Recipe) (*Solver, error) {
	solver := plugin.New()
	config, err := recipe.Apply(solver)
	if err != nil {
		return nil, err
	}
	config.Name = plugin.Name
	config.Family = plugin.Name
	return &Solver{Config: config, Solver: solver, Plugin: plugin, Traits: solver.Traits(), Repetitions: 1}, nil
}

// Preflight lets the solver check what it needs from outside, if anything.
func (s *Solver) Preflight(ctx context.Context) error {
	checker, ok := s.Solver.(core.Preflighter)
	if !ok {
		return nil
	}
	return dag.Safely(func() error { return checker.Preflight(ctx) })
}

// sharedSettings are the attributes that every solver block takes beside its plugin's.
type sharedSettings struct {
	datasets, encodings cty.Value
	timeout             time.Duration
	repetitions         int
	repair              bool
}

func (s *sharedSettings) settings() []core.Setting {
	return []core.Setting{
		{Name: "datasets", Value: &s.datasets, Doc: "the datasets or single instances to run on; by default all"},
		{Name: "encodings", Value: &s.encodings, Doc: "the encodings to run on; by default all"},
		{Name: "when", Doc: "a condition on instance; where it is false there is no run"},
		{Name: "repetitions", Value: &s.repetitions, Doc: "how often it runs; the study's unless it is given"},
		{Name: "timeout", Value: &s.timeout, Doc: `seconds, or a duration such as "2h", after which a job fails`},
		{Name: "repair", Value: &s.repair, Doc: "also score the repaired samples"},
		forEachSetting(),
	}
}

func (l *loader) readSolvers(blocks []*hclsyntax.Block) {
	slices.SortFunc(blocks, func(a, b *hclsyntax.Block) int { return human.CompareNames(blockName(a), blockName(b)) })
	taken := map[string]bool{}
	for _, block := range blocks {
		elements, actual := l.elements(block)
		tuning, tuningIsSound := l.readTuning(block)
		for _, e := range elements {
			solver, sound := l.readSolver(block, e)
			if !sound || !actual || !tuningIsSound {
				continue
			}
			solver.Tuning = tuning
			if taken[solver.Name] {
				l.Errorf(solver.At, "Duplicate block", "Two solvers are named %s.", solver.Name)
				continue
			}
			taken[solver.Name] = true
			l.Solvers = append(l.Solvers, solver)
		}
	}
}

// readSolver reads one element of a solver block, and reports whether it was sound.
func (l *loader) readSolver(block *hclsyntax.Block, e element) (*Solver, bool) {
	plugin := l.Plugins[slices.Index(pluginNames(l.Plugins), block.Type)]
	shared := &sharedSettings{repetitions: l.Repetitions}
	configured, config, d := configure(l, block, blockName(block), e, plugin.New, shared.settings(), solverInnerBlocks()...)
	s := &Solver{Config: config, Solver: configured, Plugin: plugin, each: e.bindings}
	if d.has("datasets") {
		s.instances = l.readInstances(d, shared.datasets)
	}
	if d.has("encodings") {
		encodings, ok := l.encodingsOf(shared.encodings)
		if !ok {
			d.reject("encodings", "It must list encodings, without quotes, as in [encoding.paper].")
		}
		s.encodings = map[string]bool{}
		for _, encoding := range encodings {
			s.encodings[encoding.Name] = true
		}
	}
	if d.mentions("when") {
		s.when = block.Body.Attributes["when"].Expr
		// An unknown instance finds the faults that every instance would meet.
		_, sound := l.whenHolds(s, unknownInstance(), l.Faults)
		d.sound = d.sound && sound
	}
	s.finish(d, shared)
	if d.sound && s.dependence != nil && s.Traits.Input == core.ReadsProblem {
		s.dependence.refuseQUBOFacts("this solver reads none")
	}
	return s, d.sound
}

// finish completes a solver whose plugin's settings are prepared.
func (s *Solver) finish(d *decoded, shared *sharedSettings) {
	s.Repetitions = shared.repetitions
	s.Repair = shared.repair
	d.checkRepetitions(s.Repetitions)
	s.Timeout = shared.timeout
	if !d.sound {
		return
	}
	err := dag.Safely(func() error {
		s.Traits = s.Solver.Traits()
		return nil
	})
	// A template's Prepare may have stopped before it set what Traits needs.
	if err != nil && s.dependence == nil {
		d.blame(err)
	}
	if s.Traits.Input == core.ReadsProblem && !d.has("repetitions") {
		s.Repetitions = 1
	}
	if s.Traits.Backend == core.Recorded {
		s.Repetitions = max(1, len(s.Traits.Recordings))
	}
	if s.Traits.Backend == core.Recorded && d.has("repetitions") {
		d.reject("repetitions", "Each file is one repetition, so leave this out.")
	}
}

// readInstances reads the datasets attribute.
func (l *loader) readInstances(d *decoded, value cty.Value) map[*Instance]bool {
	instances, ok := l.instancesOf(value)
	if !ok {
		d.reject("datasets", `It must list datasets or instances, without quotes, as in [dataset.reduced, dataset.spot5["8"]].`)
		return nil
	}
	for _, in := range instances {
		if in.Dataset.SourceOnly {
			d.reject("datasets", "The dataset %q is source_only, so nothing runs on it.", in.Dataset.Name)
			break
		}
	}
	return setOf(instances)
}
