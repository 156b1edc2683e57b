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
	"smpprun/report/internal/stats"
)

// maxPages is how many files one kind of figure may take. The last caption says
// what is left out.
const maxPages = 4

// A Picture is a figure with its place in the report.
type Picture struct {
	// Name is the file's, without folder and extension. Like Title it holds no
	// text of the study.
	Name, Title string
	// Caption is plain text.
	Caption string
	Figure  *figure.Figure
}

// A Gallery holds a study's pictures, by section of the report.
type Gallery struct{ Results, Graphs, Depths, Sweeps []Picture }

// Draw returns the pictures for which the study has data.
func Draw(a *analysis.Analysis) Gallery {
	return Gallery{
		Results: resultPictures(a),
		Graphs:  graphPictures(a),
		Depths:  curvePictures(a, "depth", "AR against QAOA depth", a.DepthCurves()),
		Sweeps:  curvePictures(a, "sweep", "AR against a swept setting", a.SweepCurves()),
	}
}

// AddFiles renders each picture as figures/NAME.svg, and as PDF too if asked.
func (g Gallery) AddFiles(files map[string][]byte, pdf bool) error {
	for _, picture := range slices.Concat(g.Results, g.Graphs, g.Depths, g.Sweeps) {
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

// pageName numbers the pages after the first: results, results-2.
func pageName(name string, page int) string {
	if page == 0 {
		return name
	}
	return fmt.Sprintf("%s-%d", name, page+1)
}

func metricNames() []string { return lists.Map(analysis.Metrics(), phrase.Metric) }

func point(x float64, expected, best stats.Estimate) figure.Point {
	return figure.Point{X: x, Values: []figure.Value{
		{Mean: expected.Mean, Margin: expected.Margin},
		{Mean: best.Mean, Margin: best.Margin},
	}}
}

func barNote(series []*analysis.Series) string {
	if analysis.AnyResult(series, (*analysis.Result).Repeated) {
		return "Bars are 95% intervals over repetitions, cut at 0 and 1."
	}
	return "Each point is a single run, and has no interval."
}

// emulationNote returns a sentence to append, if any of the series is emulated.
func emulationNote(series []*analysis.Series) string {
	if slices.ContainsFunc(series, (*analysis.Series).Emulated) {
		return " Open markers are emulated, not hardware."
	}
	return ""
}

// presolveNote returns a sentence to append, if a result of the series is not drawn.
func presolveNote(series []*analysis.Series) string {
	if slices.ContainsFunc(series, (*analysis.Series).Presolved) {
		return " Where presolve left no variables, nothing is drawn."
	}
	return ""
}
