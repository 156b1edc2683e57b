package stats

import (
	"math/rand/v2"
	"slices"
)

// A Line is y = Intercept + Slope·x, fitted by least squares.
type Line struct {
	Slope, Intercept float64
	// Low and High bound the slope's 95% percentile bootstrap interval.
	Low, High float64
}

const (
	resamples = 2000
	// leftOut is how many of their slopes lie beyond each end of the interval.
	leftOut = resamples / 40
)

// FitLine fits a line to points, of which at least two must differ in x. The
// interval comes from drawing the points anew with replacement, from a fixed seed.
func FitLine(xs, ys []float64) Line {
	meanX := Mean(xs)
	meanY := Mean(ys)
	// Centred values keep the sums from cancelling.
	var all moments
	for i := range xs {
		all.add(xs[i]-meanX, ys[i]-meanY)
	}
	line := Line{Slope: all.slope()}
	line.Intercept = meanY - float64(line.Slope*meanX)

	random := rand.New(rand.NewPCG(0, 0))
	var low, negatedHigh tail
	for slopes := 0; slopes < resamples; {
		var drawn moments
		for range xs {
			i := random.IntN(len(xs))
			drawn.add(xs[i]-meanX, ys[i]-meanY)
		}
		// A draw with only one x has no slope.
		if drawn.varied {
			slopes++
			low.add(drawn.slope())
			negatedHigh.add(-drawn.slope())
		}
	}
	line.Low = low[leftOut]
	line.High = -negatedHigh[leftOut]
	return line
}

// A tail has the least numbers so far in ascending order: those that the interval
// leaves out, and the next. That is much quicker than sorting them all.
type tail []float64

func (t *tail) add(x float64) {
	if len(*t) > leftOut && x >= (*t)[leftOut] {
		return
	}
	place, _ := slices.BinarySearch(*t, x)
	*t = slices.Insert(*t, place, x)
	*t = (*t)[:min(len(*t), leftOut+1)]
}

// moments are the sums from which a slope follows.
type moments struct {
	n, x, y, xx, xy float64
	firstX          float64
	varied          bool
}

func (m *moments) add(x, y float64) {
	if m.n == 0 {
		m.firstX = x
	}
	m.varied = m.varied || x != m.firstX
	m.n++
	m.x += x
	m.y += y
	m.xx += float64(x * x)
	m.xy += float64(x * y)
}

func (m *moments) slope() float64 {
	return (float64(m.n*m.xy) - float64(m.x*m.y)) / (float64(m.n*m.xx) - float64(m.x*m.x))
}
