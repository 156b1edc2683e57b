package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Key is an entry of a legend.
type Key struct {
	Label string
	Style Style
	// Joined keys show the style's line too.
	Joined bool
}

// A legend sets its keys in columns of equal width.
type legend struct {
	keys                []Key
	columns             int
	columnWidth, height vg.Length
}

// sampleWidth is the room for a key's line and marker.
const sampleWidth vg.Length = 22

func newLegend(keys []Key, width vg.Length) *legend {
	l := &legend{}
	if len(keys) == 0 {
		return l
	}
	for _, key := range keys {
		key.Label = shorten(key.Label, width-sampleWidth)
		l.keys = append(l.keys, key)
		l.columnWidth = max(l.columnWidth, sampleWidth+room(key.Label)+4)
	}
	l.columns = max(1, int((width+4)/l.columnWidth))
	rows := (len(keys) + l.columns - 1) / l.columns
	l.height = vg.Length(rows)*lineHeight + 6
	return l
}

func (l *legend) draw(c draw.Canvas) {
	for i, key := range l.keys {
		x := c.Min.X + vg.Length(i%l.columns)*l.columnWidth
		y := c.Max.Y - vg.Length(i/l.columns)*lineHeight - lineHeight/2
		if key.Joined {
			c.StrokeLine2(key.Style.line(), x, y, x+sampleWidth-4, y)
		}
		key.Style.mark(c, 2.6, vg.Point{X: x + sampleWidth/2 - 2, Y: y})
		c.FillText(textStyle(draw.XLeft, draw.YCenter), vg.Point{X: x + sampleWidth, Y: y + 1}, key.Label)
	}
}
