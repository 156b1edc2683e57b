package pipeline

import (
	"context"
	"errors"
	"fmt"

	"smpprun/core"
	"smpprun/runner/internal/dag"
	"smpprun/runner/internal/study"
)

// Load makes a study's instances and encodes them. What is wrong with the data
// goes to faults. The plan has no jobs yet.
func Load(ctx context.Context, s *study.Study, options Options, faults *study.Faults) *Plan {
	p := newPlan(s, options, faults)
	reference, err := study.NewSolver(options.Reference, study.Recipe{})
	if err != nil {
		faults.Error(fmt.Errorf("the reference solver %s: %w", options.Reference.Name, err))
		return p
	}
	p.reference = reference

	wanted := p.wantedInstances()
	if !p.withinLimit(int64(len(wanted))*int64(max(1, len(s.Encodings)))) || !p.keep(s.Bytes()) {
		return p
	}
	p.loadInstances(ctx, wanted)
	p.loadModels(ctx)
	return p
}

// LoadInstance makes one of a study's instances, and those that it is cut from.
// It has a problem unless there is an error in faults.
func LoadInstance(ctx context.Context, s *study.Study, wanted *study.Instance, options Options, faults *study.Faults) *Instance {
	p := newPlan(s, options, faults)
	p.memory.fixed.Add(s.Bytes()) // The study was read within the budget.
	p.loadInstances(ctx, []*study.Instance{wanted})
	return p.loaded[wanted]
}

// LoadProblem is like LoadInstance, but returns the whole problem. If that is nil,
// faults says why, unless ctx has ended. The rest of the study may still be unread.
func LoadProblem(ctx context.Context, s *study.Study, wanted *study.Instance, options Options, faults *study.Faults) *core.Problem {
	problem, err := LoadInstance(ctx, s, wanted, options, faults).Whole(ctx)
	if err != nil {
		faults.Error(err)
	}
	return problem
}

func newPlan(s *study.Study, options Options, faults *study.Faults) *Plan {
	return &Plan{
		Study:       s,
		Options:     options,
		faults:      faults,
		loaded:      map[*study.Instance]*Instance{},
		jobsByID:    map[jobID]*Job{},
		heldBack:    map[candidateID]map[*Instance]placement{},
		preflighted: map[*study.Solver]bool{},
	}
}

// runLoading runs a graph whose jobs put their own errors in the faults.
func (p *Plan) runLoading(ctx context.Context, graph *dag.Graph) {
	graph.Run(ctx)
	// Only a panic can have gone unreported.
	err := graph.Err()
	if err != nil && ctx.Err() == nil && !p.faults.HasErrors() {
		p.faults.Error(err)
	}
}

// wantedInstances returns the instances that are solved and reported, or trained on.
func (p *Plan) wantedInstances() []*study.Instance {
	var wanted []*study.Instance
	for _, set := range p.Study.Datasets {
		for _, in := range set.Instances {
			if p.isOpen(in) || p.trainsOn(in) {
				wanted = append(wanted, in)
			}
		}
	}
	return wanted
}

// loadInstances makes each instance, after the one that it is reduced from.
func (p *Plan) loadInstances(ctx context.Context, wanted []*study.Instance) {
	graph := p.newGraph()
	nodes := map[*Instance]*dag.Node{}
	var add func(origin *study.Instance) *Instance
	add = func(origin *study.Instance) *Instance {
		in := p.loaded[origin]
		if in != nil {
			return in
		}
		in = &Instance{Instance: origin}
		p.loaded[origin] = in
		var needs []*dag.Node
		if origin.From != nil {
			in.source = add(origin.From)
			needs = append(needs, nodes[in.source])
		}
		node := &dag.Node{Run: func(ctx context.Context) error { return p.loadInstance(ctx, in) }}
		nodes[in] = graph.Add(node, needs...)
		return in
	}
	for _, origin := range wanted {
		p.Instances = append(p.Instances, add(origin))
	}
	p.runLoading(ctx, graph)
}

var errOverBudget = errors.New("the instances do not fit in the memory budget")

// loadInstance makes an instance within the memory budget.
func (p *Plan) loadInstance(ctx context.Context, in *Instance) error {
	if !p.keep(0) {
		return errOverBudget
	}
	return p.metered(ctx, p.room(), func(ctx context.Context, granted *meter) error {
		if err := p.makeInstance(ctx, in); err != nil {
			return err
		}
		if !p.lodge(in, granted.taken) {
			return errOverBudget
		}
		return nil
	})
}

// loadModels encodes the instances that could be made. It follows all of them, so
// that the memory left for a model does not depend on the order of the jobs.
func (p *Plan) loadModels(ctx context.Context) {
	if !p.keep(0) {
		return
	}
	graph := p.newGraph()
	limit := p.room()
	for _, in := range p.Instances {
		if in.Problem == nil {
			continue
		}
		for _, block := range p.Study.Encodings {
			encoding := p.Study.EncodingFor(block, in.facts(), p.faults)
			if encoding == nil {
				continue
			}
			m := &Model{instance: in, encoding: encoding}
			in.Models = append(in.Models, m)
			graph.Add(&dag.Node{Run: func(ctx context.Context) error {
				return p.metered(ctx, limit, func(ctx context.Context, granted *meter) error { return p.makeModel(ctx, m, granted) })
			}})
		}
	}
	p.runLoading(ctx, graph)
	p.warnOfModels()
	p.listUnencoded()
}
