// Package terminal writes results as plain text, for a terminal 100 columns wide.
package terminal

import (
	"fmt"
	"io"
	"slices"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

const (
	width   = 100
	maxRows = 200
)

// Details writes a row for each instance and headline series, and cuts a long
// table short.
func Details(w io.Writer, a *analysis.Analysis) error {
	if len(a.Trials) == 0 {
		return noSolver(w, a)
	}
	results, more := lists.Head(a.HeadlineResults(), maxRows)
	columns := []string{"instance", "solver", "runs", "expected AR", "best AR", "feasible", "optimal"}
	rows := lists.Map(results, detailRow)
	wrapNames(columns, rows)
	if err := printTable(w, columns, rows); err != nil {
		return err
	}
	var notes string
	if slices.ContainsFunc(results, func(r *analysis.Result) bool { return !r.Instance.Proven() }) {
		notes += "* The optimum is not proven: ratios are against the best plan found.\n"
	}
	if slices.ContainsFunc(results, (*analysis.Result).Beyond) {
		notes += phrase.BeyondNote + "\n"
	}
	if more > 0 {
		notes += fmt.Sprintf("… and %s. All are in summary.csv.\n", phrase.Count(more, "more row"))
	}
	_, err := io.WriteString(w, notes)
	return err
}

func noSolver(w io.Writer, a *analysis.Analysis) error {
	_, err := fmt.Fprintf(w, "No solver ran. The study has %s.\n", phrase.Count(len(a.Instances), "instance"))
	return err
}

func detailRow(r *analysis.Result) []string {
	instance := r.Instance.Label
	if !r.Instance.Proven() {
		instance += "*"
	}
	return append([]string{instance, phrase.Result(r)}, phrase.ResultCells(r)...)
}

// wrapNames folds the first two columns into the width that the others leave.
func wrapNames(columns []string, rows [][]string) {
	widths := phrase.ColumnWidths(columns, rows)
	room := width - len(columnGap)*(len(columns)-1)
	for _, taken := range widths[2:] {
		room -= taken
	}
	first := min(widths[0], max(room-widths[1], room/3))
	for _, row := range rows {
		row[0] = phrase.Wrap(phrase.OneLine(row[0]), first)
		row[1] = phrase.Wrap(phrase.OneLine(row[1]), room-first)
	}
}
