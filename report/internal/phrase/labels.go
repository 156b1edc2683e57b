package phrase

import (
	"slices"
	"strings"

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

// Series names a series, with the marks of all its results.
func Series(s *analysis.Series) string { return s.Name + Marks(s.Doubts) }

// SeriesOn names a series, with the marks of its results on some instances.
func SeriesOn(s *analysis.Series, instances []*analysis.Instance) string {
	return s.Name + Marks(s.DoubtsOn(instances))
}

// Standing names a series, with the marks of its results in a group.
func Standing(s *analysis.Standing) string { return SeriesOn(s.Series, s.Instances) }

// Result names a result's series, with the marks of this result alone.
func Result(r *analysis.Result) string { return r.Series.Name + Marks(r.Doubts()) }

// Method names a solver under an encoding, whatever its variant.
func Method(m *analysis.Method) string { return m.Name + Marks(m.Doubts()) }

// Model names a model's encoding, with a mark if it may be inexact.
func Model(m *analysis.Model) string { return m.Encoding + Marks(m.Doubts()) }

// Marks returns the doubts as words to append to a name: " (emulated, inexact)".
func Marks(d analysis.Doubts) string {
	var marks []string
	markIf := func(applies bool, mark string) {
		if applies && !slices.Contains(marks, mark) {
			marks = append(marks, mark)
		}
	}
	markIf(d.Emulated, "emulated")
	markIf(d.Inexact, "inexact")
	markIf(d.Unchecked, "not checked")
	for _, caveat := range d.Caveats {
		markIf(caveat.Mark != "", caveat.Mark)
	}
	if d.Fidelity != nil {
		marks = append(marks, fidelity(*d.Fidelity))
	}
	markIf(d.Failures, "some runs failed")
	if len(marks) == 0 {
		return ""
	}
	return " (" + strings.Join(marks, ", ") + ")"
}

func fidelity(estimate float64) string {
	if estimate < analysis.LowFidelity {
		return "low fidelity " + Ratio(estimate)
	}
	return "fidelity " + Ratio(estimate)
}
