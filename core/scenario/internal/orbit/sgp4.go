package orbit

import (
	"math"

	"smpprun/core/portable"
)

// meanOrbit holds the mean elements at one time.
type meanOrbit struct {
	axis, eccentricity, node, perigee, anomaly float64
}

// Position returns where the satellite is so many minutes after its epoch. ok is
// false if it is then below the ground, or its elements describe no orbit.
func (p *Propagator) Position(minutes float64) (position Vector, ok bool) {
	mean, ok := p.meanAt(minutes)
	if !ok {
		return Vector{}, false
	}

	// The eccentricity vector (ex, ey) is measured from the node. It and the
	// argument of latitude get the long-period terms.
	sinPerigee, cosPerigee := portable.Sincos(mean.perigee)
	perMeanLatus := 1 / (mean.axis * (1 - float64(mean.eccentricity*mean.eccentricity)))
	ex := mean.eccentricity * cosPerigee
	ey := float64(mean.eccentricity*sinPerigee) + float64(perMeanLatus*p.pearEccentricity)
	sinE, cosE := solveKepler(mean.anomaly+mean.perigee+float64(perMeanLatus*p.pearLongitude*ex), ex, ey)

	beta2 := 1 - float64(ex*ex) - float64(ey*ey)
	if !(beta2 > 0) {
		return Vector{}, false
	}
	beta := math.Sqrt(beta2)
	// (sinU, cosU) is the direction of the satellite in its plane, from the node.
	radiusOverAxis := 1 - float64(ex*cosE) - float64(ey*sinE)
	lead := (float64(ex*sinE) - float64(ey*cosE)) / (1 + beta)
	sinU := (sinE - ey - float64(ex*lead)) / radiusOverAxis
	cosU := (cosE - float64(ex) + float64(ey*lead)) / radiusOverAxis

	// The short-period terms come twice in each revolution.
	sin2U := 2 * sinU * cosU
	cos2U := 1 - float64(2*sinU*sinU)
	latus := mean.axis * beta2
	first := 0.5 * p.gravity.j2 / latus
	second := first / latus
	cos2 := float64(p.cosInclination * p.cosInclination)
	radius := float64(mean.axis*radiusOverAxis*(1-float64(1.5*second*beta*(float64(3*cos2)-1)))) + float64(0.5*first*(1-cos2)*cos2U)
	sinShift, cosShift := portable.Sincos(-0.25 * second * (float64(7*cos2) - 1) * sin2U)
	sinNode, cosNode := portable.Sincos(mean.node + float64(1.5*second*p.cosInclination*sin2U))
	sinTilt, cosTilt := portable.Sincos(p.inclination + float64(1.5*second*p.cosInclination*p.sinInclination*cos2U))

	towardNode := Vector{cosNode, sinNode, 0}.Times(float64(cosU*cosShift) - float64(sinU*sinShift))
	acrossNode := Vector{-sinNode * cosTilt, cosNode * cosTilt, sinTilt}.Times(float64(sinU*cosShift) + float64(cosU*sinShift))
	return towardNode.Plus(acrossNode).Times(radius * p.gravity.radius), radius >= 1
}

// meanAt applies the steady effects of gravity and drag.
func (p *Propagator) meanAt(t float64) (mean meanOrbit, ok bool) {
	drag := &p.drag
	anomaly := p.anomaly + float64(p.anomalyRate*t)
	shift := float64(drag.perigee*t) + float64(drag.anomaly*(drag.cube(anomaly)-drag.cubeAtEpoch))
	anomaly += shift
	eccentricity := p.eccentricity - float64(drag.eccentricity*t) - float64(drag.wobble*(portable.Sin(anomaly)-drag.sinAtEpoch))
	shrink := portable.Polynomial(t, drag.shrink[:]...)
	mean = meanOrbit{
		axis:         p.axis * shrink * shrink,
		eccentricity: max(eccentricity, 1e-6),
		node:         p.node + float64(p.nodeRate*t) + float64(drag.node*t*t),
		perigee:      p.perigee + float64(p.perigeeRate*t) - shift,
		anomaly:      anomaly + float64(p.meanMotion*portable.Polynomial(t, drag.advance[:]...)),
	}
	// Long after a decay the factor passes through zero, and its square gives an
	// orbit again. Far before the epoch it grows without bound.
	return mean, 0 < shrink && shrink < 1.1 && -0.001 <= eccentricity && eccentricity < 1
}

// solveKepler returns the sine and cosine of the E for which u = E - ex·sin E + ey·cos E.
func solveKepler(u, ex, ey float64) (sinE, cosE float64) {
	// Whole turns are removed, so that the last steps are not lost in rounding.
	u -= float64(math.Floor(u/(2*math.Pi)) * float64(2*math.Pi))
	estimate := u
	for range 10 {
		sinE, cosE = portable.Sincos(estimate)
		step := (u - estimate + float64(ex*sinE) - float64(ey*cosE)) / (1 - float64(ex*cosE) - float64(ey*sinE))
		if math.Abs(step) < 1e-12 {
			break
		}
		estimate += max(-0.95, min(0.95, step))
	}
	return sinE, cosE
}

// Lost looks for the time at which the model loses the satellite, on the way from
// the epoch to so many minutes after or before it: when its perigee meets
// the ground, or its elements describe no orbit. A position that SGP4
// gives beyond that time means nothing.
func (p *Propagator) Lost(minutes float64) (when float64, lost bool) {
	const probes = 256
	// The satellite dips up to this far below its mean perigee, in Earth radii.
	const dip = 0.003
	for i := range probes + 1 {
		t := float64(minutes * float64(i) / probes)
		mean, ok := p.meanAt(t)
		if !ok || mean.axis*(1-mean.eccentricity) < 1+dip {
			return t, true
		}
	}
	return 0, false
}
