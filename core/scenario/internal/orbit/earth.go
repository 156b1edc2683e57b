package orbit

import (
	"math"
	"time"

	"smpprun/core/portable"
)

// The WGS-84 ellipsoid.
const (
	equatorRadius       = 6378.137
	flattening          = 1 / 298.257223563
	eccentricitySquared = flattening * (2 - flattening)
)

// shadowRadius is that of the cylinder which stands for the Earth's shadow.
const shadowRadius = 6378.1363

const secondsPerDay = 86400

// A Place is a point that turns with the Earth, in Earth-fixed coordinates.
type Place struct {
	Position Vector
	// Up is the unit normal of the ellipsoid.
	Up Vector
}

// PlaceAt returns the place at a geodetic latitude and longitude in degrees, and a height in kilometres.
func PlaceAt(latitude, longitude, height float64) Place {
	sinLatitude, cosLatitude := portable.Sincos(Radians(latitude))
	sinLongitude, cosLongitude := portable.Sincos(Radians(longitude))
	up := Vector{cosLatitude * cosLongitude, cosLatitude * sinLongitude, sinLatitude}
	// The normal meets the polar axis this far below the surface.
	normal := equatorRadius / math.Sqrt(1-float64(eccentricitySquared*sinLatitude*sinLatitude))
	position := up.Times(normal + height)
	position.Z -= float64(eccentricitySquared * normal * sinLatitude)
	return Place{position, up}
}

// Below returns the geodetic latitude and longitude under an Earth-fixed
// position, in degrees. It is good to about a kilometre, which is enough for a map.
func Below(position Vector) (latitude, longitude float64) {
	fromAxis := math.Sqrt(float64(position.X*position.X) + float64(position.Y*position.Y))
	squash := 1 - eccentricitySquared*equatorRadius/position.Length()
	latitude = Degrees(portable.Atan2(position.Z, squash*fromAxis))
	longitude = Degrees(portable.Atan2(position.Y, position.X))
	return latitude, longitude
}

// A Moment is a time in seconds since noon on 1 January 2000. Leap seconds are
// not counted, and UT1 is taken to be UTC.
type Moment float64

// MomentOf returns the moment of a time.
func MomentOf(t time.Time) Moment {
	const noonOf2000 = 946_728_000
	return Moment(float64(t.Unix()-noonOf2000) + float64(t.Nanosecond())/1e9)
}

// A Rotation is how far the Earth has turned about its axis.
type Rotation struct{ sin, cos float64 }

// RotationAt returns the rotation by Greenwich mean sidereal time (IAU 1982).
func RotationAt(moment Moment) Rotation {
	seconds := float64(moment)
	centuries := seconds / (36525 * secondsPerDay)
	// Whole days are whole turns, and would only cost digits.
	ofDay := seconds - float64(math.Floor(seconds/secondsPerDay)*secondsPerDay)
	sidereal := ofDay + portable.Polynomial(centuries, 67310.54841, 8640184.812866, 0.093104, -6.2e-6)
	sin, cos := portable.Sincos(sidereal * (2 * math.Pi / secondsPerDay))
	return Rotation{sin, cos}
}

// ToFixed turns an inertial vector into an Earth-fixed one.
func (r Rotation) ToFixed(v Vector) Vector {
	return Vector{float64(r.cos*v.X) + float64(r.sin*v.Y), float64(r.cos*v.Y) - float64(r.sin*v.X), v.Z}
}

// ToInertial turns an Earth-fixed vector into an inertial one.
func (r Rotation) ToInertial(v Vector) Vector {
	return Vector{float64(r.cos*v.X) - float64(r.sin*v.Y), float64(r.cos*v.Y) + float64(r.sin*v.X), v.Z}
}

// SunAt returns the inertial direction of the Sun, by the low-precision formulas
// of the Astronomical Almanac. They are good to 0.01° from 1950 to 2050.
func SunAt(moment Moment) Vector {
	days := float64(moment) / secondsPerDay
	anomaly := Radians(357.528 + float64(0.9856003*days))
	sinAnomaly, cosAnomaly := portable.Sincos(anomaly)
	meanLongitude := 280.460 + float64(0.9856474*days)
	longitude := Radians(meanLongitude + float64(1.915*sinAnomaly) + float64(0.040*sinAnomaly*cosAnomaly))
	sinLongitude, cosLongitude := portable.Sincos(longitude)
	sinObliquity, cosObliquity := portable.Sincos(Radians(23.439 - float64(4e-7*days)))
	return Vector{cosLongitude, cosObliquity * sinLongitude, sinObliquity * sinLongitude}
}

// ShadowDepth returns how far a position lies inside the Earth's shadow. It is
// negative outside. sun is the direction of the Sun in the same frame.
func ShadowDepth(position, sun Vector) float64 {
	towardSun := position.Dot(sun)
	fromAxis := position.Minus(sun.Times(towardSun)).Length()
	return min(-towardSun, shadowRadius-fromAxis)
}
