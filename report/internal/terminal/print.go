package terminal

import (
	"bytes"
	"io"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"

	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

const columnGap = "  "

// Print writes a table for the terminal. Columns of numbers are set to the right.
func Print(w io.Writer, columns []string, rows [][]string) error {
	clean := make([][]string, len(rows))
	for i, row := range rows {
		clean[i] = make([]string, max(len(row), len(columns)))
		for j, cell := range row {
			clean[i][j] = phrase.OneLine(cell)
		}
	}
	return printTable(w, columns, clean)
}

// printTable takes cells that are safe to show, and may have several lines.
func printTable(w io.Writer, columns []string, rows [][]string) error {
	align := make(tw.Alignment, len(columns))
	for i := range columns {
		numeric := lists.All(rows, func(row []string) bool { return row[i] == "" || phrase.IsNumber(row[i]) })
		align[i] = tw.AlignLeft
		if numeric && i > 0 {
			align[i] = tw.AlignRight
		}
	}
	var out bytes.Buffer
	table := tablewriter.NewTable(&out,
		tablewriter.WithRenderer(renderer.NewBlueprint(tw.Rendition{
			Borders: tw.BorderNone,
			Symbols: tw.NewSymbolCustom("plain").WithRow("-").WithColumn(columnGap).WithCenter(columnGap),
		})),
		tablewriter.WithPadding(tw.PaddingNone),
		tablewriter.WithHeaderAutoFormat(tw.Off),
		tablewriter.WithHeaderAutoWrap(tw.WrapNone),
		tablewriter.WithRowAutoWrap(tw.WrapNone),
		tablewriter.WithAlignment(align),
	)
	table.Header(columns)
	if err := table.Bulk(rows); err != nil {
		return err
	}
	if err := table.Render(); err != nil {
		return err
	}
	var trimmed strings.Builder
	for line := range strings.Lines(out.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	_, err := io.WriteString(w, trimmed.String())
	return err
}
