package latex

import (
	"fmt"
	"strings"
	"unicode/utf8"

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
	f.sheets(lists.Map(phrase.ComparisonSheets(a), stackPairs), phrase.ComparisonLegend(a))
	return f.Bytes()
}

// RenderCosts returns timings.tex.
func RenderCosts(a *analysis.Analysis) []byte {
	f := &file{Analysis: a}
	f.WriteString("% What each solver cost. \\input this file; it needs no package.\n")
	f.sheets(phrase.CostSheets(a), phrase.CostLegend)
	return f.Bytes()
}

// stackPairs sets B under A, since a page has no room for both side by side.
func stackPairs(sheet phrase.Sheet) phrase.Sheet {
	sheet.Names = 1
	sheet.Columns = append([]string{"A against B"}, sheet.Columns[2:]...)
	sheet.Rows = lists.Map(sheet.Rows, func(row []phrase.Entry) []phrase.Entry {
		pair := phrase.OneLine(row[0].Text) + pairBreak + "vs " + phrase.OneLine(row[1].Text)
		return append([]phrase.Entry{{Text: pair}}, row[2:]...)
	})
	return sheet
}

const (
	// pairBreak is a control character, which phrase.OneLine leaves in no name.
	pairBreak = "\x00"
	// sheetLines leaves room for a long caption.
	sheetLines = 38
)

// sheets writes each sheet as one or more floats. The first caption has the legend.
func (f *file) sheets(sheets []phrase.Sheet, legend string) {
	for _, sheet := range sheets {
		alignment := strings.Repeat("l", sheet.Names) + strings.Repeat("r", len(sheet.Columns)-sheet.Names)
		columns := make([]string, len(sheet.Columns))
		for i, column := range sheet.Columns {
			columns[i] = escape(column)
			if i >= sheet.Names {
				columns[i] = folded(column, headingWidth(column), 'r')
			}
		}
		width := nameWidth(sheet)
		rows := lists.Map(sheet.Rows, func(row []phrase.Entry) []string { return cells(row, sheet.Names, width) })
		tallest := 1
		for _, row := range rows {
			tallest = max(tallest, 1+strings.Count(row[sheet.Names-1], `\\`))
		}
		for _, part := range lists.Split(rows, max(1, sheetLines/tallest)) {
			caption := strings.Join(strings.Fields(sheet.Title+", in the study "+f.Title()+". "+sheet.Note+" "+legend), " ")
			f.float(caption, alignment, columns, part)
			legend = ""
		}
	}
}

// headingWidth folds a heading tightly, so that a table of many numbers fits the
// page, but breaks no word.
func headingWidth(heading string) int {
	width := 7
	for word := range strings.FieldsSeq(heading) {
		width = max(width, utf8.RuneCountInString(word))
	}
	return min(width, widestColumn)
}

// nameWidth returns the characters that the other columns leave to the last of the names.
func nameWidth(sheet phrase.Sheet) int {
	const padding = 2
	// Letters in names and headings are wider than digits.
	free := pageWidth - 3*padding
	for i, column := range sheet.Columns {
		if i == sheet.Names-1 {
			continue
		}
		widest := min(headingWidth(column), utf8.RuneCountInString(column))
		for _, row := range sheet.Rows {
			// An exponent is set as a power of ten, which is wider.
			text := row[i].Text
			widest = max(widest, utf8.RuneCountInString(text)+2*len(exponent.FindAllString(text, -1)))
		}
		free -= widest + padding
	}
	return max(narrowestColumn, free)
}

func cells(row []phrase.Entry, names, width int) []string {
	texts := make([]string, len(row))
	for i, entry := range row {
		if i < names {
			texts[i] = hanging(entry.Text, width)
		} else {
			texts[i] = number(entry.Text)
		}
		if entry.Bold {
			texts[i] = `{\bfseries\boldmath ` + texts[i] + "}"
		}
	}
	return texts
}

// hanging folds a name so that it starts on the line of its numbers, and indents the rest.
func hanging(name string, width int) string {
	var lines []string
	for part := range strings.SplitSeq(name, pairBreak) {
		lines = append(lines, lists.Map(strings.Split(phrase.Wrap(phrase.OneLine(part), width), "\n"), escape)...)
	}
	if len(lines) == 1 {
		return lines[0]
	}
	return fmt.Sprintf(`\begin{tabular}[t]{@{}l@{}}%s\end{tabular}`, strings.Join(lines, `\\\enspace `))
}
