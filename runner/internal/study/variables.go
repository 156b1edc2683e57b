package study

import (
	"errors"
	"fmt"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/ext/typeexpr"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"

	"smpprun/core"
	"smpprun/runner/internal/human"
)

const envPrefix = "SMPPRUN_VAR_"

// variableSettings declares the attributes of a variable block.
func variableSettings(fallback *cty.Value) []core.Setting {
	return []core.Setting{
		{Name: "default", Value: fallback, Doc: "its value, unless --var or " + envPrefix + "NAME gives one"},
		{Name: "type", Doc: "a type such as list(number); by default that of the default"},
		{Name: "description", Value: new(""), Doc: "what it is for"},
	}
}

func variableBlock() topBlock {
	settings := variableSettings(new(cty.Value))
	return topBlock{
		blockType: blockType{name: "variable", doc: "a value that the command line can set, read as var.NAME", named: true, settings: settings},
		declare:   (*loader).declareVariables,
	}
}

func (l *loader) declareVariables(blocks []*hclsyntax.Block) {
	variables := l.scope.roots["var"]
	for _, block := range blocks {
		sym := &symbol{}
		sym.evaluate = func() cty.Value {
			value := l.readVariable(block, sym)
			if !l.keepValue(block.DefRange(), value) {
				return cty.DynamicVal
			}
			return value
		}
		variables[block.Labels[0]] = sym
	}
	for _, name := range sortedKeys(l.Vars) {
		if variables[name] == nil {
			l.Error(fmt.Errorf("--var %s: %s", name, sentence("%s declares no such variable. %s", l.Path, human.Suggest(name, sortedKeys(variables)))))
		}
	}
	for _, name := range sortedKeys(variables) {
		l.scope.resolve("var", name, hcl.Range{}, l.Faults) // Now, so that givenValues sees them.
	}
}

// readVariable returns a variable's value, and notes in sym the strings that the user gave.
func (l *loader) readVariable(block *hclsyntax.Block, sym *symbol) cty.Value {
	name := block.Labels[0]
	fallback := cty.NullVal(cty.DynamicPseudoType)
	d := l.decode(block, nil, variableSettings(&fallback))
	kind := l.variableType(d)
	if !d.sound {
		return cty.DynamicVal
	}
	fallback, err := convert.Convert(fallback, kind)
	if err != nil {
		d.reject("default", "It does not have the variable's type: %v", err)
		return cty.DynamicVal
	}
	text, origin, given := l.givenText(name)
	if !given && !d.mentions("default") {
		l.Errorf(block.DefRange(), "No value for variable", "Give it one with --var %s=VALUE or %s%[1]s, or add a default.", name, envPrefix)
		return cty.DynamicVal
	}
	if !given {
		return fallback
	}
	if kind == cty.DynamicPseudoType && fallback.Type().IsPrimitiveType() {
		kind = fallback.Type()
	}
	value, err := l.parseGiven(text, origin, kind, isCollection(fallback))
	if err != nil {
		l.Errorf(block.DefRange(), "Invalid value for variable", "%s=%s: %v", origin, text, err)
		return cty.DynamicVal
	}
	for _, part := range cty.DeepValues(value) {
		if part.Type() == cty.String && !part.IsNull() {
			sym.given = append(sym.given, part.AsString())
		}
	}
	return value
}

// variableType returns the type that a variable declares, or else the one that fits any value.
func (l *loader) variableType(d *decoded) cty.Type {
	if !d.mentions("type") {
		return cty.DynamicPseudoType
	}
	kind, diagnostics := typeexpr.TypeConstraint(d.block.Body.Attributes["type"].Expr)
	l.add(diagnostics...)
	if diagnostics.HasErrors() {
		d.sound = false
	}
	return kind
}

// givenText returns what the command line or else the environment says of a
// variable, and names that origin.
func (l *loader) givenText(name string) (text, origin string, given bool) {
	text, given = l.Vars[name]
	if given {
		return text, "--var " + name, true
	}
	text, given = l.Getenv(envPrefix + name)
	return text, envPrefix + name, given
}

var errNoCollection = errors.New(`a list or map in HCL is required, such as '[4, 6]' or '["a", "b"]'`)

// parseGiven takes text as it is for a string, number or bool, and as HCL for
// a list or map.
func (l *loader) parseGiven(text, origin string, kind cty.Type, defaultIsCollection bool) (cty.Value, error) {
	if kind == cty.DynamicPseudoType && !defaultIsCollection {
		return cty.StringVal(text), nil
	}
	if kind.IsPrimitiveType() {
		value, err := convertTo(cty.StringVal(text), kind)
		if err == nil && kind == cty.Number {
			err = store(value, new(float64)) // This refuses infinity.
		}
		return value, err
	}
	if !checkTokens(origin, []byte(text), new(Faults)) {
		return cty.NilVal, errNoCollection
	}
	expr, diagnostics := hclsyntax.ParseExpression([]byte(text), origin, hcl.InitialPos)
	if diagnostics.HasErrors() {
		return cty.NilVal, errNoCollection
	}
	value, diagnostics := l.scope.meter.run(expr, &hcl.EvalContext{Functions: l.scope.functions})
	if l.scope.meter.shortage != nil {
		return cty.NilVal, fmt.Errorf("it %w; raise --memory", l.scope.meter.shortage)
	}
	if diagnostics.HasErrors() || !isCollection(value) {
		return cty.NilVal, errNoCollection
	}
	return convert.Convert(value, kind)
}
