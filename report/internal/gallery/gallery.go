// Package gallery chooses a study's figures and writes their captions. It takes
// every number from the analysis, and leaves the drawing to package figure.
package gallery

import (
	"fmt"
	"slices"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/figure"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

// maxPages is how many files one kind of figure may take. The last caption says
// what is left out.
const maxPages = 6

// A Picture is a figure with its place in the report.
type Picture struct {
	// Name is the file's, without folder and extension.
	Name string
	// Title and Caption are plain text.
	Title, Caption string
	Figure         *figure.Figure
}

// A Gallery holds a study's pictures, by section of the report.
type Gallery struct {
	Results, Depths, Sweeps, Missions, Graphs []Picture
	// Costs show times, and so vary from run to run.
	Costs []Picture
}

// A painter draws the figures of one study.
type painter struct {
	*analysis.Analysis
	*styles
}

// Draw returns the pictures for which the study has data.
func Draw(a *analysis.Analysis) Gallery {
	p := &painter{Analysis: a, styles: newStyles(a)}
	surfaces := a.Surfaces()
	return Gallery{
		Results:  p.resultPictures(),
		Depths:   p.curvePictures("depth", "AR against QAOA depth", a.DepthCurves()),
		Sweeps:   append(p.curvePictures("sweep", "AR against a swept setting", a.SweepCurves()), p.heatMaps(surfaces)...),
		Missions: p.missionPictures(),
		Graphs:   p.graphPictures(),
		Costs:    p.costPictures(),
	}
}

// AddFiles renders each picture as figures/NAME.svg, and as PDF too if asked.
func (g Gallery) AddFiles(files map[string][]byte, pdf bool) error {
	for _, picture := range slices.Concat(g.Results, g.Depths, g.Sweeps, g.Missions, g.Graphs, g.Costs) {
		path := "figures/" + picture.Name
		var err error
		files[path+".svg"], err = picture.Figure.SVG()
		if err == nil && pdf {
			files[path+".pdf"], err = picture.Figure.PDF()
		}
		if err != nil {
			return fmt.Errorf("drawing %s: %w", path, err)
		}
	}
	return nil
}

// pages draws the first items, each in a file of its own: NAME, NAME-2 and so on.
func pages[T any](name string, items []T, draw func(T) Picture) []Picture {
	shown, more := lists.Head(items, maxPages)
	pictures := lists.Map(shown, draw)
	for i := range pictures {
		pictures[i].Name = name
		if i > 0 {
			pictures[i].Name = fmt.Sprintf("%s-%d", name, i+1)
		}
	}
	if more > 0 {
		pictures[len(pictures)-1].Caption += fmt.Sprintf(" There is no room for %s of this kind; the CSV files have the data.", phrase.Count(more, "more figure"))
	}
	return pictures
}

// figure lays a chart out at the study's width, unless it has its own.
func (p *painter) figure(chart figure.Chart) *figure.Figure {
	if chart.Width == 0 {
		chart.Width = p.Layout.Width
	}
	return chart.Figure()
}

// markNotes returns sentences to append, about how the series are marked.
func markNotes(series []*analysis.Series) string {
	var notes string
	if slices.ContainsFunc(series, (*analysis.Series).Emulated) {
		notes += " Open markers are emulated, not hardware."
	}
	if slices.ContainsFunc(series, (*analysis.Series).Presolved) {
		notes += " Where presolve left no variables, nothing is drawn."
	}
	return notes
}
