package gallery

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/figure"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
	"smpprun/report/internal/stats"
)

// maxTimedPoints is how many instances of one series a cost figure shows.
const maxTimedPoints = 100

// costPictures gives each cost group figures of its own, so that no axis has two
// kinds of time.
func (p *painter) costPictures() []Picture {
	groups := p.Costs()
	profiled := lists.Filter(groups, func(g *analysis.CostGroup) bool {
		drawn := p.drawnProfiles(g)
		return len(drawn) > 1 && slices.ContainsFunc(drawn, func(profile analysis.Profile) bool { return len(profile.Factors) > 0 })
	})
	scaled := lists.Filter(groups, func(g *analysis.CostGroup) bool { return len(p.drawnScalings(g)) > 0 })
	return slices.Concat(
		pages("timings-quality", lists.Filter(groups, func(g *analysis.CostGroup) bool { return len(g.Rows) > 1 }), p.qualityPicture),
		pages("timings-profile", profiled, p.profilePicture),
		pages("timings-scaling", scaled, p.scalingPicture),
	)
}

// firstThatStand keeps as many items as a panel holds, of series that stand for their sweeps.
func firstThatStand[T any](p *painter, items []T, series func(T) *analysis.Series) []T {
	if len(items) > maxSeries {
		items = lists.Filter(items, func(item T) bool { return p.stands(series(item)) })
	}
	shown, _ := lists.Head(items, maxSeries)
	return shown
}

func leftOutNote(drawn, all int) string {
	if drawn == all {
		return ""
	}
	return fmt.Sprintf(" Of %d series, %d are drawn.", all, drawn)
}

func (p *painter) qualityPicture(g *analysis.CostGroup) Picture {
	rows := firstThatStand(p, g.Rows, func(row analysis.CostRow) *analysis.Series { return row.Series })
	series := lists.Map(rows, func(row analysis.CostRow) *analysis.Series { return row.Series })
	x := decadeScale(phrase.Clock(g.Clock)+" of a run", lists.Map(rows, func(row analysis.CostRow) float64 { return row.Seconds }), phrase.Seconds)
	y := ratioScale("Expected AR", lists.Map(rows, func(row analysis.CostRow) float64 { return row.Expected }))
	plot := figure.Plot{X: x.Axis, Y: y.Axis}
	for _, row := range rows {
		tip := fmt.Sprintf("%s\nExpected AR: %s\nTime of a run: %s", seriesLabel(row.Series, g.Instances), phrase.Ratio(row.Expected), phrase.Seconds(row.Seconds))
		point := y.point(x.place(row.Seconds), stats.Estimate{Mean: row.Expected}, tip)
		plot.Lines = append(plot.Lines, figure.Line{Style: p.style(row.Series), Points: []figure.Point{point}})
	}
	caption := fmt.Sprintf("%s against quality on %s: the median time of a run, and the mean expected AR. Up and to the left is better.",
		phrase.Clock(g.Clock), describe(g.Instances))
	return Picture{
		Title:   "Quality against time",
		Caption: caption + leftOutNote(len(rows), len(g.Rows)) + markNotes(series) + phrase.UnprovenNote(g.Instances),
		Figure:  p.figure(figure.Chart{Rows: [][]figure.Plot{{plot}}, Keys: p.keys(series, g.Instances, false)}),
	}
}

func (p *painter) drawnProfiles(g *analysis.CostGroup) []analysis.Profile {
	return firstThatStand(p, g.Profiles, func(profile analysis.Profile) *analysis.Series { return profile.Series })
}

func (p *painter) profilePicture(g *analysis.CostGroup) Picture {
	profiles := p.drawnProfiles(g)
	series := lists.Map(profiles, func(profile analysis.Profile) *analysis.Series { return profile.Series })
	factors := []float64{1}
	for _, profile := range profiles {
		factors = append(factors, profile.Factors...)
	}
	x := decadeScale(phrase.Clock(g.Clock)+" to solution over the shortest", factors, func(factor float64) string { return number(factor) + "×" })
	y := shareScale("Share of the instances")
	plot := figure.Plot{X: x.Axis, Y: y.Axis}
	for _, profile := range profiles {
		steps := figure.Line{Style: p.style(profile.Series), Joined: true, Points: []figure.Point{{Y: profile.Within(1)}}}
		corners := figure.Line{Style: steps.Style}
		steps.Style.Bare = true
		label := seriesLabel(profile.Series, g.Instances)
		for _, factor := range lists.Thin(slices.Compact(append([]float64{1}, profile.Factors...)), maxTimedPoints) {
			corner := figure.Point{X: x.place(factor), Y: profile.Within(factor)}
			steps.Points = append(steps.Points, figure.Point{X: corner.X, Y: steps.Points[len(steps.Points)-1].Y}, corner)
			corner.Tip = fmt.Sprintf("%s\nWithin %s× on a share of %s", label, phrase.Magnitude(factor), phrase.Ratio(corner.Y))
			corners.Points = append(corners.Points, corner)
		}
		steps.Points = append(steps.Points, figure.Point{X: x.Ticks[len(x.Ticks)-1].At, Y: profile.Within(math.Inf(1))})
		corners.Points = lists.Thin(corners.Points, 12)
		plot.Lines = append(plot.Lines, steps, corners)
	}
	caption := fmt.Sprintf("%s: the performance profile on %s. It is the share of them on which a solver's time to solution is within a factor of "+
		"the shortest. A line that ends below 1 never solved the rest.", phrase.Clock(g.Clock), describe(g.Instances))
	return Picture{
		Title:   "Performance profile",
		Caption: caption + leftOutNote(len(profiles), len(g.Profiles)) + markNotes(series) + phrase.UnprovenNote(g.Instances),
		Figure:  p.figure(figure.Chart{Rows: [][]figure.Plot{{plot}}, Keys: p.keys(series, g.Instances, true)}),
	}
}

// drawnScalings is empty unless some series has a fitted line.
func (p *painter) drawnScalings(g *analysis.CostGroup) []analysis.Scaling {
	known := lists.Filter(g.Scalings, func(s analysis.Scaling) bool { return len(s.Points) > 0 })
	drawn := firstThatStand(p, known, func(s analysis.Scaling) *analysis.Series { return s.Series })
	if lists.All(drawn, func(s analysis.Scaling) bool { return s.Fit == nil }) {
		return nil
	}
	return drawn
}

func (p *painter) scalingPicture(g *analysis.CostGroup) Picture {
	scalings := p.drawnScalings(g)
	series := lists.Map(scalings, func(s analysis.Scaling) *analysis.Series { return s.Series })
	var sizes, times []float64
	for _, s := range scalings {
		for _, r := range s.Points {
			sizes = append(sizes, float64(r.Instance.Requests()))
			times = append(times, r.Cost.TimeToSolution)
		}
	}
	x := evenScale("Requests", slices.Min(sizes), slices.Max(sizes)).padded()
	x.Ticks = lists.Filter(x.Ticks, func(tick figure.Tick) bool { return tick.At == math.Trunc(tick.At) })
	y := decadeScale(phrase.Clock(g.Clock)+" to solution", lists.Filter(times, func(t float64) bool { return !math.IsInf(t, 1) }), phrase.Seconds)
	never := y.Max + 0.05*(y.Max-y.Min)
	if math.IsInf(slices.Max(times), 1) {
		y.Ticks = append(y.Ticks, figure.Tick{At: never, Label: "never"})
		y.Max = never + 0.05*(y.Max-y.Min)
	}
	plot := figure.Plot{X: x.Axis, Y: y.Axis}
	keys := p.keys(series, p.Instances, true)
	linesOfColour := map[color.RGBA]int{}
	for i, s := range scalings {
		// A fitted line has no markers, so its dashes must tell a solver's encodings apart.
		style := &keys[i].Style
		style.Pattern = linesOfColour[style.Colour]
		linesOfColour[style.Colour]++
		points := figure.Line{Style: *style}
		for _, r := range lists.Thin(s.Points, maxTimedPoints) {
			seconds := r.Cost.TimeToSolution
			one := []*analysis.Instance{r.Instance}
			tip := fmt.Sprintf("%s\n%s\nTime to solution: %s", seriesLabel(s.Series, one), describe(one), phrase.Seconds(seconds))
			points.Points = append(points.Points, figure.Point{X: float64(r.Instance.Requests()), Y: min(y.place(seconds), never), Tip: tip})
		}
		fitted := figure.Line{Style: points.Style, Joined: true}
		fitted.Style.Bare = true
		if s.Fit != nil {
			for _, size := range []float64{float64(s.Smallest), float64(s.Largest)} {
				fitted.Points = append(fitted.Points, figure.Point{X: size, Y: s.Fit.Intercept + s.Fit.Slope*size})
			}
		}
		plot.Lines = append(plot.Lines, fitted, points)
	}
	caption := phrase.Clock(g.Clock) + " to solution against size. A line is fitted to the solved instances alone, and the tables give its slope " +
		"with a bootstrap interval." + leftOutNote(len(scalings), len(g.Scalings)) + markNotes(series)
	return Picture{
		Title:   "Time to solution against size",
		Caption: caption,
		Figure:  p.figure(figure.Chart{Rows: [][]figure.Plot{{plot}}, Keys: keys}),
	}
}
