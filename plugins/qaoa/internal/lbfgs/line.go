package lbfgs

import "math"

// A probe is the function's value and slope at some length along a line.
type probe struct{ length, value, slope float64 }

const (
	// A length is accepted if it gains this share of what the first slope
	// promises, and leaves at most this share of that slope.
	sufficientGain, remainingSlope = 1e-4, 0.9
	// Until a minimum is bracketed, each advance is this many times the last.
	leastGrowth, mostGrowth = 1.1, 4
	longest                 = 1e20
	// A bracket whose width is this share of its far end has closed.
	closedBracket = 1e-10
)

// A lineSearch is that of Moré and Thuente (ACM TOMS 20, 1994). It departs from
// their paper in the two places that say so, as the steps to be kept do.
type lineSearch struct {
	// best and other are the ends of the interval. best has the lower value.
	best, other probe
	bracketed   bool
	// The next length lies between least and most.
	least, most float64
	// widths are those of the last two brackets, the later first.
	widths [2]float64
}

// searchLine reports whether it found a length that meets the strong Wolfe
// conditions. That was then the last one that it gave to along.
func searchLine(along func(length float64) (probe, bool), start probe, length float64) bool {
	length = min(length, longest)
	l := lineSearch{best: start, other: start, most: length + float64(mostGrowth*length), widths: [2]float64{longest, 2 * longest}}
	requiredSlope := float64(sufficientGain * start.slope)
	// hasTurned is set once a length gains enough and lies past a minimum.
	hasTurned := false
	for {
		trial, evaluated := along(length)
		if !evaluated || l.isStuck(length) {
			return false
		}
		gainsEnough := trial.value <= start.value+float64(length*requiredSlope)
		if gainsEnough && length == longest && trial.slope <= requiredSlope {
			return false
		}
		if gainsEnough && math.Abs(trial.slope) <= remainingSlope*-start.slope {
			return true
		}
		hasTurned = hasTurned || (gainsEnough && trial.slope >= 0)
		if !hasTurned && !gainsEnough && trial.value <= l.best.value {
			length = l.advanceTilted(trial, requiredSlope)
		} else {
			length = l.advance(trial)
		}
		length = l.safeguard(length)
	}
}

func (l *lineSearch) isStuck(length float64) bool {
	return l.bracketed && (length <= l.least || length >= l.most || l.most-l.least <= closedBracket*l.most)
}

// advanceTilted advances on the function less the gain that is required. Unlike
// in the paper, the ends then move but keep their earlier values and slopes.
func (l *lineSearch) advanceTilted(trial probe, slope float64) float64 {
	tilt := func(p probe, slope float64) probe {
		return probe{p.length, p.value - float64(p.length*slope), p.slope - slope}
	}
	best, other := tilt(l.best, slope), tilt(l.other, slope)
	l.best, l.other = best, other
	next := l.advance(tilt(trial, slope))
	best.length, other.length = l.best.length, l.other.length
	l.best, l.other = tilt(best, -slope), tilt(other, -slope)
	return next
}

// advance takes a trial into the interval, and returns the length to try next.
// Unlike in the paper, only the latest trial counts as bracketing a minimum.
func (l *lineSearch) advance(trial probe) float64 {
	isHigher := trial.value > l.best.value
	slopesDiffer := (trial.slope < 0) != (l.best.slope < 0)
	var next float64
	switch {
	case isHigher:
		next = afterHigherValue(l.best, trial)
	case slopesDiffer:
		next = farther(trial.length, cubicMinimum(trial, l.best, bend(l.best, trial)), secantZero(trial, l.best))
	case math.Abs(trial.slope) < math.Abs(l.best.slope):
		next = l.afterFlatterSlope(trial)
	case l.bracketed:
		next = cubicMinimum(trial, l.other, bend(l.other, trial))
	default:
		next = l.limitBeyond(trial)
	}
	l.bracketed = isHigher || slopesDiffer
	if isHigher {
		l.other = trial
		return next
	}
	if slopesDiffer {
		l.other = l.best
	}
	l.best = trial
	return next
}

// afterHigherValue stays near the best end: at the cubic's minimum, or halfway
// to the parabola's if that is nearer.
func afterHigherValue(best, trial probe) float64 {
	cubic := cubicMinimum(best, trial, bend(best, trial))
	span := trial.length - best.length
	parabola := best.length + float64(best.slope/((best.value-trial.value)/span+best.slope)/2*span)
	if math.Abs(cubic-best.length) < math.Abs(parabola-best.length) {
		return cubic
	}
	return cubic + float64((parabola-cubic)/2)
}

// afterFlatterSlope extrapolates, where the cubic may have no minimum ahead.
func (l *lineSearch) afterFlatterSlope(trial probe) float64 {
	theta := bend(l.best, trial)
	gamma := cubicRoot(trial, l.best, theta, 0)
	share := (gamma - trial.slope + theta) / (gamma + l.best.slope - trial.slope + gamma)
	cubic := l.limitBeyond(trial)
	if share < 0 && gamma != 0 {
		cubic = trial.length + float64(share*(l.best.length-trial.length))
	}
	secant := secantZero(trial, l.best)
	if !l.bracketed {
		return max(l.least, min(farther(trial.length, cubic, secant), l.most))
	}
	next := secant
	if math.Abs(cubic-trial.length) < math.Abs(secant-trial.length) {
		next = cubic
	}
	limit := trial.length + float64(2.0/3*(l.other.length-trial.length))
	if trial.length > l.best.length {
		return min(limit, next)
	}
	return max(limit, next)
}

// limitBeyond returns the bound on the trial's far side from the best end.
func (l *lineSearch) limitBeyond(trial probe) float64 {
	if trial.length > l.best.length {
		return l.most
	}
	return l.least
}

// safeguard bisects a bracket that shrinks too slowly, and sets the next bounds.
func (l *lineSearch) safeguard(length float64) float64 {
	if l.bracketed {
		width := l.other.length - l.best.length
		if math.Abs(width) >= 2.0/3*l.widths[1] {
			length = l.best.length + float64(width/2)
		}
		l.widths = [2]float64{math.Abs(width), l.widths[0]}
		l.least = min(l.best.length, l.other.length)
		l.most = max(l.best.length, l.other.length)
	} else {
		l.least = length + float64(leastGrowth*(length-l.best.length))
		l.most = length + float64(mostGrowth*(length-l.best.length))
	}
	length = max(0, min(length, longest))
	if l.isStuck(length) {
		return l.best.length
	}
	return length
}

// bend is the θ of the cubic through two probes. Only its rounding depends on their order.
func bend(a, b probe) float64 { return 3*(a.value-b.value)/(b.length-a.length) + a.slope + b.slope }

// cubicRoot returns ±√(θ² − slope·slope), signed by the way from one probe to
// the other. What is under the root counts as at least floor.
func cubicRoot(from, to probe, theta, floor float64) float64 {
	unit := max(math.Abs(from.slope), math.Abs(to.slope), math.Abs(theta))
	square := float64((theta/unit)*(theta/unit)) - float64((from.slope/unit)*(to.slope/unit))
	root := float64(unit * math.Sqrt(max(floor, square)))
	if to.length < from.length {
		return -root
	}
	return root
}

// cubicMinimum returns that of the cubic through two probes.
func cubicMinimum(from, to probe, theta float64) float64 {
	gamma := cubicRoot(from, to, theta, math.Inf(-1))
	share := (gamma - from.slope + theta) / (gamma - from.slope + gamma + to.slope)
	return from.length + float64(share*(to.length-from.length))
}

// secantZero returns where the slope would be 0 if it were linear.
func secantZero(from, to probe) float64 {
	return from.length + float64(from.slope/(from.slope-to.slope)*(to.length-from.length))
}

// farther returns whichever of a and b is farther from a length, and b in a tie.
func farther(length, a, b float64) float64 {
	if math.Abs(a-length) > math.Abs(b-length) {
		return a
	}
	return b
}
