package figure

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Chart is a grid of plots of ratios from 0 to 1. Each of its Panels is a
// column, and each of its Measures a row.
type Chart struct {
	Measures []string
	Panels   []Panel
	Keys     []Key
	// Joined charts have numbers along the x axis and lines between points. In
	// the others, x is the position of a category among the panel's ticks.
	Joined bool

	// upright is set if the categories must be turned to fit.
	upright bool
}

// A Panel is a column of plots with one x axis.
type Panel struct {
	// Title may have two lines.
	Title, Axis string
	// Ticks are ascending and span the axis. Labels that would collide are left out.
	Ticks  []Tick
	Series []Series
}

// A Tick is a labelled place on an x axis.
type Tick struct {
	X     float64
	Label string
}

// A Series is a set of points in one style, with ascending X.
type Series struct {
	Style  Style
	Points []Point
}

// A Point has a value for each of the chart's measures.
type Point struct {
	X      float64
	Values []Value
}

// A Value is a mean with the half-width of its error bar.
type Value struct{ Mean, Margin float64 }

const (
	plotHeight  vg.Length = 150
	axisWidth   vg.Length = 38
	gutter      vg.Length = 14
	leastWidth  vg.Length = 400
	longestTick vg.Length = 100
)

// Figure lays the chart out. It grows with its content.
func (ch Chart) Figure() *Figure {
	widths := ch.panelWidths()
	for i, panel := range ch.Panels {
		slot := widths[i] / vg.Length(len(panel.Ticks))
		if !ch.Joined && slices.ContainsFunc(panel.Ticks, func(t Tick) bool { return textWidth(t.Label)+4 > slot }) {
			ch.upright = true
		}
	}
	width := axisWidth - gutter
	var titleHeight, footHeight vg.Length
	for i, panel := range ch.Panels {
		width += widths[i] + gutter
		titleHeight = max(titleHeight, lineHeight*vg.Length(1+strings.Count(panel.Title, "\n")))
		footHeight = max(footHeight, ch.tickHeight(panel)+lineHeight+8)
	}
	keys := newLegend(ch.Keys, width-axisWidth, ch.Joined)
	rows := vg.Length(len(ch.Measures))
	height := keys.height + titleHeight + rows*(plotHeight+gutter) - gutter + footHeight
	return &Figure{width + 2*margin + gutter, height + 2*margin, func(c draw.Canvas) {
		keys.draw(draw.Crop(c, axisWidth, 0, 0, 0))
		left := c.Min.X + axisWidth
		for i, panel := range ch.Panels {
			top := c.Max.Y - keys.height
			middle := left + widths[i]/2
			for n, line := range strings.Split(panel.Title, "\n") {
				at := vg.Point{X: middle, Y: top + 2 - vg.Length(n)*lineHeight}
				c.FillText(textStyle(draw.XCenter, draw.YTop), at, shorten(line, widths[i]))
			}
			top -= titleHeight
			for row := range ch.Measures {
				c := draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{
					Min: vg.Point{X: left, Y: top - plotHeight}, Max: vg.Point{X: left + widths[i], Y: top},
				}}
				ch.drawPlot(c, panel, row, i == 0)
				top -= plotHeight + gutter
			}
			c.FillText(textStyle(draw.XCenter, draw.YBottom), vg.Point{X: middle, Y: c.Min.Y}, shorten(panel.Axis, widths[i]))
			left += widths[i] + gutter
		}
	}}
}

func (ch Chart) panelWidths() []vg.Length {
	widths := make([]vg.Length, len(ch.Panels))
	var sum vg.Length
	for i, panel := range ch.Panels {
		widths[i] = 190
		if !ch.Joined {
			slot := max(13, 3.6*vg.Length(len(panel.Series))+3)
			widths[i] = max(90, slot*vg.Length(len(panel.Ticks)))
		}
		sum += widths[i]
	}
	for i := range widths {
		widths[i] = vg.Length(math.Ceil(float64(widths[i] * max(1, leastWidth/sum))))
	}
	return widths
}

func (ch Chart) tickHeight(panel Panel) vg.Length {
	height := lineHeight
	if ch.upright {
		for _, tick := range panel.Ticks {
			height = max(height, min(textWidth(tick.Label), longestTick))
		}
	}
	return vg.Length(math.Ceil(float64(height)))
}

// A frame maps data to a plot's rectangle.
type frame struct {
	draw.Canvas
	xAxis, yAxis plot.Axis
}

func (f frame) x(x float64) vg.Length { return f.X(f.xAxis.Norm(x)) }

// y cuts error bars off at 0 and 1.
func (f frame) y(y float64) vg.Length { return f.Y(f.yAxis.Norm(min(max(y, 0), 1))) }

// drawPlot draws its own axes, because a plot.Plot places its data by the size
// of its labels and the plots of a grid would not line up.
func (ch Chart) drawPlot(c draw.Canvas, panel Panel, row int, leftmost bool) {
	first, last := panel.Ticks[0].X, panel.Ticks[len(panel.Ticks)-1].X
	pad := 0.5
	if ch.Joined && last > first {
		pad = (last - first) * 0.06
	}
	f := frame{c,
		plot.Axis{Min: first - pad, Max: last + pad, Scale: plot.LinearScale{}},
		plot.Axis{Min: -0.04, Max: 1.04, Scale: plot.LinearScale{}},
	}
	if !ch.Joined {
		f.SetColor(grey(0xF2))
		for i := 1; i < len(panel.Ticks); i += 2 {
			x := panel.Ticks[i].X
			f.Fill(vg.Rectangle{Min: vg.Point{X: f.x(x - 0.5), Y: f.Min.Y}, Max: vg.Point{X: f.x(x + 0.5), Y: f.Max.Y}}.Path())
		}
	}
	var grid vg.Path
	for _, tick := range []Tick{{0, "0"}, {0.2, "0.2"}, {0.4, "0.4"}, {0.6, "0.6"}, {0.8, "0.8"}, {1, "1"}} {
		segment(&grid, f.Min.X, f.y(tick.X), f.Max.X, f.y(tick.X))
		if leftmost {
			f.FillText(textStyle(draw.XRight, draw.YCenter), vg.Point{X: f.Min.X - 4, Y: f.y(tick.X) + 1}, tick.Label)
		}
	}
	stroke(c, grey(0xDC), 0.5, grid)
	stroke(c, grey(0x50), 0.6, f.Path())
	if leftmost {
		style := textStyle(draw.XCenter, draw.YTop)
		style.Rotation = math.Pi / 2
		f.FillText(style, vg.Point{X: f.Min.X - axisWidth, Y: f.Center().Y}, ch.Measures[row])
	}
	if row == len(ch.Measures)-1 {
		ch.drawTicks(f, panel)
	}
	// Side by side, series do not hide each other's markers and bars.
	n := vg.Length(len(panel.Series))
	step := min(0.85/n, 0.2) * (f.x(1) - f.x(0))
	if ch.Joined {
		step = min(2, 0.4*f.Size().X/vg.Length(len(panel.Ticks))/n)
		if slices.ContainsFunc(panel.Series, func(s Series) bool { return s.Style.Index == Faint }) {
			step = 0
		}
	}
	for i, series := range panel.Series {
		ch.drawSeries(f, series, row, (vg.Length(i)-(n-1)/2)*step)
	}
}

func (ch Chart) drawTicks(f frame, panel Panel) {
	style := textStyle(draw.XCenter, draw.YTop)
	if ch.upright {
		style = textStyle(draw.XRight, draw.YCenter)
		style.Rotation = math.Pi / 2
	}
	var marks vg.Path
	free := vg.Length(math.Inf(-1))
	for _, tick := range panel.Ticks {
		x := f.x(tick.X)
		label := shorten(tick.Label, longestTick)
		if ch.Joined {
			half := textWidth(label) / 2
			if x-half < free {
				continue
			}
			free = x + half + 4
		}
		segment(&marks, x, f.Min.Y, x, f.Min.Y-2.5)
		if ch.upright {
			f.FillText(style, vg.Point{X: x - 1, Y: f.Min.Y - 5}, label)
		} else {
			f.FillText(style, vg.Point{X: x, Y: f.Min.Y - 3}, label)
		}
	}
	stroke(f.Canvas, grey(0x50), 0.6, marks)
}

func (ch Chart) drawSeries(f frame, series Series, row int, shift vg.Length) {
	var centres []vg.Point
	var bars vg.Path
	for _, p := range series.Points {
		x := f.x(p.X) + shift
		v := p.Values[row]
		centres = append(centres, vg.Point{X: x, Y: f.y(v.Mean)})
		if v.Margin > 0 && series.Style.Index != Faint {
			low, high := f.y(v.Mean-v.Margin), f.y(v.Mean+v.Margin)
			segment(&bars, x, low, x, high)
			segment(&bars, x-1.5, low, x+1.5, low)
			segment(&bars, x-1.5, high, x+1.5, high)
		}
	}
	if ch.Joined && len(centres) > 1 {
		f.StrokeLines(series.Style.line(), centres)
	}
	if len(bars) > 0 {
		stroke(f.Canvas, series.Style.colour(), 0.6, bars)
	}
	series.Style.mark(f.Canvas, 2, centres...)
}
