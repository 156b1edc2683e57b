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
		a := s.analysis()
		s.tables = []Table{Table(table.Instances(a)), Table(table.Runs(a)), Table(table.Summary(a)), Table(table.Plans(a))}
		if slices.ContainsFunc(a.Instances, (*analysis.Instance).IsMission) {
			s.tables = append(s.tables, Table(table.Schedules(a)))
		}
	}
	return slices.Clone(s.tables)
}
