package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/report"
	"smpprun/runner/internal/human"
)

// A watch finds the parts of a condition that had nothing to look at in one
// evaluation, and so could not have failed.
type watch struct {
	check *Check
	undos []func()
	// findings holds a function for each watched part, to call afterwards.
	findings []func() string
}

// watchRows watches for empty tables, for aggregates whose list is empty every
// time, and for names that no row has.
func (s *Study) watchRows(check *Check, tables []report.Table) *watch {
	w := &watch{check: check}
	for _, traversal := range check.condition.Variables() {
		i := slices.IndexFunc(tables, func(t report.Table) bool { return t.Name == traversal.RootName() })
		if i >= 0 && len(tables[i].Rows) == 0 {
			w.findings = append(w.findings, func() string { return tables[i].Name + " is empty" })
		}
	}
	calls := nodesOf[*hclsyntax.FunctionCallExpr](check.condition)
	ops := nodesOf[*hclsyntax.BinaryOpExpr](check.condition)
	same := func(name, wanted string) bool { return name == wanted }
	for _, op := range ops {
		if op.Op != s.scope.equalities.is {
			continue
		}
		left, right := columnOf(op.LHS), columnOf(op.RHS)
		switch {
		case right == "":
			w.names(&op.RHS, left, tables, same)
		case left == "":
			w.names(&op.LHS, right, tables, same)
		}
	}
	for _, call := range calls {
		switch {
		case call.Name == "startswith" && len(call.Args) == 2:
			w.names(&call.Args[1], columnOf(call.Args[0]), tables, strings.HasPrefix)
		case len(call.Args) == 1 && slices.Contains([]string{"alltrue", "anytrue", "sum"}, call.Name):
			w.aggregate(call)
		}
	}
	return w
}

// aggregate watches the length of the list that a call such as alltrue is given.
func (w *watch) aggregate(call *hclsyntax.FunctionCallExpr) {
	longest := -1
	w.undos = append(w.undos, tapped(&call.Args[0], func(list cty.Value) { longest = max(longest, length(list)) }))
	w.findings = append(w.findings, func() string {
		if longest != 0 {
			return ""
		}
		return "none is left for " + w.check.text(call)
	})
}

// names watches the values that a column of names is compared with.
func (w *watch) names(slot *hclsyntax.Expression, column string, tables []report.Table, matches func(name, wanted string) bool) {
	known, holdsNames := namesIn(column, tables)
	if !holdsNames {
		return
	}
	asked := map[string]bool{}
	w.undos = append(w.undos, tapped(slot, func(value cty.Value) {
		text, ok := keyText(value)
		if ok {
			asked[text] = true
		}
	}))
	w.findings = append(w.findings, func() string {
		names := sortedKeys(known)
		for _, wanted := range sortedKeys(asked) {
			if !known[wanted] && !slices.ContainsFunc(names, func(name string) bool { return matches(name, wanted) }) {
				return fmt.Sprintf("none has the %s %q. %s", column, wanted, human.Suggest(wanted, names))
			}
		}
		return ""
	})
}

// namesIn returns the names that a column has in any table, if it is a column of names.
func namesIn(column string, tables []report.Table) (names map[string]bool, holdsNames bool) {
	if column == "status" {
		// A check may well ask that no run has failed.
		return setOf([]string{string(report.OK), string(report.Skipped), string(report.Failed)}), true
	}
	if !slices.Contains([]string{"dataset", "instance", "encoding", "solver", "variant"}, column) {
		return nil, false
	}
	names = map[string]bool{}
	for _, table := range tables {
		i := slices.Index(table.Columns, column)
		if i < 0 {
			continue
		}
		for _, row := range table.Rows {
			name, _ := row[i].(string)
			names[name] = true
		}
	}
	return names, true
}

// end removes the taps, and returns the first finding or "".
func (w *watch) end() string {
	for _, undo := range slices.Backward(w.undos) {
		undo()
	}
	for _, finding := range w.findings {
		text := finding()
		if text != "" {
			return "it looks at no rows: " + text
		}
	}
	return ""
}
