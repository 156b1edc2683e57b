package report

import (
	"fmt"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/gallery"
	"smpprun/report/internal/latex"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/markdown"
	"smpprun/report/internal/table"
	"smpprun/report/internal/web"
)

// Files returns every result file by its slash-separated path. Figures come as
// SVG, and also as PDF if pdf is set.
func (s *Study) Files(pdf bool) (map[string][]byte, error) {
	a := s.analysis()
	s.adaptLateFields(a)
	files := map[string][]byte{}

	tables, err := s.allTables(a)
	if err == nil {
		err = addTables(files, append(tables, table.Costs(a)))
	}
	if err != nil {
		return nil, fmt.Errorf("writing the result tables: %w", err)
	}

	for _, figure := range s.Layout.Figures {
		if err := figure.CheckName(); err != nil {
			return nil, err
		}
	}
	figures := gallery.Draw(a)
	if err := figures.AddFiles(files, pdf); err != nil {
		return nil, err
	}
	files["report.md"] = markdown.Render(a, figures, tables)
	files["summary.tex"] = latex.Render(a)
	files["ranking.tex"] = latex.RenderRanking(a)
	files["timings.md"] = markdown.RenderCosts(a, figures.Costs)
	files["timings.tex"] = latex.RenderCosts(a)
	files["report.html"], err = web.Render(a, figures)
	if err != nil {
		return nil, fmt.Errorf("writing report.html: %w", err)
	}
	return files, nil
}

// allTables returns the tables that report.md names.
func (s *Study) allTables(a *analysis.Analysis) ([]table.Table, error) {
	convert := func(t Table) table.Table { return table.Of(t.Name, t.Columns, t.Rows) }
	own := append(mainTables(a), table.Ranking(a), table.Comparisons(a), table.Timings(a))
	baselines := table.Baselines(a)
	if len(baselines.Rows()) > 0 {
		own = append(own, baselines)
	}
	return table.Join(own, append(lists.Map(s.Extra, convert), table.OfSolvers(a)...))
}

func addTables(files map[string][]byte, tables []table.Table) error {
	for _, t := range tables {
		data, err := t.CSV()
		if err != nil {
			return err
		}
		files[t.Name+".csv"] = data
	}
	return nil
}
