package report

import (
	"fmt"
	"regexp"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
)

// A Layout says how the pages and figures look. It changes no CSV file.
type Layout struct {
	// Title replaces the study's name in headings.
	Title string
	// Labels replace the names of solvers, encodings and their families.
	Labels map[string]string
	// Width is that of every figure, in points of 1/72 inch. With 0 it is 500.
	Width   float64
	Figures []Figure
	// HidePlans leaves out the timelines and maps, which show the missions' own data.
	HidePlans bool
}

// A Figure is a figure of the results of some series. One that is named "results"
// takes the place of the figure of all series.
type Figure struct {
	// Name is the file's, without folder and extension.
	Name, Title string
	// Each of Series is "solver variant / encoding", of which the variant and either
	// side may be left out. A family stands for all of its blocks.
	Series []string
	// Width is as in Layout, whose width it has if this is 0.
	Width float64
}

var (
	figureName = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)
	// Later pages of a figure have a hyphen in their names, as do the other figures.
	takenFigureName = regexp.MustCompile(`^(depth|sweep|timeline|map|timings)$`)
)

// CheckName returns an error if the figure's file could not have its name.
func (f Figure) CheckName() error {
	if !figureName.MatchString(f.Name) {
		return fmt.Errorf("a figure is named %q; use lower-case letters, digits and _", f.Name)
	}
	if takenFigureName.MatchString(f.Name) {
		return fmt.Errorf("a figure is named %q, like one that the report draws itself", f.Name)
	}
	return nil
}

func (l Layout) adapt() analysis.Layout {
	figures := lists.Map(l.Figures, func(f Figure) analysis.Figure { return analysis.Figure(f) })
	return analysis.Layout{Title: l.Title, Labels: l.Labels, Width: l.Width, Figures: figures, HidePlans: l.HidePlans}
}
