package study

import (
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

// maxValueSize bounds a local, since a few that each double the last describe a huge value.
const maxValueSize = 2_000_000

func localsBlock() topBlock {
	return topBlock{
		blockType: blockType{name: "locals", doc: "named values: NAME = VALUE here is local.NAME elsewhere"},
		declare:   (*loader).declareLocals,
	}
}

func (l *loader) declareLocals(blocks []*hclsyntax.Block) {
	locals := l.scope.roots["local"]
	for _, block := range blocks {
		l.checkInnerBlocks(block, nil, nil)
		for name, attribute := range block.Body.Attributes {
			earlier := locals[name]
			if earlier != nil {
				l.Errorf(attribute.NameRange, "Duplicate local", "Line %d already sets local.%s.", earlier.expr.Range().Start.Line, name)
				continue
			}
			locals[name] = &symbol{expr: attribute.Expr, evaluate: func() cty.Value { return l.readLocal(attribute) }}
		}
	}
}

func (l *loader) readLocal(attribute *hclsyntax.Attribute) cty.Value {
	value := l.scope.eval(attribute.Expr, nil, l.Faults)
	left := maxValueSize
	if !withinSize(value, &left) {
		l.Errorf(attribute.NameRange, "Value too large", "local.%s passes the limit of %d elements and characters.", attribute.Name, maxValueSize)
		return cty.DynamicVal
	}
	if !l.keepValue(attribute.NameRange, value) {
		return cty.DynamicVal
	}
	return value
}

// withinSize takes a value's elements and characters from a budget, and reports
// whether that was enough.
func withinSize(value cty.Value, budget *int) bool {
	*budget--
	if isCollection(value) {
		for _, element := range value.Elements() {
			if !withinSize(element, budget) {
				return false
			}
		}
	} else if value.IsKnown() && !value.IsNull() && value.Type() == cty.String {
		*budget -= len(value.AsString())
	}
	return *budget >= 0
}
