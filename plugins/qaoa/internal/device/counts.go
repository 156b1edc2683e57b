package device

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"smpprun/core"
)

// Counts say how often each outcome was measured. An outcome is written in
// Qiskit's order, in which the last digit is bit 0.
type Counts map[string]int

// Samples returns a sample of so many variables for each shot, with equal ones
// together. The measured bits are the first variables, and the others are 0.
func (counts Counts) Samples(shots, measured, variables int) (core.Samples, error) {
	samples := make(core.Samples, 0, shots)
	for _, outcome := range slices.Sorted(maps.Keys(counts)) {
		if len(outcome) != measured || strings.Trim(outcome, "01") != "" {
			return nil, fmt.Errorf("the outcome %.80q is not %d binary digits", outcome, measured)
		}
		count := counts[outcome]
		if count < 0 || count > shots-len(samples) {
			return nil, fmt.Errorf("the counts do not add up to the %d shots asked for", shots)
		}
		sample := core.NewBits(variables)
		for i := range measured {
			if outcome[measured-1-i] == '1' {
				sample.Set(i)
			}
		}
		for range count {
			samples = append(samples, slices.Clone(sample))
		}
	}
	if len(samples) != shots {
		return nil, fmt.Errorf("there are %d of the %d shots asked for", len(samples), shots)
	}
	return samples, nil
}
