package study

import (
	"fmt"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

// maxIterations bounds one evaluation, since a few short lines can describe an endless one.
const maxIterations = 5_000_000

// A meter counts the iterations of the for expressions in one evaluation.
type meter struct{ iterations int }

// A tap is an expression whose values are shown to a function.
type tap struct {
	hclsyntax.Expression
	see func(cty.Value)
}

func (t tap) Value(ctx *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	value, diagnostics := t.Expression.Value(ctx)
	t.see(value)
	return value, diagnostics
}

// tapped puts a tap on the expression in a slot until undo is called. HCL's
// analysis of references does not see through taps, so they cannot stay.
func tapped(slot *hclsyntax.Expression, see func(cty.Value)) (undo func()) {
	inner := *slot
	*slot = tap{inner, see}
	return func() { *slot = inner }
}

// nodesOf returns the nodes of one type in a tree, outermost first.
func nodesOf[T hclsyntax.Node](root hclsyntax.Node) []T {
	var nodes []T
	_ = hclsyntax.VisitAll(root, func(node hclsyntax.Node) hcl.Diagnostics {
		match, ok := node.(T)
		if ok {
			nodes = append(nodes, match)
		}
		return nil
	})
	return nodes
}

// run evaluates an expression, and gives up past maxIterations.
func (m *meter) run(expr hclsyntax.Expression, ctx *hcl.EvalContext) (value cty.Value, diagnostics hcl.Diagnostics) {
	m.iterations = 0
	for _, loop := range nodesOf[*hclsyntax.ForExpr](expr) {
		undo := tapped(&loop.CollExpr, m.count)
		defer undo()
	}
	defer func() {
		cause := recover()
		var detail string
		switch {
		case m.iterations > maxIterations:
			detail = fmt.Sprintf("Its loops pass the limit of %d iterations.", maxIterations)
		case cause != nil:
			detail = fmt.Sprintf("%v.", cause)
		default:
			return
		}
		value = cty.DynamicVal
		diagnostics = hcl.Diagnostics{{Severity: hcl.DiagError, Summary: "Expression cannot be evaluated", Detail: detail, Subject: expr.Range().Ptr()}}
	}()
	return expr.Value(ctx)
}

// count is told of each collection that a loop is about to go through.
func (m *meter) count(collection cty.Value) {
	m.iterations += max(0, length(collection))
	if m.iterations > maxIterations {
		panic(m) // HCL has no other way out of a loop.
	}
}
