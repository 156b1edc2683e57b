package study

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
)

// A Check is a check block, to be evaluated on the results.
type Check struct {
	Name      string
	condition hclsyntax.Expression
	message   hclsyntax.Expression // or nil
	source    []byte               // of the whole study
}

// text returns the source of an expression, on one line.
func (c *Check) text(expr hcl.Expression) string { return oneLine(expr, c.source) }

func oneLine(expr hcl.Expression, source []byte) string {
	return strings.Join(strings.Fields(string(expr.Range().SliceBytes(source))), " ")
}

// columnType is the type of a result file's column. An empty cell of a number
// column is null.
func columnType(column string) cty.Type {
	switch column {
	case "dataset", "instance", "encoding", "solver", "variant", "backend", "status", "note", "qubo_hash":
		return cty.String
	case "proven":
		return cty.Bool
	}
	return cty.Number
}

// checkSettings declares the attributes of a check, which are evaluated on the results.
func checkSettings() []core.Setting {
	return []core.Setting{
		{Name: "condition", Doc: "what must hold of the tables instances, runs, summary and plans"},
		{Name: "message", Doc: "what to say if it does not"},
	}
}

func checkBlock() topBlock {
	return topBlock{
		blockType: blockType{name: "check", doc: "a claim about the results, which apply and verify test", named: true, settings: checkSettings()},
		read:      (*loader).readChecks,
	}
}

func (l *loader) readChecks(blocks []*hclsyntax.Block) {
	// The rows are not known yet, but their columns are.
	tables := bindings{}
	for name, columns := range l.Tables {
		row := map[string]cty.Type{}
		for _, column := range columns {
			row[column] = columnType(column)
		}
		tables[name] = cty.UnknownVal(cty.List(cty.Object(row)))
	}
	for _, block := range blocks {
		l.readCheck(block, tables)
	}
	slices.SortFunc(l.Checks, func(a, b *Check) int { return cmp.Compare(a.Name, b.Name) })
}

func (l *loader) readCheck(block *hclsyntax.Block, tables bindings) {
	d := l.decode(block, nil, checkSettings())
	if !d.mentions("condition") {
		d.require("condition", "alltrue([for r in summary : r.best_ar >= 0.9])")
		return
	}
	check := &Check{Name: block.Labels[0], condition: block.Body.Attributes["condition"].Expr, source: l.files[l.Path].Bytes}
	if d.mentions("message") {
		check.message = block.Body.Attributes["message"].Expr
		l.scope.eval(check.message, tables, l.Faults)
	}
	l.checkColumns(check.condition, tables)
	l.checkFunctions(check.condition)
	kind := l.scope.eval(check.condition, tables, l.Faults).Type()
	if kind != cty.Bool && kind != cty.DynamicPseudoType {
		d.reject("condition", "It must be true or false. For a list of conditions, wrap it in alltrue(…).")
	}
	names := sortedKeys(tables)
	if !slices.ContainsFunc(names, func(table string) bool { return refersTo(check.condition, table) }) {
		l.Warnf(d.at("condition"), "Check looks at no rows", "Its condition reads none of the tables %s.", strings.Join(names, ", "))
	}
	l.Checks = append(l.Checks, check)
}

// refersTo reports whether an expression, which may be nil, reads a name such as summary or each.
func refersTo(expr hclsyntax.Expression, root string) bool {
	if expr == nil {
		return false
	}
	return slices.ContainsFunc(expr.Variables(), func(t hcl.Traversal) bool { return t.RootName() == root })
}

// checkColumns finds misspelt columns in the bodies of loops, which HCL does not
// enter before there are rows.
func (l *loader) checkColumns(expr hclsyntax.Expression, tables bindings) {
	for _, loop := range nodesOf[*hclsyntax.ForExpr](expr) {
		over, ok := loop.CollExpr.(*hclsyntax.ScopeTraversalExpr)
		if !ok || len(over.Traversal) != 1 || l.Tables[over.Traversal.RootName()] == nil {
			continue
		}
		table := over.Traversal.RootName()
		row := cty.UnknownVal(tables[table].Type().ElementType())
		for _, part := range []hclsyntax.Expression{loop.KeyExpr, loop.ValExpr, loop.CondExpr} {
			if part == nil {
				continue
			}
			for _, traversal := range part.Variables() {
				if traversal.RootName() == loop.ValVar {
					checkAttribute("A row of "+table, row, traversal[1:], l.Faults)
				}
			}
		}
	}
}

// checkFunctions does the same for misspelt functions.
func (l *loader) checkFunctions(expr hclsyntax.Expression) {
	for _, call := range nodesOf[*hclsyntax.FunctionCallExpr](expr) {
		_, known := l.scope.functions[call.Name]
		if !known {
			_, diagnostics := call.Value(&hcl.EvalContext{Functions: l.scope.functions})
			l.add(diagnostics...)
		}
	}
}
