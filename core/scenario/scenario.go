// Package scenario makes missions from what people have: element sets and lists
// of targets, tables of options, and folders of the benchmark AEOSSP standard.
//
// [Read] and [ReadAEOSSP] read and check the files, which is quick.
// [Scenario.Build] then flies the orbits and finds every option.
package scenario

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"math"
	"time"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/core/scenario/internal/orbit"
	"smpprun/core/scenario/internal/table"
)

// A Scenario is a mission whose files were read and found sound. It is safe for concurrent use.
type Scenario struct {
	// Warnings point at what is legal but unlikely to be meant, and at satellites that were left out.
	Warnings []*core.SpotError

	rules      rules
	satellites []satellite
	targets    []target
	// listed holds the options of a table. It is nil if there are orbits.
	listed []mission.Option
}

// rules are what holds for all of a scenario. Like those of satellite and
// target, the exported fields are what [Scenario.Hash] covers.
type rules struct {
	Start  time.Time
	Length time.Duration
	// Options start at multiples of Step, and must be in view at multiples of ViewStep.
	Step, ViewStep  time.Duration
	WGS84           bool
	MinSunElevation *float64
}

func (r *rules) gravity() orbit.Gravity {
	if r.WGS84 {
		return orbit.WGS84()
	}
	return orbit.WGS72()
}

type satellite struct {
	mission.Satellite
	Elements                  orbit.Elements
	MaxOffNadir, MinElevation *float64
	Sensor                    string
}

type target struct {
	mission.Target
	// Altitude is in metres.
	Altitude float64
	Load     float64
	// Release and Due count from the start. They leave no time outside the horizon.
	Duration, Release, Due time.Duration
	Sensor                 string
}

// Read reads the files of a spec. A fault in a file is a [*core.SpotError], and
// one in a value of the spec a [*core.SettingError]. Several are joined.
func Read(spec *Spec) (*Scenario, error) {
	faults := []error{spec.Check()}
	for i := range spec.Fleets {
		faults = append(faults, spec.CheckFleet(&spec.Fleets[i]))
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	s := &Scenario{rules: rules{Start: spec.Start.UTC(), Length: spec.Length}}
	if spec.Options != nil {
		if err := s.readOptions(spec); err != nil {
			return nil, err
		}
		return s, nil
	}
	s.rules.Step = toDuration(spec.Step)
	s.rules.ViewStep = s.rules.Step
	s.rules.WGS84 = spec.WGS84
	s.rules.MinSunElevation = spec.MinSunElevation
	if err := errors.Join(s.readFleets(spec.Fleets), s.readTargets(spec)); err != nil {
		return nil, err
	}
	s.warnOfSensors(spec.Targets.Path)
	s.warnOfLoads(spec.Targets.Path)
	if err := s.checkSize(); err != nil {
		return nil, err
	}
	return s, nil
}

// Hash identifies all that [Scenario.Build] depends on, in hexadecimal. The
// paths and the spelling of the files do not change it.
func (s *Scenario) Hash() string {
	hash := sha256.New()
	encoder := json.NewEncoder(hash)
	// Every number was checked to be finite, so encoding cannot fail.
	_ = encoder.Encode([]any{buildVersion, s.rules, s.satellites})
	for i := range s.targets {
		_ = encoder.Encode(&s.targets[i])
	}
	for _, o := range s.listed {
		_ = encoder.Encode([]float64{float64(o.Satellite), float64(o.Target), o.Start, o.End, o.Weight, o.Load})
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// HasOrbits is false for a table of options, which has no windows and no map.
func (s *Scenario) HasOrbits() bool { return s.listed == nil }

func (s *Scenario) checkSize() error {
	days := s.rules.Length.Hours() / 24
	satelliteDays := float64(len(s.satellites)) * days
	if satelliteDays > maxSatelliteDays {
		return core.BadSetting("length", "%d satellites for %.3g days pass the limit of %d satellite-days",
			len(s.satellites), days, maxSatelliteDays)
	}
	if satelliteDays*float64(len(s.targets)) > maxPairDays {
		return core.BadSetting("targets", "%d satellites × %d targets × %.3g days pass the limit of %d",
			len(s.satellites), len(s.targets), days, maxPairDays)
	}
	return nil
}

func (s *Scenario) warnf(file string, line int, format string, args ...any) {
	s.Warnings = append(s.Warnings, table.At(file, line, format, args...))
}

// decode returns a file's text.
func (s *Scenario) decode(file *File) ([]byte, error) {
	text, warning, err := table.Decode(file.Path, file.Data)
	if warning != nil {
		s.Warnings = append(s.Warnings, warning)
	}
	return text, err
}

// toDuration rounds seconds to whole microseconds. Times are kept as whole
// numbers, so that an end and a due time that are written alike are equal.
func toDuration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds*1e6)) * time.Microsecond
}

// toSeconds returns the nearest float64, which time.Duration.Seconds does not always.
func toSeconds(d time.Duration) float64 { return float64(d) / 1e9 }
