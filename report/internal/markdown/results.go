package markdown

import (
	"fmt"
	"slices"
	"strconv"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/gallery"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

// seriesInTable is how many columns of results fit side by side.
const seriesInTable = 6

func (p *page) overview() {
	if len(p.Headline) == 0 {
		return
	}
	p.heading(2, "Overview")
	p.paragraph("A sample's approximation ratio (AR) is its value over the optimum, or 0 if its plan is infeasible. " +
		"A run's expected AR is the mean over its samples, or exact for a statevector; its best AR is that of its best sample.")
	shown, more := lists.Head(p.Headline, maxRows)
	p.table(1, []string{
		"Solver", "Instances scored", "Expected AR", "Best AR", "Feasible", "Optimal in any run", "Optimal in every run", "Samples to solution",
	}, lists.Map(shown, overviewRow))
	p.leftOut(more, "row", "summary.csv")
	p.paragraph("Ratios and rates are means over the instances that a solver scored, so rows with different instances " +
		"do not compare. The *optimal* columns count instances solved to optimality. Samples to solution is the median, " +
		"over those scored, of the samples needed to see an optimal plan with 99%% probability; ∞ means that half or " +
		"more gave none. Time to solution varies from run to run, and is in [timings.csv](timings.csv).")
	if !lists.All(p.Instances, (*analysis.Instance).Proven) {
		p.paragraph("† Instances on which the solver matched the best plan found, which is not proven optimal.")
	}
}

func overviewRow(s *analysis.Series) []string {
	row := []string{escape(phrase.Series(s)), fmt.Sprintf("%d of %d", len(s.Results), s.Tried)}
	if !s.Scored() {
		return append(row, slices.Repeat([]string{"–"}, 6)...)
	}
	o := analysis.Summarize(s.Results)
	return append(row, phrase.Ratio(o.Expected), phrase.Ratio(o.Best), phrase.Ratio(o.FeasibleRate),
		solvedCell(o.OptimalInAny), solvedCell(o.OptimalInEvery), phrase.Magnitude(o.SamplesToSolution))
}

func solvedCell(solved analysis.Solved) string {
	if solved.Unproven == 0 {
		return strconv.Itoa(solved.Proven)
	}
	return fmt.Sprintf("%d + %d†", solved.Proven, solved.Unproven)
}

func (p *page) byInstance(pictures []gallery.Picture) {
	if len(p.Headline) == 0 {
		return
	}
	p.heading(2, "Results")
	p.show(pictures)
	grid := phrase.NewGrid(p.Analysis)
	p.paragraph("%s Only exact values are written as 0 or 1, and a dash means that the solver was not run.%s",
		phrase.CellNote(grid.Series), phrase.UnprovenNote(grid.Instances))
	if len(p.Headline) < len(p.Series) {
		p.paragraph("QAOA is shown at its first and last depth; summary.csv has the others.")
	}
	for _, metric := range analysis.Metrics() {
		p.heading(3, phrase.Metric(metric))
		for _, series := range lists.Split(grid.Series, seriesInTable) {
			p.resultTable(metric, analysis.TriedBy(grid.Instances, series), series)
		}
	}
	p.leftOut(grid.MoreInstances, "instance", "summary.csv")
	p.leftOut(grid.MoreSeries, "column", "summary.csv")
}

func (p *page) resultTable(metric analysis.Metric, instances []*analysis.Instance, series []*analysis.Series) {
	columns := []string{"Instance"}
	for _, s := range series {
		columns = append(columns, escape(phrase.Series(s)))
	}
	var rows [][]string
	for _, in := range instances {
		row := []string{escape(phrase.MarkedInstance(in))}
		for _, s := range series {
			row = append(row, phrase.Cell(in, s, metric))
		}
		rows = append(rows, row)
	}
	p.table(1, columns, rows)
}

func (p *page) embeddings() {
	shown, more := lists.Head(p.Embedded(), maxRows)
	if len(shown) == 0 {
		return
	}
	p.heading(2, "Embeddings")
	p.paragraph("Means over repetitions, with the least and the greatest in brackets where they differ.")
	columns := []string{"Instance", "Solver", "Variables", "Physical qubits", "Longest chain", "Chain break fraction"}
	p.table(2, columns, lists.Map(shown, embeddingRow))
	p.leftOut(more, "row", "embeddings.csv")
}

func embeddingRow(r *analysis.Result) []string {
	variables := "–"
	if r.Model != nil {
		variables = strconv.Itoa(r.Model.Variables)
	}
	summary := r.Embeddings()
	broken := "–"
	if summary.ChainBreakFraction != nil {
		broken = phrase.Ratio(summary.ChainBreakFraction.Mean)
	}
	return []string{
		escape(r.Instance.Label), escape(phrase.Series(r.Series)), variables,
		rangeCell(summary.PhysicalQubits), rangeCell(summary.LongestChain), broken,
	}
}

func rangeCell(r *analysis.Range) string {
	switch {
	case r == nil:
		return "–"
	case r.Least == r.Greatest:
		return phrase.Magnitude(r.Least)
	}
	return fmt.Sprintf("%s (%s–%s)", phrase.Magnitude(r.Mean), phrase.Magnitude(r.Least), phrase.Magnitude(r.Greatest))
}
