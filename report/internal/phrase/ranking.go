package phrase

import (
	"fmt"
	"strconv"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
)

const maxGroups = 12

// RankingLegend explains the columns of the ranking sheets.
const RankingLegend = "Each table has means over instances that all of its rows scored, so rows compare within a table and not across tables. " +
	"Rank is by expected AR; the paired comparisons say which gaps are more than chance. The optimal columns count instances. " +
	"Samples to solution is the median of the samples needed to see an optimal plan with 99% probability, and ∞ if half or more gave none."

// RankingSheets has a sheet for each group that adds a series or has a contest.
func RankingSheets(a *analysis.Analysis) []Sheet {
	groups := lists.Filter(a.Ranking(), func(g *analysis.Group) bool { return !g.Widens || len(g.Headline()) > 1 })
	shown, more := lists.Head(groups, maxGroups)
	sheets := lists.Map(shown, func(g *analysis.Group) Sheet { return rankingSheet(a, g) })
	if more > 0 {
		sheets[len(sheets)-1].leftOut(more, "group", "ranking.csv")
	}
	return sheets
}

func rankingSheet(a *analysis.Analysis, g *analysis.Group) Sheet {
	sheet := Sheet{
		Title: fmt.Sprintf("Group %d: %s", g.Number, Count(len(g.Instances), "instance")),
		Names: 2,
		Columns: []string{
			"Rank", "Solver", "Expected AR", "Best AR", "Feasible", "Optimal in any run", "Optimal in every run", "Samples to solution",
		},
	}
	headline := g.Headline()
	shown, more := lists.Head(headline, MaxRows)
	for _, s := range shown {
		sheet.add(strconv.Itoa(s.Rank), Standing(s), Ratio(s.Expected), Ratio(s.Best), Ratio(s.FeasibleRate),
			Solved(s.OptimalInAny), Solved(s.OptimalInEvery), Magnitude(s.SamplesToSolution))
	}
	if len(g.Instances) < len(a.Instances) {
		sheet.remark("Instances: " + Enumerate(g.Instances, MarkedInstance) + ".")
	}
	if g.Twins > 0 {
		sheet.remark(fmt.Sprintf("Left out for repeating another's samples: %s.", Count(g.Twins, "twin")))
	}
	if len(headline) < len(g.Standings) {
		sheet.remark("The missing ranks are those of other depths; see ranking.csv.")
	}
	sheet.remark(HeadStartNote(a, g))
	sheet.remark(UnprovenNote(g.Instances))
	sheet.leftOut(more, "row", "ranking.csv")
	return sheet
}

// HeadStartNote returns a sentence if presolve has a part in the group's ratios.
func HeadStartNote(a *analysis.Analysis, g *analysis.Group) string {
	starts := analysis.HeadStarts(g.Models())
	if len(starts) == 0 {
		return ""
	}
	share := func(h analysis.HeadStart) string { return Ratio(h.Mean) + " under " + a.Label(h.Encoding) }
	return "Presolve alone gives an AR of " + few(starts, share, "and") + " here."
}

// Solved counts proven optima, and after them the best plans found.
func Solved(solved analysis.Solved) string {
	if solved.Unproven == 0 {
		return strconv.Itoa(solved.Proven)
	}
	return fmt.Sprintf("%d + %d†", solved.Proven, solved.Unproven)
}

// CoverageSheets has one sheet that counts each method's instances, unless all
// scored all.
func CoverageSheets(a *analysis.Analysis) []Sheet {
	coverages := a.Coverages()
	if lists.All(coverages, func(c *analysis.Coverage) bool { return c.Scored == len(a.Instances) }) {
		return nil
	}
	sheet := Sheet{
		Title:   "Instances by solver",
		Names:   1,
		Columns: []string{"Solver", "Scored", "Settled by presolve", "Skipped", "Failed", "Not run"},
	}
	anyTuned := !lists.All(coverages, func(c *analysis.Coverage) bool { return c.TunedOn == 0 })
	if anyTuned {
		sheet.Columns = append(sheet.Columns, "Tuned on")
	}
	shown, more := lists.Head(coverages, MaxRows)
	for _, c := range shown {
		counts := lists.Map([]int{c.Scored, c.Presolved, c.Skipped, c.Failed, c.NotGiven}, strconv.Itoa)
		if anyTuned {
			counts = append(counts, strconv.Itoa(c.TunedOn))
		}
		sheet.add(append([]string{Method(c.Method)}, counts...)...)
	}
	sheet.leftOut(more, "row", "summary.csv")
	return []Sheet{sheet}
}

// BaselineSheets has a sheet for each series whose solver gave baselines.
func BaselineSheets(a *analysis.Analysis) []Sheet {
	summaries, _ := lists.Head(a.BaselineSummaries(), maxGroups)
	return lists.Map(summaries, func(summary analysis.BaselineSummary) Sheet {
		sheet := Sheet{Title: "Expected AR of " + Series(summary.Series) + " and its baselines", Names: 1, Columns: []string{"Instance", "Solver"}}
		for _, baseline := range summary.Baselines {
			sheet.Columns = append(sheet.Columns, baseline.Name)
		}
		shown, more := lists.Head(summary.Results, maxGridRows)
		for _, r := range shown {
			ratios := lists.Map(r.Baselines(), func(b analysis.Baseline) string { return Ratio(b.AR) })
			sheet.add(append([]string{MarkedInstance(r.Instance), Ratio(r.Expected.Mean)}, ratios...)...)
		}
		sheet.remark(UnprovenNote(lists.Map(shown, func(r *analysis.Result) *analysis.Instance { return r.Instance })))
		sheet.leftOut(more, "instance", "baselines.csv")
		return sheet
	})
}
