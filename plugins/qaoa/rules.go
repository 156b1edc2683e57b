package qaoa

import (
	"slices"

	"smpprun/core"
)

// rules are a problem's constraints as they bear on a model's decision
// variables, once the fixed choices are taken. They come from the problem and
// not from the QUBO, which may have left some out.
type rules struct {
	decisions []decision
	// forbidden lists ascending sets of variables that cannot all be 1.
	forbidden [][]int32
	// rows holds the rows of capacity that can still overflow.
	rows []row
	// fixedValue is the value of the fixed choices.
	fixedValue int64
	// infeasible is set if the fixed choices break a constraint by themselves.
	// No constraints are listed then, since no sample can be feasible.
	infeasible bool
	// judge is set if the rules above are not all, as with a battery. It gives
	// a sample's whole value, and whether the sample keeps every rule.
	judge func(sample core.Bits) (value int64, feasible bool)
}

// A decision is what setting one variable gains and takes up.
type decision struct {
	weight int64
	// load counts against rules.rows[row]. Both are 0 if no row limits it.
	load int64
	row  int
}

// A row limits the sum of its variables' loads to the room that the fixed choices leave.
type row struct {
	variables []int32
	room      int64
}

// These stand in for the variable of a choice that has none.
const neverTaken, alwaysTaken = -1, -2

func rulesOf(m *core.Model) *rules {
	r := new(rules)
	if m.Patterns != nil {
		// Any variable may bear on any choice, so only the judge knows what a sample is worth.
		r.decisions = make([]decision, len(m.QUBO.Linear))
		r.addJudge(m)
		return r
	}
	variableOf := slices.Repeat([]int32{neverTaken}, len(m.Problem.Choices))
	for variable, choice := range m.Choices {
		variableOf[choice] = int32(variable)
		r.decisions = append(r.decisions, decision{weight: m.Problem.Choices[choice].Weight})
	}
	for _, choice := range m.Fixed {
		variableOf[choice] = alwaysTaken
		r.fixedValue += m.Problem.Choices[choice].Weight
	}
	r.addConflicts(m.Problem.View(), variableOf)
	r.addRows(m.Problem, variableOf)
	if m.Problem.Features()&core.SideRules != 0 {
		r.addJudge(m)
	}
	if r.infeasible {
		r.forbidden = nil
		r.rows = nil
	}
	for i, row := range r.rows {
		for _, variable := range row.variables {
			r.decisions[variable].row = i
			r.decisions[variable].load = m.Problem.Choices[m.Choices[variable]].Load
		}
	}
	return r
}

func (r *rules) addJudge(m *core.Model) {
	r.judge = func(sample core.Bits) (int64, bool) {
		value, _, feasible := m.Problem.Evaluate(m.Plan(sample))
		return value, feasible
	}
	// Without a variable there is no part whose plans would be judged.
	if len(r.decisions) == 0 {
		value, feasible := r.judge(core.NewBits(len(m.QUBO.Linear)))
		r.fixedValue = value
		r.infeasible = !feasible
		r.judge = nil
	}
}

// judgedTogether returns the sets of variables that must be in one part for
// the judge's sake: all decisions, or none.
func (r *rules) judgedTogether() [][]int32 {
	if r.judge == nil {
		return nil
	}
	all := make([]int32, len(r.decisions))
	for i := range all {
		all[i] = int32(i)
	}
	return [][]int32{all}
}

func (r *rules) addConflicts(view *core.View, variableOf []int32) {
	var rivals []int32
	for choice := range int32(len(variableOf)) {
		if variableOf[choice] == neverTaken {
			continue
		}
		rivals = view.AppendRivals(rivals[:0], choice)
		for _, rival := range rivals {
			if rival > choice {
				r.forbid(variableOf[choice], variableOf[rival])
			}
		}
	}
	for _, triple := range view.Triples {
		r.forbid(variableOf[triple[0]], variableOf[triple[1]], variableOf[triple[2]])
	}
}

// forbid records that some variables, or their stand-ins, cannot all be 1.
func (r *rules) forbid(variables ...int32) {
	if slices.Contains(variables, neverTaken) {
		return
	}
	set := slices.DeleteFunc(variables, func(v int32) bool { return v == alwaysTaken })
	if len(set) == 0 {
		r.infeasible = true
		return
	}
	slices.Sort(set)
	r.forbidden = append(r.forbidden, set)
}

func (r *rules) addRows(p *core.Problem, variableOf []int32) {
	for _, whole := range p.View().Rows {
		open := row{room: whole.Capacity}
		var openLoad int64
		for _, choice := range whole.Choices {
			switch variableOf[choice] {
			case neverTaken:
			case alwaysTaken:
				open.room -= p.Choices[choice].Load
			default:
				open.variables = append(open.variables, variableOf[choice])
				openLoad += p.Choices[choice].Load
			}
		}
		if open.room < 0 {
			r.infeasible = true
		}
		if openLoad > open.room {
			r.rows = append(r.rows, open)
		}
	}
}

// partition returns the finest partition of n variables that splits none of the sets.
func partition(n int, sets [][]int32) [][]int32 {
	return core.Components(n, func(join func(a, b int32)) {
		for _, set := range sets {
			for _, variable := range set {
				join(set[0], variable)
			}
		}
	})
}

// largest returns the length of the longest set.
func largest(sets [][]int32) int {
	length := 0
	for _, set := range sets {
		length = max(length, len(set))
	}
	return length
}
