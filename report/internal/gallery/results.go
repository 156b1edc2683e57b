package gallery

import (
	"fmt"
	"slices"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/figure"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

const maxDrawnInstances = 60

// resultPictures draws the paper's result figure, on several pages if there are
// more series than styles.
func resultPictures(a *analysis.Analysis) []Picture {
	contenders, references := a.Contenders(1)
	shown, more := lists.Head(contenders, maxPages*figure.Styles)
	var pages []Picture
	for i, series := range lists.Split(shown, figure.Styles) {
		pages = append(pages, resultPicture(pageName("results", i), series))
	}
	if len(references) > 0 {
		pages[0].Caption += " Left out for an AR of 1 throughout: " + phrase.Enumerate(references, phrase.Series) + "."
	}
	if more > 0 {
		pages[len(pages)-1].Caption += fmt.Sprintf(" Another %d series are not drawn; see summary.csv.", more)
	}
	return pages
}

func resultPicture(name string, series []*analysis.Series) Picture {
	all := analysis.ScoredBy(series)
	slices.SortStableFunc(all, func(a, b *analysis.Instance) int { return a.Requests() - b.Requests() })
	shown := lists.Thin(all, maxDrawnInstances)

	chart := figure.Chart{Measures: metricNames()}
	for i, s := range series {
		style := figure.Style{Index: i, Hollow: s.Emulated()}
		chart.Keys = append(chart.Keys, figure.Key{Label: phrase.OneLine(phrase.Series(s)), Style: style})
	}
	without := lists.Filter(shown, func(in *analysis.Instance) bool { return !in.HasCapacity() })
	if len(without) > 0 {
		chart.Panels = append(chart.Panels, resultPanel("Without capacity", without, series, chart.Keys))
	}
	with := lists.Filter(shown, (*analysis.Instance).HasCapacity)
	if len(with) > 0 {
		chart.Panels = append(chart.Panels, resultPanel("With capacity", with, series, chart.Keys))
	}

	caption := "Expected AR (top) and best AR (bottom), with instances in order of their requests. " +
		barNote(series) + " A solver without a score has no marker." + emulationNote(series) + presolveNote(series)
	if len(shown) < len(all) {
		caption += fmt.Sprintf(" Of %d instances, %d are drawn, evenly spread over the sizes.", len(all), len(shown))
	}
	caption += phrase.UnprovenNote(shown)
	return Picture{Name: name, Title: "Approximation ratios by instance", Caption: caption, Figure: chart.Figure()}
}

func resultPanel(title string, instances []*analysis.Instance, series []*analysis.Series, keys []figure.Key) figure.Panel {
	panel := figure.Panel{Title: title, Axis: "Instance"}
	for x, in := range instances {
		panel.Ticks = append(panel.Ticks, figure.Tick{X: float64(x), Label: phrase.OneLine(phrase.MarkedInstance(in))})
	}
	for i, s := range series {
		drawn := figure.Series{Style: keys[i].Style}
		for x, in := range instances {
			r := s.On(in)
			if r.Credited() {
				drawn.Points = append(drawn.Points, point(float64(x), r.Expected, r.Best))
			}
		}
		panel.Series = append(panel.Series, drawn)
	}
	return panel
}
