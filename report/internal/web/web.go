// Package web writes report.html: one file that needs no network.
package web

import (
	"bytes"
	"crypto/sha256"
	_ "embed" // for the page's template, style and script
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/gallery"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// A page is what the template reads. The template escapes all of its strings, so
// that users' text stays text.
type page struct {
	Title              string
	Findings, Failures []string
	Definition         string
	Sections           []section
	Style              template.CSS
	Script             template.JS
	// ScriptHash lets the page's policy allow this script and no other.
	ScriptHash string
}

type section struct {
	Title, Legend string
	Notes         []phrase.Note
	Pictures      []gallery.Picture
	Sheets        []phrase.Sheet
	Listings      []listing
}

// ID is the section's anchor.
func (s section) ID() string { return strings.ToLower(strings.ReplaceAll(s.Title, " ", "-")) }

func (s section) isEmpty() bool {
	return len(s.Notes)+len(s.Pictures)+len(s.Sheets)+len(s.Listings) == 0
}

// Render returns report.html.
func Render(a *analysis.Analysis, figures gallery.Gallery) ([]byte, error) {
	hash := sha256.Sum256([]byte(script))
	p := page{
		Title:      a.Title(),
		Findings:   phrase.Findings(a),
		Failures:   failures(a),
		Definition: phrase.ARDefinition,
		Sections:   slices.DeleteFunc(sections(a, figures), section.isEmpty),
		Style:      template.CSS(style),
		Script:     template.JS(script),
		ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
	}
	t, err := template.New("page").Funcs(template.FuncMap{"inline": inline}).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = t.Execute(&out, p)
	return out.Bytes(), err
}

// inline trusts package figure, which escapes every text that it writes.
func inline(picture gallery.Picture) (template.HTML, error) {
	svg, err := picture.Figure.Inline()
	return template.HTML(svg), err
}

func failures(a *analysis.Analysis) []string {
	var texts []string
	if len(a.Trials) == 0 {
		texts = append(texts, "No solver ran.")
	}
	if a.Jobs().Failed > 0 {
		texts = append(texts, phrase.Count(a.Jobs().Failed, "job")+" failed.")
	}
	failed := lists.Count(a.Checks, func(c analysis.Check) bool { return !c.Passed })
	if failed > 0 {
		texts = append(texts, fmt.Sprintf("%d of %s failed.", failed, phrase.Count(len(a.Checks), "check")))
	}
	return texts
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
