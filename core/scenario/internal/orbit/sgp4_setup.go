package orbit

import (
	"errors"
	"math"

	"smpprun/core/portable"
)

const minutesPerDay = 1440

// ErrDeepSpace marks an orbit that needs the terms for the Sun, the Moon and resonances.
var ErrDeepSpace = errors.New("its period is 225 minutes or more")

// A Propagator is the SGP4 model of one near-Earth orbit, after Spacetrack Report
// No. 3 as revised by Vallado, Crawford, Hujsak and Kelso (AIAA 2006-6753). The
// names c1 to c5, d2 to d4, xi and eta are the report's.
//
// Inside it, lengths are in Earth radii, times in minutes and angles in radians.
type Propagator struct {
	gravity Gravity

	// These are the mean elements at the epoch.
	axis, meanMotion, eccentricity      float64
	inclination, node, perigee, anomaly float64
	sinInclination, cosInclination      float64

	// The Earth's flattening turns the orbit at these steady rates.
	anomalyRate, perigeeRate, nodeRate float64
	// The Earth's pear shape adds to the eccentricity vector and the longitude by these factors.
	pearEccentricity, pearLongitude float64

	drag dragTerms
}

// dragTerms are the coefficients by which the atmosphere changes the mean elements.
type dragTerms struct {
	// shrink and advance are polynomials in time: the factor on the square root of
	// the axis, and what is added to the anomaly, in units of the mean motion.
	shrink  [5]float64
	advance [6]float64
	// node multiplies the square of the time, and eccentricity and perigee the time.
	node, eccentricity, perigee float64
	// anomaly multiplies the change of (1 + eta·cos M)³, and wobble that of sin M,
	// where M is the mean anomaly.
	anomaly, wobble, eta    float64
	cubeAtEpoch, sinAtEpoch float64
}

// NewPropagator returns the model of an orbit, or [ErrDeepSpace].
func NewPropagator(elements Elements, gravity Gravity) (*Propagator, error) {
	p := &Propagator{
		gravity:      gravity,
		eccentricity: elements.Eccentricity,
		inclination:  Radians(elements.Inclination),
		node:         Radians(elements.Node),
		perigee:      Radians(elements.Perigee),
		anomaly:      Radians(elements.Anomaly),
	}
	p.sinInclination, p.cosInclination = portable.Sincos(p.inclination)
	p.setMeanMotion(elements.MeanMotion * (2 * math.Pi / minutesPerDay))
	if 2*math.Pi/p.meanMotion >= 225 {
		return nil, ErrDeepSpace
	}
	nodeRateByJ2 := p.setRates()
	p.setPearShape()
	p.setDrag(elements.Drag, nodeRateByJ2)
	return p, nil
}

// setMeanMotion turns Kozai's mean motion, which element sets give, into Brouwer's.
func (p *Propagator) setMeanMotion(kozai float64) {
	axisFor := func(meanMotion float64) float64 {
		root := portable.Cbrt(p.gravity.meanMotionAt(p.gravity.radius) / meanMotion)
		return float64(root * root)
	}
	beta2 := 1 - float64(p.eccentricity*p.eccentricity)
	oblateness := 0.75 * p.gravity.j2 * (float64(3*p.cosInclination*p.cosInclination) - 1) / (math.Sqrt(beta2) * beta2)
	axis := axisFor(kozai)
	axis *= portable.Polynomial(oblateness/(axis*axis), 1, -1.0/3, -1, -134.0/81)
	p.meanMotion = kozai / (1 + oblateness/(axis*axis))
	p.axis = axisFor(p.meanMotion)
}

// setRates returns the part of the node's rate that is of first order in J2.
func (p *Propagator) setRates() float64 {
	cos2 := float64(p.cosInclination * p.cosInclination)
	inCos2 := func(c ...float64) float64 { return portable.Polynomial(cos2, c...) }
	beta2 := 1 - float64(p.eccentricity*p.eccentricity)
	beta := math.Sqrt(beta2)
	latus := p.axis * beta2
	perLatus2 := 1 / (latus * latus)

	byJ2 := 1.5 * p.gravity.j2 * perLatus2 * p.meanMotion
	byJ2Squared := 0.5 * byJ2 * p.gravity.j2 * perLatus2
	byJ4 := float64(-0.46875 * p.gravity.j4 * perLatus2 * perLatus2 * p.meanMotion)

	p.anomalyRate = p.meanMotion + float64(0.5*byJ2*beta*inCos2(-1, 3)) + float64(0.0625*byJ2Squared*beta*inCos2(13, -78, 137))
	p.perigeeRate = float64(-0.5*byJ2*inCos2(1, -5)) + float64(0.0625*byJ2Squared*inCos2(7, -114, 395)) + float64(byJ4*inCos2(3, -36, 49))
	nodeRateByJ2 := float64(-byJ2 * p.cosInclination)
	p.nodeRate = nodeRateByJ2 + float64((float64(0.5*byJ2Squared*inCos2(4, -19))+float64(2*byJ4*inCos2(3, -7)))*p.cosInclination)
	return nodeRateByJ2
}

func (p *Propagator) setPearShape() {
	pear := p.gravity.j3 / p.gravity.j2 * p.sinInclination
	p.pearEccentricity = -0.5 * pear
	// The divisor would be zero at an inclination of 180°.
	p.pearLongitude = -0.25 * pear * (3 + float64(5*p.cosInclination)) / max(1+p.cosInclination, 1.5e-12)
}

// atmosphere returns the parameters s and (q0 - s)⁴ of the density, which falls
// with the fourth power of the height above s. A low perigee lowers s.
func (p *Propagator) atmosphere(perigeeHeight float64) (s, density float64) {
	height := max(20, min(78, perigeeHeight-78))
	thickness := (120 - height) / p.gravity.radius
	return 1 + height/p.gravity.radius, thickness * thickness * thickness * thickness
}

func (p *Propagator) setDrag(bStar, nodeRateByJ2 float64) {
	a := p.axis
	e := p.eccentricity
	j2 := p.gravity.j2
	perigeeHeight := float64((float64(a*(1-e)) - 1) * p.gravity.radius)
	s, density := p.atmosphere(perigeeHeight)

	cos2 := float64(p.cosInclination * p.cosInclination)
	beta2 := 1 - float64(e*e)
	xi := 1 / (a - s)
	eta := a * e * xi
	eta2 := float64(eta * eta)
	eEta := float64(e * eta)
	psi2 := math.Abs(1 - eta2)
	scale := density * xi * xi * xi * xi
	scaleOverPsi := scale / (psi2 * psi2 * psi2 * math.Sqrt(psi2))

	c2Round := a * (1 + float64(1.5*eta2) + float64(eEta*(4+eta2)))
	c2Oblate := 0.375 * j2 * xi / psi2 * (float64(3*cos2) - 1) * (8 + float64(3*eta2*(8+eta2)))
	c1 := float64(bStar * scaleOverPsi * p.meanMotion * (float64(c2Round) + float64(c2Oblate)))

	c4Round := float64(eta*(2+float64(0.5*eta2))) + float64(e*(0.5+float64(2*eta2)))
	c4Steady := -3 * (float64(3*cos2) - 1) * (1 - float64(2*eEta) + float64(eta2*(1.5-float64(0.5*eEta))))
	c4Periodic := 0.75 * (1 - cos2) * (float64(2*eta2) - float64(eEta*(1+eta2))) * portable.Cos(2*p.perigee)
	c4Oblate := j2 * xi / (a * psi2) * (float64(c4Steady) + float64(c4Periodic))
	c4 := 2 * p.meanMotion * scaleOverPsi * a * beta2 * (c4Round - float64(c4Oblate))

	p.drag = dragTerms{
		shrink:       [5]float64{1, -c1},
		advance:      [6]float64{0, 0, 1.5 * c1},
		node:         3.5 * beta2 * nodeRateByJ2 * c1,
		eccentricity: bStar * c4,
	}
	// The model drops all further terms for a low perigee.
	if perigeeHeight < 220 {
		return
	}

	c1Squared := float64(c1 * c1)
	d2 := float64(4 * a * xi * c1Squared)
	d3 := (float64(17*a) + s) * d2 * xi * c1 / 3
	d4 := (float64(221*a) + float64(31*s)) * d2 * a * xi * xi * c1Squared / 6
	p.drag.shrink = [5]float64{1, -c1, -d2, -d3, -d4}
	p.drag.advance[3] = d2 + float64(2*c1Squared)
	p.drag.advance[4] = 0.25 * (float64(3*d3) + float64(c1*(float64(12*d2)+float64(10*c1Squared))))
	p.drag.advance[5] = 0.2 * (float64(3*d4) + float64(12*c1*d3) + float64(6*d2*d2) + float64(15*c1Squared*(float64(2*d2)+c1Squared)))

	c5 := 2 * scaleOverPsi * a * beta2 * (1 + float64(2.75*(eta2+eEta)) + float64(eEta*eta2))
	p.drag.wobble = bStar * c5
	p.drag.eta = eta
	p.drag.sinAtEpoch = portable.Sin(p.anomaly)
	p.drag.cubeAtEpoch = p.drag.cube(p.anomaly)
	// A circular orbit has no perigee to turn.
	if e > 1e-4 {
		c3 := -2 * scale * xi * p.gravity.j3 / j2 * p.meanMotion * p.sinInclination / e
		p.drag.perigee = bStar * c3 * portable.Cos(p.perigee)
		p.drag.anomaly = -2.0 / 3 * scale * bStar / eEta
	}
}

func (d *dragTerms) cube(anomaly float64) float64 {
	x := 1 + float64(d.eta*portable.Cos(anomaly))
	return float64(x * x * x)
}
