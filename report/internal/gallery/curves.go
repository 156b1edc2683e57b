package gallery

import (
	"fmt"
	"slices"
	"strings"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/figure"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

const (
	panelsInRow   = 2
	maxCurves     = 6
	maxStops      = 30
	maxFaintLines = 40
)

// A bundle is curves that share a panel, and the instances that all of them
// scored at every stop.
type bundle struct {
	curves    []*analysis.Curve
	instances []*analysis.Instance
}

// bundles puts curves along the same axis together, as long as none of them loses
// more than half of its instances by that. It stops when no more can be drawn.
func bundles(curves []*analysis.Curve) (all []*bundle, more int) {
	for _, c := range curves {
		own := analysis.Common(analysis.ScoredBy(c.Series()[:1]), c.Series())
		joined := false
		for _, b := range all {
			if joined || len(b.curves) == maxCurves || axisLabel(b.curves[0]) != axisLabel(c) {
				continue
			}
			common := analysis.Common(b.instances, c.Series())
			if len(common) > 0 && 2*len(common) >= max(len(own), len(b.instances)) {
				b.curves = append(b.curves, c)
				b.instances = common
				joined = true
			}
		}
		switch {
		case joined:
			continue
		case len(own) == 0 || len(all) == maxPages*panelsInRow:
			more++
		default:
			all = append(all, &bundle{[]*analysis.Curve{c}, own})
		}
	}
	return all, more
}

func axisLabel(c *analysis.Curve) string {
	switch {
	case c.Swept == "":
		return "Layers"
	case c.Setting == "":
		return phrase.OneLine("for_each key of " + c.Swept)
	}
	return phrase.OneLine(c.Setting)
}

func (p *painter) curvePictures(name, title string, curves []*analysis.Curve) []Picture {
	thinned := false
	for _, c := range curves {
		thinned = thinned || len(c.Stops) > maxStops
		c.Stops = lists.Thin(c.Stops, maxStops)
	}
	all, more := bundles(curves)
	pictures := pages(name, lists.Split(all, panelsInRow), func(row []*bundle) Picture { return p.curvePicture(title, row) })
	if len(pictures) > 0 && thinned {
		pictures[0].Caption += fmt.Sprintf(" A curve shows at most %d values, evenly spread.", maxStops)
	}
	if len(pictures) > 0 && more > 0 {
		pictures[len(pictures)-1].Caption += fmt.Sprintf(" Not drawn: %s; see summary.csv.", phrase.Count(more, "more curve"))
	}
	return pictures
}

func (p *painter) curvePicture(title string, row []*bundle) Picture {
	panels := lists.Map(row, p.curvePanel)
	chart, rowNotes := scoreChart(panels)
	var series []*analysis.Series
	var instances []*analysis.Instance
	for _, b := range row {
		instances = append(instances, b.instances...)
		for _, c := range b.curves {
			series = append(series, c.Series()...)
		}
	}
	caption := title + ". A panel's means are over the instances that have a score at every one of its points." +
		barNote(panels, "those instances, or over repetitions where there is one") + rowNotes + markNotes(series) + phrase.UnprovenNote(instances)
	return Picture{Title: title, Caption: caption, Figure: p.figure(chart)}
}

func (p *painter) curvePanel(b *bundle) panel {
	var series []*analysis.Series
	var values []float64
	for _, c := range b.curves {
		for _, stop := range c.Stops {
			series = append(series, stop.Series)
			values = append(values, stop.X)
		}
	}
	slices.Sort(values)
	values = slices.Compact(values)
	first := b.curves[0]
	x := stopScale(axisLabel(first), values, first.Swept != "")
	next := panel{title: describe(p.Distinct(b.instances, series)), x: x.Axis}
	if len(b.curves) == 1 && len(b.instances) > 1 {
		next.traces = p.instanceTraces(first, b.instances, x)
	}

	// A control that is not among the curves is a level to hold them against.
	controls := lists.Filter(p.Headline, func(s *analysis.Series) bool {
		return s.Control && !slices.Contains(series, s) && len(analysis.Common(b.instances, []*analysis.Series{s})) == len(b.instances)
	})
	controls, _ = lists.Head(controls, 2)
	means := p.Means(b.instances, append(series, controls...))
	for i, key := range p.keys(controls, b.instances, true) {
		key.Style.Bare = true
		level := means[len(series)+i]
		next.traces = append(next.traces, trace{key, []score{{x.Ticks[0].At, key.Label, level}, {x.Ticks[len(values)-1].At, key.Label, level}}})
	}
	for i, c := range b.curves {
		label := p.familyLabel(c.Solver, c.Branch, c.Encoding, c.Series(), b.instances)
		t := trace{key: figure.Key{Label: label, Style: p.styleOf(c.Solver, c.Encoding, c.Stops[0].Series), Joined: true}}
		aside := dodge(i, len(b.curves), (x.Max-x.Min)*min(0.01*float64(len(b.curves)), 0.3/float64(len(values))))
		for _, stop := range c.Stops {
			t.scores = append(t.scores, score{x.place(stop.X) + aside, seriesLabel(stop.Series, b.instances) + "\n" + next.title, means[0]})
			means = means[1:]
		}
		next.traces = append(next.traces, t)
	}
	return next
}

// instanceTraces returns a faint line for each instance, to lie behind their mean.
func (p *painter) instanceTraces(c *analysis.Curve, instances []*analysis.Instance, x scale) []trace {
	key := figure.Key{Label: "one instance", Style: figure.Style{Colour: figure.Grey(0xB8), Thin: true, Bare: true}, Joined: true}
	if len(instances) > maxFaintLines {
		key.Label = fmt.Sprintf("one of %d of the instances", maxFaintLines)
	}
	return lists.Map(lists.Thin(instances, maxFaintLines), func(in *analysis.Instance) trace {
		one := []*analysis.Instance{in}
		t := trace{key: key}
		for i, mean := range p.Means(one, c.Series()) {
			t.scores = append(t.scores, score{x.place(c.Stops[i].X), seriesLabel(c.Stops[i].Series, one) + "\n" + describe(one), mean})
		}
		return t
	})
}

// familyLabel names what some series share, with the marks of all of them.
func (p *painter) familyLabel(solver, branch, encoding string, series []*analysis.Series, drawn []*analysis.Instance) string {
	var doubts analysis.Doubts
	for _, s := range series {
		doubts.Include(s.DoubtsOn(drawn))
	}
	name := strings.TrimSpace(p.Label(solver) + " " + branch)
	if encoding != "" && len(p.Encodings) > 1 {
		name += " / " + p.Label(encoding)
	}
	marks := phrase.Marks(doubts)
	if doubts.Inexact && !lists.All(series, func(s *analysis.Series) bool { return s.DoubtsOn(drawn).Inexact }) {
		doubts.Inexact = false
		marks = phrase.Marks(doubts) + " (partly inexact)"
	}
	return phrase.OneLine(name + marks)
}
