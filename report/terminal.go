package report

import (
	"io"

	"smpprun/report/internal/terminal"
)

// Ranking writes the solvers' ranking on their common instances and the findings
// in brief, for a terminal 100 columns wide. It takes about twenty lines.
func (s *Study) Ranking(w io.Writer) error {
	a := s.analysis()
	s.adaptLateFields(a)
	return terminal.Ranking(w, a)
}

// Summary writes a row for each instance and solver, for a terminal 100 columns wide. It shows
// QAOA's first and last depth, and cuts a long table short.
func (s *Study) Summary(w io.Writer) error { return terminal.Details(w, s.analysis()) }

// Print writes a table for the terminal. Columns of numbers are set to the right.
func Print(w io.Writer, columns []string, rows [][]string) error {
	return terminal.Print(w, columns, rows)
}
