package orbit

import (
	"math"
	"time"
)

// Elements are the mean elements of a TLE or an OMM.
type Elements struct {
	Epoch time.Time
	// MeanMotion is in revolutions a day.
	MeanMotion   float64
	Eccentricity float64
	// These are in degrees: the inclination, the right ascension of the ascending
	// node, the argument of perigee and the mean anomaly.
	Inclination, Node, Perigee, Anomaly float64
	// Drag is B*, in inverse Earth radii.
	Drag float64
}

// Gravity is a set of constants of the Earth's field.
type Gravity struct {
	// mu is in km³/s².
	mu, radius, j2, j3, j4 float64
}

// WGS72 returns the constants that element sets are fitted with.
func WGS72() Gravity { return Gravity{398600.8, 6378.135, 0.001082616, -0.00000253881, -0.00000165597} }

// WGS84 returns the constants that some programs use in their place.
func WGS84() Gravity {
	return Gravity{398600.5, 6378.137, 0.00108262998905, -0.00000253215306, -0.00000161098761}
}

// meanMotionAt returns Kepler's mean motion for a semi-major axis, in radians a minute.
func (g Gravity) meanMotionAt(axis float64) float64 { return 60 / math.Sqrt(axis*axis*axis/g.mu) }

// Circular returns a circular orbit without drag, at an altitude above the
// equator. The satellite is anomaly degrees past the ascending node at the epoch.
func Circular(gravity Gravity, epoch time.Time, altitude, inclination, node, anomaly float64) Elements {
	return Elements{
		Epoch:       epoch,
		MeanMotion:  gravity.meanMotionAt(gravity.radius+altitude) * minutesPerDay / (2 * math.Pi),
		Inclination: inclination,
		Node:        node,
		Anomaly:     anomaly,
	}
}
