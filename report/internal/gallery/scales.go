package gallery

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"smpprun/report/internal/figure"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
	"smpprun/report/internal/stats"
)

// A scale is an axis, with the way from a value to its place on it.
type scale struct {
	figure.Axis
	place func(float64) float64
}

// padded widens the axis a little, so that no marker lies on the frame.
func (s scale) padded() scale {
	pad := 0.05 * (s.Max - s.Min)
	if pad == 0 {
		pad = 0.5
	}
	s.Min -= pad
	s.Max += pad
	return s
}

func (s *scale) tick(value float64, label string) {
	s.Ticks = append(s.Ticks, figure.Tick{At: s.place(value), Label: label})
}

// point places a ratio with its interval, which it cuts at 0 and 1.
func (s scale) point(x float64, e stats.Estimate, tip string) figure.Point {
	return figure.Point{X: x, Y: s.place(e.Mean), Low: s.place(max(0, e.Mean-e.Margin)), High: s.place(min(1, e.Mean+e.Margin)), Tip: tip}
}

func identity(x float64) float64 { return x }

// shareScale runs evenly from 0 to 1.
func shareScale(label string) scale {
	s := scale{Axis: figure.Axis{Label: label, Max: 1}, place: identity}
	for fifths := range 6 {
		s.tick(float64(fifths)/5, number(float64(fifths)/5))
	}
	return s.padded()
}

// ratioScale suits some ratios. Where they crowd at 1, it spreads them by the
// logarithm of their gap to 1, and gives 1 itself a line of its own on top. It
// has room for further values, such as the ends of bars, which do not choose its kind.
func ratioScale(label string, ratios []float64, further ...float64) scale {
	const maxDecades = 4
	short := lists.Filter(ratios, func(x float64) bool { return x < 1 })
	crowded := lists.Count(short, func(x float64) bool { return x > 0.98 })
	// A linear axis would be mostly empty if all are high.
	allHigh := lists.All(ratios, func(x float64) bool { return x > 0.7 })
	if crowded == 0 || 3*crowded < len(short) && !allHigh {
		return shareScale(label)
	}
	highest := slices.Max(append(short, lists.Filter(further, func(x float64) bool { return x < 1 })...))
	decades := min(maxDecades, math.Ceil(-math.Log10(1-highest)))
	top := decades + 0.7
	s := scale{Axis: figure.Axis{Label: label + " (log gap)", Max: top}}
	s.place = func(x float64) float64 {
		if x >= 1 {
			return top
		}
		return min(decades, -math.Log10(1-x))
	}
	s.tick(0, "0")
	for nines := 1; nines <= int(decades); nines++ {
		text := "0." + strings.Repeat("9", nines)
		if nines == maxDecades {
			text = "≥" + text
		}
		s.Ticks = append(s.Ticks, figure.Tick{At: float64(nines), Label: text})
	}
	s.tick(1, "1")
	return s.padded()
}

// chanceScale is logarithmic, and gives 0 a line of its own at the bottom. That is
// not labelled 0, since a sampler's chance may only have been too small to see.
func chanceScale(label string, chances []float64) scale {
	const maxDecades = 6
	least := slices.Min(append(lists.Filter(chances, func(x float64) bool { return x > 0 }), 0.1))
	decades := min(maxDecades, math.Ceil(-math.Log10(least)))
	s := scale{Axis: figure.Axis{Label: label, Min: -decades - 0.7}}
	s.place = func(x float64) float64 {
		if x <= 0 {
			return -decades - 0.7
		}
		return max(-decades, math.Log10(x))
	}
	s.tick(0, "unseen")
	for power := -int(decades); power <= 0; power++ {
		text := number(math.Pow10(power))
		if power == -maxDecades {
			text = "≤" + text
		}
		s.tick(math.Pow10(power), text)
	}
	return s.padded()
}

// decadeScale spans positive values logarithmically, with ticks at powers of ten.
func decadeScale(label string, values []float64, write func(float64) string) scale {
	low := int(math.Floor(math.Log10(slices.Min(values))))
	high := max(low+1, int(math.Ceil(math.Log10(slices.Max(values)))))
	s := scale{Axis: figure.Axis{Label: label, Min: float64(low), Max: float64(high)}, place: math.Log10}
	for power := low; power <= high; power++ {
		s.tick(math.Pow10(power), write(math.Pow10(power)))
	}
	return s.padded()
}

// Values that span this factor get a logarithmic axis.
const logarithmicSpan = 6

// stopScale has a tick at each of some ascending values.
func stopScale(label string, values []float64, mayBeLogarithmic bool) scale {
	low := values[0]
	high := values[len(values)-1]
	s := scale{Axis: figure.Axis{Label: label}, place: identity}
	if mayBeLogarithmic && low > 0 && high >= logarithmicSpan*low {
		s.Label += " (log scale)"
		s.place = math.Log10
	}
	s.Min = s.place(low)
	s.Max = s.place(high)
	for _, value := range values {
		s.tick(value, number(value))
	}
	return s.padded()
}

// evenScale spans low to high with round ticks.
func evenScale(label string, low, high float64) scale {
	s := scale{Axis: figure.Axis{Label: label, Min: low, Max: high}, place: identity}
	if high == low {
		s.tick(low, number(low))
		return s
	}
	// The step is 1, 2 or 5 times a power of ten, and gives at most eight ticks.
	least := (high - low) / 7
	step := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < least {
			step *= factor
		}
	}
	for n := math.Ceil(low / step); n*step <= high; n++ {
		s.tick(n*step, number(n*step))
	}
	return s
}

// categoryAxis has its names at 0, 1 and so on.
func categoryAxis(label string, names []string) figure.Axis {
	axis := figure.Axis{Label: phrase.OneLine(label), Min: -0.5, Max: float64(len(names)) - 0.5, Categories: true}
	for i, name := range names {
		axis.Ticks = append(axis.Ticks, figure.Tick{At: float64(i), Label: phrase.OneLine(name)})
	}
	return axis
}

// dodge returns how far the i-th of n series is set aside, within a total width.
// Side by side, series do not hide each other's markers and bars.
func dodge(i, n int, width float64) float64 {
	return (float64(i) - float64(n-1)/2) * width / float64(n)
}

var bareExponent = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")

// number writes four digits at most, and a bare exponent.
func number(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e6 {
		return strconv.Itoa(int(x))
	}
	return bareExponent.Replace(strconv.FormatFloat(x, 'g', 4, 64))
}
