package markdown

import (
	"fmt"

	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

// findings opens the report with what the study shows, and what went wrong.
func (p *page) findings() {
	p.heading(2, "Findings")
	items := lists.Map(phrase.Findings(p.Analysis), escape)
	items = append(items, lists.Map(phrase.Mishaps(p.Analysis), mishapItem)...)
	p.list(items)
	if len(p.Ranking()) > 0 {
		p.paragraph("%s What each solver cost is in `timings.md`, and `report.html` has both as a web page.", phrase.ARDefinition)
	}
}

func mishapItem(m phrase.Mishap) string {
	if m.Section == "" {
		return m.Text
	}
	return fmt.Sprintf("%s See [%s](#%s).", bold(m.Text), m.Section, phrase.Anchor(m.Section))
}

func (p *page) ranking() {
	sheets := phrase.RankingSheets(p.Analysis)
	if len(sheets) > 0 {
		p.heading(2, "Ranking")
		p.paragraph("%s", phrase.RankingLegend)
		p.sheets(3, sheets)
	}
	p.sheets(3, phrase.BaselineSheets(p.Analysis))
	p.sheets(3, phrase.CoverageSheets(p.Analysis))
}

func (p *page) caveats() {
	notes := phrase.Caveats(p.Analysis)
	if len(notes) == 0 {
		return
	}
	p.heading(2, "Caveats")
	p.list(lists.Map(notes, func(note phrase.Note) string { return bold(escape(note.Topic)) + escape(note.Text) }))
}

func (p *page) comparisons() {
	sheets := phrase.ComparisonSheets(p.Analysis)
	if len(sheets) > 0 {
		p.heading(2, "Paired comparisons")
		p.paragraph("%s", phrase.ComparisonLegend(p.Analysis))
		p.sheets(3, sheets)
	}
}
