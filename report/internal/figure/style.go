package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Style is how a series is drawn. Its parts are independent, so that each can
// stand for one thing in every figure.
type Style struct {
	Colour color.RGBA
	// Marker numbers the shapes, which start again after Markers of them.
	Marker int
	// Hollow styles have open markers and dashed lines.
	Hollow bool
	// Minor styles have small markers and dotted lines.
	Minor bool
	// Ringed markers have a circle around them, and their lines dots and dashes.
	Ringed bool
	// Thin styles have a hairline, and Bare ones no markers.
	Thin, Bare bool
	// Pattern, unless 0, numbers the dashes of the line, whatever the above say.
	// They start again after four.
	Pattern int
}

// palette starts with Okabe and Ito's colours, which colour-blind readers can
// tell apart, without their black and their pale yellow. Four of Paul Tol's follow.
var palette = [...]uint32{0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x882255, 0x999933, 0x332288, 0x44AA99}

// Colour returns a colour of the palette, which starts again after its last.
func Colour(index int) color.RGBA { return rgb(palette[index%len(palette)]) }

func rgb(code uint32) color.RGBA {
	return color.RGBA{R: uint8(code >> 16), G: uint8(code >> 8), B: uint8(code), A: 0xFF}
}

// Grey returns a grey from 0, which is black, to 255.
func Grey(level uint8) color.RGBA { return color.RGBA{R: level, G: level, B: level, A: 0xFF} }

// Blend returns the colour that lies a share of the way from one to another.
func Blend(from, to color.RGBA, share float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + float64(share*(float64(b)-float64(a))))) }
	return color.RGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 0xFF}
}

// patterns differ from a solid line, and from the dashes of a hollow style.
var patterns = [...][]vg.Length{{1, 1.5}, {6, 1.5}, {4, 1.5, 1, 1.5}, {1, 4}}

func (s Style) line() draw.LineStyle {
	line := draw.LineStyle{Color: s.Colour, Width: 1}
	if s.Thin {
		line.Width = 0.4
	}
	switch {
	case s.Pattern > 0:
		line.Dashes = patterns[(s.Pattern-1)%len(patterns)]
	case s.Minor:
		line.Dashes = []vg.Length{1, 1.5}
	case s.Ringed:
		line.Dashes = []vg.Length{4, 1.5, 1, 1.5}
	case s.Hollow:
		line.Dashes = []vg.Length{3, 2}
	}
	return line
}

// A shape is a regular polygon, scaled to look as large as the others. If it has
// a waist, every second corner is drawn in that far, which makes a star.
type shape struct{ corners, degrees, scale, waist float64 }

var shapes = [...]shape{
	{12, 0, 1, 0}, {4, 45, 1.2, 0}, {3, 90, 1.3, 0}, {4, 0, 1.25, 0}, {3, 270, 1.3, 0},
	{5, 90, 1.1, 0}, {3, 180, 1.3, 0}, {3, 0, 1.3, 0}, {8, 45, 1.5, 0.35}, {8, 0, 1.5, 0.35},
}

// Markers is the number of shapes. Star is a marker apart from all of them.
const (
	Markers = len(shapes)
	Star    = -1
)

func (s Style) shape() shape {
	if s.Marker == Star {
		return shape{10, 90, 1.5, 0.45}
	}
	return shapes[s.Marker%Markers]
}

// mark draws a marker at each point.
func (s Style) mark(c draw.Canvas, radius vg.Length, points ...vg.Point) {
	if s.Bare || len(points) == 0 {
		return
	}
	if s.Minor {
		radius *= 0.6
	}
	var markers, rings vg.Path
	for _, p := range points {
		s.shape().trace(&markers, p, radius)
		if s.Ringed {
			shapes[0].trace(&rings, p, 1.9*radius)
		}
	}
	c.SetColor(s.Colour)
	if s.Hollow {
		c.SetColor(color.White)
	}
	c.Fill(markers)
	stroke(c, s.Colour, 0.8, markers)
	stroke(c, s.Colour, 0.5, rings)
}

func (s shape) trace(path *vg.Path, centre vg.Point, radius vg.Length) {
	for corner := range int(s.corners) {
		reach := s.scale
		if s.waist > 0 && corner%2 == 1 {
			reach *= s.waist
		}
		p := polar(centre, radius*vg.Length(reach), s.degrees+360*float64(corner)/s.corners)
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
