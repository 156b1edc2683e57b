package phrase

import (
	"fmt"
	"math"
	"strconv"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
)

// CostLegend explains the cost sheets.
const CostLegend = "Classical time is what a classical method took on this machine, and simulated time what the machine took to imitate a " +
	"quantum device, which says nothing about the device. Both are elapsed time and not CPU time, so they grow on a busy machine. " +
	"Billed time is what a service charged. Times of different kinds do not compare. " +
	"Time to solution is the time until an optimal plan has been seen with 99% probability: set-up (encoding, embedding, training) once, " +
	"and sampling by the sample. Repair is not timed and a job's time buys its last depth, so repaired results and earlier depths have no cost."

// Clock names a kind of time, as at the start of a heading.
func Clock(clock analysis.Clock) string {
	switch clock {
	case analysis.Simulated:
		return "Simulated time"
	case analysis.Billed:
		return "Billed time"
	}
	return "Classical time"
}

// Seconds rounds a duration for reading.
func Seconds(seconds float64) string {
	switch {
	case math.IsInf(seconds, 1):
		return "∞"
	case seconds < 1e-3:
		return Magnitude(seconds*1e6) + " µs"
	case seconds < 1:
		return Magnitude(seconds*1e3) + " ms"
	}
	return Magnitude(seconds) + " s"
}

// CostSheets has, for each cost group, quality beside cost, the performance
// profile and the growth with size. They show times, which vary from run to run.
func CostSheets(a *analysis.Analysis) []Sheet {
	groups, more := lists.Head(a.Costs(), maxGroups)
	var sheets []Sheet
	for _, g := range groups {
		sheets = append(sheets, costSheet(g), profileSheet(g), scalingSheet(g))
	}
	sheets = lists.Filter(sheets, func(s Sheet) bool { return len(s.Rows) > 0 })
	if more > 0 {
		sheets[len(sheets)-1].leftOut(more, "group", "timings.summary.csv")
	}
	return sheets
}

func costSheet(g *analysis.CostGroup) Sheet {
	sheet := Sheet{
		Title:   fmt.Sprintf("%s: quality and cost on %s", Clock(g.Clock), Count(len(g.Instances), "instance")),
		Note:    "Times are medians over " + Enumerate(g.Instances, MarkedInstance) + ".",
		Names:   1,
		Columns: []string{"Solver", "Expected AR", "Best AR", "Runs", "Feasible runs", "Optimal runs", "Time of a run", "Time to solution"},
	}
	shown, more := lists.Head(g.Rows, MaxRows)
	for _, row := range shown {
		toSolution := "unknown"
		if row.TimeToSolution != nil {
			toSolution = Seconds(*row.TimeToSolution)
		}
		sheet.add(Standing(row.Standing), Ratio(row.Expected), Ratio(row.Best),
			strconv.Itoa(row.Runs), strconv.Itoa(row.Feasible), strconv.Itoa(row.Optimal), Seconds(row.Seconds), toSolution)
	}
	if sheet.has("∞") {
		sheet.remark("∞ means that half or more of them were never solved.")
	}
	if sheet.has("unknown") {
		sheet.remark("Time to solution is unknown where a job did not time its samples apart from its training, as in an older cache.")
	}
	sheet.remark(UnprovenNote(g.Instances))
	sheet.leftOut(more, "row", "timings.summary.csv")
	return sheet
}

func profileSheet(g *analysis.CostGroup) Sheet {
	if len(g.Profiles) < 2 {
		return Sheet{}
	}
	sheet := Sheet{
		Title:   Clock(g.Clock) + ": performance profile",
		Note:    "The share of those instances on which a solver's time to solution is within a factor of the shortest.",
		Names:   1,
		Columns: []string{"Solver", "Fastest", "Within 2×", "Within 10×", "Within 100×", "Solved at all"},
	}
	shown, more := lists.Head(g.Profiles, MaxRows)
	for _, profile := range shown {
		shares := lists.Map([]float64{1, 2, 10, 100, math.Inf(1)}, func(factor float64) string { return Ratio(profile.Within(factor)) })
		sheet.add(append([]string{SeriesOn(profile.Series, g.Instances)}, shares...)...)
	}
	sheet.leftOut(more, "row", "timings.summary.csv")
	return sheet
}

func scalingSheet(g *analysis.CostGroup) Sheet {
	sheet := Sheet{
		Title: Clock(g.Clock) + ": time to solution against size",
		Note: "The slope is that of log10(time to solution) against requests, with its 95% bootstrap interval: 0.1 is ten times " +
			"as long for ten more requests. Each row is fitted on its own instances and holds only for their sizes.",
		Names:   1,
		Columns: []string{"Solver", "Instances fitted", "Never solved", "Requests", "Slope", "Interval"},
	}
	slope := func(x float64) string { return strconv.FormatFloat(x, 'f', 4, 64) }
	shown, more := lists.Head(lists.Filter(g.Scalings, func(s analysis.Scaling) bool { return s.Fit != nil }), MaxRows)
	for _, s := range shown {
		sheet.add(Series(s.Series), strconv.Itoa(len(s.Points)-s.Unsolved), strconv.Itoa(s.Unsolved),
			fmt.Sprintf("%d–%d", s.Smallest, s.Largest), slope(s.Fit.Slope), slope(s.Fit.Low)+" to "+slope(s.Fit.High))
	}
	if !lists.All(shown, func(s analysis.Scaling) bool { return s.Unsolved == 0 }) {
		sheet.remark("Instances that were never solved cannot be fitted, so a slope with any of those flatters its solver.")
	}
	sheet.leftOut(more, "row", "timings.summary.csv")
	return sheet
}
