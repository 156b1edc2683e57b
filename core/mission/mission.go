// Package mission holds a planning problem of agile satellites, and its rules
// for turning and for the battery.
//
// A plan is feasible if it takes each target at most once, no two of a
// satellite's options are in [Satellite.Conflict], each memory holds its loads,
// and no [Mission.LowestCharge] is below zero.
//
// A Mission is plain data and knows no orbits. Package scenario builds one from
// element sets and targets. All times are seconds from the mission's start.
package mission

import (
	"math"
	"sort"
	"time"
)

// A Mission is a fleet, its targets, and every way to observe them. It is
// shared between goroutines and must not be changed.
type Mission struct {
	// Start and Length, in seconds, are the horizon.
	Start      time.Time
	Length     float64
	Satellites []Satellite
	// Targets includes those that have no option.
	Targets []Target
	// Options ascend by Satellite, Start, End and Target.
	Options []Option
}

// A Satellite is one member of the fleet.
type Satellite struct {
	Name string
	// SlewRate is in degrees a second. If it is 0, a turn takes only the Settling.
	SlewRate float64
	// SlewAcceleration is in degrees a second squared. If it is 0, the full rate is reached at once.
	SlewAcceleration float64
	// Settling is added to every turn, in seconds.
	Settling float64
	// Memory limits the sum of the satellite's loads, if HasMemory is set.
	Memory    float64
	HasMemory bool
	// Battery is nil if energy is no limit.
	Battery *Battery
	// Track holds the latitude and longitude below the satellite, in degrees, at
	// each multiple of TrackStep and last at the horizon's end. It is nil if the
	// options were worked out elsewhere.
	Track [][2]float32
}

// TrackStep is the time between the points of a track, in seconds.
const TrackStep = 60

// A Target is a place that is worth observing once.
type Target struct {
	// ID is unique in the mission. Name is for display, and may be empty.
	ID, Name string
	// Latitude and Longitude are in degrees, the latter from -180 to 180. They
	// are known only if the satellites have tracks.
	Latitude, Longitude float64
	// Weight is at least the weight of each of the target's options.
	Weight float64
}

// An Option is one satellite observing one target from one start time.
type Option struct {
	// Satellite and Target are positions in the mission's lists.
	Satellite, Target int32
	Start, End        float64
	Weight, Load      float64
	// From and To are the inertial lines of sight at Start and End, as unit
	// vectors. A satellite without a SlewRate does not use them.
	From, To [3]float64
	// OffNadir is the angle between From and the nadir, in radians.
	OffNadir float64
}

// Time returns the moment so many seconds after the start, to the microsecond.
func (m *Mission) Time(seconds float64) time.Time {
	microseconds := time.Duration(math.Round(seconds * 1e6))
	return m.Start.Add(microseconds * time.Microsecond).UTC()
}

// OptionsOf returns the range of Options that belongs to a satellite.
func (m *Mission) OptionsOf(satellite int) (from, to int) {
	from = sort.Search(len(m.Options), func(i int) bool { return int(m.Options[i].Satellite) >= satellite })
	to = sort.Search(len(m.Options), func(i int) bool { return int(m.Options[i].Satellite) > satellite })
	return from, to
}
