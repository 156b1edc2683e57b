// Package lbfgs minimises a smooth function by the limited-memory BFGS method,
// and rounds alike on every processor.
//
// Cached results and lock files hold the steps that gonum's optimize.LBFGS
// takes on amd64, while its rounding differs elsewhere. So this package takes
// exactly those steps, and its tests hold it to them.
package lbfgs

import (
	"math"
	"slices"
)

// A Function returns its value at x, and fills in its gradient, which starts as zeros.
type Function func(x, gradient []float64) (float64, error)

// Settings bound a search.
type Settings struct {
	// Tolerance ends the search once every derivative is smaller.
	Tolerance      float64
	MaxEvaluations int
}

// A Stop says why a search ended.
type Stop string

// The reasons for stopping.
const (
	Converged       Stop = "converged"
	EvaluationLimit Stop = "evaluation limit"
	// NoProgress means that a line search found nothing lower.
	NoProgress Stop = "no progress"
)

// A Result is the best point that a search found.
type Result struct {
	// X is nil if no value was below infinity.
	X           []float64
	F           float64
	Evaluations int
	Stop        Stop
}

// remembered is how many steps shape the next direction.
const remembered = 20

// A point has been evaluated.
type point struct {
	x, gradient []float64
	value       float64
}

// A change is one step, and what it did to the gradient.
type change struct {
	step, gradient []float64
	// curvature is the dot product of the two.
	curvature float64
}

type search struct {
	Settings
	f      Function
	result Result
	err    error
	// last is where the function was evaluated last.
	last    point
	changes []change
}

// Minimize searches from start. An error of f ends the search and is returned.
func Minimize(f Function, start []float64, settings Settings) (Result, error) {
	s := &search{Settings: settings, f: f, result: Result{F: math.Inf(1), Stop: NoProgress}}
	if !s.evaluate(slices.Clone(start)) || slices.ContainsFunc(s.last.gradient, notFinite) {
		return s.result, s.err
	}
	// Even a start that is flat enough gets one step.
	isSteep := func(slope float64) bool { return !(math.Abs(slope) < s.Tolerance) }
	for s.descend() {
		if !slices.ContainsFunc(s.last.gradient, isSteep) {
			s.result.Stop = Converged
			break
		}
	}
	return s.result, s.err
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// evaluate reports whether the search may go on.
func (s *search) evaluate(x []float64) bool {
	// A line search whose interval has shrunk to nothing would ask for one point for ever.
	if slices.Equal(x, s.last.x) || slices.ContainsFunc(x, notFinite) {
		return false
	}
	s.last = point{x: x, gradient: make([]float64, len(x))}
	s.last.value, s.err = s.f(x, s.last.gradient)
	s.result.Evaluations++
	if s.err != nil {
		return false
	}
	if s.last.value < s.result.F {
		s.result.X = x
		s.result.F = s.last.value
	}
	if s.result.Evaluations >= s.MaxEvaluations {
		s.result.Stop = EvaluationLimit
		return false
	}
	return true
}

// descend takes one step, and reports whether the search may go on.
func (s *search) descend() bool {
	from := s.last
	direction := s.direction()
	length := 1.0
	if len(s.changes) == 0 {
		length = 1 / norm(direction)
	}
	slope := dot(from.gradient, direction)
	if slope >= 0 {
		return false
	}
	along := func(length float64) (probe, bool) {
		x := slices.Clone(from.x)
		addScaled(x, length, direction)
		if slices.Equal(x, from.x) || !s.evaluate(x) {
			return probe{}, false
		}
		return probe{length, s.last.value, dot(s.last.gradient, direction)}, true
	}
	if !searchLine(along, probe{0, from.value, slope}, length) {
		return false
	}
	c := change{step: slices.Clone(s.last.x), gradient: slices.Clone(s.last.gradient)}
	addScaled(c.step, -1, from.x)
	addScaled(c.gradient, -1, from.gradient)
	c.curvature = dot(c.step, c.gradient)
	s.changes = append(s.changes, c)
	if len(s.changes) > remembered {
		s.changes = s.changes[1:]
	}
	return true
}

// direction is minus the gradient, times the inverse Hessian that the changes
// suggest. This is Nocedal's two-loop recursion.
func (s *search) direction() []float64 {
	d := slices.Clone(s.last.gradient)
	shares := make([]float64, len(s.changes))
	for i, c := range slices.Backward(s.changes) {
		shares[i] = float64(1 / c.curvature * dot(c.step, d))
		addScaled(d, -shares[i], c.gradient)
	}
	if len(s.changes) > 0 {
		newest := s.changes[len(s.changes)-1]
		scale(d, newest.curvature/dot(newest.gradient, newest.gradient))
	}
	for i, c := range s.changes {
		addScaled(d, shares[i]-float64(1/c.curvature*dot(c.gradient, d)), c.step)
	}
	scale(d, -1)
	return d
}

// The conversions below keep the compiler from fusing a product with a sum.

// dot keeps four sums, and puts what is left over into the first.
func dot(a, b []float64) float64 {
	var sums [4]float64
	whole := len(a) / 4 * 4
	for i := range whole {
		sums[i%4] += float64(a[i] * b[i])
	}
	for i := whole; i < len(a); i++ {
		sums[0] += float64(a[i] * b[i])
	}
	return (sums[0] + sums[2]) + (sums[1] + sums[3])
}

// norm sums the squares in units of the greatest number so far, so that none overflows.
func norm(x []float64) float64 {
	var unit, squares float64
	for _, number := range x {
		size := math.Abs(number)
		switch {
		case size > unit:
			ratio := unit / size
			squares = float64(squares*ratio*ratio) + 1
			unit = size
		case size > 0:
			ratio := size / unit
			squares += float64(ratio * ratio)
		}
	}
	return unit * math.Sqrt(squares)
}

func scale(x []float64, factor float64) {
	for i := range x {
		x[i] *= factor
	}
}

func addScaled(dst []float64, factor float64, x []float64) {
	for i := range dst {
		dst[i] += float64(factor * x[i])
	}
}
