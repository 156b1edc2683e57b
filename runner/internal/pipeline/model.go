package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
	"weak"

	"smpprun/core"
	"smpprun/core/budget"
	"smpprun/report"
	"smpprun/runner/internal/study"
)

// A Model is one encoding of an instance. Its QUBO stays in memory only while
// it is small or in use, and is otherwise built again when a job needs it.
type Model struct {
	report.Model
	instance *Instance
	encoding *study.Encoding
	planHash string
	// seconds is how long it took to build.
	seconds float64
	// buildBytes is the peak of building it.
	buildBytes int64
	warnings   []string
	// skip is the encoder's reason for giving no QUBO. The model's runs are then skipped.
	skip error
	// answer is set for an outside encoder. unknown is set if that has yet to run.
	answer  *answer
	unknown bool
	// sized has the solvers that run on the model in the first round.
	sized []sizedSolver

	mu sync.Mutex
	// held keeps the QUBO for the whole run. inUse finds it while any job has it.
	held  *core.Model
	inUse weak.Pointer[core.Model]
}

// A model is held for the whole run if it is below the first of these sizes,
// and all that are held stay below the second.
const (
	maxHeldModel  = 4 << 20
	maxHeldModels = 96 << 20
)

func (m *Model) name() string { return m.instance.FullName() + " (" + m.encoding.Name + ")" }

// bytes is the size of the QUBO in memory.
func (m *Model) bytes() int64 { return 16 * int64(m.Variables+m.Interactions) }

// encoded reports whether the model has a QUBO.
func (m *Model) encoded() bool { return m.Hash != "" }

// Get returns the model, or nil for a nil receiver.
func (m *Model) Get(ctx context.Context) (*core.Model, error) {
	if m == nil {
		return nil, nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	model := m.inUse.Value()
	if model != nil {
		return model, nil
	}
	problem, err := m.instance.Whole(ctx)
	if err != nil {
		return nil, err
	}
	model, err = m.encode(ctx, problem)
	m.inUse = weak.Make(model)
	return model, err
}

// build encodes the instance for the first time, and takes the model's measures.
func (m *Model) build(ctx context.Context) (*core.Model, error) {
	defer measure(time.Now(), &m.seconds)
	if err := budget.Take(ctx, m.instance.remakeBytes()); err != nil {
		return nil, err
	}
	model, err := m.Get(ctx)
	if err != nil {
		return nil, err
	}
	q := model.QUBO
	m.Model = report.Model{
		Encoding:     m.encoding.Name,
		Hash:         q.Hash(),
		Variables:    len(q.Linear),
		Interactions: len(q.Quadratic),
		Range:        q.Range(),
		Inexact:      model.Inexact,
		Unchecked:    model.Unchecked,
	}
	for _, choice := range model.Fixed {
		m.Settled += model.Problem.Choices[choice].Weight
	}
	for _, component := range q.Components() {
		m.LargestComponent = max(m.LargestComponent, len(component))
	}
	if m.Variables <= report.MaxDrawn {
		// The copy does not keep the whole problem in memory.
		small := *model
		small.Problem = m.instance.Problem
		m.Small = &small
	}
	m.planHash = model.PlanHash()
	return model, nil
}

// Facts returns what a solver's when can see of the model.
func (m *Model) Facts() study.Facts {
	facts := m.instance.facts()
	facts.Encoding = m.encoding
	facts.Variables = m.Variables
	facts.Interactions = m.Interactions
	facts.LargestComponent = m.LargestComponent
	return facts
}

func (in *Instance) facts() study.Facts {
	return study.Facts{Instance: in.Instance, Problem: in.Problem}
}

// makeModel is the job that builds a model. Its error is in the faults as well.
func (p *Plan) makeModel(ctx context.Context, m *Model, granted *meter) error {
	var model *core.Model
	err := p.fetchAnswer(ctx, m)
	if err == nil {
		granted.forget() // What it took to get an answer is garbage now, and a cached one takes none.
		model, err = m.build(ctx)
	}
	if errors.Is(err, errNotYetKnown) {
		m.unknown = true
		m.guessSize()
		return nil
	}
	if err != nil && !p.isMissed(m) {
		m.skip = err
		m.guessSize()
		return nil
	}
	_, isSkip := errors.AsType[*core.SkipError](err)
	if isSkip {
		p.skipModel(m, err)
		return nil
	}
	if err != nil && !p.solvesQUBOs() {
		m.warnings = []string{fmt.Sprintf("not encoded, which no solver here needs: %v", err)}
		return nil
	}
	if err != nil && m.encoding.Traits().Command != nil {
		p.faults.ErrorOn(m.instance.Instance, m.encoding.At, "Cannot encode with "+m.encoding.Name, "%v", err)
		return err
	}
	if err != nil {
		p.faults.Errorf(m.instance.At, "Cannot encode", "%s: %v", m.name(), err)
		return err
	}
	m.warnings = model.Warnings
	if m.answer != nil {
		m.seconds = m.answer.seconds
	}
	m.buildBytes = granted.taken - m.instance.remakeBytes()
	if m.buildBytes < m.bytes() {
		m.buildBytes = 2 * m.bytes() // This encoder did not ask for its memory.
	}
	// Solvers are sized now, since a large model would have to be built again for that.
	m.sized = p.sizeSolvers(m, model)
	if len(m.sized) > 0 && p.holdModel(m) {
		m.held = model
	}
	return nil
}

// holdModel reports whether a model may stay in memory, and its whole problem with it.
func (p *Plan) holdModel(m *Model) bool {
	if m.bytes() >= maxHeldModel || m.instance.resident.outlined {
		return false
	}
	return addWithin(&p.memory.models, m.bytes(), maxHeldModels) && p.hold(m.bytes())
}

// skipModel leaves a model without a QUBO, and skips the runs that would be on it.
func (p *Plan) skipModel(m *Model, reason error) {
	m.skip = reason
	m.guessSize()
	m.warnings = []string{fmt.Sprintf("not encoded: %v", reason)}
	if isShortage(reason) {
		m.warnings = []string{fmt.Sprintf("not encoded here for lack of memory, so results will differ on a machine with more: it %v", reason)}
	}
	m.sized = p.sizeSolvers(m, nil)
}

// guessSize gives a model without a QUBO some size for a solver's when to go by.
// Most QUBOs have at least this one.
func (m *Model) guessSize() {
	m.Encoding = m.encoding.Name
	m.Variables = len(m.instance.Problem.Choices)
	m.LargestComponent = m.Variables
}

// solvesQUBOs reports whether any of the study's solvers reads a QUBO.
func (p *Plan) solvesQUBOs() bool { return slices.ContainsFunc(p.Study.Solvers, readsQUBO) }

// isMissed reports whether anybody would miss a model that could not be made. A
// study without an encoding block has the paper's all the same, for its sizes.
func (p *Plan) isMissed(m *Model) bool {
	isWritten := m.encoding.At.Filename != ""
	return isWritten || p.ExportsQUBOs || p.solvesQUBOs()
}

func readsQUBO(solver *study.Solver) bool { return solver.Traits.Input != core.ReadsProblem }
