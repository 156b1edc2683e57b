// Package qaoa is the qaoa block: the quantum approximate optimisation
// algorithm, with the paper's mixer or one that keeps the constraints.
//
// A protocol trains and measures each depth. It knows its simulator only
// through the interfaces in simulator.go, and the numerics lie under internal/.
package qaoa

import (
	"math"

	"smpprun/core"
)

// Plugin returns the qaoa block.
func Plugin() core.Plugin {
	shared := newDevices()
	return core.Plugin{
		Name: "qaoa", Doc: "QAOA on a simulator, ideal or noisy, or on a Qiskit device", Version: 1,
		New: func() core.Solver {
			return &solver{
				preset: "paper", layers: 10, shots: 2000, optimizer: withCOBYLA, start: startZero, starts: 5,
				cvar: 1, tolerance: 1e-6, gradient: gradientRewound, maxEvaluations: 1000, maxQubits: 26,
				mixer: mixerX, initial: initialEmpty, rampGamma: 1, rampBeta: 0.6, method: methodStatevector, bond: 32,
				deviceSettings: deviceSettings{devices: shared},
			}
		},
	}
}

const (
	withCOBYLA = "cobyla"
	withLBFGS  = "lbfgs"
	withSlopes = "slopes"
	withNone   = "none"

	startZero        = "zero"
	startInterpolate = "interpolate"
	startRamp        = "ramp"

	gradientRewound = "rewound"
	gradientJoint   = "joint"

	mixerX        = "x"
	mixerFeasible = "feasible"

	initialEmpty   = "empty"
	initialUniform = "uniform"

	methodStatevector = "statevector"
	methodMPS         = "mps"

	maxBond   = 512
	maxLayers = 1000
	maxSlope  = 1000
	maxShots  = 10_000_000
)

type solver struct {
	preset string

	// The circuit.
	layers, shots  int
	mixer, initial string

	// The search for its angles.
	optimizer, start       string
	gradient               string
	starts, maxEvaluations int
	gammas, betas          []float64
	rampGamma, rampBeta    float64
	normalize              bool
	cvar, tolerance        float64

	// What runs it.
	method              string
	maxQubits, bond     int
	noise, readoutError float64
	noisyTraining       bool
	deviceSettings
}

var (
	_ core.Solver   = (*solver)(nil)
	_ core.Exporter = (*solver)(nil)
	_ core.Upgrader = (*solver)(nil)
)

func (s *solver) Traits() core.Traits {
	return s.withDevice(core.Traits{Input: core.ReadsModel, Backend: core.Simulator, Understands: core.General | core.SideRules})
}

func (s *solver) Settings() []core.Setting {
	own := []core.Setting{
		{Name: "preset", Value: &s.preset, OneOf: []string{"paper", "tuned"}, Unkeyed: true, Doc: "a named set of choices"},
		{Name: "layers", Value: &s.layers, Doc: "the depth of the last circuit"},
		{Name: "shots", Value: &s.shots, Doc: "measurements at each depth"},
		{Name: "optimizer", Value: &s.optimizer, OneOf: []string{withCOBYLA, withLBFGS, withSlopes, withNone}, Doc: "what finds the angles"},
		{Name: "gammas", Value: &s.gammas, Doc: "cost angles for the unscaled energy, to use or to start from"},
		{Name: "betas", Value: &s.betas, Doc: "mixer angles, to use or to start from"},
		{Name: "start", Value: &s.start, OneOf: []string{startZero, startInterpolate, startRamp}, Doc: "where the search at each depth starts"},
		{Name: "starts", Value: &s.starts, Doc: "random starts at one layer"},
		{Name: "normalize", Value: &s.normalize, Doc: "search in units of the energy's spread"},
		{Name: "cvar", Value: &s.cvar, Doc: "minimise the mean energy of this lowest share of outcomes"},
		{Name: "tolerance", Value: &s.tolerance, Doc: "COBYLA's last step, or the gradient at which L-BFGS stops"},
		{Name: "max_evaluations", Value: &s.maxEvaluations, Doc: "the limit for each search"},
		{Name: "gradient", Value: &s.gradient, OneOf: []string{gradientRewound, gradientJoint}, Doc: "how L-BFGS goes back through the circuit; joint is faster, and rounds otherwise"},
		{Name: "max_qubits", Value: &s.maxQubits, Unkeyed: true, Doc: "a connected part may have 2 to this power amplitudes"},
		{Name: "mixer", Value: &s.mixer, OneOf: []string{mixerX, mixerFeasible}, Doc: "the paper's, or one that moves only between feasible plans"},
		{Name: "initial", Value: &s.initial, OneOf: []string{initialEmpty, initialUniform}, Doc: "the feasible mixer's first state"},
		{Name: "ramp_gamma", Value: &s.rampGamma, Doc: "the ramp's greatest gamma, in units of the energy's spread"},
		{Name: "ramp_beta", Value: &s.rampBeta, Doc: "the ramp's greatest beta"},
		{Name: "simulator", Value: &s.method, OneOf: []string{methodStatevector, methodMPS}, Doc: "exact, or a matrix product state"},
		{Name: "bond", Value: &s.bond, Doc: "the largest bond of a matrix product state"},
		{Name: "noise", Value: &s.noise, Doc: "the probability that an interaction's gate mixes its two qubits"},
		{Name: "readout_error", Value: &s.readoutError, Doc: "the probability that a measured bit flips"},
		{Name: "noisy_training", Value: &s.noisyTraining, Doc: "find the angles from noisy shots too"},
	}
	return append(own, s.deviceAttributes()...)
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func (s *solver) usesGradients() bool { return s.optimizer == withLBFGS }

func (s *solver) usesExactCVaR() bool {
	return s.cvar < 1 && s.optimizer != withNone && !s.noisyTraining
}

func (s *solver) randomStarts() bool { return len(s.gammas) == 0 && s.start != startRamp }

// firstDepth is that of the first variant. One follows for each depth up to layers.
func (s *solver) firstDepth() int {
	if s.start == startRamp {
		return s.layers
	}
	return max(1, len(s.gammas))
}

// depths returns the number of a run's variants.
func (s *solver) depths() int { return s.layers - s.firstDepth() + 1 }
