package gallery

import (
	"cmp"
	"fmt"
	"slices"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/figure"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

const (
	// maxSeries is how many series one panel can hold.
	maxSeries = 10
	// Beyond maxNamedInstances, the x axis shows sizes in place of names.
	maxNamedInstances = 14
	maxSizes          = 40
)

// resultPictures draws the figures that the study asks for. Unless one of them is
// named results, it adds the figure of all solvers under that name.
func (p *painter) resultPictures() []Picture {
	var pictures []Picture
	replaced := false
	for _, wanted := range p.Layout.Figures {
		var series []*analysis.Series
		for _, selector := range wanted.Series {
			series = append(series, p.Select(selector)...)
		}
		series = lists.Distinct(series, func(s *analysis.Series) *analysis.Series { return s })
		if len(series) == 0 {
			continue
		}
		replaced = replaced || wanted.Name == "results"
		pictures = append(pictures, pages(wanted.Name, lists.Split(series, maxSeries), func(part []*analysis.Series) Picture {
			return p.resultPicture(selection{part, analysis.ScoredBy(part)}, wanted)
		})...)
	}
	if replaced {
		return pictures
	}
	return append(pictures, p.allResults()...)
}

func (p *painter) allResults() []Picture {
	contenders, references := p.Contenders(1)
	drawn := lists.Filter(contenders, p.stands)
	pictures := pages("results", p.comparable(drawn), func(next selection) Picture {
		contested := next.contested()
		picture := p.resultPicture(contested, analysis.Figure{})
		if len(contested.instances) < len(next.instances) {
			picture.Caption += " Instances on which only its controls have a score are left out."
		}
		return picture
	})
	if len(pictures) > 0 && len(references) > 0 {
		pictures[0].Caption += " Left out for an AR of 1 throughout: " + phrase.Enumerate(references, phrase.Series) + "."
	}
	if len(pictures) > 0 && len(drawn) < len(contenders) {
		pictures[0].Caption += fmt.Sprintf(" A sweep is drawn at %d of its values, from its first to its last.", maxShades)
	}
	return pictures
}

// A selection is the series and instances of one figure.
type selection struct {
	series    []*analysis.Series
	instances []*analysis.Instance
}

// contested drops the instances that only controls scored. A control runs on all,
// and its largest would squeeze the solvers into a corner.
func (s selection) contested() selection {
	solvers := lists.Filter(s.series, func(one *analysis.Series) bool { return !one.Control })
	instances := lists.Filter(s.instances, func(in *analysis.Instance) bool {
		return slices.ContainsFunc(solvers, func(solver *analysis.Series) bool { return solver.On(in).Credited() })
	})
	if len(instances) == 0 {
		return s
	}
	return selection{s.series, instances}
}

// comparable shares series out among figures. If they are too many for one, those
// that ran on the same instances stay together.
func (p *painter) comparable(series []*analysis.Series) []selection {
	if len(series) > 0 && len(series) <= maxSeries {
		return []selection{{series, analysis.ScoredBy(series)}}
	}
	var selections []selection
	drawn := map[*analysis.Series]bool{}
	isNew := func(s *analysis.Series) bool { return !drawn[s] }
	for _, g := range p.Ranking() {
		if g.Widens {
			continue
		}
		inGroup := make(map[*analysis.Series]bool, len(g.Standings))
		for _, standing := range g.Standings {
			inGroup[standing.Series] = true
		}
		members := lists.Filter(series, func(s *analysis.Series) bool { return inGroup[s] })
		// A series that was drawn before comes again only as a rival, on the instances of the new ones.
		for _, part := range panelSized(members) {
			if slices.ContainsFunc(part, isNew) {
				selections = append(selections, selection{part, analysis.ScoredBy(lists.Filter(part, isNew))})
			}
			for _, s := range part {
				drawn[s] = true
			}
		}
	}
	return selections
}

// panelSized splits series that are too many for a panel. Each solver's encodings
// stay side by side, and the controls are in every part.
func panelSized(series []*analysis.Series) [][]*analysis.Series {
	if len(series) <= maxSeries {
		return [][]*analysis.Series{series}
	}
	controls, _ := lists.Head(lists.Filter(series, func(s *analysis.Series) bool { return s.Control }), 2)
	others := lists.Filter(series, func(s *analysis.Series) bool { return !slices.Contains(controls, s) })
	parts := pack(lists.GroupBy(others, func(s *analysis.Series) string { return s.Family }), maxSeries-len(controls))
	return lists.Map(parts, func(part []*analysis.Series) []*analysis.Series { return slices.Concat(part, controls) })
}

// pack joins neighbouring sets as far as a limit allows, and splits larger ones.
func pack[T any](sets [][]T, limit int) [][]T {
	var packed [][]T
	for _, set := range sets {
		last := len(packed) - 1
		if last >= 0 && len(packed[last])+len(set) <= limit {
			packed[last] = slices.Concat(packed[last], set)
		} else {
			packed = append(packed, lists.Split(set, limit)...)
		}
	}
	return packed
}

func (p *painter) resultPicture(drawn selection, wanted analysis.Figure) Picture {
	series := drawn.series
	instances := drawn.instances
	slices.SortStableFunc(instances, func(a, b *analysis.Instance) int { return a.Requests() - b.Requests() })
	bySize := len(instances) > maxNamedInstances
	keys := p.keys(series, instances, bySize)
	var panels []panel
	var shares []float64
	for _, side := range splitByCapacity(instances) {
		var next panel
		share := 1.0
		if bySize {
			next = p.sizePanel(side, series, keys)
		} else {
			next = p.namePanel(side, series, keys)
			share = float64(max(3, len(side)))
		}
		next.title = "Without capacity"
		if side[0].HasCapacity() {
			next.title = "With capacity"
		}
		panels = append(panels, next)
		shares = append(shares, share)
	}
	chart, rowNotes := scoreChart(panels)
	chart.Shares = shares
	chart.Width = wanted.Width

	caption := "Expected AR and best AR, with instances in order of their requests." + barNote(panels, "repetitions")
	if bySize {
		caption = "Expected AR and best AR against size. A point is the mean over the instances of its size that all series drawn there scored." +
			barNote(panels, "those instances, or over repetitions where there is one")
	}
	if len(lists.Distinct(instances, (*analysis.Instance).Requests)) > maxSizes {
		caption += fmt.Sprintf(" A panel shows at most %d sizes, evenly spread.", maxSizes)
	}
	if wanted.Title != "" {
		caption = wanted.Title + ". " + caption
	}
	caption += rowNotes + markNotes(series) + phrase.UnprovenNote(instances)
	return Picture{Title: cmp.Or(wanted.Title, "Approximation ratios"), Caption: caption, Figure: p.figure(chart)}
}

// splitByCapacity returns the instances without a capacity and those with one, as
// far as there are any.
func splitByCapacity(instances []*analysis.Instance) [][]*analysis.Instance {
	sides := lists.GroupBy(instances, (*analysis.Instance).HasCapacity)
	if sides[0][0].HasCapacity() {
		slices.Reverse(sides)
	}
	return sides
}

func (p *painter) namePanel(instances []*analysis.Instance, series []*analysis.Series, keys []figure.Key) panel {
	width := min(0.85, 0.2*float64(len(series)))
	x := categoryAxis("Instance", lists.Map(instances, phrase.MarkedInstance))
	stops := lists.Map(instances, func(in *analysis.Instance) []*analysis.Instance { return []*analysis.Instance{in} })
	place := func(stop, i int) float64 { return float64(stop) + dodge(i, len(series), width) }
	return panel{x: x, traces: p.traces(stops, series, keys, place)}
}

func (p *painter) sizePanel(instances []*analysis.Instance, series []*analysis.Series, keys []figure.Key) panel {
	stops := lists.Thin(lists.GroupBy(instances, (*analysis.Instance).Requests), maxSizes)
	sizes := lists.Map(stops, func(alike []*analysis.Instance) float64 { return float64(alike[0].Requests()) })
	x := stopScale("Requests", sizes, true)
	width := (x.Max - x.Min) * min(0.008*float64(len(series)), 0.3/float64(len(stops)))
	place := func(stop, i int) float64 { return x.place(sizes[stop]) + dodge(i, len(series), width) }
	return panel{x: x.Axis, traces: p.traces(stops, series, keys, place)}
}

// traces follows each series through the stops, each of which is some instances.
func (p *painter) traces(stops [][]*analysis.Instance, series []*analysis.Series, keys []figure.Key, place func(stop, i int) float64) []trace {
	traces := lists.Map(keys, func(key figure.Key) trace { return trace{key: key} })
	for stop, instances := range stops {
		present := lists.Filter(series, func(s *analysis.Series) bool {
			return slices.ContainsFunc(instances, func(in *analysis.Instance) bool { return s.On(in).Credited() })
		})
		common := analysis.Common(instances, present)
		// Series with nothing in common at this size cannot all be drawn. Those that scored least give way.
		slices.SortStableFunc(present, func(x, y *analysis.Series) int { return len(y.Results) - len(x.Results) })
		for len(common) == 0 {
			present = present[:len(present)-1]
			common = analysis.Common(instances, present)
		}
		common = p.Distinct(common, present)
		for k, mean := range p.Means(common, present) {
			i := slices.Index(series, present[k])
			about := fmt.Sprintf("%s\n%s, %s", traces[i].key.Label, describe(common), phrase.Count(common[0].Requests(), "request"))
			traces[i].scores = append(traces[i].scores, score{place(stop, i), about, mean})
		}
	}
	return traces
}
