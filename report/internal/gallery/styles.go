package gallery

import (
	"cmp"
	"image/color"
	"slices"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/figure"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

// maxShades is how many blocks of one sweep a figure can tell apart.
const maxShades = 3

// styles give each solver one colour and each encoding one marker, for all figures.
// The blocks of a sweep share theirs, and differ in shade.
type styles struct{ solvers, encodings map[string]look }

// A look is a block's place in the palette, or among the markers.
type look struct {
	index int
	// grey is set for a control, whose index counts among the greys.
	grey bool
	// pallor is 0 for full colour, and near 1 for almost white.
	pallor float64
	// stands is set for the blocks of a sweep that are drawn where it is not the subject.
	stands bool
}

func (l look) colour() color.RGBA {
	if l.grey {
		return figure.Grey([]uint8{0x00, 0x80, 0x48, 0xA8}[l.index%4])
	}
	return figure.Colour(l.index)
}

func newStyles(a *analysis.Analysis) *styles {
	// References are seldom drawn, so they come last and leave the best colours to others.
	contenders, references := a.Contenders(1)
	series := slices.Concat(contenders, references, lists.Filter(a.Series, (*analysis.Series).Scored))
	solvers := lists.Map(series, func(s *analysis.Series) *analysis.Block { return s.SolverBlock })
	encodings := lists.Map(series, func(s *analysis.Series) *analysis.Block { return s.EncodingBlock })
	encodings = lists.Filter(encodings, func(b *analysis.Block) bool { return b.Name != "" })
	st := &styles{encodings: looks(encodings)}
	st.solvers = looks(lists.Filter(solvers, func(b *analysis.Block) bool { return !b.Control }))
	for name, control := range looks(lists.Filter(solvers, func(b *analysis.Block) bool { return b.Control })) {
		control.grey = true
		st.solvers[name] = control
	}
	return st
}

// looks returns the blocks' looks by name. A sweep's own is under its family's name.
func looks(blocks []*analysis.Block) map[string]look {
	byName := map[string]look{}
	index := 0
	blocks = lists.Distinct(blocks, func(b *analysis.Block) string { return b.Name })
	for _, family := range lists.GroupBy(blocks, func(b *analysis.Block) string { return cmp.Or(b.Family, b.Name) }) {
		numeric := lists.All(family, func(b *analysis.Block) bool { return b.Key != nil })
		if !numeric && len(family) <= maxShades+1 {
			// A few named blocks are alternatives, and each deserves its own look.
			for _, b := range family {
				byName[b.Name] = look{index: index, stands: true}
				index++
			}
			continue
		}
		if numeric {
			slices.SortStableFunc(family, func(x, y *analysis.Block) int { return cmp.Compare(*x.Key, *y.Key) })
		}
		for i, b := range family {
			byName[b.Name] = look{index: index, pallor: 0.6 * float64(len(family)-1-i) / float64(max(1, len(family)-1))}
		}
		for _, b := range lists.Thin(family, maxShades) {
			standing := byName[b.Name]
			standing.stands = true
			byName[b.Name] = standing
		}
		byName[family[0].Family] = look{index: index}
		index++
	}
	return byName
}

// stands reports whether a series is drawn in the figures that show all solvers.
func (st *styles) stands(s *analysis.Series) bool {
	return st.solvers[s.Solver].stands && (s.Encoding == "" || st.encodings[s.Encoding].stands)
}

func (st *styles) style(s *analysis.Series) figure.Style {
	style := st.styleOf(s.Solver, s.Encoding, s)
	style.Minor = !s.Final
	return style
}

// styleOf takes the names of blocks or of families, and the rest from a series.
func (st *styles) styleOf(solver, encoding string, like *analysis.Series) figure.Style {
	pallor := 1 - (1-st.solvers[solver].pallor)*(1-st.encodings[encoding].pallor)
	style := figure.Style{
		Colour: figure.Blend(st.solvers[solver].colour(), figure.Grey(0xFF), pallor),
		Marker: st.encodings[encoding].index,
		Hollow: like.Emulated(),
		Ringed: like.Variant.Repaired,
	}
	if encoding == "" {
		style.Marker = figure.Star
	}
	return style
}

// keys marks each series as its results on the drawn instances deserve.
func (st *styles) keys(series []*analysis.Series, drawn []*analysis.Instance, joined bool) []figure.Key {
	return lists.Map(series, func(s *analysis.Series) figure.Key {
		return figure.Key{Label: seriesLabel(s, drawn), Style: st.style(s), Joined: joined}
	})
}

func seriesLabel(s *analysis.Series, drawn []*analysis.Instance) string {
	return phrase.OneLine(phrase.SeriesOn(s, drawn))
}
