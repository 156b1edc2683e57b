package scenario

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"smpprun/core/budget"
	"smpprun/core/mission"
	"smpprun/core/scenario/internal/orbit"
)

// randomScenario has one satellite on any near-Earth orbit, and targets at the
// poles, on the date line, under the satellite at the start, and near its way.
func randomScenario(random *rand.Rand) *Scenario {
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	s := &Scenario{rules: rules{Start: testStart, Length: 100*time.Minute + 7*time.Second}}
	s.rules.Step = toDuration(pick(5, 7.5, 30))
	s.rules.ViewStep = toDuration(pick(toSeconds(s.rules.Step), 4))
	if random.IntN(3) == 0 {
		s.rules.MinSunElevation = new(pick(-5, 10, 40))
	}
	elements := orbit.Elements{Epoch: testStart, MeanMotion: pick(14, 15.2, 16.2), Inclination: pick(0, 53, 90, 98, 180)}
	elements.Node = 360 * random.Float64()
	elements.Anomaly = 360 * random.Float64()
	if random.IntN(3) == 0 {
		elements.MeanMotion = 8
		elements.Eccentricity = 0.36
	}
	fleet := Fleet{SlewRate: 2, Settling: 1, Battery: &mission.Battery{Step: 10}}
	fields := random.IntN(3)
	if fields != 0 {
		fleet.MaxOffNadir = new(pick(2, 30, 65, 120))
	}
	if fields != 1 {
		fleet.MinElevation = new(pick(0, 30, 80))
	}
	s.satellites = []satellite{fleet.satellite("s", elements)}

	places := [][2]float64{{90, 0}, {-90, 77}, {0, 180}, {50, -179.999}}
	for i, position := range newFlight(&s.rules, &s.satellites[0], time.Minute).course() {
		latitude, longitude := orbit.Below(position)
		scatter := pick(0.2, 3, 15) * min(1, float64(i))
		if i%5 == 0 {
			places = append(places, [2]float64{latitude + scatter*random.NormFloat64(), longitude + scatter*random.NormFloat64()})
		}
	}
	for i, place := range places {
		s.targets = append(s.targets, target{
			Target:   mission.Target{ID: fmt.Sprint(i), Latitude: max(-90, min(90, place[0])), Longitude: place[1]},
			Altitude: pick(0, 5000),
			Duration: toDuration(pick(0, 13, 30)),
			Release:  toDuration(pick(0, 0, 1234)),
			Due:      s.rules.Length - toDuration(pick(0, 0, 1234)),
		})
	}
	return s
}

// A watcher applies the rules of view to the letter, with angles and in the inertial frame.
type watcher struct {
	*flight
	place orbit.Place
}

func degreesBetween(a, b orbit.Vector) float64 {
	return math.Acos(min(1, a.Dot(b)/a.Length()/b.Length())) * 180 / math.Pi
}

func (w watcher) inView(t time.Duration) bool {
	rotation := orbit.RotationAt(w.moment(t))
	r := w.inertial(t)
	p := rotation.ToInertial(w.place.Position)
	up := rotation.ToInertial(w.place.Up)
	s := w.satellite
	return r.Minus(p).Dot(p) > 0 &&
		(s.MaxOffNadir == nil || degreesBetween(r.Times(-1), p.Minus(r)) <= *s.MaxOffNadir+1e-6) &&
		(s.MinElevation == nil || 90-degreesBetween(up, r.Minus(p)) >= *s.MinElevation) &&
		(w.rules.MinSunElevation == nil || 90-degreesBetween(up, orbit.SunAt(w.moment(t))) >= *w.rules.MinSunElevation)
}

func (w watcher) canObserve(start, end time.Duration) bool {
	if !w.inView(start) || !w.inView(end) {
		return false
	}
	for t := roundUp(start, w.rules.ViewStep); t < end; t += w.rules.ViewStep {
		if !w.inView(t) {
			return false
		}
	}
	r := w.inertial(start)
	p := orbit.RotationAt(w.moment(start)).ToInertial(w.place.Position)
	return toSeconds(start) >= degreesBetween(r.Times(-1), p.Minus(r))/w.satellite.SlewRate+w.satellite.Settling
}

func watcherOf(s *Scenario, t *target) watcher {
	return watcher{newFlight(&s.rules, &s.satellites[0], time.Hour), orbit.PlaceAt(t.Latitude, t.Longitude, t.Altitude/1000)}
}

func TestOptionsAreThoseOfTryingEveryStart(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	total := 0
	for range 30 {
		s := randomScenario(random)
		var want, got []string
		for i, target := range s.targets {
			w := watcherOf(s, &target)
			for start := time.Duration(0); start+target.Duration <= target.Due; start += s.rules.Step {
				if start >= target.Release && w.canObserve(start, start+target.Duration) {
					want = append(want, fmt.Sprint(i, toSeconds(start)))
				}
			}
		}
		for _, o := range mustBuild(t, s).Options {
			got = append(got, fmt.Sprint(o.Target, o.Start))
		}
		slices.Sort(want)
		slices.Sort(got)
		if !slices.Equal(want, got) {
			t.Fatalf("%+v:\n%s", s.satellites[0], cmp.Diff(want, got))
		}
		total += len(want)
	}
	if total < 1000 {
		t.Errorf("only %d options were compared", total)
	}
}

func TestWindowsAskForTheirMemory(t *testing.T) {
	s := randomScenario(rand.New(rand.NewPCG(7, 8)))
	var taken int64
	windows, err := s.Windows(budget.With(t.Context(), func(bytes int64) error {
		taken += bytes
		return nil
	}))
	held := int64(cap(windows)) * int64(reflect.TypeFor[Window]().Size())
	if err != nil || held == 0 || taken < held {
		t.Errorf("asked for %d bytes, holds %d, and has the error %v", taken, held, err)
	}
	refusal := errors.New("no room")
	_, err = s.Windows(budget.With(t.Context(), func(int64) error { return refusal }))
	if !errors.Is(err, refusal) {
		t.Errorf("got %v", err)
	}
}

func TestWindowsHoldExactlyTheTimesInView(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	var short, atStart int
	for range 12 {
		s := randomScenario(random)
		windows, err := s.Windows(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, target := range s.targets {
			w := watcherOf(s, &target)
			own := slices.DeleteFunc(slices.Clone(windows), func(w Window) bool { return w.Target != target.ID })
			for now := target.Release; now <= target.Due; now += 2 * time.Second {
				moment := testStart.Add(now)
				inside := slices.ContainsFunc(own, func(w Window) bool { return !moment.Before(w.Start) && !moment.After(w.End) })
				if inside != w.inView(now) {
					t.Fatalf("%+v over %+v at %v: the windows are %v", s.satellites[0], target, now, own)
				}
			}
		}
		for _, window := range windows {
			if window.End.Sub(window.Start) < 5*time.Second {
				short++
			}
			if window.Start.Equal(testStart) {
				atStart++
			}
		}
	}
	if short == 0 || atStart == 0 {
		t.Errorf("%d windows were short, and %d under way at the start", short, atStart)
	}
}

func TestSpansBetweenTwoSamplesAreFound(t *testing.T) {
	for _, peak := range []float64{0.4, 14, 15, 20.02, 34.6} {
		hill := func(t time.Duration) float64 { return 0.01*0.01 - math.Pow(toSeconds(t)-peak, 2) }
		got := findSpans(hill, 0, 35*time.Second, 10*time.Second)
		if len(got) != 1 || math.Abs(toSeconds(got[0].from)-peak+0.01) > 2e-4 || math.Abs(toSeconds(got[0].to)-peak-0.01) > 2e-4 {
			t.Errorf("around %v s: got %v", peak, got)
		}
	}
}

func TestSunlitSpansAreOutsideTheShadow(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	for range 20 {
		s := randomScenario(random)
		sunlit := mustBuild(t, s).Satellites[0].Battery.Sunlit
		f := newFlight(&s.rules, &s.satellites[0], time.Hour)
		for now := 5 * time.Second; now < s.rules.Length; now += 10 * time.Second {
			r := f.inertial(now)
			fromSun := degreesBetween(r, orbit.SunAt(f.moment(now)))
			want := fromSun < 90 || r.Length()*math.Sin(fromSun*math.Pi/180) > 6378.1363
			got := slices.ContainsFunc(sunlit, func(span [2]float64) bool { return span[0] <= toSeconds(now) && toSeconds(now) < span[1] })
			if got != want {
				t.Fatalf("at %v: the sunlit spans are %v", now, sunlit)
			}
		}
	}
}

func walkerSpec(w *Walker, targets string) *Spec {
	spec := specOf("", targets)
	spec.Fleets[0].Elements = nil
	spec.Fleets[0].Walker = w
	return spec
}

func TestWalkerPattern(t *testing.T) {
	s := mustRead(t, walkerSpec(&Walker{Planes: 3, PerPlane: 2, Altitude: 550, Inclination: 53, Phasing: 1}, cleanTargets))
	var got []string
	for i, satellite := range s.satellites {
		got = append(got, fmt.Sprint(satellite.Name, " ", satellite.Elements.Node, satellite.Elements.Anomaly))
		altitude := newFlight(&s.rules, &s.satellites[i], time.Hour).at(time.Hour).radius - 6378.135
		if math.Abs(altitude-550) > 12 {
			t.Errorf("%s flies at %v km", satellite.Name, altitude)
		}
	}
	want := "walker-1-1 0 0, walker-1-2 0 180, walker-2-1 120 60, walker-2-2 120 240, walker-3-1 240 120, walker-3-2 240 300"
	if strings.Join(got, ", ") != want {
		t.Errorf("got %q", got)
	}
}

func TestTooManyOptionsAreRefused(t *testing.T) {
	spec := walkerSpec(&Walker{Planes: 1, PerPlane: 1, Altitude: 5000, Inclination: 90}, "lat,lon\n"+strings.Repeat("90,0\n", 1000))
	spec.Step = 1
	_, err := mustRead(t, spec).Build(t.Context())
	if err == nil || !strings.Contains(err.Error(), "the limit of 5000000 options") {
		t.Errorf("got %v", err)
	}
}
