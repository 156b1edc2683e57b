package report

import (
	"io"

	"smpprun/report/internal/terminal"
)

// Summary writes the summary table for a terminal 100 columns wide. It shows
// QAOA's first and last depth, and cuts a long table short.
func (s *Study) Summary(w io.Writer) error { return terminal.Details(w, s.analysis()) }

// Print writes a table for the terminal. Columns of numbers are set to the right.
func Print(w io.Writer, columns []string, rows [][]string) error {
	return terminal.Print(w, columns, rows)
}
