package study

import (
	"slices"

	"github.com/zclconf/go-cty/cty"

	"smpprun/report"
)

// maxDetails bounds the rows that a failed check lists.
const maxDetails = 20

// Judge evaluates the checks on the result tables.
func (s *Study) Judge(tables []report.Table) []report.Check {
	// A table can be large, so it becomes a value only once a check reads it.
	values := bindings{}
	var outcomes []report.Check
	for _, check := range s.Checks {
		for _, table := range tables {
			_, built := values[table.Name]
			if check.reads(table) && !built {
				values[table.Name] = tableValue(table)
			}
		}
		outcomes = append(outcomes, s.judge(check, tables, values))
	}
	return outcomes
}

func (c *Check) reads(table report.Table) bool {
	return refersTo(c.condition, table.Name) || refersTo(c.message, table.Name)
}

// JudgingBytes is the memory that [Study.Judge] takes for the tables that the checks read.
func (s *Study) JudgingBytes(tables []report.Table) (bytes int64) {
	for _, table := range tables {
		if slices.ContainsFunc(s.Checks, func(check *Check) bool { return check.reads(table) }) {
			bytes += int64(len(table.Rows)) * bytesPerRow
		}
	}
	return bytes
}

// tableValue returns a table as a list of rows.
func tableValue(table report.Table) cty.Value {
	rows := make([]cty.Value, len(table.Rows))
	for i, cells := range table.Rows {
		row := make(map[string]cty.Value, len(cells))
		for j, cell := range cells {
			row[table.Columns[j]] = cellValue(cell, table.Columns[j])
		}
		rows[i] = cty.ObjectVal(row)
	}
	return cty.TupleVal(rows)
}

func cellValue(cell any, column string) cty.Value {
	switch cell := cell.(type) {
	case string:
		return cty.StringVal(cell)
	case bool:
		return cty.BoolVal(cell)
	case int64:
		return cty.NumberIntVal(cell)
	case float64:
		return number(cell)
	}
	if columnType(column) == cty.String {
		return cty.StringVal("")
	}
	return cty.NullVal(columnType(column))
}

func (s *Study) judge(check *Check, tables []report.Table, values bindings) report.Check {
	outcome := report.Check{Name: check.Name, Condition: check.text(check.condition)}
	quiet := new(Faults) // What can be wrong with a reference was reported on loading.
	if check.message != nil {
		outcome.Message, _ = keyText(s.scope.eval(check.message, values, quiet))
	}
	ctx := s.scope.context(check.condition, values, quiet)
	if ctx == nil {
		outcome.Details = []string{"it cannot be evaluated: " + quiet.list.Error()}
		return outcome
	}
	watch := s.watchRows(check, tables)
	value, diagnostics := s.scope.meter.run(check.condition, ctx)
	vacuous := watch.end()
	switch {
	case vacuous != "":
		outcome.Details = []string{vacuous}
	case diagnostics.HasErrors():
		outcome.Details = check.explainErrors(diagnostics)
	default:
		if err := store(value, &outcome.Passed); err != nil {
			outcome.Details = []string{"the condition must be true or false, not " + show(value)}
		} else if !outcome.Passed {
			outcome.Details = check.explain(check.condition, ctx)
		}
	}
	leftOut := len(outcome.Details) - maxDetails
	if leftOut > 0 {
		outcome.Details = append(outcome.Details[:maxDetails], sentence("… and %d more", leftOut))
	}
	return outcome
}
