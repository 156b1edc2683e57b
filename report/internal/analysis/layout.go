package analysis

import (
	"cmp"
	"slices"

	"smpprun/report/internal/lists"
)

// A Layout mirrors report.Layout.
type Layout struct {
	Title     string
	Labels    map[string]string
	Width     float64
	Figures   []Figure
	HidePlans bool
}

// A Figure mirrors report.Figure.
type Figure struct {
	Name, Title string
	Series      []string
	Width       float64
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
