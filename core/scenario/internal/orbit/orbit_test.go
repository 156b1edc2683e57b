package orbit_test

import (
	"errors"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"smpprun/core/scenario/internal/elements"
	"smpprun/core/scenario/internal/orbit"
	"smpprun/internal/testkit"
)

func readLines(t *testing.T, name string) []string {
	data, err := os.ReadFile(testkit.MissionData(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.ReplaceAll(string(data), "\r", ""), "\n")
}

// nearEarthCases returns the propagators of Vallado's near-Earth test cases, by catalogue number.
func nearEarthCases(t *testing.T) map[string]*orbit.Propagator {
	cases := map[string]*orbit.Propagator{}
	lines := readLines(t, "orbits/SGP4-VER.TLE")
	for i, line := range lines {
		// The sets from 33333 on are in deep space, and have wrong checksums.
		if !strings.HasPrefix(line, "1 ") || strings.HasPrefix(line, "1 3333") {
			continue
		}
		set, err := elements.ParseTLE(line, lines[i+1])
		if err != nil {
			t.Fatal(line, err)
		}
		propagator, err := orbit.NewPropagator(set.Elements, orbit.WGS72())
		if !errors.Is(err, orbit.ErrDeepSpace) {
			cases[set.Number] = propagator
		}
	}
	return cases
}

func TestVectorsOfVallado(t *testing.T) {
	cases := nearEarthCases(t)
	var propagator *orbit.Propagator
	vectors := 0
	worst := 0.0
	for _, line := range readLines(t, "orbits/tcppver.out") {
		fields := strings.Fields(line)
		if len(fields) == 2 {
			propagator = cases[fields[0]]
		}
		if len(fields) < 7 || propagator == nil {
			continue
		}
		var numbers [4]float64
		for i := range numbers {
			numbers[i], _ = strconv.ParseFloat(fields[i], 64)
		}
		got, ok := propagator.Position(numbers[0])
		millimetres := 1e6 * got.Minus(orbit.Vector{X: numbers[1], Y: numbers[2], Z: numbers[3]}).Length()
		if !ok || !(millimetres < 1) {
			t.Errorf("off by %v mm at %s", millimetres, line)
		}
		worst = max(worst, millimetres)
		vectors++
	}
	t.Logf("%d vectors of %d satellites, the worst off by %.3f mm", vectors, len(cases), worst)
	if len(cases) != 9 || vectors != 158 {
		t.Errorf("compared %d vectors of %d satellites", vectors, len(cases))
	}
}

func TestLost(t *testing.T) {
	cases := nearEarthCases(t)
	// The first lasts for years. The second is lost within 420 minutes, but the formulas go on.
	_, lost := cases["6251"].Lost(30 * 1440)
	if lost {
		t.Error("6251 is lost within a month")
	}
	for _, minutes := range []float64{600, 3000, 1e4, 1e5, 1e7} {
		_, lost := cases["29141"].Lost(minutes)
		if !lost {
			t.Errorf("29141 still flies after %v minutes", minutes)
		}
	}
}

func TestSiderealTime(t *testing.T) {
	// This is example 3-5 of Vallado's Fundamentals of Astrodynamics.
	rotation := orbit.RotationAt(orbit.MomentOf(time.Date(1992, 8, 20, 12, 14, 0, 0, time.UTC)))
	greenwich := rotation.ToInertial(orbit.Vector{X: 1})
	got := orbit.Degrees(math.Atan2(greenwich.Y, greenwich.X))
	if math.Abs(got-152.5787878) > 1e-6 {
		t.Errorf("got %v°", got)
	}
}

func TestSunAtAnEquinoxAndASolstice(t *testing.T) {
	sinTilt, cosTilt := math.Sincos(orbit.Radians(23.436))
	for moment, want := range map[time.Time]orbit.Vector{
		time.Date(2020, 3, 20, 3, 50, 0, 0, time.UTC):  {X: 1},
		time.Date(2020, 6, 20, 21, 44, 0, 0, time.UTC): {Y: cosTilt, Z: sinTilt},
	} {
		off := orbit.Degrees(orbit.Angle(orbit.SunAt(orbit.MomentOf(moment)), want))
		if off > 0.01 {
			t.Errorf("off by %v° at %v", off, moment)
		}
	}
}

func TestBelowUndoesPlaceAt(t *testing.T) {
	for latitude := -90.0; latitude <= 90; latitude += 15 {
		gotLatitude, gotLongitude := orbit.Below(orbit.PlaceAt(latitude, -120, 700).Position)
		if math.Abs(gotLatitude-latitude) > 0.01 || math.Abs(gotLongitude+120) > 1e-9 {
			t.Errorf("at %v°: got %v°, %v°", latitude, gotLatitude, gotLongitude)
		}
	}
}

func BenchmarkPosition(b *testing.B) {
	elements := orbit.Elements{MeanMotion: 15.1, Eccentricity: 0.002, Inclination: 97.4, Drag: 2e-4}
	propagator, _ := orbit.NewPropagator(elements, orbit.WGS72())
	minutes := 0.0
	for b.Loop() {
		minutes = math.Mod(minutes+0.1, 1440)
		propagator.Position(minutes)
	}
}
