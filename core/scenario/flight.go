package scenario

import (
	"fmt"
	"math"
	"time"

	"smpprun/core/mission"
	"smpprun/core/portable"
	"smpprun/core/scenario/internal/orbit"
)

// offNadirTolerance is added to a satellite's largest angle off nadir, in degrees, as the benchmark does.
const offNadirTolerance = 1e-6

// courseStep is the time between the positions by which passes are looked for.
const courseStep = mission.TrackStep * time.Second

// A flight is one satellite over the horizon. Times count from the horizon's start.
type flight struct {
	rules      *rules
	satellite  *satellite
	propagator *orbit.Propagator
	start      orbit.Moment
	// sinceEpoch is the time from the elements' epoch to the horizon's start.
	sinceEpoch time.Duration

	// A limit that is not set has a value here that every angle meets.
	cosOffNadir, sinElevation, sinSunElevation float64

	// recent remembers the states at multiples of grid, each in the slot of its
	// number. Neighbouring targets ask for the same ones, at about the same time.
	grid   time.Duration
	recent []state
	// offGrid holds the last state at any other time.
	offGrid state
	// err is set once SGP4 has failed to give a position.
	err error
}

// A state is where the satellite is at one time, in Earth-fixed coordinates.
type state struct {
	time     time.Duration
	position orbit.Vector
	// radius is the length of the position. It is 0 in a slot that is still empty.
	radius   float64
	rotation orbit.Rotation
	// sun is the direction of the Sun. It is set only under a daylight rule.
	sun orbit.Vector
}

// newFlight returns a flight that is quickest at multiples of grid.
func newFlight(r *rules, s *satellite, grid time.Duration) *flight {
	// The orbit was found to be a near-Earth one when it was read.
	propagator, _ := orbit.NewPropagator(s.Elements, r.gravity())
	f := &flight{
		rules:        r,
		satellite:    s,
		propagator:   propagator,
		start:        orbit.MomentOf(r.Start),
		sinceEpoch:   r.Start.Sub(s.Elements.Epoch),
		cosOffNadir:  math.Inf(-1),
		sinElevation: math.Inf(-1),
		grid:         grid,
		recent:       make([]state, min(1+time.Hour/grid, 1+r.Length/grid, 1<<16)),
	}
	if s.MaxOffNadir != nil {
		f.cosOffNadir = portable.Cos(orbit.Radians(min(180, *s.MaxOffNadir+offNadirTolerance)))
	}
	if s.MinElevation != nil {
		f.sinElevation = portable.Sin(orbit.Radians(*s.MinElevation))
	}
	if r.MinSunElevation != nil {
		f.sinSunElevation = portable.Sin(orbit.Radians(*r.MinSunElevation))
	}
	return f
}

func (f *flight) moment(t time.Duration) orbit.Moment { return f.start + orbit.Moment(toSeconds(t)) }

func (f *flight) inertial(t time.Duration) orbit.Vector {
	position, ok := f.propagator.Position(float64(f.sinceEpoch+t) / float64(time.Minute))
	if ok {
		return position
	}
	if f.err == nil {
		f.err = fmt.Errorf("the satellite %s has decayed by %s; leave it out, or end the horizon sooner",
			f.satellite.Name, f.rules.Start.Add(t).Format(time.RFC3339))
	}
	// Any finite position lets the search run to its end, where the error is returned.
	return orbit.Vector{Z: 7000}
}

// at returns the state at a time. It is valid until the next call.
func (f *flight) at(t time.Duration) *state {
	slot := &f.offGrid
	if t%f.grid == 0 {
		slot = &f.recent[int(t/f.grid)%len(f.recent)]
	}
	if slot.time == t && slot.radius != 0 {
		return slot
	}
	slot.time = t
	slot.rotation = orbit.RotationAt(f.moment(t))
	slot.position = slot.rotation.ToFixed(f.inertial(t))
	slot.radius = slot.position.Length()
	if f.rules.MinSunElevation != nil {
		slot.sun = slot.rotation.ToFixed(orbit.SunAt(f.moment(t)))
	}
	return slot
}

// course returns the positions at each multiple of courseStep, and last at the horizon's end.
func (f *flight) course() []orbit.Vector {
	var positions []orbit.Vector
	for t := time.Duration(0); t < f.rules.Length; t += courseStep {
		positions = append(positions, f.at(t).position)
	}
	return append(positions, f.at(f.rules.Length).position)
}

// margin is at least 0 exactly when the site is in view. It is the least amount
// by which the cosine or sine of an angle beats its limit, and so changes smoothly.
func (f *flight) margin(s *state, site *site) float64 {
	toSatellite := s.position.Minus(site.Position)
	distance := toSatellite.Length()
	aboveHorizon := toSatellite.Dot(site.direction) / distance
	offNadir := toSatellite.Dot(s.position)/(distance*s.radius) - f.cosOffNadir
	elevation := toSatellite.Dot(site.Up)/distance - f.sinElevation
	margin := min(aboveHorizon, offNadir, elevation)
	if f.rules.MinSunElevation != nil {
		return min(margin, s.sun.Dot(site.Up)-f.sinSunElevation)
	}
	return margin
}

// lineOfSight returns the inertial direction from the satellite to a site.
func (s *state) lineOfSight(site *site) orbit.Vector {
	return s.rotation.ToInertial(site.Position.Minus(s.position)).Unit()
}

// reach returns an angle at the Earth's centre beyond which nothing is in view,
// for a satellite at most so high and targets at least so low. Both are radii.
func (f *flight) reach(high, low float64) float64 {
	// The satellite, the target and the centre make a triangle. Its angles are η off
	// nadir, 90° plus the elevation ε, and the reach; and high·sin η = low·cos ε.
	cosElevation := 1.0
	if f.satellite.MinElevation != nil {
		// The geodetic vertical leans up to 0.2° from the line to the centre.
		cosElevation = portable.Cos(orbit.Radians(max(0, *f.satellite.MinElevation-0.2)))
	}
	if f.cosOffNadir > 0 {
		sinOffNadir := math.Sqrt(1 - float64(f.cosOffNadir*f.cosOffNadir))
		cosElevation = min(cosElevation, sinOffNadir*high/low)
	}
	return portable.Asin(cosElevation) - portable.Asin(cosElevation*low/high)
}
