package markdown

import (
	"fmt"
	"strconv"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

const maxPairs = 60

func (p *page) comparisons() {
	solvers, leader := p.SolverPairs()
	encodings := p.EncodingPairs()
	if len(solvers)+len(encodings) == 0 {
		return
	}
	p.heading(2, "Paired comparisons")
	p.paragraph("Each row compares A with B on the instances that both scored. A difference is the mean of A − B ± the " +
		"half-width of its 95%% Student-t interval over those instances, in bold if the interval excludes 0. Intervals " +
		"are not corrected for multiple comparisons. W–T–L counts the instances on which A wins, ties and loses, " +
		"and P is the two-sided sign test's p-value, which unlike the interval does not assume normal differences.")
	if len(solvers) > 0 {
		p.heading(3, "Solvers")
		if leader != nil {
			p.paragraph("There are too many pairs to list, so B is always the leader: of those that scored the most " +
				"instances, the one with the highest expected AR.")
		}
		p.pairTable(solvers)
	}
	if len(encodings) > 0 {
		p.heading(3, "Encodings under one solver")
		p.pairTable(encodings)
	}
}

func (p *page) pairTable(pairs []analysis.Pair) {
	shown, more := lists.Head(pairs, maxPairs)
	var rows [][]string
	for _, pair := range shown {
		expected := p.Compare(pair, analysis.ExpectedAR)
		best := p.Compare(pair, analysis.BestAR)
		row := []string{escape(phrase.Series(pair.A)), escape(phrase.Series(pair.B)), strconv.Itoa(expected.N)}
		row = append(row, differenceCells(expected)...)
		rows = append(rows, append(row, differenceCells(best)...))
	}
	p.table(2, []string{"A", "B", "Instances", "Δ expected AR", "W–T–L", "P", "Δ best AR", "W–T–L", "P"}, rows)
	p.leftOut(more, "pair", "the scores in summary.csv")
}

func differenceCells(d analysis.Difference) []string {
	if d.N == 0 {
		return []string{"–", "–", "–"}
	}
	difference := phrase.Interval(d.Estimate)
	if d.Mean > 0 {
		difference = "+" + difference
	}
	if d.Significant() {
		difference = "**" + difference + "**"
	}
	chance := "<0.001"
	if d.P >= 0.001 {
		chance = phrase.Ratio(d.P)
	}
	return []string{difference, fmt.Sprintf("%d–%d–%d", d.Wins, d.Ties, d.Losses), chance}
}
