package phrase

import (
	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
)

// Metric names a metric, as at the start of a heading.
func Metric(m analysis.Metric) string {
	if m == analysis.BestAR {
		return "Best AR"
	}
	return "Expected AR"
}

// Instance names an instance where none of its ratios are shown.
func Instance(in *analysis.Instance) string { return in.Label }

// MarkedInstance names an instance wherever its ratios are shown.
func MarkedInstance(in *analysis.Instance) string { return in.Label + UnprovenMark(in) }

// UnprovenMark is a dagger if the instance's optimum is not proven.
func UnprovenMark(in *analysis.Instance) string {
	if in.Proven() {
		return ""
	}
	return "†"
}

// UnprovenNote returns a sentence to append, if any of the instances is marked.
func UnprovenNote(instances []*analysis.Instance) string {
	if lists.All(instances, (*analysis.Instance).Proven) {
		return ""
	}
	return " † The optimum is not proven: ratios are against the best plan found."
}

// Series names a series, with the warnings that must go wherever it does.
func Series(s *analysis.Series) string { return s.Name + Caveat(s.Emulated(), s.Inexact) }

// Model names a model's encoding, with a warning if it is inexact.
func Model(m *analysis.Model) string { return m.Encoding + Caveat(false, m.IsInexact()) }

// Caveat returns the warnings to append to a name.
func Caveat(emulated, inexact bool) string {
	switch {
	case emulated && inexact:
		return " (emulated, inexact)"
	case emulated:
		return " (emulated)"
	case inexact:
		return " (inexact)"
	}
	return ""
}
