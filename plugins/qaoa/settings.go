// Package qaoa is the qaoa block: the quantum approximate optimisation
// algorithm on an ideal statevector, with exact rates beside its shots.
package qaoa

import (
	"errors"
	"math"
	"slices"

	"smpprun/core"
	"smpprun/plugins/qaoa/internal/statevector"
)

// Plugin returns the qaoa block.
func Plugin() core.Plugin {
	return core.Plugin{
		Name: "qaoa", Doc: "QAOA on an ideal statevector", Version: 1,
		New: func() core.Solver {
			return &solver{
				preset: "paper", layers: 10, shots: 2000, optimizer: withCOBYLA, start: startZero, starts: 5,
				cvar: 1, tolerance: 1e-6, maxEvaluations: 1000, maxQubits: 26,
			}
		},
	}
}

const (
	withCOBYLA = "cobyla"
	withLBFGS  = "lbfgs"
	withNone   = "none"

	startZero        = "zero"
	startInterpolate = "interpolate"
	startRamp        = "ramp"

	maxLayers = 1000
	maxShots  = 10_000_000
)

type solver struct {
	preset, optimizer, start  string
	layers, shots, starts     int
	gammas, betas             []float64
	normalize                 bool
	cvar, tolerance           float64
	maxEvaluations, maxQubits int
}

var (
	_ core.Solver   = (*solver)(nil)
	_ core.Exporter = (*solver)(nil)
)

func (s *solver) Traits() core.Traits {
	return core.Traits{Input: core.ReadsModel, Backend: core.Simulator}
}

func (s *solver) Settings() []core.Setting {
	return []core.Setting{
		{Name: "preset", Value: &s.preset, OneOf: []string{"paper", "tuned"}, Unkeyed: true, Doc: "a named set of choices"},
		{Name: "layers", Value: &s.layers, Doc: "the depth of the last circuit"},
		{Name: "shots", Value: &s.shots, Doc: "measurements at each depth"},
		{Name: "optimizer", Value: &s.optimizer, OneOf: []string{withCOBYLA, withLBFGS, withNone}, Doc: "what finds the angles"},
		{Name: "gammas", Value: &s.gammas, Doc: "cost angles for the unscaled energy, to use or to start from"},
		{Name: "betas", Value: &s.betas, Doc: "mixer angles, to use or to start from"},
		{Name: "start", Value: &s.start, OneOf: []string{startZero, startInterpolate, startRamp}, Doc: "where the search at each depth starts"},
		{Name: "starts", Value: &s.starts, Doc: "random starts at one layer"},
		{Name: "normalize", Value: &s.normalize, Doc: "search in units of the energy's spread"},
		{Name: "cvar", Value: &s.cvar, Doc: "minimise the mean energy of this lowest share of outcomes"},
		{Name: "tolerance", Value: &s.tolerance, Doc: "COBYLA's last step, or the gradient at which L-BFGS stops"},
		{Name: "max_evaluations", Value: &s.maxEvaluations, Doc: "the limit for each search"},
		{Name: "max_qubits", Value: &s.maxQubits, Unkeyed: true, Doc: "the largest connected part to simulate"},
	}
}

func (s *solver) Prepare(block core.Block) error {
	if s.preset == "tuned" {
		s.tune(block.Given)
	}
	// A new layer of zeros adds no slope to an optimum, so L-BFGS would never leave it.
	if s.optimizer == withLBFGS && s.start == startZero && !block.Given["start"] {
		s.start = startInterpolate
	}
	var faults []error
	within := func(name string, value, most int) {
		if value < 1 || value > most {
			faults = append(faults, core.BadSetting(name, "must be from 1 to %d, not %d", most, value))
		}
	}
	within("layers", s.layers, maxLayers)
	within("shots", s.shots, maxShots)
	within("starts", s.starts, 1_000_000)
	within("max_evaluations", s.maxEvaluations, 1_000_000_000)
	within("max_qubits", s.maxQubits, statevector.MaxQubits)
	if !(s.cvar > 0 && s.cvar <= 1) {
		faults = append(faults, core.BadSetting("cvar", "must be above 0 and at most 1, not %v", s.cvar))
	}
	if !(s.tolerance > 0 && s.tolerance <= 1) {
		faults = append(faults, core.BadSetting("tolerance", "must be above 0 and at most 1, not %v", s.tolerance))
	}
	return errors.Join(append(faults, s.checkAngles(block.Given))...)
}

// tune gives the tuned preset's value to each setting that the block leaves out.
func (s *solver) tune(given map[string]bool) {
	if !given["optimizer"] {
		s.optimizer = withLBFGS
	}
	if !given["normalize"] {
		s.normalize = true
	}
	if !given["start"] && len(s.gammas) == 0 {
		s.start = startRamp
	}
	if !given["max_evaluations"] && s.optimizer == withLBFGS {
		s.maxEvaluations = 100
	}
}

func (s *solver) checkAngles(given map[string]bool) error {
	var faults []error
	check := func(name string, angles []float64) {
		i := slices.IndexFunc(angles, notFinite)
		if i >= 0 {
			faults = append(faults, core.BadSetting(name, "angle %d is %v, and must be finite", i+1, angles[i]))
		}
		if given[name] && (len(angles) == 0 || len(angles) > maxLayers) {
			faults = append(faults, core.BadSetting(name, "must have an angle for each of 1 to %d layers, and has %d", maxLayers, len(angles)))
		}
	}
	check("gammas", s.gammas)
	check("betas", s.betas)
	depth := len(s.gammas)
	switch {
	case len(faults) > 0:
		return errors.Join(faults...)
	case depth != len(s.betas):
		name := "betas"
		if len(s.betas) == 0 {
			name = "gammas"
		}
		return core.BadSetting(name, "each layer needs a gamma and a beta, but gammas has %d and betas has %d", depth, len(s.betas))
	case depth == 0:
		if s.optimizer == withNone && s.start != startRamp {
			return core.BadSetting("optimizer", `"none" needs angles: set gammas and betas, or start = "ramp"`)
		}
	case s.start == startRamp:
		return core.BadSetting("start", `"ramp" chooses the angles itself: remove it, or gammas and betas`)
	case !given["layers"]:
		s.layers = depth
	case s.layers >= 1 && s.layers < depth, s.layers > depth && s.optimizer == withNone:
		return core.BadSetting("layers", "is %d, but the angles are for %d: remove it, and it follows from them", s.layers, depth)
	}
	return nil
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func (s *solver) usesGradients() bool { return s.optimizer == withLBFGS }

func (s *solver) usesCVaR() bool { return s.cvar < 1 && s.optimizer != withNone }

func (s *solver) randomStarts() bool { return len(s.gammas) == 0 && s.start != startRamp }

// firstDepth is that of the first variant. One follows for each depth up to layers.
func (s *solver) firstDepth() int {
	if s.start == startRamp {
		return s.layers
	}
	return max(1, len(s.gammas))
}
