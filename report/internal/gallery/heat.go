package gallery

import (
	"fmt"
	"image/color"
	"slices"
	"strings"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/figure"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

// A heat map with more values along a side could not be read.
const maxHeatValues = 40

// heatMaps draws each surface whose series have an instance in common.
func (p *painter) heatMaps(surfaces []*analysis.Surface) []Picture {
	commonOf := func(s *analysis.Surface) []*analysis.Instance {
		return analysis.Common(analysis.ScoredBy(s.Series[:1]), s.Series)
	}
	drawable := lists.Filter(surfaces, func(s *analysis.Surface) bool {
		return max(len(s.X.Values), len(s.Y.Values)) <= maxHeatValues && len(commonOf(s)) > 0
	})
	return pages("heat-map", drawable, func(s *analysis.Surface) Picture { return p.heatMap(s, commonOf(s)) })
}

func (p *painter) heatMap(s *analysis.Surface, common []*analysis.Instance) Picture {
	common = p.Distinct(common, s.Series)
	means := p.Means(common, s.Series)
	ratios := lists.Map(means, func(m analysis.Mean) float64 { return m.Expected.Mean })
	low := slices.Min(ratios)
	high := slices.Max(ratios)
	// The colours span at least this much, so that rounding makes no pattern.
	span := max(high-low, 0.001)
	darkest := figure.Blend(p.styleOf(s.Solver, s.Encoding, s.Series[0]).Colour, figure.Grey(0), 0.25)
	shade := func(ratio float64) color.RGBA {
		return figure.Blend(figure.Grey(0xFF), darkest, 0.12+0.88*(ratio-low)/span)
	}

	unquote := func(value string) string { return strings.Trim(value, `"`) }
	name := p.familyLabel(s.Solver, s.Branch, s.Encoding, s.Series, common)
	plot := figure.Plot{
		Title: "Expected AR of " + name,
		X:     categoryAxis(s.X.Name, lists.Map(s.X.Values, unquote)),
		Y:     categoryAxis(s.Y.Name, lists.Map(s.Y.Values, unquote)),
	}
	for i, series := range s.Series {
		x := float64(s.X.Places[i])
		y := float64(s.Y.Places[i])
		plot.Boxes = append(plot.Boxes, figure.Box{
			Left: x - 0.5, Right: x + 0.5, Bottom: y - 0.5, Top: y + 0.5,
			Fill: shade(ratios[i]),
			Text: phrase.Ratio(ratios[i]),
			Tip:  fmt.Sprintf("%s\n%s\nExpected AR: %s", seriesLabel(series, common), describe(common), phrase.Interval(means[i].Expected)),
		})
	}
	chart := figure.Chart{Rows: [][]figure.Plot{{plot}}, PlotHeight: float64(min(max(120, 22*len(s.Y.Values)), 400))}
	chart.Keys = []figure.Key{
		{Label: phrase.Ratio(low) + ", the lowest in this map", Style: figure.Style{Colour: shade(low), Marker: 1}},
		{Label: phrase.Ratio(high) + ", the highest", Style: figure.Style{Colour: shade(high), Marker: 1}},
	}
	caption := fmt.Sprintf("Expected AR of %s against two settings, on %s that every cell scored. "+
		"The shades span this map alone: the palest cell is %s and the darkest %s. The best of many cells owes something to luck.", name, describe(common), phrase.Ratio(low), phrase.Ratio(high))
	return Picture{Title: "AR against two settings", Caption: caption + phrase.UnprovenNote(common), Figure: p.figure(chart)}
}
