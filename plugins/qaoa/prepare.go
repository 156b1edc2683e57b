package qaoa

import (
	"errors"
	"math"
	"slices"

	"smpprun/core"
	"smpprun/plugins/qaoa/internal/statevector"
)

func (s *solver) Prepare(block core.Block) error {
	if s.preset == "tuned" {
		s.tune(block.Given)
	}
	s.followOptimizer(block.Given)
	return errors.Join(s.checkRanges(), s.checkCombinations(block.Given), s.checkAngles(block.Given), s.prepareDevice(block))
}

// tune gives the tuned preset's value to each setting that the block leaves out.
func (s *solver) tune(given map[string]bool) {
	if !given["optimizer"] {
		s.optimizer = withLBFGS
		// Neither has a gradient, and each circuit is costly.
		if s.noisyTraining || s.method == methodMPS {
			s.optimizer = withSlopes
		}
	}
	if !given["normalize"] {
		s.normalize = true
	}
	if !given["start"] && len(s.gammas) == 0 {
		s.start = startRamp
	}
	if !given["max_evaluations"] && s.optimizer == withLBFGS {
		s.maxEvaluations = 100
		// The feasible mixer has no penalties to balance, and gains little after this many.
		if s.mixer == mixerFeasible {
			s.maxEvaluations = 25
		}
	}
}

// followOptimizer changes the defaults that do not suit the optimiser.
func (s *solver) followOptimizer(given map[string]bool) {
	// A new layer of zeros adds no slope to an optimum, so L-BFGS would never leave it.
	if s.optimizer == withLBFGS && s.start == startZero && !given["start"] {
		s.start = startInterpolate
	}
	if s.optimizer != withSlopes {
		return
	}
	if !given["start"] && len(s.gammas) == 0 {
		s.start = startRamp
	}
	if !given["max_evaluations"] {
		s.maxEvaluations = 30
	}
	if !given["tolerance"] {
		s.tolerance = 0.01
	}
}

// A faultList gathers the faults of several settings.
type faultList []error

// addIf adds a fault of a setting if wrong is true.
func (f *faultList) addIf(wrong bool, name, format string, args ...any) {
	if wrong {
		*f = append(*f, core.BadSetting(name, format, args...))
	}
}

func (s *solver) checkRanges() error {
	var faults faultList
	count := func(name string, value, most int) {
		faults.addIf(value < 1 || value > most, name, "must be from 1 to %d, not %d", most, value)
	}
	share := func(name string, value float64) {
		faults.addIf(!(value > 0 && value <= 1), name, "must be above 0 and at most 1, not %v", value)
	}
	probability := func(name string, value float64) {
		faults.addIf(!(value >= 0 && value <= 1), name, "is a probability, and must be from 0 to 1, not %v; write 0.005 for 0.5%%", value)
	}
	slope := func(name string, value float64) {
		faults.addIf(!(math.Abs(value) <= maxSlope), name, "must be from -%d to %[1]d, not %v", maxSlope, value)
	}
	count("layers", s.layers, maxLayers)
	count("shots", s.shots, maxShots)
	count("starts", s.starts, 1_000_000)
	count("max_evaluations", s.maxEvaluations, 1_000_000_000)
	count("max_qubits", s.maxQubits, statevector.MaxQubits)
	count("bond", s.bond, maxBond)
	share("cvar", s.cvar)
	share("tolerance", s.tolerance)
	probability("noise", s.noise)
	probability("readout_error", s.readoutError)
	slope("ramp_gamma", s.rampGamma)
	slope("ramp_beta", s.rampBeta)
	return errors.Join(faults...)
}

// checkCombinations refuses a setting that another would leave without effect or meaning.
func (s *solver) checkCombinations(given map[string]bool) error {
	var faults faultList
	isFeasible := s.mixer == mixerFeasible
	faults.addIf(!isFeasible && s.initial != initialEmpty, "initial",
		`is for mixer = "feasible"; the X mixer always starts from all states at once`)
	faults.addIf(isFeasible && s.noise > 0, "noise",
		`is defined for the interactions' gates, and mixer = "feasible" has none; remove one of the two, or use a device`)
	faults.addIf(isFeasible && s.noisyTraining, "noisy_training", `is for mixer = "x"`)
	faults.addIf(s.noisyTraining && s.optimizer == withLBFGS, "noisy_training",
		`gives no gradient, which "lbfgs" needs; use optimizer = "cobyla" or "slopes"`)
	faults.addIf(s.noisyTraining && s.optimizer == withNone, "noisy_training", `has nothing to train with optimizer = "none"`)
	faults.addIf(s.optimizer == withSlopes && s.start != startRamp, "optimizer",
		`"slopes" searches the ramp; remove start, gammas and betas`)
	isJoint := s.gradient == gradientJoint
	faults.addIf(isJoint && !s.usesGradients(), "gradient", `is for optimizer = "lbfgs"`)
	faults.addIf(isJoint && isFeasible, "gradient", `"joint" is for mixer = "x"`)
	isMPS := s.method == methodMPS
	faults.addIf(!isMPS && given["bond"], "bond", `is for simulator = "mps"`)
	faults.addIf(isMPS && s.optimizer == withLBFGS, "optimizer", `"lbfgs" needs a gradient, which "mps" does not give; use "slopes" or "cobyla"`)
	faults.addIf(isMPS && s.cvar < 1, "cvar", `needs simulator = "statevector"`)
	faults.addIf(isMPS && s.noise > 0, "noise", `needs simulator = "statevector"`)
	faults.addIf(isMPS && s.noisyTraining, "noisy_training", `needs simulator = "statevector"`)
	faults.addIf(isMPS && s.initial == initialUniform, "initial", `"uniform" needs simulator = "statevector"`)
	for _, name := range []string{"ramp_gamma", "ramp_beta"} {
		faults.addIf(given[name] && s.start != startRamp, name, `needs start = "ramp"`)
	}
	return errors.Join(faults...)
}

func (s *solver) checkAngles(given map[string]bool) error {
	var faults faultList
	check := func(name string, angles []float64) {
		i := slices.IndexFunc(angles, notFinite)
		if i >= 0 {
			faults = append(faults, core.BadSetting(name, "angle %d is %v, and must be finite", i+1, angles[i]))
		}
		faults.addIf(given[name] && (len(angles) == 0 || len(angles) > maxLayers), name,
			"must have an angle for each of 1 to %d layers, and has %d", maxLayers, len(angles))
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
