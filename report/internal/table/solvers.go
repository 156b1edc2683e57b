package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"smpprun/core"
	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
)

// runColumns name a run, and runNames gives their cells.
const runColumns = "dataset instance encoding solver variant backend repetition"

func runNames(run *analysis.Run) []any {
	return []any{
		run.Instance.Dataset, run.Instance.Name, run.Encoding, run.Solver, run.Variant.Name,
		string(run.Backend), int64(run.Repetition),
	}
}

// OfSolvers gathers the runs' own tables by name. Each has every column that any
// of its runs has, in order of appearance.
func OfSolvers(a *analysis.Analysis) []Table {
	var tables []gathered
	for i := range a.Runs {
		run := &a.Runs[i]
		if len(run.Tables) == 0 {
			continue
		}
		names := runNames(run)
		for _, part := range run.Tables {
			place := slices.IndexFunc(tables, func(t gathered) bool { return t.name == part.Name })
			if place < 0 {
				place = len(tables)
				tables = append(tables, gathered{name: part.Name, columns: strings.Fields(runColumns)})
			}
			tables[place].extend(names, part)
		}
	}
	return lists.Map(tables, func(t gathered) Table { return Of(t.name, t.columns, t.rows) })
}

// A gathered table grows by the rows and columns of one run after another.
type gathered struct {
	name    string
	columns []string
	rows    [][]any
}

// extend adds a run's rows after its names. Earlier rows stay short of any new column.
func (t *gathered) extend(names []any, part core.Table) {
	places := make([]int, len(part.Columns))
	for i, column := range part.Columns {
		for slices.Contains(t.columns[:len(names)], column) {
			column = part.Name + "_" + column
		}
		if !slices.Contains(t.columns, column) {
			t.columns = append(t.columns, column)
		}
		places[i] = slices.Index(t.columns, column)
	}
	for _, cells := range part.Rows {
		row := make([]any, len(t.columns))
		copy(row, names)
		for i, cell := range cells[:min(len(cells), len(places))] {
			row[places[i]] = cell
		}
		t.rows = append(t.rows, row)
	}
}

var plainName = regexp.MustCompile(`^[a-z][a-z0-9_-]*$`)

// Join returns the report's own tables and then the solvers'. It keeps a solver's
// table from leaving the folder or replacing another file, also where file names
// ignore case.
func Join(own, ofSolvers []Table) ([]Table, error) {
	tables := slices.Clone(own)
	taken := func(name string) bool {
		return slices.ContainsFunc(tables, func(t Table) bool { return t.Name == name })
	}
	for _, t := range ofSolvers {
		if !plainName.MatchString(t.Name) {
			return nil, fmt.Errorf("a solver's table is named %q; use lower-case letters, digits, _ and -", t.Name)
		}
		if slices.Contains([]string{"instances", "runs", "summary", "plans", "timings"}, t.Name) {
			return nil, fmt.Errorf("a solver's table is named %q, like another result file", t.Name)
		}
		// The report's other files came later than some solvers, which must keep working.
		for taken(t.Name) {
			t.Name = "solver_" + t.Name
		}
		tables = append(tables, t)
	}
	return tables, nil
}
