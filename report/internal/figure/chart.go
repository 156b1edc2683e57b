package figure

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Chart is a grid of plots under one legend. The plots of a column share their
// x axis, which is labelled once. Those of a row share their y axis likewise.
type Chart struct {
	Rows [][]Plot
	Keys []Key
	// Width is the whole figure's, in points. With 0 it is the width of a page's text.
	Width float64
	// Shares divide the width among the columns. Without them all get the same.
	Shares []float64
	// PlotHeight is in points. With 0 it follows from Aspect, the height of a plot
	// over its width, or else from the number of rows.
	PlotHeight, Aspect float64
}

const (
	pageWidth vg.Length = 500
	gutter    vg.Length = 12
	// rightEdge leaves room for half of the last tick's label.
	rightEdge   vg.Length = 8
	longestTick vg.Length = 100
)

// A layout holds the sizes of a chart's parts.
type layout struct {
	Chart
	legend *legend
	// yAxis and foot are the room for labels to the left of and below the plots.
	yAxis, titles, plotHeight, foot vg.Length
	widths                          []vg.Length
	// upright is set if the categories must be turned to fit.
	upright bool
}

// Figure lays the chart out.
func (ch Chart) Figure() *Figure {
	width := pageWidth
	if ch.Width > 0 {
		width = vg.Length(ch.Width)
	}
	inner := width - 2*margin
	l := &layout{Chart: ch, legend: newLegend(ch.Keys, inner)}
	l.measureWidths(inner)
	l.measureHeights()
	rows := vg.Length(len(ch.Rows))
	height := l.legend.height + l.titles + rows*(l.plotHeight+gutter) - gutter + l.foot
	return &Figure{width: width, height: height + 2*margin, draw: l.draw}
}

func (l *layout) measureWidths(inner vg.Length) {
	var ticks vg.Length
	for _, row := range l.Rows {
		ticks = max(ticks, min(row[0].Y.widestTick(), inner/4))
	}
	l.yAxis = ceil(lineHeight + ticks + 5)
	columns := len(l.Rows[0])
	shares := l.Shares
	if shares == nil {
		shares = slices.Repeat([]float64{1}, columns)
	}
	var total float64
	for _, share := range shares {
		total += share
	}
	free := inner - l.yAxis - rightEdge - vg.Length(columns-1)*gutter
	for _, share := range shares {
		l.widths = append(l.widths, free*vg.Length(share/total))
	}
}

func (l *layout) measureHeights() {
	for _, p := range l.Rows[0] {
		if p.Title != "" {
			l.titles = max(l.titles, lineHeight*vg.Length(1+strings.Count(p.Title, "\n")))
		}
	}
	ticks := lineHeight
	for i, p := range l.Rows[len(l.Rows)-1] {
		if p.X.Categories && p.X.widestTick()+2 > l.widths[i]/vg.Length(len(p.X.Ticks)) {
			l.upright = true
		}
	}
	for _, p := range l.Rows[len(l.Rows)-1] {
		if l.upright {
			ticks = max(ticks, p.X.widestTick())
		}
	}
	l.foot = ceil(ticks + lineHeight + 5)
	switch {
	case l.PlotHeight > 0:
		l.plotHeight = vg.Length(l.PlotHeight)
	case l.Aspect > 0:
		l.plotHeight = ceil(l.widths[0] * vg.Length(l.Aspect))
	case len(l.Rows) == 1:
		l.plotHeight = 170
	default:
		l.plotHeight = 130
	}
}

func ceil(length vg.Length) vg.Length { return vg.Length(math.Ceil(float64(length))) }

func (l *layout) draw(c draw.Canvas, tips *[]tip) {
	l.legend.draw(c)
	left := c.Min.X + l.yAxis
	for column, width := range l.widths {
		top := c.Max.Y - l.legend.height
		middle := left + width/2
		for n, line := range strings.Split(l.Rows[0][column].Title, "\n") {
			label(c, textStyle(draw.XCenter, draw.YTop), vg.Point{X: middle, Y: top + 2 - vg.Length(n)*lineHeight}, line, width+gutter)
		}
		top -= l.titles
		for row, plots := range l.Rows {
			area := vg.Rectangle{Min: vg.Point{X: left, Y: top - l.plotHeight}, Max: vg.Point{X: left + width, Y: top}}
			f := frame{Canvas: draw.Canvas{Canvas: c.Canvas, Rectangle: area}, Plot: plots[column], tips: tips}
			f.draw()
			if column == 0 {
				f.drawYAxis(l.yAxis)
			}
			if row == len(l.Rows)-1 {
				f.drawXTicks(l.upright)
				label(c, textStyle(draw.XCenter, draw.YBottom), vg.Point{X: middle, Y: c.Min.Y}, f.Plot.X.Label, width+gutter)
			}
			top -= l.plotHeight + gutter
		}
		left += width + gutter
	}
}
