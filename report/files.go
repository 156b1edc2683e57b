package report

import (
	"fmt"

	"smpprun/report/internal/gallery"
	"smpprun/report/internal/latex"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/markdown"
	"smpprun/report/internal/table"
)

// Files returns every result file by its slash-separated path. Figures come as
// SVG, and also as PDF if pdf is set.
func (s *Study) Files(pdf bool) (map[string][]byte, error) {
	a := s.analysis()
	s.adaptLateFields(a)
	files := map[string][]byte{}

	tables := lists.Map(s.Tables(), func(t Table) table.Table { return table.Table(t) })
	tables = append(tables, table.Timings(a))
	tables = append(tables, table.OfSolvers(a)...)
	tables = append(tables, lists.Map(s.Extra, func(t Table) table.Table { return table.Table(t) })...)
	if err := addTables(files, tables); err != nil {
		return nil, fmt.Errorf("writing the result tables: %w", err)
	}

	figures := gallery.Draw(a)
	if err := figures.AddFiles(files, pdf); err != nil {
		return nil, err
	}
	files["report.md"] = markdown.Render(a, figures, tables)
	files["summary.tex"] = latex.Render(a)
	return files, nil
}

func addTables(files map[string][]byte, tables []table.Table) error {
	if err := table.CheckNames(tables); err != nil {
		return err
	}
	for _, t := range tables {
		data, err := t.CSV()
		if err != nil {
			return err
		}
		files[t.Name+".csv"] = data
	}
	return nil
}
