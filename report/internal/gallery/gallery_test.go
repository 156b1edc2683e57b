package gallery

import (
	"math"
	"slices"
	"testing"

	"smpprun/core/mission"
	"smpprun/report/internal/figure"
	"smpprun/report/internal/stats"
)

func placeOf(t *testing.T, s scale, label string) float64 {
	t.Helper()
	i := slices.IndexFunc(s.Ticks, func(tick figure.Tick) bool { return tick.Label == label })
	if i < 0 {
		t.Fatalf("there is no tick %q among %v", label, s.Ticks)
	}
	return s.Ticks[i].At
}

func TestValuesLieAtTheirTicks(t *testing.T) {
	for _, c := range []struct {
		scale scale
		ticks map[string]float64
	}{
		{ratioScale("AR", []float64{0.2, 0.5, 0.6, 0.99, 1, 1, 1}), map[string]float64{"0": 0, "0.4": 0.4, "1": 1}},
		{ratioScale("AR", []float64{0.2, 0.99, 1 - 1e-9}), map[string]float64{"0": 0, "0.9": 0.9, "0.999": 0.999, "≥0.9999": 1 - 1e-9, "1": 1}},
		{chanceScale("", []float64{0, 1e-9}), map[string]float64{"unseen": 0, "≤1e-6": 1e-9, "0.01": 0.01, "1": 1}},
		{stopScale("", []float64{10, 100, 1000}, true), map[string]float64{"10": 10, "1000": 1000}},
		{evenScale("", -17, 33), map[string]float64{"-10": -10, "0": 0, "30": 30}},
	} {
		for label, value := range c.ticks {
			at := c.scale.place(value)
			if math.Abs(at-placeOf(t, c.scale, label)) > 1e-9 || at < c.scale.Min || at > c.scale.Max {
				t.Errorf("%v lies at %v, and not at the tick %s of %+v", value, at, label, c.scale.Axis)
			}
		}
	}
}

func TestBarsStopAtZeroAndOne(t *testing.T) {
	p := shareScale("").point(0, stats.Estimate{N: 2, Mean: 0.75, Margin: 3}, "")
	if p.Low != 0 || p.Y != 0.75 || p.High != 1 {
		t.Errorf("got %+v", p)
	}
}

func TestMapsHoldTheirTargets(t *testing.T) {
	for name, c := range map[string]struct {
		places []place
		widest float64
	}{
		"one":           {[]place{{10, 50}}, 30},
		"the date line": {[]place{{178, -18}, {-172, -14}}, 30},
		"a pole":        {[]place{{0, 89.9}, {20, 88}}, 200},
		"the world":     {[]place{{-120, 40}, {0, 50}, {140, -35}}, 360},
	} {
		var targets []mission.Target
		for _, at := range c.places {
			targets = append(targets, mission.Target{Longitude: at.longitude, Latitude: at.latitude})
		}
		w := windowAround(targets)
		for _, at := range c.places {
			p := w.point(at)
			if p.X < w.west || p.X > w.east || p.Y < w.south || p.Y > w.north || w.east-w.west > c.widest || w.north > 90 {
				t.Errorf("%s: %v lies at %v in %+v", name, at, p, w)
			}
		}
	}
	lines := window{-180, 180, -90, 90}.lines([]place{{170, 0}, {178, 1}, {-176, 2}}, figure.Style{})
	if len(lines) != 2 {
		t.Errorf("a track over the date line became %d lines", len(lines))
	}
}
