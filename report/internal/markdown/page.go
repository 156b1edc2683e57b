// Package markdown writes report.md and timings.md.
package markdown

import (
	"fmt"
	"strings"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/gallery"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
	"smpprun/report/internal/table"
)

const maxRows = phrase.MaxRows

// A page is report.md in the making.
type page struct {
	*analysis.Analysis
	document
	// figuresShown numbers the figures.
	figuresShown int
}

// Render returns report.md. It links only to its figures and names the other files,
// since it is often committed without those that are large or show times.
func Render(a *analysis.Analysis, figures gallery.Gallery, tables []table.Table) []byte {
	p := &page{Analysis: a}
	p.heading(1, escape(a.Title()))
	p.findings()
	p.ranking()
	p.caveats()
	p.byInstance(figures.Results)
	p.comparisons()
	p.figureSection("QAOA depth", figures.Depths)
	p.figureSection("Sweeps", figures.Sweeps)
	p.figureSection("Missions", figures.Missions)
	p.setUp()
	p.instances(figures.Graphs)
	p.embeddings()
	p.failures()
	p.skips()
	p.remarks()
	p.checks()
	p.files(tables)
	return p.Bytes()
}

// sheets writes each sheet under a heading.
func (p *page) sheets(level int, sheets []phrase.Sheet) {
	for _, sheet := range sheets {
		p.heading(level, escape(sheet.Title))
		p.table(sheet.Names, lists.Map(sheet.Columns, escape), lists.Map(sheet.Rows, func(row []phrase.Entry) []string {
			return cells(row, sheet.Names)
		}))
		if sheet.Note != "" {
			p.paragraph("%s", escape(sheet.Note))
		}
	}
}

func cells(row []phrase.Entry, names int) []string {
	texts := make([]string, len(row))
	for i, entry := range row {
		texts[i] = entry.Text
		if i < names {
			texts[i] = escape(texts[i])
		}
		if entry.Bold {
			texts[i] = bold(texts[i])
		}
	}
	return texts
}

// leftOut says where to find what a table had no room for.
func (p *page) leftOut(n int, noun, where string) {
	if n > 0 {
		p.paragraph("For %s, see %s.", phrase.Count(n, "more "+noun), where)
	}
}

// enumerate names the first items in Markdown, and counts the rest.
func enumerate[T any](items []T, name func(T) string) string {
	return escape(phrase.Enumerate(items, name))
}

func (p *page) figureSection(title string, pictures []gallery.Picture) {
	if len(pictures) > 0 {
		p.heading(2, title)
		p.show(pictures)
	}
}

var altText = strings.NewReplacer("[", `\[`, "]", `\]`)

func (p *page) show(pictures []gallery.Picture) {
	for _, picture := range pictures {
		p.figuresShown++
		p.paragraph("![%s](figures/%s.svg)", altText.Replace(escape(picture.Title)), picture.Name)
		p.paragraph("**Figure %d.** %s", p.figuresShown, escape(picture.Caption))
	}
}

func (p *page) checks() {
	if len(p.Checks) > 0 {
		p.heading(2, "Checks")
		p.list(lists.Map(p.Checks, checkItem))
	}
}

func checkItem(c analysis.Check) string {
	condition := code(joinLines(c.Condition))
	if c.Passed {
		return fmt.Sprintf("Passed: %s. %s", escape(c.Name), condition)
	}
	item := fmt.Sprintf("**Failed:** %s. %s", escape(c.Name), condition)
	if c.Message != "" {
		item += "\n  - Message: " + escape(c.Message)
	}
	details, more := lists.Head(c.Details, phrase.MaxListed)
	for _, detail := range details {
		item += "\n  - " + code(detail)
	}
	if more > 0 {
		item += fmt.Sprintf("\n  - … and %d more", more)
	}
	return item
}

// joinLines puts text on one line, without its indentation and blank lines.
func joinLines(text string) string {
	lines := lists.Map(strings.Split(text, "\n"), strings.TrimSpace)
	return strings.Join(lists.Filter(lines, func(line string) bool { return line != "" }), " ")
}

func (p *page) files(tables []table.Table) {
	p.heading(2, "Files")
	names := lists.Map(tables, func(t table.Table) string { return code(t.Name + ".csv") })
	p.paragraph("The data are at full precision in %s. `ranking.tex` and `summary.tex` have the tables "+
		"in LaTeX. Only the files that show times change from run to run; `timings.md` sums those up.", strings.Join(names, ", "))
}
