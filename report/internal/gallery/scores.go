package gallery

import (
	"fmt"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/figure"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
	"smpprun/report/internal/stats"
)

// A panel is a column of a figure of scores, which has a row for each metric.
type panel struct {
	title  string
	x      figure.Axis
	traces []trace
}

// A trace is one line of a panel.
type trace struct {
	key    figure.Key
	scores []score
}

// A score is a mean at a place on the x axis. about says what it is a mean of.
type score struct {
	x     float64
	about string
	analysis.Mean
}

// scoreChart draws panels side by side, and returns sentences about its rows.
func scoreChart(panels []panel) (chart figure.Chart, rowNotes string) {
	var all []score
	for _, p := range panels {
		for _, t := range p.traces {
			// The faint lines of single instances have no say in the kind of scale.
			if !t.key.Style.Thin {
				all = append(all, t.scores...)
			}
			if t.key.Label != "" {
				chart.Keys = append(chart.Keys, t.key)
			}
		}
	}
	chart.Keys = lists.Distinct(chart.Keys, func(k figure.Key) figure.Key { return k })

	addRow := func(y scale, name string, of func(score) stats.Estimate) {
		chart.Rows = append(chart.Rows, lists.Map(panels, func(p panel) figure.Plot { return p.plot(y, name, of) }))
	}
	logGap := false
	for _, metric := range analysis.Metrics() {
		name := phrase.Metric(metric)
		y := ratioScale(name, lists.Map(all, func(s score) float64 { return s.Of(metric).Mean }), tops(panels, metric)...)
		logGap = logGap || y.Label != name
		addRow(y, name, func(s score) stats.Estimate { return s.Of(metric) })
	}
	if logGap {
		rowNotes += " On a log gap axis each step is ten times nearer to 1, and 1 itself has the top line."
	}

	// Where the best sample is mostly optimal, what differs is how often a sample is.
	if 2*lists.Count(all, func(s score) bool { return s.Best.Mean == 1 }) > len(all) {
		const name = "Chance of the optimum"
		y := chanceScale(name, lists.Map(all, func(s score) float64 { return s.SuccessRate }))
		addRow(y, name, func(s score) stats.Estimate { return stats.Estimate{N: 1, Mean: s.SuccessRate} })
		rowNotes += " The last row is the chance that one sample is optimal. Unseen means that no sample was, so the chance may be " +
			"as high as about one over their number; only a statevector gives smaller ones exactly."
	}
	return chart, rowNotes
}

// tops returns how high each score is drawn, with its bar if it has one.
func tops(panels []panel, metric analysis.Metric) []float64 {
	var heights []float64
	for _, p := range panels {
		for _, t := range p.traces {
			for _, s := range t.scores {
				e := s.Of(metric)
				if t.key.Style.Bare {
					e.Margin = 0
				}
				heights = append(heights, e.Mean+e.Margin)
			}
		}
	}
	return heights
}

func (p panel) plot(y scale, name string, of func(score) stats.Estimate) figure.Plot {
	plot := figure.Plot{Title: p.title, X: p.x, Y: y.Axis}
	for _, t := range p.traces {
		line := figure.Line{Style: t.key.Style, Joined: t.key.Joined}
		for _, s := range t.scores {
			point := y.point(s.x, of(s), fmt.Sprintf("%s\n%s: %s", s.about, name, phrase.Interval(of(s))))
			if line.Style.Bare {
				point = figure.Point{X: point.X, Y: point.Y, Tip: point.Tip}
			}
			line.Points = append(line.Points, point)
		}
		plot.Lines = append(plot.Lines, line)
	}
	return plot
}

// barNote says what the bars of some panels are, if they have any.
func barNote(panels []panel, over string) string {
	for _, p := range panels {
		for _, t := range p.traces {
			if !t.key.Style.Bare && !lists.All(t.scores, func(s score) bool { return !s.Expected.HasInterval() }) {
				return " Bars are 95% intervals over " + over + ", cut at 0 and 1."
			}
		}
	}
	return " Each point is a single run, and has no interval."
}

// describe names a few instances, and counts more.
func describe(instances []*analysis.Instance) string {
	if len(instances) == 1 {
		return phrase.OneLine(phrase.MarkedInstance(instances[0]))
	}
	return phrase.Count(len(instances), "instance")
}
