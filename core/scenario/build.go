package scenario

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"smpprun/core/budget"
	"smpprun/core/mission"
	"smpprun/core/scenario/internal/orbit"
)

// buildVersion rises whenever the same scenario would build another mission.
const buildVersion = 1

// These count toward the memory budget. They allow for the problem that the
// mission is compiled to, and for its stored form.
const (
	bytesPerOption     = 300
	bytesPerTarget     = 400
	bytesPerTrackPoint = 40
)

// An opening is an option before its lines of sight are worked out. All are
// found first, since they are small, and a mission with too many is refused.
type opening struct {
	start  time.Duration
	target int32
}

// Build finds the scenario's options, and the tracks and sunlit times of its satellites.
func (s *Scenario) Build(ctx context.Context) (*mission.Mission, error) {
	m := &mission.Mission{Start: s.rules.Start, Length: toSeconds(s.rules.Length), Options: s.listed}
	for _, t := range s.targets {
		m.Targets = append(m.Targets, t.Target)
	}
	for _, satellite := range s.satellites {
		m.Satellites = append(m.Satellites, satellite.Satellite)
	}
	if !s.HasOrbits() {
		return m, nil
	}

	trackPoints := int64(len(s.satellites)) * int64(2+s.rules.Length/courseStep)
	if err := budget.Take(ctx, int64(len(s.targets))*bytesPerTarget+trackPoints*bytesPerTrackPoint); err != nil {
		return nil, err
	}
	ground := newGround(s.targets)
	openings := make([][]opening, len(s.satellites))
	total := 0
	for i := range s.satellites {
		f := newFlight(&s.rules, &s.satellites[i], s.rules.ViewStep)
		course := f.course()
		m.Satellites[i].Track = track(course)
		m.Satellites[i].Battery = f.battery()
		for pass := range ground.passes(f, course) {
			openings[i] = f.appendOpenings(openings[i], pass)
			if total+len(openings[i]) > maxOptions {
				return nil, fmt.Errorf("the mission passes the limit of %d options, with satellite %d of %d; "+
					"take a longer step, a shorter horizon, or fewer targets or satellites", maxOptions, i+1, len(s.satellites))
			}
		}
		total += len(openings[i])
		if err := cmp.Or(ctx.Err(), f.err); err != nil {
			return nil, err
		}
	}

	if err := budget.Take(ctx, int64(total)*bytesPerOption); err != nil {
		return nil, err
	}
	m.Options = make([]mission.Option, 0, total)
	for i := range s.satellites {
		f := newFlight(&s.rules, &s.satellites[i], s.rules.ViewStep)
		s.sortOpenings(openings[i])
		for _, opening := range openings[i] {
			option := f.option(opening, &ground.sites[opening.target])
			option.Satellite = int32(i)
			// An option that could not be the satellite's first is dropped, so that
			// every part of a plan without conflicts has none either.
			if !m.Satellites[i].Conflict(nil, &option) {
				m.Options = append(m.Options, option)
			}
		}
		openings[i] = nil
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// sortOpenings puts a satellite's openings in the order of a mission's options.
func (s *Scenario) sortOpenings(openings []opening) {
	slices.SortFunc(openings, func(a, b opening) int {
		if a.start != b.start {
			return cmp.Compare(a.start, b.start)
		}
		return cmp.Or(cmp.Compare(s.targets[a.target].Duration, s.targets[b.target].Duration), cmp.Compare(a.target, b.target))
	})
}

// appendOpenings appends the starts within a pass at which the target is in view
// at both ends of the observation, and at each multiple of the view step between.
func (f *flight) appendOpenings(openings []opening, p pass) []opening {
	step := f.rules.Step
	viewStep := f.rules.ViewStep
	inView := func(t time.Duration) bool { return f.margin(f.at(t), p.site) >= 0 }
	// The target is in view at every multiple of the view step from the start to before this one.
	var unchecked time.Duration
	for start := roundUp(p.from, step); start+p.site.Duration <= p.to; start += step {
		end := start + p.site.Duration
		unchecked = max(unchecked, roundUp(start, viewStep))
		for unchecked <= end && inView(unchecked) {
			unchecked += viewStep
		}
		if unchecked <= end {
			continue
		}
		if (start%viewStep == 0 || inView(start)) && (end%viewStep == 0 || inView(end)) {
			openings = append(openings, opening{start, p.site.number})
		}
	}
	return openings
}

// roundUp returns the first multiple of step that is not before t, which is not negative.
func roundUp(t, step time.Duration) time.Duration { return (t + step - 1) / step * step }

// option works out an opening's lines of sight.
func (f *flight) option(o opening, site *site) mission.Option {
	end := o.start + site.Duration
	first := f.at(o.start)
	from := first.lineOfSight(site)
	nadir := first.rotation.ToInertial(first.position).Unit().Times(-1)
	return mission.Option{
		Target:   o.target,
		Start:    toSeconds(o.start),
		End:      toSeconds(end),
		Weight:   site.Weight,
		Load:     site.Load,
		From:     from.Array(),
		To:       f.at(end).lineOfSight(site).Array(),
		OffNadir: orbit.Angle(from, nadir),
	}
}

func track(course []orbit.Vector) [][2]float32 {
	points := make([][2]float32, len(course))
	for i, position := range course {
		latitude, longitude := orbit.Below(position)
		points[i] = [2]float32{float32(latitude), float32(longitude)}
	}
	return points
}

// battery returns the satellite's battery with its sunlit times, or nil.
func (f *flight) battery() *mission.Battery {
	if f.satellite.Battery == nil {
		return nil
	}
	depth := func(t time.Duration) float64 {
		return orbit.ShadowDepth(f.inertial(t), orbit.SunAt(f.moment(t)))
	}
	battery := *f.satellite.Battery
	battery.Sunlit = nil
	var dawn time.Duration
	for _, shadow := range findSpans(depth, 0, f.rules.Length, courseStep) {
		if shadow.from > dawn {
			battery.Sunlit = append(battery.Sunlit, [2]float64{toSeconds(dawn), toSeconds(shadow.from)})
		}
		dawn = shadow.to
	}
	if dawn < f.rules.Length {
		battery.Sunlit = append(battery.Sunlit, [2]float64{toSeconds(dawn), toSeconds(f.rules.Length)})
	}
	return &battery
}
