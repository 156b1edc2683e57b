package gallery

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/figure"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

const (
	curvesInRow   = 3
	maxStops      = 30
	maxFaintLines = 40
	// A sweep whose values span this factor gets a logarithmic axis.
	logarithmicSpan = 16
)

func curvePictures(a *analysis.Analysis, name, title string, curves []*analysis.Curve) []Picture {
	shown, more := lists.Head(curves, maxPages*curvesInRow)
	var pages []Picture
	for i, page := range lists.Split(shown, curvesInRow) {
		chart, caption := curveChart(a, page)
		pages = append(pages, Picture{Name: pageName(name, i), Title: title, Caption: title + ". " + caption, Figure: chart.Figure()})
	}
	if more > 0 {
		pages[len(pages)-1].Caption += fmt.Sprintf(" There is no room for %s; see summary.csv.", phrase.Count(more, "more panel"))
	}
	return pages
}

// curveChart gives each curve a panel. Few instances each get a style. Many are
// drawn faintly, behind their mean.
func curveChart(a *analysis.Analysis, curves []*analysis.Curve) (chart figure.Chart, caption string) {
	thinned := slices.ContainsFunc(curves, func(c *analysis.Curve) bool { return len(c.Stops) > maxStops })
	var drawn []*analysis.Series
	for _, c := range curves {
		c.Stops = lists.Thin(c.Stops, maxStops)
		drawn = append(drawn, c.Series()...)
	}
	all := analysis.ScoredBy(drawn)
	shown := lists.Thin(all, maxFaintLines)
	few := len(all) <= figure.Styles

	chart = figure.Chart{Measures: metricNames(), Joined: true}
	for _, c := range curves {
		chart.Panels = append(chart.Panels, curvePanel(a, c, shown, few))
	}
	hollow := lists.All(drawn, (*analysis.Series).Emulated)
	if few {
		for i, in := range shown {
			style := figure.Style{Index: i, Hollow: hollow}
			chart.Keys = append(chart.Keys, figure.Key{Label: phrase.OneLine(phrase.MarkedInstance(in)), Style: style})
		}
		caption = barNote(drawn) + " Instances are set slightly apart, so that none hides another." + phrase.UnprovenNote(shown)
	} else {
		chart.Keys = []figure.Key{
			{Label: "mean over instances", Style: figure.Style{Hollow: hollow}},
			{Label: "one instance", Style: figure.Style{Index: figure.Faint}},
		}
		caption = "A mean is over the instances that have a score at every point, and its bars are 95% intervals over those instances, cut at 0 and 1."
	}
	caption += emulationNote(drawn) + presolveNote(drawn)
	if len(shown) < len(all) {
		caption += fmt.Sprintf(" Of %d instances, %d have a line of their own.", len(all), len(shown))
	}
	if thinned {
		caption += fmt.Sprintf(" A panel shows at most %d values, evenly spread.", maxStops)
	}
	return chart, caption
}

func curvePanel(a *analysis.Analysis, c *analysis.Curve, instances []*analysis.Instance, few bool) figure.Panel {
	series := c.Series()
	var doubts analysis.Doubts
	for _, s := range series {
		doubts.Include(s.Doubts)
	}
	emulated := doubts.Emulated
	doubts.Inexact = false // That goes with the encoding's name.
	panel := figure.Panel{Title: phrase.OneLine(strings.TrimSpace(c.Solver+" "+c.Branch) + phrase.Marks(doubts))}
	panel.Axis, panel.Ticks = curveAxis(c)
	for i, in := range instances {
		line := figure.Series{Style: figure.Style{Index: figure.Faint}}
		if few {
			line.Style = figure.Style{Index: i, Hollow: emulated}
		}
		for k, s := range series {
			r := s.On(in)
			if r.Credited() {
				line.Points = append(line.Points, point(panel.Ticks[k].X, r.Expected, r.Best))
			}
		}
		panel.Series = append(panel.Series, line)
	}

	details := encodingDetails(a, c)
	if !few {
		line := figure.Series{Style: figure.Style{Hollow: emulated}}
		averaged := 0
		for k, mean := range a.CommonMeans(series) {
			line.Points = append(line.Points, point(panel.Ticks[k].X, mean.Expected, mean.Best))
			averaged = mean.Expected.N
		}
		panel.Series = append(panel.Series, line)
		details = append(details, "mean of "+strconv.Itoa(averaged))
	}
	if len(details) > 0 {
		panel.Title += "\n" + strings.Join(details, ", ")
	}
	return panel
}

// encodingDetails names a curve's encoding if it is inexact or one of several.
func encodingDetails(a *analysis.Analysis, c *analysis.Curve) []string {
	encoding := "encoding " + phrase.OneLine(c.Encoding)
	inexact := lists.Count(c.Stops, func(stop analysis.Stop) bool { return stop.Series.Doubts.Inexact })
	switch {
	case inexact == len(c.Stops):
		return []string{encoding + " (inexact)"}
	case inexact > 0:
		return []string{encoding + " (partly inexact)"}
	case c.Encoding != "" && len(a.Encodings) > 1:
		return []string{encoding}
	}
	return nil
}

// curveAxis returns the label of the x axis, and a tick for each stop.
func curveAxis(c *analysis.Curve) (label string, ticks []figure.Tick) {
	switch {
	case c.Swept == "":
		label = "Layers"
	case c.Setting == "":
		label = phrase.OneLine("for_each key of " + c.Swept)
	default:
		label = phrase.OneLine(c.Setting)
	}
	low := c.Stops[0].X
	high := c.Stops[len(c.Stops)-1].X
	logarithmic := c.Swept != "" && low > 0 && high >= logarithmicSpan*low
	if logarithmic {
		label += " (log scale)"
	}
	for _, stop := range c.Stops {
		tick := figure.Tick{X: stop.X, Label: tickLabel(stop.X)}
		if logarithmic {
			tick.X = math.Log(stop.X)
		}
		ticks = append(ticks, tick)
	}
	return label, ticks
}

// tickLabel writes six digits at most, and a bare exponent.
func tickLabel(x float64) string {
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(x, 'g', 6, 64))
}
