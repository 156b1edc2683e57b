package figure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Graph is a QUBO's variables and interactions.
type Graph struct {
	// Title and Encoding share a line if there is room. Encoding may be empty.
	Title, Encoding, Subtitle string
	// Requests numbers the request of each decision variable. The variables of
	// a request are neighbours, and Slacks more variables follow them all.
	Requests []int
	Slacks   int
	// Edges have the lower variable first.
	Edges [][2]int
}

// SameShape reports whether two graphs differ in their titles at most.
func (g Graph) SameShape(other Graph) bool {
	return g.Slacks == other.Slacks && slices.Equal(g.Requests, other.Requests) && slices.Equal(g.Edges, other.Edges)
}

const (
	graphWidth  vg.Length = 122
	titleWidth            = graphWidth - 6
	graphRadius           = graphWidth/2 - 12
)

func (g Graph) heading() string {
	if g.Encoding == "" {
		return g.Title
	}
	return g.Title + " / " + g.Encoding
}

func decisionStyle() Style { return Style{Colour: Grey(0x20)} }

func slackStyle() Style { return Style{Colour: Colour(1), Marker: 1} }

// Graphs draws each graph on a circle, in the order of its variables. Unlike a
// force-directed layout, that shows what one QUBO adds to another. The
// width is in points, as in a Chart.
func Graphs(graphs []Graph, points float64) *Figure {
	width := cmp.Or(vg.Length(points), pageWidth) - 2*margin
	graphsInRow := max(1, int(width/graphWidth))
	columns := min(len(graphs), graphsInRow)
	rows := (len(graphs) + graphsInRow - 1) / graphsInRow
	columnWidth := width / vg.Length(columns)
	stacked := slices.ContainsFunc(graphs, func(g Graph) bool { return g.Encoding != "" && room(g.heading()) > titleWidth })
	graphHeight := graphWidth + 2*lineHeight
	if stacked {
		graphHeight += lineHeight
	}
	keys := []Key{{Label: "decision variable", Style: decisionStyle()}}
	if slices.ContainsFunc(graphs, func(g Graph) bool { return g.Slacks > 0 }) {
		keys = append(keys, Key{Label: "slack variable", Style: slackStyle()})
	}
	legend := newLegend(keys, width)
	return &Figure{width: width + 2*margin, height: legend.height + vg.Length(rows)*graphHeight + 2*margin, draw: func(c draw.Canvas, _ *[]tip) {
		legend.draw(c)
		for i, g := range graphs {
			g.draw(c, stacked, vg.Point{
				X: c.Min.X + (vg.Length(i%graphsInRow)+0.5)*columnWidth,
				Y: c.Max.Y - legend.height - vg.Length(i/graphsInRow)*graphHeight,
			})
		}
	}}
}

// draw sets the encoding under the title if stacked is set.
func (g Graph) draw(c draw.Canvas, stacked bool, top vg.Point) {
	style := textStyle(draw.XCenter, draw.YTop)
	if stacked {
		label(c, style, top, g.Title, titleWidth)
		top.Y -= lineHeight
		label(c, style, top, g.Encoding, titleWidth)
	} else {
		label(c, style, top, g.heading(), titleWidth)
	}
	style.Color = Grey(0x50)
	style.Font.Size = fontSize - 1
	c.FillText(style, top.Sub(vg.Point{Y: lineHeight}), g.Subtitle)

	centre := top.Sub(vg.Point{Y: 2*lineHeight + graphWidth/2 - 4})
	nodes := g.places(centre)
	var plain, slack vg.Path
	for _, edge := range g.Edges {
		path := &plain
		if edge[1] >= len(g.Requests) {
			path = &slack
		}
		// Bent inwards, an edge does not run through the nodes between its ends.
		a, b := nodes[edge[0]], nodes[edge[1]]
		bend := min(0.4, 0.5*vg.Length(math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)))/graphRadius)
		path.Move(a)
		path.QuadTo(centre.Add(a.Add(b).Scale(0.5).Sub(centre).Scale(1-bend)), b)
	}
	width := vg.Length(0.6)
	if len(g.Edges) > 100 {
		width = 0.3
	}
	stroke(c, Colour(4), width, slack)
	stroke(c, Grey(0x40), width, plain)
	decisionStyle().mark(c, 2.4, nodes[:len(g.Requests)]...)
	slackStyle().mark(c, 2.4, nodes[len(g.Requests):]...)
}

// places goes clockwise from the top, with a wider gap between requests.
func (g Graph) places(centre vg.Point) []vg.Point {
	steps := make([]float64, len(g.Requests)+g.Slacks)
	for i := 1; i < len(steps); i++ {
		steps[i] = steps[i-1] + 2
		if i < len(g.Requests) && g.Requests[i] == g.Requests[i-1] {
			steps[i]--
		}
	}
	nodes := make([]vg.Point, len(steps))
	for i, step := range steps {
		nodes[i] = polar(centre, graphRadius, 90-360*step/(steps[len(steps)-1]+2))
	}
	return nodes
}
