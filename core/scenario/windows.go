package scenario

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"smpprun/core/budget"
)

// A Window is a time in which a satellite has a target in view.
type Window struct {
	// Satellite is a name, and Target an id.
	Satellite, Target string
	// Start and End are rounded to the millisecond.
	Start, End time.Time
}

// windowStep is the time between the samples from which windows are found. Shorter windows are found too.
const windowStep = 10 * time.Second

// bytesPerWindow covers a window three times, since a growing list is held beside its copy.
const bytesPerWindow = 3 * 80

// Windows returns each time in view, whatever the step and the durations. It
// keeps to the sensors, the daylight rule, and the release and due times. The
// windows are in the order of the satellites, then of the targets, then of time.
func (s *Scenario) Windows(ctx context.Context) ([]Window, error) {
	if !s.HasOrbits() {
		return nil, errors.New("a table of options has no orbits, and so no windows")
	}
	type sighting struct {
		site *site
		span
	}
	moment := func(t time.Duration) time.Time { return s.rules.Start.Add(t.Round(time.Millisecond)) }
	ground := newGround(s.targets)
	var windows []Window
	for i := range s.satellites {
		f := newFlight(&s.rules, &s.satellites[i], windowStep)
		var sightings []sighting
		for pass := range ground.passes(f, f.course()) {
			margin := func(t time.Duration) float64 { return f.margin(f.at(t), pass.site) }
			spans := findSpans(margin, pass.from, pass.to, windowStep)
			if err := budget.Take(ctx, int64(len(spans))*bytesPerWindow); err != nil {
				return nil, err
			}
			for _, span := range spans {
				if span.from < span.to {
					sightings = append(sightings, sighting{pass.site, span})
				}
			}
			if len(windows)+len(sightings) > maxOptions {
				return nil, fmt.Errorf("the mission passes the limit of %d windows", maxOptions)
			}
		}
		if err := cmp.Or(ctx.Err(), f.err); err != nil {
			return nil, err
		}
		slices.SortFunc(sightings, func(a, b sighting) int {
			return cmp.Or(cmp.Compare(a.site.number, b.site.number), cmp.Compare(a.from, b.from))
		})
		for _, seen := range sightings {
			windows = append(windows, Window{f.satellite.Name, seen.site.ID, moment(seen.from), moment(seen.to)})
		}
	}
	return windows, nil
}
