package phrase

import (
	"fmt"
	"strconv"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
)

const maxPairs = 60

// ComparisonLegend explains the columns of the comparison sheets.
func ComparisonLegend(a *analysis.Analysis) string {
	c := a.Comparisons()
	family := fmt.Sprintf("all %d comparisons of the study", c.Family)
	if c.LeastInstances > 0 {
		family = fmt.Sprintf("the %d comparisons with at least %d instances (the others could not be significant, and get 1)", c.Family, c.LeastInstances)
	}
	return fmt.Sprintf("Each row compares A with B on the instances that both scored; those that share samples count once. "+
		"W–T–L counts those on which A wins, ties and loses, and P is the two-sided sign test's p-value. "+
		"Adjusted P corrects it by Holm's method for %s, and a row is in bold if that is at most %v. "+
		"A difference is the mean of A − B ± the half-width of its 95%% Student-t interval, which is not corrected and decides nothing.",
		family, analysis.Alpha)
}

// ComparisonSheets shows the pairs that are most often asked for, in each metric.
func ComparisonSheets(a *analysis.Analysis) []Sheet {
	solvers, leader := a.SolverPairs()
	var sheets []Sheet
	for _, metric := range analysis.Metrics() {
		sheet := pairSheet(a, "Solvers", solvers, metric)
		if leader != nil {
			sheet.remark("There are too many pairs to list, so B is always the leader: of those that scored the most " +
				"instances, the one with the highest expected AR.")
		}
		sheets = append(sheets, sheet)
	}
	encodings := a.EncodingPairs()
	for _, metric := range analysis.Metrics() {
		sheets = append(sheets, pairSheet(a, "Encodings under one solver", encodings, metric))
	}
	return lists.Filter(sheets, func(s Sheet) bool { return len(s.Rows) > 0 })
}

func pairSheet(a *analysis.Analysis, title string, pairs []analysis.Pair, metric analysis.Metric) Sheet {
	sheet := Sheet{
		Title:   title + ": " + Metric(metric),
		Names:   2,
		Columns: []string{"A", "B", "Instances", "Difference", "W–T–L", "P", "Adjusted P"},
	}
	shown, more := lists.Head(pairs, maxPairs)
	for _, pair := range shown {
		d := a.Compare(pair, metric)
		if d.N == 0 {
			continue
		}
		difference := boundedInterval(d.Estimate, -1)
		if d.Mean > 0 {
			difference = "+" + difference
		}
		// The test is about the wins, which a few large gaps can set against the mean.
		meanAgrees := (d.Mean > 0) == (d.Wins > d.Losses)
		instances := d.Instances()
		sheet.Rows = append(sheet.Rows, []Entry{
			{Text: SeriesOn(d.A, instances)},
			{Text: SeriesOn(d.B, instances)},
			{Text: strconv.Itoa(d.N)},
			{Text: difference, Bold: d.Significant() && meanAgrees},
			{Text: fmt.Sprintf("%d–%d–%d", d.Wins, d.Ties, d.Losses), Bold: d.Significant() && !meanAgrees},
			{Text: PValue(d.P)},
			{Text: PValue(d.Adjusted), Bold: d.Significant()},
		})
	}
	if sheet.has(BeyondMark) {
		sheet.remark(BeyondMark + " The interval reaches beyond −1 or 1, where no difference of ratios can be.")
	}
	if more > 0 && a.Comparisons().Leader != nil {
		sheet.leftOut(more, "pair", "the scores in summary.csv")
	} else {
		sheet.leftOut(more, "pair", "comparisons.csv")
	}
	return sheet
}

// PValue rounds a p-value, but never down to the level of significance.
func PValue(p float64) string {
	switch {
	case p < 0.001:
		return "<0.001"
	case p > analysis.Alpha:
		return Ratio(max(p, analysis.Alpha+0.001))
	}
	return Ratio(p)
}
