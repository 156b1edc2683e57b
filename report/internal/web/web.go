// Package web writes report.html: one file that needs no network.
package web

import (
	"slices"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/gallery"
	"smpprun/report/internal/phrase"
)

type section struct {
	Title, Legend string
	Notes         []phrase.Note
	Pictures      []gallery.Picture
	Sheets        []phrase.Sheet
	Listings      []listing
}

func (s section) isEmpty() bool {
	return len(s.Notes)+len(s.Pictures)+len(s.Sheets)+len(s.Listings) == 0
}

// Render returns report.html.
func Render(a *analysis.Analysis, figures gallery.Gallery) ([]byte, error) {
	shown := slices.DeleteFunc(sections(a, figures), section.isEmpty)
	var p page
	p.top(a.Title(), shown)
	p.findings(phrase.Findings(a), phrase.Mishaps(a))
	for _, s := range shown {
		if err := p.section(s); err != nil {
			return nil, err
		}
	}
	p.bottom()
	return p.out.Bytes(), nil
}

func sections(a *analysis.Analysis, figures gallery.Gallery) []section {
	return []section{
		{Title: "Ranking", Legend: phrase.RankingLegend, Sheets: slices.Concat(phrase.RankingSheets(a), phrase.BaselineSheets(a), phrase.CoverageSheets(a))},
		{Title: "Caveats", Notes: phrase.Caveats(a)},
		{Title: "Results", Pictures: slices.Concat(figures.Results, figures.Depths, figures.Sweeps), Listings: nonEmpty(results(a))},
		{Title: "Missions", Pictures: figures.Missions, Listings: nonEmpty(observations(a))},
		{Title: "Comparisons", Legend: phrase.ComparisonLegend(a), Sheets: phrase.ComparisonSheets(a)},
		{Title: "Cost", Legend: phrase.CostLegend, Pictures: figures.Costs, Sheets: phrase.CostSheets(a)},
		{Title: "Set-up", Pictures: figures.Graphs, Listings: nonEmpty(blocks(a), instances(a))},
		{Title: "Jobs and checks", Listings: nonEmpty(unscoredJobs(a), checks(a))},
	}
}
