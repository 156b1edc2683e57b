package study

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
)

// A Formula is a setting that depends on the instance, as the study writes it.
type Formula struct{ Name, Text string }

// A dependence is what a block keeps if some of its settings read instance. Such
// a block is only a template. Once the instances are loaded it is configured for
// each, and what comes of that is like any other block: its final values make its
// keys and its recipe.
type dependence struct {
	// fixed has the values of the other attributes.
	fixed      *decoded
	each       bindings
	attributes []*hclsyntax.Attribute
	// made has the solvers or encodings that were made so far, by the attributes' values.
	made map[string]any
}

// instanceAttributes returns the attributes of a block that read instance, but for when.
func instanceAttributes(block *hclsyntax.Block, settings []core.Setting) []*hclsyntax.Attribute {
	var attributes []*hclsyntax.Attribute
	for _, setting := range settings {
		attribute := block.Body.Attributes[setting.Name]
		choosesRuns := setting.Name == "datasets" || setting.Name == "encodings"
		if attribute != nil && setting.Value != nil && !choosesRuns && refersTo(attribute.Expr, "instance") {
			attributes = append(attributes, attribute)
		}
	}
	return attributes
}

// decodeDependent is like decode, but only checks the attributes that read
// instance. The dependence is nil if there are none.
func (l *loader) decodeDependent(block *hclsyntax.Block, e element, settings []core.Setting, inner []blockType) (*decoded, *dependence) {
	attributes := instanceAttributes(block, settings)
	if len(attributes) == 0 {
		return l.decode(block, e.bindings, settings, inner...), nil
	}
	settings = slices.Clone(settings)
	for _, attribute := range attributes {
		settings[slices.Index(settingNames(settings), attribute.Name)].Value = nil
	}
	d := l.decode(block, e.bindings, settings, inner...)
	for _, attribute := range attributes {
		// An unknown instance finds the faults that every instance would meet.
		found := new(Faults)
		l.scope.eval(attribute.Expr, e.bindings.with("instance", unknownInstance()), found)
		l.add(found.list...)
		if found.HasErrors() || !l.scope.knowsAllOf(attribute.Expr) {
			d.sound = false
		}
	}
	return d, &dependence{fixed: d, each: e.bindings, attributes: attributes, made: map[string]any{}}
}

// knowsAllOf reports whether the named values that an expression reads are free of errors.
func (s *scope) knowsAllOf(expr hclsyntax.Expression) bool {
	for _, traversal := range expr.Variables() {
		name, _ := firstStep(traversal[1:])
		sym := s.roots[traversal.RootName()][name]
		if sym != nil && !sym.value.IsWhollyKnown() {
			return false
		}
	}
	return true
}

// with returns the bindings and one more.
func (b bindings) with(name string, value cty.Value) bindings {
	more := bindings{name: value}
	maps.Copy(more, b)
	return more
}

func (dep *dependence) formulas(source []byte) []Formula {
	var formulas []Formula
	for _, attribute := range dep.attributes {
		formulas = append(formulas, Formula{Name: attribute.Name, Text: oneLine(attribute.Expr, source)})
	}
	return formulas
}

// firstQUBOFact returns the first place where the attributes read a fact of the
// QUBO, such as instance.variables, or nil.
func (dep *dependence) firstQUBOFact() hcl.Traversal {
	for _, attribute := range dep.attributes {
		for _, traversal := range attribute.Expr.Variables() {
			name, _ := firstStep(traversal[1:])
			if traversal.RootName() == "instance" && isQUBOFact(name) {
				return traversal
			}
		}
	}
	return nil
}

// refuseQUBOFacts is for the blocks that have no QUBO at hand.
func (dep *dependence) refuseQUBOFacts(reason string) {
	read := dep.firstQUBOFact()
	if read != nil {
		name, _ := firstStep(read[1:])
		dep.fixed.sound = false
		dep.fixed.faults.Errorf(read.SourceRange(), "No QUBO here", "instance.%s describes a QUBO, and %s. Use a fact such as instance.requests.", name, reason)
	}
}

// evaluate returns the attributes' values on an instance, and text that tells
// them from any other values. The caller holds the scope's lock.
func (dep *dependence) evaluate(s *scope, facts Facts, faults *Faults) (values map[string]cty.Value, id string) {
	extra := dep.each.with("instance", facts.value())
	values = map[string]cty.Value{}
	var text strings.Builder
	for _, attribute := range dep.attributes {
		values[attribute.Name] = s.eval(attribute.Expr, extra, faults)
		fmt.Fprintf(&text, "%#v\n", values[attribute.Name])
	}
	return values, text.String()
}

// decode stores the fixed values, and those for an instance, in a block's settings.
func (dep *dependence) decode(values map[string]cty.Value, settings []core.Setting, faults *Faults) *decoded {
	maps.Copy(values, dep.fixed.given)
	d := &decoded{block: dep.fixed.block, faults: faults, given: map[string]cty.Value{}, sound: true}
	for _, setting := range settings {
		value, given := values[setting.Name]
		if given {
			d.store(setting, value)
		}
	}
	return d
}

// configureFor evaluates a template's formulas on an instance, and returns what
// build makes of their values. Equal values share the outcome. build returns nil
// after it has added an error to found.
func configureFor[T any](s *scope, dep *dependence, facts Facts, faults *Faults, build func(values map[string]cty.Value, found *Faults) *T) *T {
	s.mu.Lock()
	defer s.mu.Unlock()
	found := new(Faults)
	defer faults.addForInstance(facts.Instance, found)
	values, id := dep.evaluate(s, facts, found)
	made, _ := dep.made[id].(*T)
	if made == nil {
		made = build(values, found)
		dep.made[id] = made
	}
	return made
}

// SolverFor returns a solver as it runs on an encoded instance, which is the
// solver itself unless it has formulas. It returns nil after an error, and is
// safe for concurrent use.
func (s *Study) SolverFor(template *Solver, facts Facts, faults *Faults) *Solver {
	if template.dependence == nil {
		return template
	}
	return configureFor(s.scope, template.dependence, facts, faults, func(values map[string]cty.Value, found *Faults) *Solver {
		return s.solverWith(template, facts.Instance, values, found)
	})
}

// solverWith configures a template with the values of its formulas.
func (s *Study) solverWith(template *Solver, in *Instance, values map[string]cty.Value, found *Faults) *Solver {
	shared := &sharedSettings{repetitions: s.Repetitions}
	d := template.dependence.decode(values, slices.Concat(shared.settings(), template.Plugin.New().Settings()), found)
	solver := *template
	solver.Solver = template.Plugin.New()
	if template.Traits.Backend == core.Recorded {
		solver.Recipe.Block.Instance = in.Name
		solver.Recipe.Block.LongerNames = s.namesContaining(in.Name)
	}
	solver.Config = d.prepare(solver.Solver, solver.Config)
	solver.dependence = nil
	solver.finish(d, shared)
	if d.sound && solver.Traits.Input != template.Traits.Input {
		found.Errorf(template.At, "Invalid "+template.Plugin.Name+" block", "What a solver reads cannot depend on the instance. Write two blocks, each with a when.")
	}
	if !d.sound || found.HasErrors() {
		return nil
	}
	return &solver
}

// namesContaining returns the longer names of instances that contain a name.
func (s *Study) namesContaining(name string) []string {
	var names []string
	for _, set := range s.Datasets {
		for _, in := range set.Instances {
			if in.Name != name && strings.Contains(in.Name, name) {
				names = append(names, in.Name)
			}
		}
	}
	return names
}

// EncodingFor is like [Study.SolverFor], for an encoding.
func (s *Study) EncodingFor(template *Encoding, facts Facts, faults *Faults) *Encoding {
	if template.dependence == nil {
		return template
	}
	return configureFor(s.scope, template.dependence, facts, faults, template.with)
}

// with configures a template with the values of its formulas.
func (e *Encoding) with(values map[string]cty.Value, found *Faults) *Encoding {
	d := e.dependence.decode(values, e.fresh().Settings(), found)
	encoding := &Encoding{Encoder: e.fresh()}
	encoding.Config = d.prepare(encoding.Encoder, e.Config)
	encoding.dependence = nil
	if !d.sound {
		return nil
	}
	return encoding
}
