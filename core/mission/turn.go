package mission

import (
	"math"

	"smpprun/core/portable"
)

// gapTolerance is the time by which a gap may be shorter than its turn, in seconds.
const gapTolerance = 1e-9

// TurnTime returns the seconds that the satellite needs between the end of a
// and the start of b, settling included. If a is nil, it turns from the nadir.
func (s *Satellite) TurnTime(a, b *Option) float64 {
	if s.SlewRate == 0 {
		return s.Settling
	}
	if a == nil {
		return s.timeFor(b.OffNadir)
	}
	// Two unit vectors at an angle θ are 2·sin(θ/2) apart, and their sum has the
	// length 2·cos(θ/2). Unlike an arc cosine, this is accurate at every angle.
	opposite := [3]float64{-b.From[0], -b.From[1], -b.From[2]}
	angle := 2 * portable.Atan2(distance(&a.To, &b.From), distance(&a.To, &opposite))
	return s.timeFor(angle)
}

// Conflict reports whether the gap between two of the satellite's options is
// too short for the turn: by more than 1e-9 s below [Satellite.TurnTime]. a must
// come before b in the mission's options. If a is nil, the gap is the time since
// the horizon's start. It does not ask whether they share their target.
func (s *Satellite) Conflict(a, b *Option) bool {
	if a == nil {
		return b.Start < s.TurnTime(nil, b)-gapTolerance
	}
	gap := b.Start - a.End
	if gap < s.Settling-gapTolerance {
		return true
	}
	if s.SlewRate == 0 {
		return false
	}
	// Most pairs are decided without trigonometry. For a chord c, the angle lies
	// between c + c³/24 and that plus 0.0253·c⁵. The margin is far above rounding
	// and the tolerance, so these answers are those of the full formula.
	const margin = 1e-6
	chord := distance(&a.To, &b.From)
	cube := chord * chord * chord
	least := chord + float64(cube*(1.0/24))
	if gap+margin < s.timeFor(least) {
		return true
	}
	most := least + float64(0.0253*cube*chord*chord)
	if gap-margin > s.timeFor(most) {
		return false
	}
	return gap < s.TurnTime(a, b)-gapTolerance
}

// LongestTurn returns a gap that is enough for any turn, in seconds.
func (s *Satellite) LongestTurn() float64 {
	if s.SlewRate == 0 {
		return s.Settling
	}
	return s.timeFor(math.Pi)
}

// timeFor returns the seconds to turn by an angle in radians, and to settle.
func (s *Satellite) timeFor(angle float64) float64 {
	degrees := angle * (180 / math.Pi)
	rate := s.SlewRate
	acceleration := s.SlewAcceleration
	if acceleration == 0 {
		return degrees/rate + s.Settling
	}
	// A short turn speeds up for half its way and brakes for the rest. A long one
	// reaches the full rate in between.
	if degrees*acceleration <= rate*rate {
		return math.Sqrt(4*degrees/acceleration) + s.Settling
	}
	return degrees/rate + rate/acceleration + s.Settling
}

func distance(a, b *[3]float64) float64 {
	x := a[0] - b[0]
	y := a[1] - b[1]
	z := a[2] - b[2]
	return math.Sqrt(float64(x*x) + float64(y*y) + float64(z*z))
}
