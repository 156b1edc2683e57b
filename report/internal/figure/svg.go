package figure

import (
	"bytes"
	"fmt"
	"html"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A tip is what a web page shows for a place in a figure.
type tip struct {
	at   vg.Point
	text string
}

// SVG renders the figure. Its labels stay text.
func (f *Figure) SVG() ([]byte, error) {
	if f.svg != nil {
		return f.svg, nil
	}
	canvas := vgsvg.New(f.width, f.height)
	f.tips = f.paint(canvas)
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return nil, err
	}
	// Few readers have Liberation Sans, and the others have the same widths.
	// A label cannot match, since its quotation marks are escaped.
	const family = `style="font-family:Liberation Sans`
	f.svg = bytes.ReplaceAll(out.Bytes(), []byte(family), []byte(family+",Arial,Helvetica,sans-serif"))
	return f.svg, nil
}

// Inline renders the figure as an element of a web page. Each point that has a tip
// gets an invisible circle, whose attribute data-tip holds it.
func (f *Figure) Inline() ([]byte, error) {
	svg, err := f.SVG()
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	out.Write(svg[bytes.Index(svg, []byte("<svg")):bytes.LastIndex(svg, []byte("</svg>"))])
	for _, t := range f.tips {
		fmt.Fprintf(&out, `<circle cx="%.1f" cy="%.1f" r="4" data-tip="%s"/>`+"\n", t.at.X, f.height-t.at.Y, html.EscapeString(t.text))
	}
	out.WriteString("</svg>")
	return out.Bytes(), nil
}
