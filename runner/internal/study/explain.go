package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

// explain returns the values that made an expression false.
func (c *Check) explain(expr hclsyntax.Expression, ctx *hcl.EvalContext) []string {
	switch expr := expr.(type) {
	case *hclsyntax.ParenthesesExpr:
		return c.explain(expr.Expression, ctx)
	case *hclsyntax.UnaryOpExpr:
		call, ok := expr.Val.(*hclsyntax.FunctionCallExpr)
		if ok && call.Name == "anytrue" {
			return c.rows(call.Args[0], ctx, cty.True)
		}
	case *hclsyntax.FunctionCallExpr:
		if expr.Name == "alltrue" || expr.Name == "anytrue" {
			return c.rows(expr.Args[0], ctx, cty.False)
		}
	case *hclsyntax.BinaryOpExpr:
		lines := append(c.explainSide(expr.Op, expr.LHS, ctx), c.explainSide(expr.Op, expr.RHS, ctx)...)
		if len(lines) > 0 {
			return lines
		}
	}
	return []string{c.text(expr) + " is false"}
}

// explainSide returns what one side of an operation adds to its being false.
func (c *Check) explainSide(op *hclsyntax.Operation, side hclsyntax.Expression, ctx *hcl.EvalContext) []string {
	value, _ := side.Value(ctx)
	if op == hclsyntax.OpLogicalAnd || op == hclsyntax.OpLogicalOr {
		if value.RawEquals(cty.False) {
			return c.explain(side, ctx)
		}
		return nil
	}
	if len(side.Variables()) == 0 {
		return nil // A constant explains itself.
	}
	lines := []string{fmt.Sprintf("%s is %s", c.text(side), show(value))}
	call, ok := side.(*hclsyntax.FunctionCallExpr)
	if ok && len(call.Args) == 1 {
		lines = append(lines, c.rows(call.Args[0], ctx, cty.NilVal)...)
	}
	return lines
}

// rows describes the elements of a list that equal wanted, or all for NilVal.
func (c *Check) rows(list hclsyntax.Expression, ctx *hcl.EvalContext, wanted cty.Value) []string {
	loop, isLoop := list.(*hclsyntax.ForExpr)
	if isLoop {
		return c.loopRows(loop, ctx, wanted)
	}
	value, _ := list.Value(ctx)
	if !isCollection(value) || wanted == cty.NilVal {
		return nil
	}
	var lines []string
	for i, element := range value.AsValueSlice() {
		if element.RawEquals(wanted) {
			lines = append(lines, fmt.Sprintf("element %d of %s is %s", i, c.text(list), show(element)))
		}
	}
	return lines
}

// loopRows goes through a loop again, to name the row behind each element.
func (c *Check) loopRows(loop *hclsyntax.ForExpr, ctx *hcl.EvalContext, wanted cty.Value) []string {
	collection, _ := loop.CollExpr.Value(ctx)
	if !isCollection(collection) {
		return nil
	}
	var lines []string
	for key, element := range collection.Elements() {
		inner := ctx.NewChild()
		inner.Variables = map[string]cty.Value{loop.KeyVar: key, loop.ValVar: element}
		if loop.CondExpr != nil {
			passes, _ := loop.CondExpr.Value(inner)
			if !passes.RawEquals(cty.True) {
				continue
			}
		}
		value, _ := loop.ValExpr.Value(inner)
		if wanted != cty.NilVal && !value.RawEquals(wanted) {
			continue
		}
		name := strings.TrimSuffix(rowName(element)+": "+fields(loop, element), ": ")
		if len(nodesOf[*hclsyntax.ForExpr](loop.ValExpr)) > 0 && wanted == cty.False {
			for _, line := range c.explain(loop.ValExpr, inner) {
				lines = append(lines, name+"; against "+line)
			}
		} else {
			lines = append(lines, name)
		}
	}
	return lines
}

// rowName names a row of a table, or shows any other value.
func rowName(row cty.Value) string {
	if !row.Type().IsObjectType() || !row.Type().HasAttribute("instance") || row.IsNull() {
		return show(row)
	}
	var parts []string
	for _, column := range []string{"dataset", "instance", "encoding", "solver", "variant", "repetition"} {
		if row.Type().HasAttribute(column) {
			text, _ := keyText(row.GetAttr(column))
			if text != "" {
				parts = append(parts, column+" "+text)
			}
		}
	}
	return strings.Join(parts, ", ")
}

// fields shows the numbers and statuses of a row that a loop reads.
func fields(loop *hclsyntax.ForExpr, row cty.Value) string {
	read := loop.ValExpr.Variables()
	if loop.CondExpr != nil {
		read = append(read, loop.CondExpr.Variables()...)
	}
	var parts []string
	for _, traversal := range read {
		column, named := firstStep(traversal[1:])
		if traversal.RootName() != loop.ValVar || !named || !row.Type().IsObjectType() || !row.Type().HasAttribute(column) {
			continue
		}
		part := column + " = " + show(row.GetAttr(column))
		inName := strings.Contains(", "+rowName(row), ", "+column+" ")
		if !inName && !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, ", ")
}

// explainErrors names the rows at which a condition could not be evaluated.
func (c *Check) explainErrors(diagnostics hcl.Diagnostics) []string {
	var lines []string
	for _, d := range diagnostics {
		line := "it cannot be evaluated: " + d.Detail
		if d.Expression != nil && d.EvalContext != nil {
			for _, read := range d.Expression.Variables() {
				row, _ := read[:1].TraverseAbs(d.EvalContext)
				value, _ := read.TraverseAbs(d.EvalContext)
				if value.IsNull() {
					line = fmt.Sprintf("%s: %s is empty; if that is expected, leave the row out with %[2]s != null",
						rowName(row), read.SourceRange().SliceBytes(c.source))
				}
			}
		}
		lines = append(lines, line)
	}
	return slices.Compact(lines)
}
