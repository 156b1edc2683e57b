package pipeline

import (
	"context"
	"fmt"
	"slices"

	"smpprun/runner/internal/dag"
	"smpprun/runner/internal/study"
)

// Load makes a study's instances and encodes them. What is wrong with the data
// goes to faults. The plan has no jobs yet.
func Load(ctx context.Context, s *study.Study, options Options, faults *study.Faults) *Plan {
	p := &Plan{
		Study:       s,
		Options:     options,
		faults:      faults,
		loaded:      map[*study.Instance]*Instance{},
		jobsByID:    map[jobID]*Job{},
		preflighted: map[*study.Solver]bool{},
	}
	reference, err := study.NewSolver(options.Reference, study.Recipe{})
	if err != nil {
		faults.Error(fmt.Errorf("the reference solver %s: %w", options.Reference.Name, err))
		return p
	}
	p.reference = reference

	wanted := p.wantedInstances()
	if !p.withinLimit(int64(len(wanted)) * int64(max(1, len(s.Encodings)))) {
		return p
	}
	l := &loading{plan: p, graph: p.newGraph(), instanceNodes: map[*Instance]*dag.Node{}}
	for _, origin := range wanted {
		in := l.addInstance(origin)
		p.Instances = append(p.Instances, in)
		for _, encoding := range s.Encodings {
			in.Models = append(in.Models, l.addModel(in, encoding))
		}
	}
	l.graph.Run(ctx)
	p.warnOfModels()

	// The jobs report their own errors, so only a panic can have gone unreported.
	err = l.graph.Err()
	if err != nil && ctx.Err() == nil && !faults.HasErrors() {
		faults.Error(err)
	}
	return p
}

// wantedInstances returns the instances that are solved and reported.
func (p *Plan) wantedInstances() []*study.Instance {
	var wanted []*study.Instance
	for _, set := range p.Study.Datasets {
		if !set.SourceOnly {
			wanted = append(wanted, set.Instances...)
		}
	}
	return slices.DeleteFunc(wanted, func(in *study.Instance) bool { return !p.keepsInstance(in) })
}

// A loading builds the graph of the jobs that make instances and models.
type loading struct {
	plan          *Plan
	graph         *dag.Graph
	instanceNodes map[*Instance]*dag.Node
}

// addInstance adds the job that makes an instance, after that of its source.
func (l *loading) addInstance(origin *study.Instance) *Instance {
	in := l.plan.loaded[origin]
	if in != nil {
		return in
	}
	in = &Instance{Instance: origin}
	l.plan.loaded[origin] = in
	var needs []*dag.Node
	if origin.From != nil {
		in.source = l.addInstance(origin.From)
		needs = append(needs, l.instanceNodes[in.source])
	}
	node := &dag.Node{Run: func(ctx context.Context) error { return l.plan.makeInstance(ctx, in) }}
	l.instanceNodes[in] = l.graph.Add(node, needs...)
	return in
}

// addModel adds the job that encodes an instance.
func (l *loading) addModel(in *Instance, encoding *study.Encoding) *Model {
	m := &Model{instance: in, encoding: encoding}
	node := &dag.Node{Run: func(ctx context.Context) error { return l.plan.makeModel(ctx, m) }}
	l.graph.Add(node, l.instanceNodes[in])
	return m
}
