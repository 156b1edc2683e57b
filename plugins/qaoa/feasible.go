package qaoa

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"smpprun/core"
	"smpprun/plugins/internal/simd"
	"smpprun/plugins/qaoa/internal/feasible"
)

// A feasibleSimulation is the feasible mixer with an amplitude for each
// feasible plan of a part. It reads the model's choices and never its QUBO.
type feasibleSimulation struct {
	solver *solver
	model  *core.Model
	rules  *rules
	parts  []planSet
}

// A planSet holds the feasible plans over some variables that no constraint
// joins to any other. The diagram numbers the variables from 0.
type planSet struct {
	variables []int32
	diagram   *feasible.Diagram
}

// maxPlanBits limits max_qubits for the feasible mixer, whose tables hold 32-bit places.
const maxPlanBits = 31

// feasibleSimulation counts the plans of each part, and skips the model if one has too many.
func (s *solver) feasibleSimulation(m *core.Model) (*feasibleSimulation, error) {
	r, err := mixerRules(m)
	if err != nil {
		return nil, err
	}
	f := &feasibleSimulation{solver: s, model: m, rules: r}
	limit := math.Ldexp(1, min(s.maxQubits, maxPlanBits))
	groups := r.independentGroups()
	// The longest part is the likeliest to be too large, and its size the one to tell.
	local := r.restrictTo(groups)
	order := make([]int, len(groups))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return len(groups[b]) - len(groups[a]) })
	f.parts = make([]planSet, len(groups))
	for _, i := range order {
		diagram, plans := feasible.Build(local[i], limit)
		if plans > limit {
			return nil, f.tooManyPlans(len(groups[i]), plans, diagram != nil)
		}
		if diagram == nil {
			return nil, core.Skip("%d connected choices have at least %s, and too little structure to count them all; "+
				"fewer distinct loads would help", len(groups[i]), f.planCount(plans))
		}
		f.parts[i] = planSet{variables: groups[i], diagram: diagram}
	}
	return f, nil
}

// mixerRules returns the rules that the feasible mixer keeps, or skips a model that has no place for it.
func mixerRules(m *core.Model) (*rules, error) {
	if m.Patterns != nil {
		return nil, core.Skip("the feasible mixer needs a variable for each choice, and this encoding has none; give it another encoding, whose QUBO it ignores anyway")
	}
	r := rulesOf(m)
	if r.infeasible {
		return nil, core.Skip("the choices that the encoding fixes are infeasible, so the feasible mixer has no plan to start from")
	}
	r.rows = slices.DeleteFunc(r.rows, func(row row) bool { return !canFillUp(m, row) })
	return r, nil
}

// canFillUp reports whether a row overflows when each request takes its largest
// load. One that does not would only join parts, and keep them from having gates.
func canFillUp(m *core.Model, r row) bool {
	largest := map[int]int64{}
	for _, variable := range r.variables {
		choice := m.Problem.Choices[m.Choices[variable]]
		largest[choice.Request] = max(largest[choice.Request], choice.Load)
	}
	var total int64
	for _, load := range largest {
		total += load
	}
	return total > r.room
}

func (f *feasibleSimulation) tooManyPlans(choices int, plans float64, isExact bool) error {
	s := f.solver
	qualifier := ""
	if !isExact || plans > 1e300 {
		qualifier = "at least "
		plans = min(plans, 1e300)
	}
	bits := min(s.maxQubits, maxPlanBits)
	size := memorySize(math.Log10(feasible.Bytes(plans, s.usesGradients())))
	return core.Skip("%d connected choices have %s%s, which would need %s of memory; max_qubits = %d allows 2^%d",
		choices, qualifier, f.planCount(plans), size, s.maxQubits, bits)
}

// planCount says what a diagram has counted, which leaves a battery out.
func (f *feasibleSimulation) planCount(plans float64) string {
	kind := "feasible plans"
	if f.rules.judge != nil {
		kind = "plans before the battery is judged"
	}
	if plans < 1e12 {
		return fmt.Sprintf("%.0f %s", plans, kind)
	}
	return fmt.Sprintf("%.3g %s", plans, kind)
}

// independentGroups returns the sets of decision variables that constraints join.
func (r *rules) independentGroups() [][]int32 {
	sets := slices.Concat(r.forbidden, r.judgedTogether())
	for _, row := range r.rows {
		sets = append(sets, row.variables)
	}
	return partition(len(r.decisions), sets)
}

// restrictTo returns the rules of each independent group, over its own numbering.
func (r *rules) restrictTo(groups [][]int32) []feasible.Rules {
	local := make([]feasible.Rules, len(groups))
	groupOf := make([]*feasible.Rules, len(r.decisions))
	placeOf := make([]int32, len(r.decisions))
	for g, variables := range groups {
		for place, variable := range variables {
			groupOf[variable] = &local[g]
			placeOf[variable] = int32(place)
			local[g].Weights = append(local[g].Weights, r.decisions[variable].weight)
		}
	}
	places := func(variables []int32) []int32 {
		list := make([]int32, len(variables))
		for i, variable := range variables {
			list[i] = placeOf[variable]
		}
		return list
	}
	for _, set := range r.forbidden {
		group := groupOf[set[0]]
		group.Forbidden = append(group.Forbidden, places(set))
	}
	for _, row := range r.rows {
		variables := slices.Sorted(slices.Values(row.variables))
		own := feasible.Row{Variables: places(variables), Room: row.room}
		for _, variable := range variables {
			own.Loads = append(own.Loads, r.decisions[variable].load)
		}
		group := groupOf[variables[0]]
		group.Rows = append(group.Rows, own)
	}
	return local
}

// mostPlans returns the size of the largest part.
func (f *feasibleSimulation) mostPlans() float64 {
	plans := 1.0
	for _, p := range f.parts {
		plans = max(plans, p.diagram.Plans())
	}
	return plans
}

func (f *feasibleSimulation) cost() cost {
	c := cost{threads: int(min(max(f.mostPlans()/(1<<19), 1), 8))}
	var heap float64
	var states []float64
	for _, p := range f.parts {
		plans := p.diagram.Plans()
		pairs, bytes := p.diagram.Size()
		states = append(states, plans)
		heap += bytes
		c.layerSeconds += 1e-7 + 1e-9*pairs + 1e-9*plans
		c.measureSeconds += 5e-9*plans + 2e-7*float64(f.solver.shots)
		if f.rules.judge != nil {
			// Side rules leave fewer plans, but these may share fewer tables.
			heap += 8*pairs + 64*plans
			c.measureSeconds += 2e-6 * plans
		}
	}
	if f.solver.usesExactCVaR() {
		heap += cvarBytes(states)
	}
	c.bytes = feasible.Bytes(f.mostPlans(), f.solver.usesGradients()) + heapGrowth*heap
	return c
}

func (f *feasibleSimulation) open(ctx context.Context, task *core.Task) (simulator, error) {
	if err := f.applySideRules(ctx); err != nil {
		return nil, err
	}
	r := &planRegister{parts: f.parts, step: task.Problem.Value(1)}
	uniformValue := float64(f.rules.fixedValue)
	for _, p := range f.parts {
		mixer, err := feasible.NewMixer(ctx, p.diagram)
		if err != nil {
			return nil, err
		}
		r.mixers = append(r.mixers, mixer)
		uniformValue += p.diagram.MeanValue()
	}
	baselines, err := baselinesFor(ctx, f.model, &uniformValue)
	if err != nil {
		return nil, err
	}
	r.simulator, err = feasible.New(feasible.Options{
		Plans: int(f.mostPlans()), Gradients: f.solver.usesGradients(), Uniform: f.solver.initial == initialUniform,
		Step: r.step, Path: simd.Best(), Threads: task.Threads,
	})
	if err != nil {
		return nil, err
	}
	exact := &exactSimulator{
		register: r, parts: len(f.parts), factoring: &factoring{rules: f.rules},
		variables: len(f.model.QUBO.Linear), offset: -task.Problem.Value(f.rules.fixedValue),
	}
	if err := f.solver.prepareObjective(ctx, exact); err != nil {
		return nil, err
	}
	return baselineSimulator{simulator: exact, baselines: baselines}, nil
}

// applySideRules drops the plans that only the problem itself can rule out.
func (f *feasibleSimulation) applySideRules(ctx context.Context) error {
	if f.rules.judge == nil {
		return nil
	}
	sample := core.NewBits(len(f.model.QUBO.Linear))
	for i, p := range f.parts {
		diagram, err := p.diagram.Filter(ctx, func(plan []int32) bool {
			clear(sample)
			p.write(sample, plan)
			_, isFeasible := f.rules.judge(sample)
			return isFeasible
		})
		if errors.Is(err, feasible.ErrNotClosed) {
			return core.Skip("some plan keeps the battery's rule only with all of its observations, and the feasible mixer must be free to drop any")
		}
		if err != nil {
			return err
		}
		f.parts[i].diagram = diagram
	}
	return nil
}

// write sets a plan's variables in a sample.
func (p planSet) write(sample core.Bits, plan []int32) {
	for _, place := range plan {
		sample.Set(int(p.variables[place]))
	}
}
