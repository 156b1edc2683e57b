package scenario

import (
	"errors"
	"time"

	"smpprun/core"
	"smpprun/core/internal/decimal"
	"smpprun/core/mission"
)

// A Spec states a mission as the mission block of a study does, and its fields
// are that block's attributes. It has either Targets and Fleets, or Options.
type Spec struct {
	// Start and Length are the horizon. With Options they may be zero, and then
	// follow from the table.
	Start  time.Time
	Length time.Duration
	// Step is the time between possible starts, in seconds.
	Step float64

	// Targets is CSV, GeoJSON, or a JSON list of objects.
	Targets *File
	// First keeps only so many targets, unless it is 0.
	First int
	// Duration is in seconds.
	Weight, Duration, Load Amount
	// WGS84 gives SGP4 those gravity constants, in place of WGS-72's.
	WGS84 bool
	// MinSunElevation is in degrees at the target. If it is nil there is no daylight rule.
	MinSunElevation *float64

	// Options is a table of options that were worked out elsewhere. Settling and
	// Memory hold for those of its satellites that no fleet names.
	Options  *File
	Settling float64
	Memory   *float64

	Fleets []Fleet
}

// A File is the contents of a file, and the path that names it in messages.
type File struct {
	Path string
	Data []byte
}

// An Amount is a column of a table, or one number for all rows. The zero value
// stands for the column of the usual name. With both, the column counts if the table has it.
type Amount struct {
	Column string
	Number *float64
}

// A Fleet is one kind of satellite. With a table of options, only Names, Settling and Memory apply.
type Fleet struct {
	// Elements is TLE, or OMM as JSON, CSV or XML. Either it or Walker gives the orbits.
	Elements *File
	Walker   *Walker
	// Names keeps the satellites whose name or catalogue number matches one of
	// these patterns, with * and ?, in any letter case.
	Names []string
	// These are in degrees. At least one is needed.
	MaxOffNadir, MinElevation *float64
	// These are as in [mission.Satellite].
	SlewRate, SlewAcceleration, Settling float64
	Memory                               *float64
	// Sensor limits the fleet to the targets that ask for it or for none. Without one, it takes any.
	Sensor string
	// Battery needs no Sunlit, which is worked out.
	Battery *mission.Battery
}

// A Walker is a delta pattern: circular orbits whose planes are spread evenly around the equator.
type Walker struct {
	Planes, PerPlane int
	// Altitude is in kilometres, and Inclination in degrees.
	Altitude, Inclination float64
	// Phasing puts each plane's satellites ahead of the last plane's by so many
	// times 360° over the number of satellites.
	Phasing int
}

// These limits are far above real use, and keep a slip from taking hours or all the memory.
const (
	maxSatellites = 10_000
	maxTargets    = 1_000_000
	maxOptions    = 5_000_000
	maxLength     = 31 * 24 * time.Hour
	// maxSteps bounds the horizon over the step.
	maxSteps = 3_000_000
	// maxSatelliteDays bounds satellites × days, and maxPairDays that × targets.
	maxSatelliteDays = 5_000
	maxPairDays      = 100_000_000
	maxAmount        = decimal.MaxAmount
)

// A checker gathers faults in settings.
type checker struct{ faults []error }

func (c *checker) require(holds bool, setting, format string, args ...any) {
	if !holds {
		c.faults = append(c.faults, core.BadSetting(setting, format, args...))
	}
}

// within checks a number, unless it is nil.
func (c *checker) within(setting string, x *float64, least, most float64, unit string) {
	c.require(x == nil || least <= *x && *x <= most, setting, "it must be from %v to %v%s", least, most, unit)
}

// Check returns a [*core.SettingError] for each value of the spec that is out of
// range, joined. It looks at no file and no fleet.
func (s *Spec) Check() error {
	var c checker
	c.require(s.Length >= 0 && s.Length <= maxLength, "length", "the limit on a horizon is 31 days")
	c.within("weight", s.Weight.Number, 0, maxAmount, "")
	c.within("load", s.Load.Number, 0, maxAmount, "")
	if s.Options != nil {
		c.within("settling", &s.Settling, 0, 86400, " seconds")
		c.within("memory", s.Memory, 0, maxAmount, "")
		c.require(s.Length == 0 || !s.Start.IsZero(), "length", "it needs a start to count from")
		return errors.Join(c.faults...)
	}
	c.require(s.Targets != nil, "targets", "a mission needs targets or options")
	c.require(s.Start.Year() >= 1957 && s.Start.Year() <= 2200, "start", "it must lie in the years 1957 to 2200")
	c.require(s.Length != 0, "length", "it must be above 0")
	c.within("step", &s.Step, 0.001, 86400, " seconds")
	c.require(s.Step < 0.001 || s.Length > maxLength || s.Length.Seconds()/s.Step <= maxSteps,
		"step", "the horizon would pass the limit of %d steps; take a longer step", maxSteps)
	c.require(s.First >= 0, "first", "it must be at least 1")
	c.within("duration", s.Duration.Number, 0, maxLength.Seconds(), " seconds")
	c.within("min_sun_elevation", s.MinSunElevation, -90, 90, " degrees")
	return errors.Join(c.faults...)
}

// CheckFleet is like [Spec.Check] for a fleet of the spec.
func (s *Spec) CheckFleet(f *Fleet) error {
	var c checker
	c.within("settling", &f.Settling, 0, 86400, " seconds")
	c.within("memory", f.Memory, 0, maxAmount, "")
	if s.Options != nil {
		return errors.Join(c.faults...)
	}
	c.require(f.Elements != nil || f.Walker != nil, "elements", "the satellites need orbits: give elements or walker")
	c.require(f.Elements == nil || f.Walker == nil, "walker", "the satellites take elements or walker, not both")
	if f.Walker != nil {
		f.Walker.check(&c)
	}
	f.checkAbilities(&c)
	return errors.Join(c.faults...)
}

func (f *Fleet) checkAbilities(c *checker) {
	c.require(f.MaxOffNadir != nil || f.MinElevation != nil, "max_off_nadir",
		"the satellites need a field of view: give max_off_nadir, min_elevation or both, in degrees")
	c.within("max_off_nadir", f.MaxOffNadir, 0, 180, " degrees")
	c.within("min_elevation", f.MinElevation, 0, 90, " degrees")
	c.within("slew_rate", &f.SlewRate, 0.001, maxAmount, " degrees a second")
	c.require(f.SlewAcceleration == 0 || 1e-6 <= f.SlewAcceleration && f.SlewAcceleration <= maxAmount,
		"slew_acceleration", "it must be above 0, in degrees a second squared")
	b := f.Battery
	if b == nil {
		return
	}
	c.within("capacity", &b.Capacity, 0, maxAmount, " Wh")
	c.within("initial", &b.Initial, 0, max(0, b.Capacity), " Wh, the capacity")
	c.within("idle", &b.Idle, 0, maxAmount, " W")
	c.within("imaging", &b.Imaging, 0, maxAmount, " W")
	c.within("slewing", &b.Slewing, 0, maxAmount, " W")
	c.within("charging", &b.Charging, 0, maxAmount, " W")
	c.within("battery", &b.Step, 0.001, 86400, " seconds in its step")
}

func (w *Walker) check(c *checker) {
	c.require(w.Planes >= 1 && w.PerPlane >= 1, "walker", "planes and per_plane must be at least 1")
	c.require(float64(w.Planes)*float64(w.PerPlane) <= maxSatellites, "walker", "the limit is %d satellites", maxSatellites)
	c.require(100 <= w.Altitude && w.Altitude <= 5800, "walker", "the altitude must be from 100 to 5800 km")
	c.require(0 <= w.Inclination && w.Inclination <= 180, "walker", "the inclination must be from 0 to 180 degrees")
	c.require(0 <= w.Phasing && w.Phasing < max(1, w.Planes), "walker", "the phasing must be at least 0, and less than planes")
}
