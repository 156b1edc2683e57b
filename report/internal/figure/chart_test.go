package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"
)

// TestMarksLieAtTheirValues reads a point, its bar and its tip back off the grid lines.
func TestMarksLieAtTheirValues(t *testing.T) {
	var canvas recorder.Canvas
	axis := Axis{Min: -0.1, Max: 1.2, Ticks: []Tick{{0, "0"}, {1, "1"}}}
	line := Line{Style: Style{Colour: Colour(0)}, Points: []Point{{Y: 0.75, Low: 0.25, High: 1, Tip: "here"}}}
	tips := Chart{Rows: [][]Plot{{{X: axis, Y: axis, Lines: []Line{line}}}}}.Figure().paint(&canvas)

	var colour color.Color
	var spans [][2]vg.Length // of the grid, the bar and the marker
	for _, action := range canvas.Actions {
		switch a := action.(type) {
		case *recorder.SetColor:
			colour = a.Color
		case *recorder.Stroke:
			if colour == Grey(0xDC) || colour == Colour(0) {
				var ys []vg.Length
				for _, part := range a.Path {
					if part.Type != vg.CloseComp {
						ys = append(ys, part.Pos.Y)
					}
				}
				spans = append(spans, [2]vg.Length{slices.Min(ys), slices.Max(ys)})
			}
		}
	}
	grid, bar, marker := spans[0], spans[1], spans[2]
	for y, want := range map[vg.Length]float64{bar[0]: 0.25, bar[1]: 1, (marker[0] + marker[1]) / 2: 0.75, tips[0].at.Y: 0.75} {
		got := float64((y - grid[0]) / (grid[1] - grid[0]))
		if math.Abs(got-want) > 1e-9 {
			t.Errorf("%v is drawn at %v", want, got)
		}
	}
}

func TestLegendsLeaveRoomForAWiderFont(t *testing.T) {
	var keys []Key
	for i := range 9 {
		keys = append(keys, Key{Label: fmt.Sprint(strings.Repeat("dwave.", i), i)})
	}
	for _, width := range []vg.Length{160, 240, 490} {
		l := newLegend(keys, width)
		for i, key := range l.keys {
			end := vg.Length(i%l.columns)*l.columnWidth + sampleWidth + room(key.Label)
			if end > min(width, vg.Length(i%l.columns+1)*l.columnWidth) {
				t.Errorf("at a width of %v, %q runs into its neighbour or off the figure", width, key.Label)
			}
		}
	}
}

func TestShortenKeepsTheWarning(t *testing.T) {
	got := shorten("dwave."+strings.Repeat("long", 50)+" (emulated)", 150)
	if room(got) > 150 || !strings.HasPrefix(got, "dwave.") || !strings.HasSuffix(got, "(emulated)") {
		t.Errorf("got %q", got)
	}
}
