// Package latex writes the .tex files: floats to \input, which need no package.
package latex

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

// A table of this size fits a page of the article class. Widths are in characters.
const (
	pageRows        = 36
	pageWidth       = 82
	narrowestColumn = 15
	widestColumn    = 26
)

// A file is a .tex file in the making. Only summary.tex has a grid.
type file struct {
	bytes.Buffer
	*analysis.Analysis
	grid phrase.Grid
	// columnWidth is that of a series' column.
	columnWidth int
}

// Render returns summary.tex.
func Render(a *analysis.Analysis) []byte {
	f := &file{Analysis: a, grid: phrase.NewGrid(a), columnWidth: narrowestColumn}
	f.WriteString("% Approximation ratios by instance. \\input this file; it needs no package.\n")
	if len(f.grid.Series) == 0 {
		f.WriteString("% No solver ran.\n")
	}
	nameWidth := len("Instance")
	for _, in := range f.grid.Instances {
		nameWidth = max(nameWidth, min(utf8.RuneCountInString(phrase.MarkedInstance(in)), widestColumn))
	}
	for _, s := range f.grid.Series {
		f.columnWidth = max(f.columnWidth, min(utf8.RuneCountInString(s.Solver)+1, widestColumn))
	}
	for _, metric := range analysis.Metrics() {
		for _, series := range lists.Split(f.grid.Series, (pageWidth-nameWidth)/f.columnWidth) {
			for _, instances := range lists.Split(analysis.TriedBy(f.grid.Instances, series), pageRows) {
				f.byInstance(metric, instances, series)
			}
		}
	}
	return f.Bytes()
}

// byInstance writes one table of results.
func (f *file) byInstance(metric analysis.Metric, instances []*analysis.Instance, series []*analysis.Series) {
	columns := []string{"Instance"}
	for _, s := range series {
		columns = append(columns, folded(phrase.Series(s), f.columnWidth, 'r'))
	}
	var rows [][]string
	for _, in := range instances {
		row := []string{folded(phrase.MarkedInstance(in), widestColumn, 'l')}
		for _, s := range series {
			row = append(row, number(phrase.Cell(in, s, metric)))
		}
		rows = append(rows, row)
	}
	caption := fmt.Sprintf("%s (approximation ratio) in the study %s. %s%s",
		phrase.Metric(metric), f.Title(), phrase.CellNote(series), phrase.UnprovenNote(instances))
	if len(f.Encodings) == 1 {
		caption += fmt.Sprintf(" Encoding: %s.", f.Label(f.Encodings[0].Name))
	}
	if f.grid.MoreInstances+f.grid.MoreSeries > 0 {
		caption += fmt.Sprintf(" These tables leave out %s and %s, which are in summary.csv.",
			phrase.Count(f.grid.MoreInstances, "instance"), phrase.Count(f.grid.MoreSeries, "column"))
	}
	f.float(caption, "l"+strings.Repeat("r", len(series)), columns, rows)
}

// float writes a table. The caption is plain text, and the cells are LaTeX.
func (f *file) float(caption, alignment string, columns []string, rows [][]string) {
	const rule = "\\hline\\noalign{\\smallskip}\n"
	line := func(cells []string) string { return strings.Join(cells, " & ") + " \\\\\n" }
	f.WriteString("\\begin{table}[htbp]\n\\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}\n")
	fmt.Fprintf(f, "\\caption{%s}\n\\medskip\n\\begin{tabular}{%s}\n", escape(caption), alignment)
	f.WriteString(rule + line(columns) + rule)
	for _, row := range rows {
		f.WriteString(line(row))
	}
	f.WriteString("\\hline\n\\end{tabular}\n\\end{table}\n")
}

var (
	exponent      = regexp.MustCompile(`(\d)e(-?\d+)`)
	numberSymbols = strings.NewReplacer(
		"±", `$\pm$`, ">", "$>$", "<", "$<$", "–", "--", "†", `\dag{}`, "‡", `\ddag{}`, "∞", `$\infty$`, "µ", `$\mu$`,
	)
)

// number sets a cell that package phrase wrote, and that holds no user's text.
func number(cell string) string {
	return exponent.ReplaceAllString(numberSymbols.Replace(cell), `${1}$${\cdot}10^{$2}$$`)
}

// folded stacks a long label, to keep its column narrow.
func folded(label string, width int, align rune) string {
	lines := lists.Map(strings.Split(phrase.Wrap(phrase.OneLine(label), width), "\n"), escape)
	if len(lines) == 1 {
		return lines[0]
	}
	return fmt.Sprintf(`\begin{tabular}[b]{@{}%c@{}}%s\end{tabular}`, align, strings.Join(lines, `\\`))
}
