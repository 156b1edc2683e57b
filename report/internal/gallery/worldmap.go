package gallery

import (
	_ "embed" // for the coastlines
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/report/internal/figure"
	"smpprun/report/internal/lists"
)

//go:embed coasts.txt
var coasts string

const (
	// More points of track than these would hide the map. Then only the minutes
	// around the observations are drawn.
	maxTrackPoints = 6000
	// maxNamedTargets is how many targets can have their names beside them.
	maxNamedTargets = 30
)

// A place is a longitude and a latitude, in degrees.
type place struct{ longitude, latitude float64 }

// A window is the part of the Earth that a map shows. East may lie beyond 180°.
type window struct{ west, east, south, north float64 }

// windowAround returns a window with a margin around some targets. It leaves out
// the widest gap in longitude, wherever the date line is.
func windowAround(targets []mission.Target) window {
	world := window{-180, 180, -90, 90}
	if len(targets) == 0 {
		return world
	}
	longitudes := lists.Map(targets, func(t mission.Target) float64 { return t.Longitude })
	latitudes := lists.Map(targets, func(t mission.Target) float64 { return t.Latitude })
	slices.Sort(longitudes)
	w := window{longitudes[0], longitudes[len(longitudes)-1], slices.Min(latitudes), slices.Max(latitudes)}
	for i := 1; i < len(longitudes); i++ {
		if longitudes[i-1]+360-longitudes[i] < w.east-w.west {
			w.west = longitudes[i]
			w.east = longitudes[i-1] + 360
		}
	}
	// The window is about twice as wide as it is high, as measured on the ground.
	height := 1.3 * max(w.north-w.south, (w.east-w.west)*w.squeeze()/2, 4)
	width := 2 * height / w.squeeze()
	if width > 200 {
		return world
	}
	longitude := (w.west + w.east) / 2
	latitude := min(max((w.south+w.north)/2, height/2-90), 90-height/2)
	return window{longitude - width/2, longitude + width/2, latitude - height/2, latitude + height/2}
}

// squeeze is the length of a degree of longitude in the middle of the window, over
// that of a degree of latitude.
func (w window) squeeze() float64 { return max(0.2, math.Cos((w.south+w.north)/2*math.Pi/180)) }

// point takes the longitude round to the window's side of the Earth.
func (w window) point(at place) figure.Point {
	middle := (w.west + w.east) / 2
	return figure.Point{X: middle + math.Remainder(at.longitude-middle, 360), Y: at.latitude}
}

// lines joins places, and breaks off where they leave by one edge and return by the other.
func (w window) lines(places []place, style figure.Style) []figure.Line {
	var lines []figure.Line
	var previous figure.Point
	for i, at := range places {
		point := w.point(at)
		if i == 0 || math.Abs(point.X-previous.X) > 180 {
			lines = append(lines, figure.Line{Style: style, Joined: true})
		}
		last := &lines[len(lines)-1]
		last.Points = append(last.Points, point)
		previous = point
	}
	return lines
}

func (w window) plot() figure.Plot {
	x := evenScale("Longitude (°)", w.west, w.east)
	for i, tick := range x.Ticks {
		x.Ticks[i].Label = number(math.Remainder(tick.At, 360))
	}
	plot := figure.Plot{X: x.Axis, Y: evenScale("Latitude (°)", w.south, w.north).Axis}
	for _, coast := range coastlines() {
		plot.Lines = append(plot.Lines, w.lines(coast, figure.Style{Colour: figure.Grey(0x70), Thin: true, Bare: true})...)
	}
	return plot
}

func coastlines() [][]place {
	var all [][]place
	for line := range strings.Lines(coasts) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		var coast []place
		for pair := range slices.Chunk(strings.Fields(line), 2) {
			longitude, _ := strconv.Atoi(pair[0])
			latitude, _ := strconv.Atoi(pair[1])
			coast = append(coast, place{float64(longitude) / 10, float64(latitude) / 10})
		}
		all = append(all, coast)
	}
	return all
}

func (p *painter) worldMap(s schedule) Picture {
	w := windowAround(s.Targets)
	plot := w.plot()
	track := figure.Key{Label: "ground track", Style: figure.Style{Colour: figure.Blend(s.style.Colour, figure.Grey(0xFF), 0.35), Thin: true, Bare: true}, Joined: true}
	tracks, whole := s.tracks()
	if !whole {
		track.Label = "track while observing"
	}
	for _, places := range tracks {
		plot.Lines = append(plot.Lines, w.lines(places, track.Style)...)
	}
	targets, keys := s.targetLines(w)
	plot.Lines = append(plot.Lines, targets...)
	chart := figure.Chart{Rows: [][]figure.Plot{{plot}}, Keys: append(keys, track), Aspect: 0.5}
	return Picture{Title: "Map", Caption: "Map of " + s.about() + " Coastlines are from Natural Earth.", Figure: p.figure(chart)}
}

// tracks returns the satellites' whole tracks, or else their parts around the observations.
func (s schedule) tracks() (tracks [][]place, whole bool) {
	places := func(track [][2]float32) []place {
		return lists.Map(track, func(at [2]float32) place { return place{float64(at[1]), float64(at[0])} })
	}
	if len(s.Satellites)*len(s.Satellites[0].Track) <= maxTrackPoints {
		return lists.Map(s.Satellites, func(satellite mission.Satellite) []place { return places(satellite.Track) }), true
	}
	type minute struct {
		satellite int32
		step      int
	}
	minutes := lists.Map(s.taken, func(o *mission.Option) minute { return minute{o.Satellite, int(o.Start) / mission.TrackStep} })
	for _, m := range lists.Thin(slices.Compact(minutes), maxTrackPoints/4) {
		track := s.Satellites[m.satellite].Track
		tracks = append(tracks, places(track[min(max(0, m.step-1), len(track)):min(m.step+3, len(track))]))
	}
	return tracks, false
}

// targetLines returns the targets that were never in view, missed and taken, with
// a key for each kind that occurs.
func (s schedule) targetLines(w window) ([]figure.Line, []figure.Key) {
	const unseen, missed, taken = 0, 1, 2
	fate := make([]int, len(s.Targets))
	for i := range s.Options {
		fate[s.Options[i].Target] = missed
	}
	observation := map[int]*mission.Option{}
	for _, o := range s.taken {
		fate[o.Target] = taken
		observation[int(o.Target)] = o
	}
	names := []string{"never in view", "missed", "taken"}
	lines := []figure.Line{
		{Style: figure.Style{Colour: figure.Grey(0x90), Marker: 1, Hollow: true}},
		{Style: figure.Style{Colour: figure.Grey(0x20), Marker: 2, Hollow: true}},
		{Style: s.style},
	}
	// Of very many targets every n-th is drawn, whatever its fate.
	every := 1 + len(s.Targets)/(2*maxTips)
	counts := make([]int, len(lines))
	for i, target := range s.Targets {
		counts[fate[i]]++
		if i%every != 0 {
			continue
		}
		point := w.point(place{target.Longitude, target.Latitude})
		point.Tip = fmt.Sprintf("%s, weight %s\n%s", s.targetName(int32(i)), core.FormatNumber(target.Weight), names[fate[i]])
		if fate[i] == taken {
			point.Tip = s.observationTip(observation[i])
		}
		if len(s.Targets) <= maxNamedTargets {
			point.Label = s.targetName(int32(i))
		}
		lines[fate[i]].Points = append(lines[fate[i]].Points, point)
	}
	var keys []figure.Key
	for kind := taken; kind >= unseen; kind-- {
		lines[kind].Style.Minor = len(s.Targets) > 300
		label := fmt.Sprintf("%s (%d)", names[kind], counts[kind])
		if every > 1 {
			label = fmt.Sprintf("%s (%d, 1 in %d drawn)", names[kind], counts[kind], every)
		}
		if counts[kind] > 0 {
			keys = append(keys, figure.Key{Label: label, Style: lines[kind].Style})
		}
	}
	// The missed ones are mostly the fewer, and must not be hidden.
	return []figure.Line{lines[unseen], lines[taken], lines[missed]}, keys
}
