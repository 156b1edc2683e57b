package markdown

import (
	"smpprun/report/internal/analysis"
	"smpprun/report/internal/gallery"
	"smpprun/report/internal/phrase"
)

// RenderCosts returns timings.md. It stands apart from report.md because times
// vary from run to run.
func RenderCosts(a *analysis.Analysis, pictures []gallery.Picture) []byte {
	p := &page{Analysis: a}
	p.heading(1, escape(a.Title())+": cost")
	sheets := phrase.CostSheets(a)
	if len(sheets) == 0 {
		p.paragraph("No solver's work was timed.")
	} else {
		p.paragraph("%s", phrase.CostLegend)
	}
	p.show(pictures)
	p.sheets(2, sheets)
	p.heading(2, "Files")
	p.paragraph("[timings.summary.csv](timings.summary.csv) has a row for each solver and instance, and [timings.csv](timings.csv) " +
		"one for each job. [timings.tex](timings.tex) has these tables in LaTeX. The scores are in [report.md](report.md).")
	return p.Bytes()
}
