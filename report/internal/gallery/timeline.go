package gallery

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/report/internal/analysis"
	"smpprun/report/internal/figure"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

const (
	// maxMissions is how many missions are drawn. The largest come first, since a
	// study's other missions are often their parts.
	maxMissions   = 3
	maxSatellites = 60
	// maxTips keeps the page quick where a mission has thousands of things to point at.
	maxTips = 2500
)

// A schedule is the best plan of a mission.
type schedule struct {
	*mission.Mission
	result *analysis.Result
	// taken are the plan's options, by satellite and then by time.
	taken []*mission.Option
	style figure.Style
}

func (p *painter) missionPictures() []Picture {
	if p.Layout.HidePlans {
		return nil
	}
	plans := p.BestPlans()
	slices.SortStableFunc(plans, func(a, b *analysis.Result) int {
		return len(b.Instance.Problem.Choices) - len(a.Instance.Problem.Choices)
	})
	shown, more := lists.Head(plans, maxMissions)
	schedules := lists.Map(shown, p.schedule)
	timelines := pages("timeline", schedules, p.timeline)
	if more > 0 {
		timelines[0].Caption += fmt.Sprintf(" Of %d missions, the %d with the most options are drawn; schedules.csv has all.", len(plans), len(shown))
	}
	// A table of options has no places.
	placed := lists.Filter(schedules, func(s schedule) bool { return len(s.Satellites) > 0 && len(s.Satellites[0].Track) > 0 })
	return append(timelines, pages("map", placed, p.worldMap)...)
}

func (p *painter) schedule(r *analysis.Result) schedule {
	return schedule{
		Mission: r.Instance.Problem.Mission,
		result:  r,
		taken:   r.Observations(),
		style:   figure.Style{Colour: p.styleOf(r.Series.Solver, "", r.Series).Colour},
	}
}

// about says whose plan it is, and how good.
func (s schedule) about() string {
	in := s.result.Instance
	author := phrase.Result(s.result)
	if s.result.Presolved() {
		author = "presolve"
	}
	value := s.result.BestRun.Tally.Best
	verdict := "the bound is " + core.FormatNumber(in.Problem.Value(in.Bound))
	if value == in.Bound {
		verdict = "that is proven optimal"
	}
	return fmt.Sprintf("the best plan for %s, by %s. It takes %d of %s, for a value of %s; %s.",
		in.Label, author, len(s.taken), phrase.Count(len(s.Targets), "target"), core.FormatNumber(in.Problem.Value(value)), verdict)
}

func (s schedule) targetName(target int32) string {
	return phrase.OneLine(cmp.Or(s.Targets[target].Name, s.Targets[target].ID))
}

func (s schedule) observationTip(o *mission.Option) string {
	return fmt.Sprintf("%s, weight %s\n%s\n%s UTC, for %s s", s.targetName(o.Target), core.FormatNumber(o.Weight),
		phrase.OneLine(s.Satellites[o.Satellite].Name), s.Time(o.Start).Format(time.DateTime), number(o.End-o.Start))
}

func (p *painter) timeline(s schedule) Picture {
	satellites, more := lists.Head(s.Satellites, maxSatellites)
	names := lists.Map(satellites, func(satellite mission.Satellite) string { return satellite.Name })
	slices.Reverse(names) // The first is on top.
	x, unit := timeScale(s.Mission)
	plot := figure.Plot{X: x.Axis, Y: categoryAxis("Satellite", names)}
	box := func(satellite int, start, end, height float64) figure.Box {
		row := float64(len(satellites) - 1 - satellite)
		return figure.Box{Left: start / unit, Right: end / unit, Bottom: row - height/2, Top: row + height/2}
	}

	chances := figure.Style{Colour: figure.Grey(0xBB), Marker: 1}
	for satellite := range satellites {
		for _, span := range s.spansInView(satellite) {
			next := box(satellite, span[0], span[1], 0.3)
			next.Fill = chances.Colour
			plot.Boxes = append(plot.Boxes, next)
		}
	}
	for i, o := range s.taken {
		if int(o.Satellite) < len(satellites) {
			next := box(int(o.Satellite), o.Start, o.End, 0.8)
			next.Fill = s.style.Colour
			if i < maxTips {
				next.Tip = s.observationTip(o)
			}
			plot.Boxes = append(plot.Boxes, next)
		}
	}

	observation := s.style
	observation.Marker = chances.Marker
	chart := figure.Chart{
		Rows:       [][]figure.Plot{{plot}},
		Keys:       []figure.Key{{Label: "observation", Style: observation}, {Label: "a target could be taken", Style: chances}},
		PlotHeight: float64(max(60, min(18*len(satellites), max(240, 10*len(satellites))))),
	}
	caption := "Timeline of " + s.about() + " A short observation is drawn longer than it is, so that close ones merge."
	if more > 0 {
		caption += fmt.Sprintf(" For %s, see schedules.csv.", phrase.Count(more, "more satellite"))
	}
	return Picture{Title: "Timeline", Caption: caption, Figure: p.figure(chart)}
}

// spansInView returns when a satellite has options. Gaps too short to see are closed.
func (s schedule) spansInView(satellite int) [][2]float64 {
	var spans [][2]float64
	from, to := s.OptionsOf(satellite)
	for i := from; i < to; i++ {
		o := &s.Options[i]
		last := len(spans) - 1
		if last >= 0 && o.Start <= spans[last][1]+s.Length/400 {
			spans[last][1] = max(spans[last][1], o.End)
		} else {
			spans = append(spans, [2]float64{o.Start, o.End})
		}
	}
	return spans
}

// timeScale spans a mission's horizon, in a unit of so many seconds.
func timeScale(m *mission.Mission) (x scale, unit float64) {
	name := "Hours"
	unit = 3600
	if m.Length < 2*unit {
		name = "Minutes"
		unit = 60
	}
	x = evenScale(name+" from "+m.Time(0).Format(time.DateTime)+" UTC", 0, math.Max(m.Length, 1)/unit)
	return x, unit
}
