package report

import (
	"slices"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/table"
)

// A Table is the content of the result file Name.csv. A cell is a string, a
// bool, an int64, a float64, or nil for a value that is missing. A name or note
// that is empty is "".
type Table struct {
	Name    string
	Columns []string
	Rows    [][]any
}

// Tables returns "instances", "runs", "summary" and "plans", and then
// "schedules" if the study has a mission. They are shared with later calls and
// must not be changed.
func (s *Study) Tables() []Table {
	if s.tables == nil {
		for _, t := range mainTables(s.analysis()) {
			s.tables = append(s.tables, Table{Name: t.Name, Columns: t.Columns, Rows: t.Rows()})
		}
	}
	return slices.Clone(s.tables)
}

func mainTables(a *analysis.Analysis) []table.Table {
	tables := []table.Table{table.Instances(a), table.Runs(a), table.Summary(a), table.Plans(a)}
	if slices.ContainsFunc(a.Instances, (*analysis.Instance).IsMission) {
		tables = append(tables, table.Schedules(a))
	}
	return tables
}
