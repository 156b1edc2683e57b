package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Styles is the number of series that can be told apart.
const Styles = 8

// Faint is the index of a thin grey line without markers.
const Faint = -1

// A Style is a colour with a marker of its own, so that figures also work in grey.
type Style struct {
	// Index is below Styles, or Faint.
	Index int
	// Hollow styles have open markers and dashed lines.
	Hollow bool
}

// colour returns Okabe and Ito's colours, which colour-blind readers can tell
// apart. Grey replaces their yellow, which is too pale on white.
func (s Style) colour() color.Color {
	if s.Index == Faint {
		return grey(0xC0)
	}
	rgb := [Styles]uint32{0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x000000, 0x56B4E9, 0x808080}[s.Index]
	return color.RGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 0xFF}
}

func (s Style) line() draw.LineStyle {
	line := draw.LineStyle{Color: s.colour(), Width: 1}
	if s.Index == Faint {
		line.Width = 0.5
	}
	if s.Hollow {
		line.Dashes = []vg.Length{3, 2}
	}
	return line
}

// mark draws a marker at each point.
func (s Style) mark(c draw.Canvas, radius vg.Length, points ...vg.Point) {
	if s.Index == Faint || len(points) == 0 {
		return
	}
	var path vg.Path
	for _, p := range points {
		s.outline(&path, p, radius)
	}
	c.SetColor(s.colour())
	if s.Hollow {
		c.SetColor(color.White)
	}
	c.Fill(path)
	stroke(c, s.colour(), 0.8, path)
}

func (s Style) outline(path *vg.Path, centre vg.Point, radius vg.Length) {
	// Each marker is a regular polygon, scaled to look as large as the others.
	shape := [Styles]struct{ corners, degrees, scale float64 }{
		{12, 0, 1}, {4, 45, 1.2}, {3, 90, 1.3}, {4, 0, 1.25}, {3, 270, 1.3}, {5, 90, 1.1}, {3, 180, 1.3}, {3, 0, 1.3},
	}[s.Index]
	for corner := range int(shape.corners) {
		p := polar(centre, radius*vg.Length(shape.scale), shape.degrees+360*float64(corner)/shape.corners)
		if corner == 0 {
			path.Move(p)
		} else {
			path.Line(p)
		}
	}
	path.Close()
}

func polar(centre vg.Point, radius vg.Length, degrees float64) vg.Point {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return centre.Add(vg.Point{X: radius * vg.Length(cos), Y: radius * vg.Length(sin)})
}

// A Key is an entry of a legend.
type Key struct {
	Label string
	Style Style
}

// A legend sets its keys in lines, as words are set.
type legend struct {
	keys   []Key
	places []vg.Point // from the top left corner
	height vg.Length
	joined bool
}

const keyWidth vg.Length = 20

func newLegend(keys []Key, width vg.Length, joined bool) *legend {
	l := &legend{joined: joined}
	var at vg.Point
	for _, key := range keys {
		key.Label = shorten(key.Label, width-keyWidth)
		size := keyWidth + textWidth(key.Label)
		if at.X > 0 && at.X+size > width {
			at = vg.Point{Y: at.Y + lineHeight}
		}
		l.keys = append(l.keys, key)
		l.places = append(l.places, at)
		l.height = at.Y + lineHeight + 6
		at.X += size + 12
	}
	return l
}

func (l *legend) draw(c draw.Canvas) {
	for i, key := range l.keys {
		x := c.Min.X + l.places[i].X
		y := c.Max.Y - l.places[i].Y - lineHeight/2
		if l.joined {
			c.StrokeLine2(key.Style.line(), x, y, x+keyWidth-4, y)
		}
		key.Style.mark(c, 2.8, vg.Point{X: x + keyWidth/2 - 2, Y: y})
		c.FillText(textStyle(draw.XLeft, draw.YCenter), vg.Point{X: x + keyWidth, Y: y + 1}, key.Label)
	}
}
