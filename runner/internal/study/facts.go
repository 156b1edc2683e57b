package study

import (
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
)

// Facts are what a when or a setting can see of an encoded instance.
type Facts struct {
	Instance *Instance
	Problem  *core.Problem
	// Encoding is nil if the instance has no model.
	Encoding                                  *Encoding
	Variables, Interactions, LargestComponent int
}

// value returns what expressions know as instance.
func (f Facts) value() cty.Value {
	whole := func(n int) cty.Value { return cty.NumberIntVal(int64(n)) }
	capacity := cty.NullVal(cty.Number)
	total, limited := f.Problem.TotalCapacity()
	if limited {
		capacity = number(total)
	}
	encoding := ""
	if f.Encoding != nil {
		encoding = f.Encoding.Name
	}
	size := f.Problem.Size()
	constraints := whole(size.Constraints)
	if size.Constraints < 0 {
		// They are too many to count, so no limit on them should be met.
		constraints = cty.PositiveInfinity
	}
	return cty.ObjectVal(map[string]cty.Value{
		"dataset":           cty.StringVal(f.Instance.Dataset.Name),
		"name":              cty.StringVal(f.Instance.Name),
		"requests":          whole(size.Requests),
		"satellites":        whole(f.Problem.Satellites()),
		"options":           whole(len(f.Problem.Choices)),
		"stereo":            whole(size.Stereo),
		"constraints":       constraints,
		"ternary":           whole(size.Ternary),
		"capacity":          capacity,
		"has_capacity":      cty.BoolVal(limited),
		"encoding":          cty.StringVal(encoding),
		"variables":         whole(f.Variables),
		"interactions":      whole(f.Interactions),
		"largest_component": whole(f.LargestComponent),
	})
}

// isQUBOFact reports whether an attribute of instance depends on the encoding.
func isQUBOFact(name string) bool {
	return name == "encoding" || name == "variables" || name == "interactions" || name == "largest_component"
}

// unknownInstance has the attributes of every instance, and none of their values.
func unknownInstance() cty.Value {
	problem, _ := new(core.Instance).Compile() // An empty instance has no faults.
	empty := Facts{Instance: &Instance{Dataset: &Dataset{}}, Problem: problem}
	return cty.UnknownVal(empty.value().Type())
}

// Selects reports whether a solver runs on an encoded instance. It is safe for
// concurrent use.
func (s *Study) Selects(solver *Solver, facts Facts, faults *Faults) bool {
	if solver.instances != nil && !solver.instances[facts.Instance] && !solver.Trains(facts.Instance) {
		return false
	}
	readsQUBO := solver.Traits.Input != core.ReadsProblem
	if readsQUBO && !solver.Reads(facts.Encoding.Name) {
		return false
	}
	if solver.when == nil {
		return true
	}
	holds, _ := s.whenHolds(solver, facts.value(), faults)
	return holds
}

// Reads reports whether a solver takes the QUBOs of an encoding.
func (s *Solver) Reads(encoding string) bool {
	return s.Traits.Input != core.ReadsProblem && (s.encodings == nil || s.encodings[encoding])
}

// whenHolds evaluates a solver's when. It is not sound if its value is no condition.
func (s *Study) whenHolds(solver *Solver, instance cty.Value, faults *Faults) (holds, sound bool) {
	s.scope.mu.Lock()
	defer s.scope.mu.Unlock()
	value := s.scope.eval(solver.when, solver.each.with("instance", instance), faults)
	if !value.IsKnown() {
		return false, true
	}
	if value.IsNull() {
		return true, true // A null counts as not given.
	}
	if err := store(value, &holds); err != nil {
		faults.Errorf(solver.when.Range(), "Invalid when", "It must be true or false, not %s.", show(value))
		return false, false
	}
	return holds, true
}
