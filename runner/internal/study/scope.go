package study

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"

	"smpprun/runner/internal/human"
)

// maxChain bounds a chain of references, and so the depth of the stack.
const maxChain = 1000

// A scope holds the named values of a study: var.*, local.*, dataset.* and
// encoding.*. Each is evaluated when first referred to, so blocks may come in
// any order. One that fails is unknown, which quiets all that depends on it.
type scope struct {
	roots      map[string]map[string]*symbol
	functions  map[string]function.Function
	equalities equalities
	// resolving is the chain of symbols under evaluation.
	resolving []string
	// mu serialises evaluations once the study is loaded, since they share meter.
	mu    sync.Mutex
	meter *meter
}

// A symbol is one named value.
type symbol struct {
	evaluate func() cty.Value
	value    cty.Value
	done     bool
	// expr defines a local, and given holds the strings of a variable that the
	// user set. With them a path is traced back to the command line.
	expr  hcl.Expression
	given []string
}

// bindings are the names that exist only in some places, such as each.
type bindings map[string]cty.Value

func newScope(memory *account) *scope {
	m := &meter{memory: memory}
	return &scope{
		meter:      m,
		roots:      map[string]map[string]*symbol{"var": {}, "local": {}, "dataset": {}, "encoding": {}},
		functions:  functions(m),
		equalities: newEqualities(),
	}
}

func (s *scope) resolveAll(faults *Faults) {
	for _, root := range sortedKeys(s.roots) {
		for _, name := range sortedKeys(s.roots[root]) {
			s.resolve(root, name, hcl.Range{}, faults)
		}
	}
}

// resolve returns the value of root.name, to which an expression at from refers.
func (s *scope) resolve(root, name string, from hcl.Range, faults *Faults) cty.Value {
	sym := s.roots[root][name]
	if sym.done {
		return sym.value
	}
	full := root + "." + name
	i := slices.Index(s.resolving, full)
	if i >= 0 {
		faults.Errorf(from, "Circular reference", "%s → %s.", strings.Join(s.resolving[i:], " → "), full)
		return cty.DynamicVal
	}
	if len(s.resolving) >= maxChain {
		faults.Errorf(from, "References nested too deep", "The limit is a chain of %d.", maxChain)
		return cty.DynamicVal
	}
	s.resolving = append(s.resolving, full)
	sym.value = sym.evaluate()
	sym.done = true
	s.resolving = s.resolving[:len(s.resolving)-1]
	return sym.value
}

// eval evaluates an expression. It returns an unknown value after an error.
func (s *scope) eval(expr hclsyntax.Expression, extra bindings, faults *Faults) cty.Value {
	ctx := s.context(expr, extra, faults)
	if ctx == nil {
		return cty.DynamicVal
	}
	value, diagnostics := s.meter.run(expr, ctx)
	faults.add(diagnostics...)
	if diagnostics.HasErrors() {
		return cty.DynamicVal
	}
	return value
}

// context resolves what an expression refers to. It returns nil after an error.
func (s *scope) context(expr hclsyntax.Expression, extra bindings, faults *Faults) *hcl.EvalContext {
	used := map[string]map[string]cty.Value{}
	sound := true
	for _, traversal := range expr.Variables() {
		root := traversal.RootName()
		value, bound := extra[root]
		switch {
		case bound:
			sound = checkAttribute(root, value, traversal[1:], faults) && sound
		case s.roots[root] == nil:
			s.unknownRoot(traversal, extra, faults)
			sound = false
		default:
			if used[root] == nil {
				used[root] = map[string]cty.Value{}
			}
			sound = s.resolveInto(used[root], traversal, faults) && sound
		}
	}
	if !sound {
		return nil
	}
	variables := map[string]cty.Value{}
	maps.Copy(variables, extra)
	for root, values := range used {
		variables[root] = cty.ObjectVal(values)
	}
	return &hcl.EvalContext{Variables: variables, Functions: s.functions}
}

// resolveInto adds the symbols that a traversal such as local.x may read to
// values, and reports whether they exist.
func (s *scope) resolveInto(values map[string]cty.Value, traversal hcl.Traversal, faults *Faults) bool {
	root := traversal.RootName()
	symbols := s.roots[root]
	at := traversal.SourceRange()
	name, named := firstStep(traversal[1:])
	if !named {
		// An expression such as dataset[each.key] may read any of them.
		for _, name := range sortedKeys(symbols) {
			values[name] = s.resolve(root, name, at, faults)
		}
		return true
	}
	if symbols[name] == nil {
		faults.Errorf(at, "Unknown reference", "The study declares no %s.%s. %s", root, name, human.Suggest(name, sortedKeys(symbols)))
		return false
	}
	values[name] = s.resolve(root, name, at, faults)
	if root == "local" || root == "var" {
		// Their attributes are left to HCL, where try and can may expect them to be missing.
		return true
	}
	return checkAttribute(root+"."+name, values[name], traversal[2:], faults)
}

func (s *scope) unknownRoot(traversal hcl.Traversal, extra bindings, faults *Faults) {
	root := traversal.RootName()
	hint := fmt.Sprintf("If it is text, write %q.", root)
	nearest := human.Nearest(root, append(sortedKeys(s.roots), sortedKeys(extra)...))
	if nearest != "" {
		hint = fmt.Sprintf("Did you mean %q?", nearest)
	}
	for _, owner := range sortedKeys(s.roots) {
		if s.roots[owner][root] != nil {
			hint = fmt.Sprintf("Did you mean %s.%s?", owner, root)
		}
	}
	if keywordHint(root) != "" {
		hint = keywordHint(root)
	}
	switch root {
	case "each":
		hint = "It exists only in a block with for_each."
	case "instance":
		hint = "It exists only in a solver's when, and in the settings of a solver or encoding. To choose instances by it, use when."
	case "variable":
		hint = `Did you mean "var"?`
	}
	faults.Errorf(traversal[0].SourceRange(), "Unknown name", "Nothing is named %q here. %s", root, hint)
}

// firstStep returns the name with which steps such as .x or ["x"] begin.
func firstStep(steps hcl.Traversal) (name string, ok bool) {
	if len(steps) == 0 {
		return "", false
	}
	switch step := steps[0].(type) {
	case hcl.TraverseAttr:
		return step.Name, true
	case hcl.TraverseIndex:
		return keyText(step.Key)
	}
	return "", false
}

// checkAttribute reports whether an object has the attribute that steps begin
// with. If not, the error gives a near-miss name.
func checkAttribute(owner string, value cty.Value, steps hcl.Traversal, faults *Faults) bool {
	name, named := firstStep(steps)
	if !named || !value.Type().IsObjectType() || value.Type().HasAttribute(name) {
		return true
	}
	faults.Errorf(steps[0].SourceRange(), "Unknown reference", "%s has no %q. %s",
		owner, name, human.Suggest(name, sortedKeys(value.Type().AttributeTypes())))
	return false
}

// givenValues returns the strings that reach a body from --var and the environment.
func (s *scope) givenValues(body *hclsyntax.Body) []string {
	var values []string
	seen := map[*symbol]bool{}
	var visit func(hcl.Expression)
	visit = func(expr hcl.Expression) {
		for _, traversal := range expr.Variables() {
			name, _ := firstStep(traversal[1:])
			sym := s.roots[traversal.RootName()][name]
			if sym == nil || seen[sym] {
				continue
			}
			seen[sym] = true
			values = append(values, sym.given...)
			if sym.expr != nil {
				visit(sym.expr)
			}
		}
	}
	for _, attribute := range body.Attributes {
		visit(attribute.Expr)
	}
	slices.Sort(values)
	return values
}
