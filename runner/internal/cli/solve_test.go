package cli

import (
	"testing"

	"smpprun/core"
)

// quickSolver has the method that the exact plugin asserts of its own solver.
type quickSolver struct {
	core.Solver
	hastened bool
}

func (*quickSolver) Settings() []core.Setting { return nil }
func (*quickSolver) Prepare(core.Block) error { return nil }
func (*quickSolver) Traits() core.Traits      { return core.Traits{} }
func (s *quickSolver) Hasten()                { s.hastened = true }

func TestSolveHastensTheReferenceSolver(t *testing.T) {
	solver := &quickSolver{}
	a := app{reference: core.Plugin{Name: "quick", New: func() core.Solver { return solver }}}
	_, err := a.exactSolver("", "")
	if err != nil {
		t.Fatal(err)
	}
	if !solver.hastened {
		t.Error("solve would search without the tiers and the short cuts")
	}
}
