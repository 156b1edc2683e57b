package table

import "smpprun/report/internal/analysis"

// Ranking has a row for each series in each group.
func Ranking(a *analysis.Analysis) Table {
	t := newTable("ranking", "group rank encoding solver variant instances expected_ar best_ar")
	t.fill = func(add addRow) {
		for _, g := range a.Ranking() {
			for _, standing := range g.Standings {
				s := standing.Series
				add(int64(g.Number), int64(standing.Rank), s.Encoding, s.Solver, s.Variant.Name,
					int64(len(g.Instances)), standing.Expected, standing.Best)
			}
		}
	}
	return t
}

// Comparisons has a row for each pair of series and metric.
func Comparisons(a *analysis.Analysis) Table {
	t := newTable("comparisons", `encoding_a solver_a variant_a encoding_b solver_b variant_b
		metric instances difference difference_ci wins ties losses p p_adjusted`)
	t.fill = func(add addRow) {
		for _, d := range a.Comparisons().Differences {
			metric := "expected_ar"
			if d.Metric == analysis.BestAR {
				metric = "best_ar"
			}
			add(d.A.Encoding, d.A.Solver, d.A.Variant.Name, d.B.Encoding, d.B.Solver, d.B.Variant.Name,
				metric, int64(d.N), d.Mean, marginCell(d.Estimate), int64(d.Wins), int64(d.Ties), int64(d.Losses), d.P, d.Adjusted)
		}
	}
	return t
}

// Baselines has a row for each baseline of a result's first repetition.
func Baselines(a *analysis.Analysis) Table {
	t := newTable("baselines", runColumns+" baseline expected_ar")
	t.fill = func(add addRow) {
		for _, s := range a.Series {
			for _, r := range s.Results {
				for _, baseline := range r.Baselines() {
					add(append(runNames(r.Runs[0]), baseline.Name, baseline.AR)...)
				}
			}
		}
	}
	return t
}
