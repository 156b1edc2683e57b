// Package figure draws the report's charts and graphs as SVG and PDF. It knows
// nothing of studies. Equal figures give equal bytes.
package figure

import (
	"image/color"
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Figure is a drawing of a fixed size.
type Figure struct {
	width, height vg.Length
	draw          func(draw.Canvas, *[]tip)
	// SVG keeps these, since a report shows each figure twice.
	svg  []byte
	tips []tip
}

const (
	margin     vg.Length = 5
	fontSize   vg.Length = 8
	lineHeight vg.Length = 11
)

// paint starts with a white ground, without which a dark page hides the text.
func (f *Figure) paint(canvas vg.Canvas) []tip {
	c := draw.NewCanvas(canvas, f.width, f.height)
	c.SetColor(color.White)
	c.Fill(c.Path())
	var tips []tip
	f.draw(draw.Crop(c, margin, -margin, margin, -margin), &tips)
	return tips
}

var sans = font.Font{Typeface: "Liberation", Variant: "Sans", Size: fontSize}

// textHandler reads the one font on first use. That of package plot would put
// twelve fonts and four more file formats in the program, and load them at its start.
var textHandler = sync.OnceValue(func() text.Handler {
	face, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		panic(err) // The font is part of the program.
	}
	return text.Plain{Fonts: font.NewCache(font.Collection{{Font: font.From(sans, 0), Face: face}})}
})

func textStyle(x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{Color: color.Black, Font: sans, XAlign: x, YAlign: y, Handler: textHandler()}
}

// room returns the width to leave for a text. A reader without Liberation Sans or
// its like may get DejaVu Sans, which is up to a fifth wider.
func room(s string) vg.Length { return 1.2 * textStyle(0, 0).Width(s) }

// label writes a text, shortened to a width.
func label(c draw.Canvas, style text.Style, at vg.Point, s string, width vg.Length) {
	if s != "" {
		c.FillText(style, at, shorten(s, width))
	}
}

// shorten drops the middle of a label that is too wide. The ends tell names
// apart, and hold warnings such as "(emulated)".
func shorten(label string, width vg.Length) string {
	if room(label) <= width {
		return label
	}
	runes := []rune(label)
	for keep := min(len(runes)-1, int(width/2)); keep > 0; keep-- {
		label = string(runes[:keep/3]) + "…" + string(runes[len(runes)-(keep-keep/3):])
		if room(label) <= width {
			break
		}
	}
	return label
}

func fill(c draw.Canvas, colour color.Color, path vg.Path) {
	if len(path) > 0 {
		c.SetColor(colour)
		c.Fill(path)
	}
}

func stroke(c draw.Canvas, colour color.Color, width vg.Length, path vg.Path) {
	if len(path) > 0 {
		c.SetLineStyle(draw.LineStyle{Color: colour, Width: width})
		c.Stroke(path)
	}
}

func segment(path *vg.Path, x0, y0, x1, y1 vg.Length) {
	path.Move(vg.Point{X: x0, Y: y0})
	path.Line(vg.Point{X: x1, Y: y1})
}
