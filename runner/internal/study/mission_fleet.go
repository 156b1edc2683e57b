package study

import (
	"fmt"
	"slices"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/core/scenario"
	"smpprun/runner/internal/human"
)

// fleetSettings are the attributes of a satellites block. Those without a default are kept as values.
type fleetSettings struct {
	scenario.Fleet
	elements                                  string
	walker, maxOffNadir, minElevation, memory cty.Value
}

func (s *fleetSettings) settings() []core.Setting {
	return []core.Setting{
		{Name: "elements", Value: &s.elements, Doc: "a file of TLE, or of OMM as JSON, CSV or XML"},
		{Name: "walker", Value: &s.walker, Doc: "instead of elements: { planes, per_plane, altitude (km), inclination }, and optionally phasing"},
		{Name: "names", Value: &s.Names, Doc: "keep only these names or catalogue numbers, with * and ?"},
		{Name: "max_off_nadir", Value: &s.maxOffNadir, Doc: "how far a satellite looks from straight down, in degrees"},
		{Name: "min_elevation", Value: &s.minElevation, Doc: "how high it must stand over the target's horizon, in degrees"},
		{Name: "slew_rate", Value: &s.SlewRate, Doc: "how fast it turns, in degrees a second"},
		{Name: "slew_acceleration", Value: &s.SlewAcceleration, Doc: "in degrees a second squared; without it the full rate is reached at once"},
		{Name: "settling", Value: &s.Settling, Doc: "the seconds that are added to every turn"},
		{Name: "memory", Value: &s.memory, Doc: "the limit on the sum of each satellite's loads"},
		{Name: "sensor", Value: &s.Sensor, Doc: "take only the targets that ask for this sensor, or for none"},
	}
}

// batteryStep is the time at whose multiples a battery is judged, in seconds, as in the benchmark.
const batteryStep = 10

func batterySettings(b *mission.Battery) []core.Setting {
	return []core.Setting{
		{Name: "capacity", Value: &b.Capacity, Doc: "in Wh"},
		{Name: "initial", Value: &b.Initial, Doc: "the charge at the start, in Wh; the capacity unless it is given"},
		{Name: "idle", Value: &b.Idle, Doc: "the power that is always drawn, in W"},
		{Name: "imaging", Value: &b.Imaging, Doc: "the power that an observation adds, in W"},
		{Name: "slewing", Value: &b.Slewing, Doc: "the power that turning and settling add, in W"},
		{Name: "charging", Value: &b.Charging, Doc: "the power that sunlight gives, in W"},
	}
}

func satellitesBlock() blockType {
	return blockType{
		name:     "satellites",
		doc:      "one kind of satellite in a mission",
		settings: new(fleetSettings).settings(),
		inner:    []blockType{batteryBlock()},
	}
}

func batteryBlock() blockType {
	return blockType{name: "battery", doc: "the store of energy of each of these satellites", settings: batterySettings(new(mission.Battery))}
}

// readFleet adds a satellites block to the spec.
func (r *missionReader) readFleet(block *hclsyntax.Block, outer *missionSettings) {
	first := len(r.blocks)
	s := &fleetSettings{}
	s.Settling = outer.settling
	d := r.decodeBlock(block, s.settings(), batteryBlock())
	s.Memory = r.spec.Memory
	if d.has("memory") {
		s.Memory = optionalNumber(d, "memory")
	}
	if d.has("names") && len(s.Names) == 0 {
		d.reject("names", "It must list at least one name. Leave it out to take all satellites.")
	}
	if r.spec.Options == nil {
		r.readOrbits(d, s)
	} else {
		refuse(d, "With a table of options, a satellites block takes only names, settling and memory.",
			"elements", "walker", "max_off_nadir", "min_elevation", "slew_rate", "slew_acceleration", "sensor")
	}
	for _, battery := range innerBlocks(block, "battery") {
		r.readBattery(battery, s)
	}
	own := r.blocks[first:]
	if !slices.ContainsFunc(own, func(d *decoded) bool { return !d.sound }) {
		r.blame(r.spec.CheckFleet(&s.Fleet), own...)
	}
	r.spec.Fleets = append(r.spec.Fleets, s.Fleet)
}

func (r *missionReader) readOrbits(d *decoded, s *fleetSettings) {
	d.require("slew_rate", "1.8")
	if d.has("slew_acceleration") && s.SlewAcceleration == 0 {
		d.reject("slew_acceleration", "It must be above 0. Leave it out for a satellite that reaches its full rate at once.")
	}
	s.MaxOffNadir = optionalNumber(d, "max_off_nadir")
	s.MinElevation = optionalNumber(d, "min_elevation")
	if d.has("elements") {
		s.Elements = r.file(d, "elements", s.elements)
	}
	if d.has("walker") {
		var err error
		s.Walker, err = walkerOf(s.walker)
		if err != nil {
			d.reject("walker", "%s", capitalise(err.Error()))
		}
	}
}

func (r *missionReader) readBattery(block *hclsyntax.Block, s *fleetSettings) {
	battery := &mission.Battery{Step: batteryStep}
	d := r.decodeBlock(block, batterySettings(battery))
	d.require("capacity", "1300")
	if !d.has("initial") {
		battery.Initial = max(0, battery.Capacity)
	}
	if s.Battery != nil {
		d.reject("battery", "A satellite has one battery.")
	}
	if r.spec.Options != nil {
		d.reject("battery", "A battery needs orbits, which tell when it charges, and a table of options has none.")
	}
	s.Battery = battery
}

func walkerOf(value cty.Value) (*scenario.Walker, error) {
	const example = "{ planes = 3, per_plane = 2, altitude = 550, inclination = 53 }"
	if !isMap(value) {
		return nil, fmt.Errorf("it must be an object such as %s", example)
	}
	w := &scenario.Walker{}
	fields := map[string]any{
		"planes":      &w.Planes,
		"per_plane":   &w.PerPlane,
		"altitude":    &w.Altitude,
		"inclination": &w.Inclination,
		"phasing":     &w.Phasing,
	}
	given := value.AsValueMap()
	for _, name := range sortedKeys(given) {
		if fields[name] == nil {
			return nil, fmt.Errorf("it has no %q. %s", name, human.Suggest(name, sortedKeys(fields)))
		}
		if err := store(given[name], fields[name]); err != nil {
			return nil, fmt.Errorf("at %s, %w", name, err)
		}
	}
	for _, name := range sortedKeys(fields) {
		_, found := given[name]
		if !found && name != "phasing" {
			return nil, fmt.Errorf("it needs %s, as in %s", name, example)
		}
	}
	return w, nil
}
