package cli

import (
	"testing"

	"smpprun/plugins/exact"
)

// The runner cannot import the plugin, so only a test can hold the two to the same method.
func TestTheExactSolverCanHasten(t *testing.T) {
	_, ok := exact.Plugin().New().(hastener)
	if !ok {
		t.Error("solve would search without the tiers and the short cuts")
	}
}
