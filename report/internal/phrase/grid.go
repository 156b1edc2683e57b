package phrase

import (
	"fmt"
	"slices"
	"strconv"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
)

// Beyond these limits a grid could not be read. summary.csv has everything.
const (
	maxGridRows    = 100
	maxGridColumns = 24
)

// A Grid is the results by instance and series, as far as they can be shown.
type Grid struct {
	Instances                 []*analysis.Instance
	Series                    []*analysis.Series
	MoreInstances, MoreSeries int
}

// NewGrid returns the grid of the headline series.
func NewGrid(a *analysis.Analysis) Grid {
	var g Grid
	g.Series, g.MoreSeries = lists.Head(a.Headline, maxGridColumns)
	g.Instances, g.MoreInstances = lists.Head(a.TriedInstances(), maxGridRows)
	return g
}

// Presolved stands in place of a score that is no solver's work.
const Presolved = "presolved"

// Cell writes one result of a grid. It gives the number of repetitions where
// some have no score.
func Cell(in *analysis.Instance, s *analysis.Series, metric analysis.Metric) string {
	trial := s.TrialOn(in)
	result := s.On(in)
	switch {
	case result.Presolved():
		return Presolved
	case result.Scored() && trial.Unscored() > 0:
		return fmt.Sprintf("%s (n=%d)", Interval(metric.Of(result)), len(result.Runs))
	case result.Scored():
		return Interval(metric.Of(result))
	case trial != nil && trial.Unscored() > 0:
		return string(trial.Outcome())
	}
	return "–"
}

// CellNote explains the cells of the series.
func CellNote(series []*analysis.Series) string {
	note := "Each cell is a single run, so there are no intervals."
	if analysis.AnyResult(series, (*analysis.Result).Repeated) {
		note = "Each cell is the mean over repetitions ± the half-width of its 95% Student-t interval. A single run has no interval."
	}
	if analysis.AnyResult(series, func(r *analysis.Result) bool { return r.Unscored() > 0 }) {
		note += " Where some repetitions have no score, n counts those that do."
	}
	if slices.ContainsFunc(series, (*analysis.Series).Presolved) {
		note += " Where presolve left no variables, no solver has a score."
	}
	if analysis.AnyResult(series, (*analysis.Result).Beyond) {
		note += " " + BeyondNote
	}
	return note
}

// ResultCells writes a result's runs, expected AR, best AR, feasible rate and
// optimal rate, or in place of the scores why it has none.
func ResultCells(r *analysis.Result) []string {
	runs := strconv.Itoa(len(r.Runs))
	if r.Scored() && r.Unscored() > 0 {
		runs += fmt.Sprint(" of ", len(r.Runs)+r.Unscored())
	}
	switch {
	case r.Presolved():
		return []string{runs, Presolved, "", "", ""}
	case !r.Scored():
		return []string{runs, string(r.Outcome()), "", "", ""}
	}
	return []string{runs, Interval(r.Expected), Interval(r.Best), Ratio(r.FeasibleRate), Ratio(r.SuccessRate())}
}
