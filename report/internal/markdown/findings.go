package markdown

import (
	"fmt"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

// findings opens the report with what the study shows, and what went wrong.
func (p *page) findings() {
	p.heading(2, "Findings")
	items := lists.Map(phrase.Findings(p.Analysis), escape)
	if len(p.Trials) == 0 {
		items = append(items, "No solver ran.")
	}
	failedJobs := p.Jobs().Failed
	if failedJobs > 0 {
		items = append(items, fmt.Sprintf("**%s failed.** See [Failed jobs](#failed-jobs).", phrase.Count(failedJobs, "job")))
	}
	failedChecks := lists.Count(p.Checks, func(c analysis.Check) bool { return !c.Passed })
	if failedChecks > 0 {
		items = append(items, fmt.Sprintf("**%d of %s failed.** See [Checks](#checks).", failedChecks, phrase.Count(len(p.Checks), "check")))
	}
	p.list(items)
	if len(p.Ranking()) > 0 {
		p.paragraph("%s What each solver cost is in `timings.md`, and `report.html` has both as a web page.", phrase.ARDefinition)
	}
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
