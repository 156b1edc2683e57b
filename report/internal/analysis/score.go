package analysis

import "smpprun/core"

// A statevector's probabilities sum to 1 only up to this rounding error. It is
// far below the least gap that a share of samples can have.
const roundingError = 1e-14

// score rates a run, and gives a certain event a rate of exactly 1. The tally
// keeps its rounding errors, and so do the cache and the lock files.
func (r *Run) score() core.Score {
	s := r.Tally.Score(r.Instance.Optimum)
	certainlyFeasible := s.FeasibleRate >= 1-roundingError
	// The errors of many independent parts can add up to more.
	if !certainlyFeasible && s.FeasibleRate >= 1-1e-9 {
		certainlyFeasible = r.Instance.unconstrained()
	}
	if !certainlyFeasible {
		return s
	}
	if s.OptimalRate >= s.FeasibleRate-roundingError {
		s.OptimalRate = 1
		s.ExpectedAR = 1
	}
	s.FeasibleRate = 1
	return s
}

// unconstrained reports whether all choices can be taken at once, and so any of them.
func (in *Instance) unconstrained() bool {
	all := core.NewBits(len(in.Problem.Choices))
	for i := range in.Problem.Choices {
		all.Set(i)
	}
	_, _, feasible := in.Problem.Evaluate(all)
	return feasible
}
