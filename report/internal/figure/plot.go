package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Plot is one rectangle of a chart. Its axes are linear: whoever wants another
// scale converts the values, and labels the ticks to match.
type Plot struct {
	// Title may have two lines. Only those of a chart's first row are shown.
	Title string
	X, Y  Axis
	// Boxes lie under the lines, and each line under those after it.
	Boxes []Box
	Lines []Line
}

// An Axis spans Min to Max.
type Axis struct {
	Label    string
	Min, Max float64
	// Ticks ascend. Labels that would collide are left out.
	Ticks []Tick
	// Categories are one apart. They get stripes in place of grid lines.
	Categories bool
}

// A Tick is a labelled place on an axis.
type Tick struct {
	At    float64
	Label string
}

func (a Axis) widestTick() vg.Length {
	var widest vg.Length
	for _, tick := range a.Ticks {
		widest = max(widest, room(tick.Label))
	}
	return min(widest, longestTick)
}

func (a Axis) share(value float64) float64 { return (value - a.Min) / (a.Max - a.Min) }

// A Line is a set of points in one style.
type Line struct {
	Style  Style
	Points []Point
	Joined bool
}

// A Point has an error bar from Low to High, if those differ.
type Point struct {
	X, Y, Low, High float64
	// Tip is what a web page shows when the point is pointed at.
	Tip string
	// Label is written beside the point, if it covers no other.
	Label string
}

// A Box is a filled rectangle. It is drawn wide enough to be seen.
type Box struct {
	Left, Right, Bottom, Top float64
	Fill                     color.RGBA
	// Text is written in the box if it fits.
	Text, Tip string
}

// A frame draws a plot in its rectangle. It draws its own axes, because a
// plot.Plot places its data by the size of its labels, and the plots of a grid
// would not line up.
type frame struct {
	draw.Canvas
	Plot Plot
	tips *[]tip
}

func (f frame) x(x float64) vg.Length { return f.X(f.Plot.X.share(x)) }

func (f frame) y(y float64) vg.Length { return f.Y(f.Plot.Y.share(y)) }

func (f frame) note(at vg.Point, text string) {
	if text != "" {
		*f.tips = append(*f.tips, tip{at, text})
	}
}

func (f frame) draw() {
	f.drawGrid()
	f.drawBoxes()
	for _, line := range f.Plot.Lines {
		f.drawLine(line)
	}
	f.drawLabels()
	stroke(f.Canvas, Grey(0x50), 0.6, f.Path())
}

func (f frame) drawGrid() {
	var stripes, grid vg.Path
	for i, tick := range f.Plot.X.Ticks {
		if f.Plot.X.Categories && i%2 == 1 {
			stripes = append(stripes, f.rectangle(tick.At-0.5, tick.At+0.5, f.Plot.Y.Min, f.Plot.Y.Max).Path()...)
		}
	}
	for i, tick := range f.Plot.Y.Ticks {
		switch {
		case !f.Plot.Y.Categories:
			segment(&grid, f.Min.X, f.y(tick.At), f.Max.X, f.y(tick.At))
		case i%2 == 1:
			stripes = append(stripes, f.rectangle(f.Plot.X.Min, f.Plot.X.Max, tick.At-0.5, tick.At+0.5).Path()...)
		}
	}
	fill(f.Canvas, Grey(0xF2), stripes)
	stroke(f.Canvas, Grey(0xDC), 0.5, grid)
}

func (f frame) rectangle(left, right, bottom, top float64) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: f.x(left), Y: f.y(bottom)}, Max: vg.Point{X: f.x(right), Y: f.y(top)}}
}

func (f frame) drawBoxes() {
	const narrowest = 0.8
	// Neighbours of one colour make one path, which keeps a timeline's file small.
	var path vg.Path
	for i, box := range f.Plot.Boxes {
		r := f.rectangle(box.Left, box.Right, box.Bottom, box.Top)
		r.Max.X = max(r.Max.X, r.Min.X+narrowest)
		path = append(path, r.Path()...)
		if i+1 < len(f.Plot.Boxes) && f.Plot.Boxes[i+1].Fill == box.Fill && box.Text == "" {
			f.note(centre(r), box.Tip)
			continue
		}
		fill(f.Canvas, box.Fill, path)
		path = nil
		f.note(centre(r), box.Tip)
		if room(box.Text) <= r.Size().X && fontSize <= r.Size().Y {
			style := textStyle(draw.XCenter, draw.YCenter)
			if color.GrayModel.Convert(box.Fill).(color.Gray).Y < 0x80 {
				style.Color = color.White
			}
			label(f.Canvas, style, centre(r).Add(vg.Point{Y: 1}), box.Text, r.Size().X)
		}
	}
}

func centre(r vg.Rectangle) vg.Point { return r.Min.Add(r.Max).Scale(0.5) }

func (f frame) drawLine(line Line) {
	var all, inside []vg.Point
	var bars vg.Path
	for _, p := range line.Points {
		at := vg.Point{X: f.x(p.X), Y: f.y(p.Y)}
		all = append(all, at)
		if !f.Contains(at) {
			continue
		}
		inside = append(inside, at)
		f.note(at, p.Tip)
		if p.High > p.Low {
			low := f.y(p.Low)
			high := f.y(p.High)
			segment(&bars, at.X, low, at.X, high)
			segment(&bars, at.X-1.5, low, at.X+1.5, low)
			segment(&bars, at.X-1.5, high, at.X+1.5, high)
		}
	}
	if line.Joined && len(all) > 1 {
		visible := [][]vg.Point{all}
		if len(inside) < len(all) {
			visible = f.ClipLinesXY(all)
		}
		f.StrokeLines(line.Style.line(), visible...)
	}
	stroke(f.Canvas, line.Style.Colour, 0.6, bars)
	line.Style.mark(f.Canvas, 2.2, inside...)
}

// drawLabels writes each point's label on the first side where it covers no
// label before it, and otherwise not at all.
func (f frame) drawLabels() {
	var taken []vg.Rectangle
	isFree := func(r vg.Rectangle) bool {
		for _, other := range taken {
			if r.Min.X < other.Max.X && other.Min.X < r.Max.X && r.Min.Y < other.Max.Y && other.Min.Y < r.Max.Y {
				return false
			}
		}
		return f.Contains(r.Min) && f.Contains(r.Max)
	}
	for _, line := range f.Plot.Lines {
		for _, p := range line.Points {
			if p.Label == "" {
				continue
			}
			width := min(room(p.Label), longestTick)
			for _, offset := range []vg.Length{4, -4 - width} {
				corner := vg.Point{X: f.x(p.X) + offset, Y: f.y(p.Y) - fontSize/2}
				r := vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: width, Y: fontSize})}
				if isFree(r) {
					taken = append(taken, r)
					label(f.Canvas, textStyle(draw.XCenter, draw.YCenter), centre(r).Add(vg.Point{Y: 1}), p.Label, width)
					break
				}
			}
		}
	}
}

func (f frame) drawYAxis(width vg.Length) {
	free := vg.Length(math.Inf(-1))
	for _, tick := range f.Plot.Y.Ticks {
		y := f.y(tick.At)
		if y >= free {
			label(f.Canvas, textStyle(draw.XRight, draw.YCenter), vg.Point{X: f.Min.X - 4, Y: y + 1}, tick.Label, width-lineHeight-4)
			free = y + fontSize
		}
	}
	style := textStyle(draw.XCenter, draw.YTop)
	style.Rotation = math.Pi / 2
	label(f.Canvas, style, vg.Point{X: f.Min.X - width, Y: f.Center().Y}, f.Plot.Y.Label, f.Size().Y+gutter)
}

func (f frame) drawXTicks(upright bool) {
	style := textStyle(draw.XCenter, draw.YTop)
	if upright {
		style = textStyle(draw.XRight, draw.YCenter)
		style.Rotation = math.Pi / 2
	}
	var marks vg.Path
	// The first and the last label may reach halfway into the gutter.
	free := f.Min.X - gutter/2
	for _, tick := range f.Plot.X.Ticks {
		x := f.x(tick.At)
		half := min(room(tick.Label), longestTick) / 2
		at := vg.Point{X: x, Y: f.Min.Y - 3}
		if upright {
			half = fontSize/2 - 1
			at = vg.Point{X: x - 1, Y: f.Min.Y - 5}
		}
		segment(&marks, x, f.Min.Y, x, f.Min.Y-2.5)
		if x-half >= free && x+half <= f.Max.X+gutter/2 {
			label(f.Canvas, style, at, tick.Label, longestTick)
			free = x + half + 3
		}
	}
	stroke(f.Canvas, Grey(0x50), 0.6, marks)
}
