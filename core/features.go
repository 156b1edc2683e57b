package core

// Features are what a problem has beyond an [Instance]. A solver gets a problem
// only if it names all of the problem's features in [Traits.Understands]. So a
// solver that is older than a feature skips the problems that have it, and
// never solves a simpler one in silence.
type Features uint32

const (
	// General marks a problem that no Instance stands behind, such as a mission.
	// Only its [View] tells its constraints: the choices of a request may differ
	// in weight, there may be several rows of capacity, and Pairs may be empty.
	General Features = 1 << iota
	// SideRules marks a problem in which a rule that the View does not show, such
	// as a battery, may forbid a plan. [Problem.Evaluate] applies it.
	SideRules
)

// Features returns what the problem has beyond an [Instance].
func (p *Problem) Features() Features { return p.features }

// Admit returns a [*SkipError] if the task has a feature that the solver does
// not understand. It is asked before any method of the solver sees the task.
// A QUBO is the same whatever it encodes, so a solver that reads nothing else is
// always admitted.
func (t Traits) Admit(task *Task) error {
	if t.Input == ReadsQUBO {
		return nil
	}
	unknown := task.Problem.Features() &^ t.Understands
	switch {
	case unknown&General != 0:
		return Skip("this solver reads only problems of the .spot kind, with one weight for each request and one disk")
	case unknown&SideRules != 0:
		return Skip("this solver does not know the battery, which may rule out plans of this mission")
	}
	return nil
}
