package latex

import (
	"strings"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

// RenderRanking returns ranking.tex, with the ranking and the paired comparisons.
func RenderRanking(a *analysis.Analysis) []byte {
	f := &file{Analysis: a}
	f.WriteString("% The ranking and the paired comparisons. \\input this file; it needs no package.\n")
	f.sheets(phrase.RankingSheets(a), phrase.ARDefinition+" "+phrase.RankingLegend)
	f.sheets(phrase.BaselineSheets(a), "")
	f.sheets(phrase.ComparisonSheets(a), phrase.ComparisonLegend(a))
	return f.Bytes()
}

// RenderCosts returns timings.tex.
func RenderCosts(a *analysis.Analysis) []byte {
	f := &file{Analysis: a}
	f.WriteString("% What each solver cost. \\input this file; it needs no package.\n")
	f.sheets(phrase.CostSheets(a), phrase.CostLegend)
	return f.Bytes()
}

// Headings fold to this width, so that a table of many numbers fits the page.
const headingWidth = 9

// sheets writes each sheet as one or more floats. The first caption has the legend.
func (f *file) sheets(sheets []phrase.Sheet, legend string) {
	for _, sheet := range sheets {
		alignment := strings.Repeat("l", sheet.Names) + strings.Repeat("r", len(sheet.Columns)-sheet.Names)
		columns := make([]string, len(sheet.Columns))
		for i, column := range sheet.Columns {
			columns[i] = folded(column, headingWidth, rune(alignment[i]))
		}
		rows := lists.Map(sheet.Rows, func(row []phrase.Entry) []string { return cells(row, sheet.Names) })
		// A folded name takes two lines.
		for _, part := range lists.Split(rows, pageRows/2) {
			caption := strings.Join(strings.Fields(sheet.Title+", in the study "+f.Name+". "+sheet.Note+" "+legend), " ")
			f.float(caption, alignment, columns, part)
			legend = ""
		}
	}
}

func cells(row []phrase.Entry, names int) []string {
	texts := make([]string, len(row))
	for i, entry := range row {
		if i < names {
			texts[i] = folded(entry.Text, sheetNameWidth, 'l')
		} else {
			texts[i] = number(entry.Text)
		}
		if entry.Bold {
			texts[i] = `{\bfseries\boldmath ` + texts[i] + "}"
		}
	}
	return texts
}

const sheetNameWidth = 18
