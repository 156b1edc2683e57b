// Package orbit knows where satellites, places and the Sun are: near-Earth
// SGP4, the turning Earth, and an almanac.
//
// Lengths are in kilometres. The TEME frame of SGP4 serves as the inertial one.
// Every result has the same bits on every processor, which is why products are
// wrapped in float64: see package portable.
package orbit

import (
	"math"

	"smpprun/core/portable"
)

// Radians converts an angle from degrees.
func Radians(degrees float64) float64 { return float64(degrees * (math.Pi / 180)) }

// Degrees converts an angle from radians.
func Degrees(radians float64) float64 { return float64(radians * (180 / math.Pi)) }

// A Vector is a position or a direction.
type Vector struct{ X, Y, Z float64 }

// Plus returns v + w.
func (v Vector) Plus(w Vector) Vector { return Vector{v.X + w.X, v.Y + w.Y, v.Z + w.Z} }

// Minus returns v - w.
func (v Vector) Minus(w Vector) Vector { return Vector{v.X - w.X, v.Y - w.Y, v.Z - w.Z} }

// Times returns v scaled by a factor.
func (v Vector) Times(factor float64) Vector {
	return Vector{float64(v.X * factor), float64(v.Y * factor), float64(v.Z * factor)}
}

// Dot returns the scalar product.
func (v Vector) Dot(w Vector) float64 { return float64(v.X*w.X) + float64(v.Y*w.Y) + float64(v.Z*w.Z) }

// Length returns the Euclidean length.
func (v Vector) Length() float64 { return math.Sqrt(v.Dot(v)) }

// Unit returns the direction of v.
func (v Vector) Unit() Vector { return v.Times(1 / v.Length()) }

// Array returns the three coordinates.
func (v Vector) Array() [3]float64 { return [3]float64{v.X, v.Y, v.Z} }

// Angle returns the angle between two unit vectors, in radians.
func Angle(v, w Vector) float64 {
	return float64(2 * portable.Atan2(v.Minus(w).Length(), v.Plus(w).Length()))
}
