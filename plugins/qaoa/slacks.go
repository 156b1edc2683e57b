package qaoa

import "smpprun/core"

// fillSlacks sets the slacks of samples that were drawn without any, so that
// the QUBO does not charge a feasible plan a penalty. They must all be 0.
//
// It goes from the last slack to the first, and sets each if that lowers the
// energy while those before it count as one half. That finds the best value of
// a slack that stands for a product, and writes a capacity's remainder exactly.
func fillSlacks(m *core.Model, samples core.Samples) {
	first := int32(len(m.Choices))
	slacks := len(m.QUBO.Linear) - len(m.Choices)
	// fields holds what does not depend on the sample, and links the rest.
	fields := make([]float64, slacks)
	copy(fields, m.QUBO.Linear[first:])
	type link struct {
		variable int32
		bias     float64
	}
	links := make([][]link, slacks)
	for _, t := range m.QUBO.Quadratic {
		switch {
		case t.I >= first:
			fields[t.J-first] += float64(t.Bias / 2)
			links[t.I-first] = append(links[t.I-first], link{t.J, t.Bias})
		case t.J >= first:
			links[t.J-first] = append(links[t.J-first], link{t.I, t.Bias})
		}
	}
	for _, sample := range samples {
		for slack := slacks - 1; slack >= 0; slack-- {
			field := fields[slack]
			for _, l := range links[slack] {
				if sample.Has(int(l.variable)) {
					field += l.bias
				}
			}
			if field < 0 {
				sample.Set(int(first) + slack)
			}
		}
	}
}
