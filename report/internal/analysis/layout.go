package analysis

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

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

// Title returns the report's heading.
func (a *Analysis) Title() string { return cmp.Or(a.Layout.Title, a.Name) }

// Label returns what the pages call a solver, an encoding or a family of them.
func (a *Analysis) Label(name string) string { return cmp.Or(a.Layout.Labels[name], name) }

// blockLabel gives a block without a label of its own that of its family.
func (a *Analysis) blockLabel(b *Block) string {
	if a.Layout.Labels[b.Name] == "" && a.Layout.Labels[b.Family] != "" {
		return a.Layout.Labels[b.Family] + "[" + b.Each + "]"
	}
	return a.Label(b.Name)
}

func (b *Block) family() string { return cmp.Or(b.Family, b.Name) }

// Select returns the scored series that a figure's selector stands for. That is
// "solver variant / encoding", of which the variant and either side may be left
// out. Without a variant it stands for the last depth. A family stands for all of
// its blocks.
func (a *Analysis) Select(selector string) []*Series {
	return lists.Filter(a.Series, func(s *Series) bool { return s.Scored() && slices.Contains(s.selectors(), selector) })
}

func (s *Series) selectors() []string {
	var solvers, selectors []string
	encodings := []string{s.Encoding, s.EncodingBlock.family()}
	for _, solver := range []string{s.Solver, s.Family} {
		solvers = append(solvers, solver+" "+s.Variant.Name)
		if s.Final {
			solvers = append(solvers, solver)
		}
	}
	if s.Final {
		selectors = append(selectors, encodings...)
	}
	for _, solver := range solvers {
		selectors = append(selectors, solver, solver+" / "+encodings[0], solver+" / "+encodings[1])
	}
	return selectors
}
