package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/core/scenario/internal/elements"
	"smpprun/core/scenario/internal/orbit"
	"smpprun/core/scenario/internal/table"
)

// A member is an element set of a fleet, with its file. A Walker pattern has no file.
type member struct {
	elements.Set
	file  string
	fleet *Fleet
}

func (s *Scenario) readFleets(fleets []Fleet) error {
	var members []member
	var faults []error
	for i := range fleets {
		found, err := s.readFleet(&fleets[i], i, len(fleets))
		members = append(members, found...)
		faults = append(faults, err)
		if len(members) > maxSatellites {
			return core.BadSetting("satellites", "there are more than the limit of %d; choose among them with names", maxSatellites)
		}
	}
	if err := errors.Join(faults...); err != nil {
		return err
	}
	if err := nameMembers(members); err != nil {
		return err
	}
	return s.addMembers(members)
}

// readFleet returns the members of the index-th of so many fleets.
func (s *Scenario) readFleet(fleet *Fleet, index, fleets int) ([]member, error) {
	var sets []elements.Set
	file := ""
	if fleet.Walker != nil {
		prefix := "walker"
		if fleets > 1 {
			prefix = fmt.Sprint("walker", index+1)
		}
		sets = fleet.Walker.sets(prefix, &s.rules)
	} else {
		file = fleet.Elements.Path
		text, err := s.decode(fleet.Elements)
		if err != nil {
			return nil, err
		}
		sets, err = elements.Read(file, text)
		if err != nil {
			return nil, err
		}
	}
	known := make([][]string, len(sets))
	for i, set := range sets {
		known[i] = []string{cmp.Or(set.Name, set.Number), set.Number, set.Catalogue()}
	}
	chosen, err := choose(fleet.Names, known, cmp.Or(file, "the Walker pattern"))
	var members []member
	for _, i := range chosen {
		members = append(members, member{sets[i], file, fleet})
	}
	return members, err
}

// sets names each satellite by its plane and its place in it, as in walker-2-1.
func (w *Walker) sets(prefix string, r *rules) []elements.Set {
	var sets []elements.Set
	total := w.Planes * w.PerPlane
	for plane := range w.Planes {
		for place := range w.PerPlane {
			node := float64(360*plane) / float64(w.Planes)
			slot := (place*w.Planes + plane*w.Phasing) % total
			anomaly := float64(360*slot) / float64(total)
			sets = append(sets, elements.Set{
				Name:     fmt.Sprintf("%s-%d-%d", prefix, plane+1, place+1),
				Elements: orbit.Circular(r.gravity(), r.Start, w.Altitude, w.Inclination, node, anomaly),
			})
		}
	}
	return sets
}

// choose returns the satellites that match a pattern, or all without patterns.
// known holds the names that each goes by, the usual one first.
func choose(patterns []string, known [][]string, source string) ([]int, error) {
	matched := make([]bool, len(known))
	for _, pattern := range patterns {
		expression := strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(table.Clean(pattern)))
		matcher, err := regexp.Compile("(?i)^" + expression + "$")
		if err != nil || expression == "" {
			return nil, core.BadSetting("names", "%q is not a name or a pattern", pattern)
		}
		found := false
		for i, names := range known {
			if slices.ContainsFunc(names, matcher.MatchString) {
				matched[i] = true
				found = true
			}
		}
		if !found {
			return nil, core.BadSetting("names", "no satellite of %s matches %q; it has %s", source, pattern, someNames(known))
		}
	}
	var chosen []int
	for i := range known {
		if matched[i] || len(patterns) == 0 {
			chosen = append(chosen, i)
		}
	}
	return chosen, nil
}

func someNames(known [][]string) string {
	const most = 8
	var names []string
	for _, satellite := range known[:min(most, len(known))] {
		names = append(names, satellite[0])
	}
	if len(known) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(known)-most)
	}
	return strings.Join(names, ", ")
}

// nameMembers gives each member a name of its own, and refuses a satellite that comes twice.
func nameMembers(members []member) error {
	var faults table.Faults
	uses := map[string]int{}
	for _, m := range members {
		uses[m.Name]++
	}
	type identity struct{ file, number string }
	byNumber := map[identity]*member{}
	byName := map[string]*member{}
	for i := range members {
		m := &members[i]
		if m.Name == "" {
			m.Name = cmp.Or(m.Number, fmt.Sprint("satellite ", i+1))
		} else if uses[m.Name] > 1 && m.Number != "" {
			// Debris and rocket stages share their names.
			m.Name = fmt.Sprintf("%s (%s)", m.Name, m.Catalogue())
		}
		// Made-up fleets all count from 1, so a number is unique only within its file.
		id := identity{m.file, m.Catalogue()}
		earlier := cmp.Or(byName[m.Name], byNumber[id])
		switch {
		case earlier == nil:
		case earlier.fleet != m.fleet:
			faults.Addf(m.file, m.Line, "two satellites blocks take the satellite %s; part them with names", m.Name)
		default:
			faults.Addf(m.file, m.Line, "repeated id: the satellite %s is already on line %d; keep one element set for it", m.Name, earlier.Line)
		}
		byName[m.Name] = m
		if m.Number != "" {
			byNumber[id] = m
		}
	}
	return faults.Err()
}

// freshElements is how far from its epoch an element set is used without a
// warning. A low orbit's error grows by some kilometres a day.
const freshElements = 14 * 24 * time.Hour

// addMembers adds the satellites that SGP4 can follow through the horizon, and names the others in warnings.
func (s *Scenario) addMembers(members []member) error {
	var leftOut []error
	var stale []member
	for _, m := range members {
		reason := s.whyUnusable(m.Elements)
		if reason != "" && m.file == "" {
			return core.BadSetting("walker", "the satellite %s cannot be flown: %s", m.Name, reason)
		}
		if reason != "" {
			warning := table.At(m.file, m.Line, "the satellite %s is left out: %s", m.Name, reason)
			s.Warnings = append(s.Warnings, warning)
			leftOut = append(leftOut, warning)
			continue
		}
		if m.file != "" && s.age(m) > freshElements {
			stale = append(stale, m)
		}
		s.satellites = append(s.satellites, m.fleet.satellite(m.Name, m.Elements))
	}
	if len(s.satellites) == 0 {
		none := core.BadSetting("satellites", "the mission has no satellite that can be flown")
		return errors.Join(append(leftOut[:min(len(leftOut), 10)], none)...)
	}
	if len(stale) > 0 {
		s.warnOfAge(stale)
	}
	return nil
}

// age returns the longest time between a member's epoch and any part of the horizon.
func (s *Scenario) age(m member) time.Duration {
	sinceEpoch := s.rules.Start.Sub(m.Epoch)
	return max(sinceEpoch.Abs(), (sinceEpoch + s.rules.Length).Abs())
}

func (s *Scenario) warnOfAge(stale []member) {
	oldest := slices.MaxFunc(stale, func(a, b member) int { return cmp.Compare(s.age(a), s.age(b)) })
	others := ""
	if len(stale) > 1 {
		others = fmt.Sprintf(", and those of %d more over 14 days", len(stale)-1)
	}
	s.warnf(oldest.file, oldest.Line, "the elements of %s, of %s, are up to %.0f days from the horizon%s; "+
		"positions that far from an epoch can be wrong by hundreds of kilometres",
		oldest.Name, oldest.Epoch.Format(time.DateOnly), math.Ceil(s.age(oldest).Hours()/24), others)
}

// whyUnusable says why SGP4 cannot follow an orbit through the horizon, or returns "".
func (s *Scenario) whyUnusable(e orbit.Elements) string {
	propagator, err := orbit.NewPropagator(e, s.rules.gravity())
	if err != nil {
		return fmt.Sprintf("it is in deep space (%v), and only near-Earth orbits are flown", err)
	}
	start := s.rules.Start.Sub(e.Epoch)
	for _, reach := range []time.Duration{start + s.rules.Length, start} {
		minutes, lost := propagator.Lost(reach.Minutes())
		if !lost {
			continue
		}
		date := e.Epoch.Add(toDuration(minutes * 60)).Format(time.DateOnly)
		if minutes < 0 {
			return fmt.Sprintf("its elements of %s describe no orbit as early as %s", e.Epoch.Format(time.DateOnly), date)
		}
		if e.Drag < 0 && minutes > 0 {
			return fmt.Sprintf("its elements of %s describe no orbit as late as %s", e.Epoch.Format(time.DateOnly), date)
		}
		return fmt.Sprintf("by its elements of %s it has decayed by %s", e.Epoch.Format(time.DateOnly), date)
	}
	return ""
}

// satellite returns one satellite of the fleet.
func (f *Fleet) satellite(name string, e orbit.Elements) satellite {
	s := satellite{
		Satellite: mission.Satellite{
			Name:             name,
			SlewRate:         f.SlewRate,
			SlewAcceleration: f.SlewAcceleration,
			Settling:         f.Settling,
			Battery:          f.Battery,
		},
		Elements:     e,
		MaxOffNadir:  f.MaxOffNadir,
		MinElevation: f.MinElevation,
		Sensor:       sensorName(f.Sensor),
	}
	s.setMemory(f.Memory)
	return s
}

func (s *satellite) setMemory(memory *float64) {
	if memory != nil {
		s.Memory = *memory
		s.HasMemory = true
	}
}

// sensorName lets sensors match in any letter case.
func sensorName(sensor string) string { return strings.ToLower(table.Clean(sensor)) }

func (s *satellite) canSense(sensor string) bool {
	return s.Sensor == "" || sensor == "" || s.Sensor == sensor
}

// warnOfSensors points out a sensor that targets ask for and no satellite has.
func (s *Scenario) warnOfSensors(file string) {
	seen := map[string]bool{"": true}
	for _, t := range s.targets {
		if seen[t.Sensor] || len(seen) > 10 {
			continue
		}
		seen[t.Sensor] = true
		if !slices.ContainsFunc(s.satellites, func(satellite satellite) bool { return satellite.canSense(t.Sensor) }) {
			s.warnf(file, 1, "no satellite has the sensor %q, so %s and any other target that asks for it cannot be taken", t.Sensor, t.ID)
		}
	}
}

// warnOfLoads points out memories that nothing can fill.
func (s *Scenario) warnOfLoads(file string) {
	hasMemory := slices.ContainsFunc(s.satellites, func(s satellite) bool { return s.HasMemory })
	hasLoad := slices.ContainsFunc(s.targets, func(t target) bool { return t.Load > 0 }) ||
		slices.ContainsFunc(s.listed, func(o mission.Option) bool { return o.Load > 0 })
	if hasMemory && !hasLoad {
		s.warnf(file, 1, "nothing here has a load, so the memory limits nothing; set load to a column or a number")
	}
}
