package figure

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"math"
	"strings"
	"time"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// PDF renders the figure with its font embedded, as publishers ask.
func (f *Figure) PDF() ([]byte, error) {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: f.width.Points(), Ht: f.height.Points()}})
	epoch := time.Unix(0, 0).UTC()
	doc.SetCreationDate(epoch)
	doc.SetModificationDate(epoch)
	doc.SetCatalogSort(true)
	// fpdf writes into the font's bytes, which the text metrics share.
	doc.AddUTF8FontFromBytes(pdfFont, "", bytes.Clone(liberationsansregular.TTF))
	doc.AddPage()
	f.paint(pdfCanvas{doc, f.height})
	var out bytes.Buffer
	err := doc.Output(&out)
	return out.Bytes(), err
}

const pdfFont = "LiberationSans"

// pdfCanvas is as much of a vg.Canvas as the figures use. The one in vgpdf
// stamps the time on its files, garbles text beyond ASCII and needs a
// temporary folder.
type pdfCanvas struct {
	doc    *fpdf.Fpdf
	height vg.Length
}

// flip converts to fpdf's coordinates, which start at the top.
func (c pdfCanvas) flip(p vg.Point) (x, y float64) { return p.X.Points(), (c.height - p.Y).Points() }

func (c pdfCanvas) SetLineWidth(width vg.Length) { c.doc.SetLineWidth(width.Points()) }

func (c pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	dashes := make([]float64, len(pattern))
	for i, length := range pattern {
		dashes[i] = length.Points()
	}
	c.doc.SetDashPattern(dashes, offset.Points())
}

func (c pdfCanvas) SetColor(colour color.Color) {
	red, green, blue, _ := colour.RGBA()
	r, g, b := int(red>>8), int(green>>8), int(blue>>8)
	c.doc.SetDrawColor(r, g, b)
	c.doc.SetFillColor(r, g, b)
	c.doc.SetTextColor(r, g, b)
}

func (c pdfCanvas) Push() { c.doc.TransformBegin() }

func (c pdfCanvas) Pop() { c.doc.TransformEnd() }

func (c pdfCanvas) Rotate(radians float64) {
	c.doc.TransformRotate(radians*180/math.Pi, 0, c.height.Points())
}

func (c pdfCanvas) Stroke(path vg.Path) { c.trace(path, "D") }

func (c pdfCanvas) Fill(path vg.Path) { c.trace(path, "F") }

func (c pdfCanvas) trace(path vg.Path, style string) {
	for _, part := range path {
		x, y := c.flip(part.Pos)
		switch part.Type {
		case vg.MoveComp:
			c.doc.MoveTo(x, y)
		case vg.LineComp:
			c.doc.LineTo(x, y)
		case vg.CurveComp:
			// PDF has only cubic curves. This one is the same as the quadratic.
			x0, y0 := c.doc.GetXY()
			cx, cy := c.flip(part.Control[0])
			c.doc.CurveBezierCubicTo((x0+2*cx)/3, (y0+2*cy)/3, (x+2*cx)/3, (y+2*cy)/3, x, y)
		case vg.CloseComp:
			c.doc.ClosePath()
		default:
			c.unsupported()
		}
	}
	c.doc.DrawPath(style)
}

func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	text = strings.Map(func(r rune) rune {
		glyph, err := face.Face.GlyphIndex(nil, r)
		if err != nil || glyph == 0 || !unicode.IsGraphic(r) || r > 0xFFFF {
			return '?'
		}
		return r
	}, text)
	c.doc.SetFont(pdfFont, "", face.Font.Size.Points())
	x, y := c.flip(at)
	c.doc.Text(x, y, text)
}

func (c pdfCanvas) Translate(vg.Point) { c.unsupported() }

func (c pdfCanvas) Scale(_, _ float64) { c.unsupported() }

func (c pdfCanvas) DrawImage(vg.Rectangle, image.Image) { c.unsupported() }

func (c pdfCanvas) unsupported() {
	c.doc.SetError(errors.New("the figure uses a drawing operation that the PDF canvas lacks"))
}
