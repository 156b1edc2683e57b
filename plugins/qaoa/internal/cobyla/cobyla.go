// Package cobyla minimises a function of unconstrained variables without
// derivatives, by M. J. D. Powell's method of linear interpolation on a simplex.
//
// It keeps Powell's rules and constants, as SciPy 1.10 does, and rounds alike on
// every processor.
package cobyla

import (
	"math"
	"slices"
)

// Settings bound a search.
type Settings struct {
	// FirstStep and LastStep are the first and the least trust radius.
	FirstStep, LastStep float64
	MaxEvaluations      int
}

// A Stop says why a search ended.
type Stop string

// The reasons for stopping.
const (
	Converged       Stop = "converged"
	EvaluationLimit Stop = "evaluation limit"
	// RoundingErrors means that the simplex could no longer be inverted.
	RoundingErrors Stop = "rounding errors"
)

// A Result is the best point that a search found.
type Result struct {
	X           []float64
	F           float64
	Evaluations int
	Stop        Stop
}

// Powell's constants. The first four are in units of the trust radius.
const (
	minHeight  = 0.25 // α: of a vertex above the opposite face, in a sound simplex
	maxEdge    = 2.1  // β: from the best vertex, in a sound simplex
	repairStep = 0.5  // γ
	farEdge    = 1.1  // δ: a vertex beyond it is the first to be replaced
	goodRatio  = 0.1  // of the actual to the predicted gain
)

type search struct {
	simplex
	Settings
	f           func([]float64) (float64, error)
	radius      float64
	evaluations int
	step, point []float64
}

// Minimize searches from start. An error of f ends the search and is returned.
func Minimize(f func(x []float64) (float64, error), start []float64, settings Settings) (Result, error) {
	n := len(start)
	s := &search{
		simplex: newSimplex(start, settings.FirstStep), Settings: settings,
		f: f, radius: settings.FirstStep, step: make([]float64, n), point: make([]float64, n),
	}
	stop, err := s.run()
	s.moveToBest()
	return Result{slices.Clone(s.base), s.baseValue, s.evaluations, stop}, err
}

func (s *search) spent() bool { return s.evaluations >= s.MaxEvaluations }

// try evaluates the function a step away from the base.
func (s *search) try(step []float64) (float64, error) {
	for i := range s.point {
		s.point[i] = s.base[i] + step[i]
	}
	s.evaluations++
	return s.f(s.point)
}

// open evaluates the first simplex. Each step along an axis starts from the
// best point so far.
func (s *search) open() (err error) {
	s.baseValue, err = s.try(s.step)
	if err != nil {
		return err
	}
	for j := 0; j < len(s.base) && !s.spent(); j++ {
		clear(s.step)
		s.step[j] = s.radius
		value, err := s.try(s.step)
		if err != nil {
			return err
		}
		s.replace(j, s.step, value)
		s.moveToBest()
	}
	return nil
}

func (s *search) run() (Stop, error) {
	if err := s.open(); err != nil {
		return "", err
	}
	// The simplex is repaired only after a step that failed.
	mayRepair := false
	for !s.spent() {
		s.moveToBest()
		if !s.fit() {
			return RoundingErrors, nil
		}
		flawed := s.flawedVertex()
		if mayRepair && flawed >= 0 {
			if err := s.repair(flawed); err != nil {
				return "", err
			}
			mayRepair = false
			continue
		}
		good, err := s.descend()
		if err != nil {
			return "", err
		}
		mayRepair = !good && flawed >= 0
		if good || mayRepair {
			continue
		}
		if s.radius <= s.LastStep {
			return Converged, nil
		}
		s.radius /= 2
		if s.radius <= 1.5*s.LastStep {
			s.radius = s.LastStep
		}
	}
	return EvaluationLimit, nil
}

// flawedVertex returns the vertex that most spoils the simplex, or −1.
func (s *search) flawedVertex() int {
	longest := slices.Max(s.lengths)
	if longest > maxEdge*s.radius {
		return slices.Index(s.lengths, longest)
	}
	lowest := slices.Min(s.heights)
	if lowest < minHeight*s.radius {
		return slices.Index(s.heights, lowest)
	}
	return -1
}

// repair moves a vertex to the downhill side of the opposite face.
func (s *search) repair(j int) error {
	length := repairStep * s.radius * s.heights[j]
	if dot(s.slope, s.normals[j]) > 0 {
		length = -length
	}
	for i, x := range s.normals[j] {
		s.step[i] = length * x
	}
	value, err := s.try(s.step)
	if err == nil {
		s.replace(j, s.step, value)
	}
	return err
}

// descend steps to the model's least point within the trust radius, and
// reports whether that gained enough.
func (s *search) descend() (good bool, err error) {
	steepness := math.Sqrt(dot(s.slope, s.slope))
	if steepness == 0 || math.IsInf(steepness, 0) {
		return false, nil
	}
	for i, x := range s.slope {
		s.step[i] = -s.radius * (x / steepness)
	}
	value, err := s.try(s.step)
	if err != nil {
		return false, err
	}
	gain := s.baseValue - value
	j := s.vertexToDrop(gain > 0)
	if j < 0 {
		return false, nil
	}
	s.replace(j, s.step, value)
	return gain > 0 && gain >= goodRatio*s.radius*steepness, nil
}

// vertexToDrop chooses the vertex that the step replaces: the farthest of those
// whose loss leaves the simplex sound, or else the one that gives the greatest
// volume. A step that gained nothing and helps neither way replaces none, −1.
func (s *search) vertexToDrop(gained bool) int {
	roomiest := -1
	volume := 1.0
	if gained {
		volume = 0
	}
	farthest := -1
	reach := farEdge * s.radius
	for j, normal := range s.normals {
		growth := math.Abs(dot(normal, s.step))
		if growth > volume {
			roomiest = j
			volume = growth
		}
		if growth < 1 && growth*s.heights[j] < minHeight*s.radius {
			continue
		}
		length := s.lengths[j]
		if gained {
			length = distance(s.step, s.edges[j])
		}
		if length > reach {
			farthest = j
			reach = length
		}
	}
	if farthest >= 0 {
		return farthest
	}
	return roomiest
}
