package markdown

import (
	"fmt"
	"strconv"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/gallery"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

// seriesInTable is how many columns of results fit side by side.
const seriesInTable = 6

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
		escape(r.Instance.Label), escape(phrase.Result(r)), variables,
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
