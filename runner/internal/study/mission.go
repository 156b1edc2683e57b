package study

import (
	"errors"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
	"smpprun/core/scenario"
	"smpprun/runner/internal/human"
)

// maxMissions bounds the missions of a study, each of which holds its targets in memory.
const maxMissions = 1000

// A Mission is a mission block whose files were read.
type Mission struct {
	Scenario *scenario.Scenario
	paths    []string
}

// Paths returns those of the files that an instance is read from.
func (in *Instance) Paths() []string {
	if in.Mission != nil {
		return in.Mission.paths
	}
	if in.File != nil {
		return []string{in.File.Path}
	}
	return nil
}

// missionSettings are the attributes of a mission block.
type missionSettings struct {
	start, length, gravity  string
	step                    float64
	first                   int
	targets, options        cty.Value
	weight, duration, load  cty.Value
	minSunElevation, memory cty.Value
	settling                float64
}

func newMissionSettings() *missionSettings { return &missionSettings{step: 5, gravity: "wgs72"} }

func (s *missionSettings) settings() []core.Setting {
	return []core.Setting{
		forEachSetting(),
		{Name: "start", Value: &s.start, Doc: `the start of the horizon, with a zone: "2026-04-28T00:00:00Z"`},
		{Name: "length", Value: &s.length, Doc: `the length of the horizon: "90m", "24h", "3d"`},
		{Name: "step", Value: &s.step, Doc: "the seconds between possible starts"},
		{Name: "targets", Value: &s.targets, Doc: "a file of CSV or GeoJSON points, or a list of objects with lat and lon"},
		{Name: "first", Value: &s.first, Doc: "keep only so many targets"},
		{Name: "weight", Value: &s.weight, Doc: "a column or a number; by default the column weight, else 1"},
		{Name: "duration", Value: &s.duration, Doc: "in seconds, a column or a number; by default the column duration, else 0"},
		{Name: "load", Value: &s.load, Doc: "on the memory, a column or a number; by default the column load, else 0"},
		{Name: "gravity", Value: &s.gravity, OneOf: []string{"wgs72", "wgs84"}, Doc: "the constants of SGP4"},
		{Name: "min_sun_elevation", Value: &s.minSunElevation, Doc: "in degrees at the target; without it there is no daylight rule"},
		{Name: "options", Value: &s.options, Doc: "instead of targets and orbits: a table of satellite, target, start, end, weight and load"},
		{Name: "settling", Value: &s.settling, Doc: "with options: the least seconds between two observations of one satellite"},
		{Name: "memory", Value: &s.memory, Doc: "with options: the limit on the sum of each satellite's loads"},
	}
}

func missionBlock() datasetBlock {
	return datasetBlock{
		blockType: blockType{
			name:     "mission",
			doc:      "agile satellites on real orbits, and their targets",
			named:    true,
			settings: newMissionSettings().settings(),
			inner:    []blockType{satellitesBlock()},
		},
		read: (*loader).readMissions,
	}
}

func (l *loader) readMissions(block *hclsyntax.Block, set *Dataset) bool {
	elements, sound := l.elements(block)
	l.missions += len(elements)
	if l.missions > maxMissions {
		l.Errorf(block.DefRange(), "Too many missions", "The study passes the limit of %d missions.", maxMissions)
		return false
	}
	// A path in a satellites block may come from a variable too.
	origin := l.origin(block)
	for _, inner := range block.Body.Blocks {
		origin.FromVar = append(origin.FromVar, l.scope.givenValues(inner.Body)...)
	}
	for _, element := range elements {
		name := element.name(block.Labels[0])
		if strings.ContainsAny(name, `/\`) {
			l.Errorf(block.LabelRanges[0], "Invalid name", "The name %q cannot have a slash. With for_each, give it a map, whose keys make the names.", name)
			return false
		}
		r := &missionReader{loader: l, bindings: element.bindings, origin: origin}
		read := r.read(block)
		if read == nil {
			sound = false
			continue
		}
		l.addInstance(&Instance{Dataset: set, Name: name, At: block.DefRange(), Mission: read})
	}
	return sound
}

// A missionReader reads one element of a mission block.
type missionReader struct {
	*loader
	bindings bindings
	origin   core.Block
	spec     scenario.Spec
	paths    []string
	// peak is the memory that it takes to read the files so far.
	peak int64
	// blocks holds the mission block, and then those inside it.
	blocks []*decoded
}

// read returns nil if the block or one of its files is faulty.
func (r *missionReader) read(block *hclsyntax.Block) *Mission {
	s := newMissionSettings()
	d := r.decodeBlock(block, s.settings(), satellitesBlock())
	r.readHorizon(d, s)
	r.spec.Weight = amountOf(d, "weight")
	r.spec.Load = amountOf(d, "load")
	fleets := innerBlocks(block, "satellites")
	if d.has("options") || d.mentions("options") && !d.mentions("targets") {
		r.readOptions(d, s)
	} else {
		r.readTargets(d, s)
		if len(block.Body.Blocks) == 0 && !d.mentions("satellites") {
			d.sound = false
			r.Errorf(block.DefRange(), "Missing block", "A mission needs a satellites block for each kind of satellite, or else a table of options.")
		}
	}
	if d.sound {
		r.blame(r.spec.Check(), d)
	}
	for _, fleet := range fleets {
		r.readFleet(fleet, s)
	}
	unsound := slices.ContainsFunc(r.blocks, func(d *decoded) bool { return !d.sound })
	if unsound || len(fleets) == 0 && r.spec.Options == nil {
		return nil
	}
	if !r.keepRows(block) {
		return nil
	}
	read, err := scenario.Read(&r.spec)
	if err != nil {
		r.blame(err, r.blocks...)
		return nil
	}
	return &Mission{Scenario: read, paths: r.paths}
}

func (r *missionReader) decodeBlock(block *hclsyntax.Block, settings []core.Setting, inner ...blockType) *decoded {
	d := r.decode(block, r.bindings, settings, inner...)
	// A misspelt attribute would leave its default in force, and cause errors that only confuse.
	for name := range block.Body.Attributes {
		if !slices.Contains(settingNames(settings), name) {
			d.sound = false
		}
	}
	r.blocks = append(r.blocks, d)
	return d
}

func innerBlocks(parent *hclsyntax.Block, kind string) []*hclsyntax.Block {
	return slices.DeleteFunc(slices.Clone(parent.Body.Blocks), func(b *hclsyntax.Block) bool { return b.Type != kind })
}

// blame reports the faults of a scenario. One in a setting goes to the only block
// that gives the setting, or else to the first block. One in a file has its own place.
func (r *missionReader) blame(err error, blocks ...*decoded) {
	if err == nil {
		return
	}
	for _, err := range unjoin(err) {
		fault, inSetting := errors.AsType[*core.SettingError](err)
		if !inSetting {
			r.Error(err)
			continue
		}
		owner := blocks[0]
		giving := slices.DeleteFunc(slices.Clone(blocks), func(d *decoded) bool { return !d.mentions(fault.Name) })
		if len(giving) == 1 {
			owner = giving[0]
		}
		owner.reject(fault.Name, "%s", capitalise(fault.Cause))
	}
}

func (r *missionReader) readHorizon(d *decoded, s *missionSettings) {
	var err error
	if d.has("start") {
		r.spec.Start, err = scenario.ParseTime(s.start)
		if err != nil {
			d.reject("start", "%q %v", s.start, err)
		}
	}
	if d.has("length") {
		r.spec.Length, err = human.ParseDuration(s.length)
		if err != nil || r.spec.Length == 0 {
			d.reject("length", `It must be a duration above 0 with its unit, such as "90m", "24h" or "3d".`)
		}
	}
}

func (r *missionReader) readTargets(d *decoded, s *missionSettings) {
	d.require("start", `"2026-04-28T00:00:00Z"`)
	d.require("length", `"24h"`)
	d.require("targets", `"cities.csv"`)
	refuse(d, "It belongs in the satellites block, unless the mission has a table of options.", "settling", "memory")
	if d.has("first") && s.first < 1 {
		d.reject("first", "It must be at least 1.")
	}
	r.spec.Step = s.step
	r.spec.First = s.first
	r.spec.WGS84 = s.gravity == "wgs84"
	r.spec.Duration = amountOf(d, "duration")
	r.spec.MinSunElevation = optionalNumber(d, "min_sun_elevation")
	r.spec.Targets = r.table(d, "targets")
}

func (r *missionReader) readOptions(d *decoded, s *missionSettings) {
	refuse(d, "A mission with a table of options takes its targets and times from there.",
		"targets", "first", "step", "duration", "gravity", "min_sun_elevation")
	r.spec.Settling = s.settling
	r.spec.Memory = optionalNumber(d, "memory")
	r.spec.Options = r.table(d, "options")
	if r.spec.Options == nil {
		d.require("options", `"options.csv"`)
		// The satellites blocks are still checked as those of a table.
		r.spec.Options = &scenario.File{}
	}
}

// refuse rejects those of the attributes that a block gives.
func refuse(d *decoded, reason string, names ...string) {
	for _, name := range names {
		if d.has(name) {
			d.reject(name, "%s", reason)
		}
	}
}
