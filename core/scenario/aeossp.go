package scenario

import (
	"errors"
	"io/fs"
	"path/filepath"
	"time"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/core/scenario/internal/elements"
	"smpprun/core/scenario/internal/table"
)

// aeosspReserve is the charge, in watt-hours, by which the benchmark's Sun and
// ours may disagree: they can put a shadow's edge in different pieces.
const aeosspReserve = 0.25

// ReadAEOSSP reads a case of the benchmark AEOSSP standard: a folder with
// mission.yaml, satellites.yaml and tasks.yaml. path names it in messages.
func ReadAEOSSP(path string, folder fs.FS) (*Scenario, error) {
	s := &Scenario{rules: rules{WGS84: true}}
	var tables []*table.Table
	var faults []error
	for _, key := range []string{"mission", "satellites", "tasks"} {
		t, err := s.readYAML(path, folder, key)
		tables = append(tables, t)
		faults = append(faults, err)
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	batteryStep, err := s.readHorizon(tables[0])
	if err != nil {
		return nil, err
	}
	tasks := tables[2]
	for _, key := range []string{"task_id", "release_time", "due_time", "required_duration_s", "required_sensor_type", "weight"} {
		if len(tasks.Rows) > 0 {
			requireCells(tasks, tasks.Require(key))
		}
	}
	if err := errors.Join(s.readAEOSSPFleet(tables[1], batteryStep), s.addTargets(tasks, &Spec{})); err != nil {
		return nil, err
	}
	s.warnOfSensors(tasks.File)
	if err := s.checkSize(); err != nil {
		return nil, table.At(tables[0].File, tables[0].Line, "%v", err)
	}
	return s, nil
}

// readYAML returns what the file key.yaml has under that key.
func (s *Scenario) readYAML(path string, folder fs.FS, key string) (*table.Table, error) {
	file := &File{Path: filepath.Join(path, key+".yaml")}
	data, err := fs.ReadFile(folder, key+".yaml")
	if errors.Is(err, fs.ErrNotExist) {
		return nil, table.At(file.Path, 1, "this file is missing; an AEOSSP case has mission.yaml, satellites.yaml and tasks.yaml")
	}
	if err != nil {
		return nil, table.At(file.Path, 1, "%v", err)
	}
	file.Data = data
	text, err := s.decode(file)
	if err != nil {
		return nil, err
	}
	return table.ReadYAML(file.Path, text, key)
}

// requiredNumbers returns a column that must have a number in every row.
func requiredNumbers(t *table.Table, key string) []float64 {
	column := t.Require(key)
	requireCells(t, column)
	return t.Numbers(column)
}

// readHorizon reads mission.yaml, and returns the step of the batteries.
func (s *Scenario) readHorizon(t *table.Table) (batteryStep float64, err error) {
	if len(t.Rows) != 1 {
		return 0, table.At(t.File, t.Line, "there must be one mission")
	}
	moment := func(key string) time.Time {
		column := t.Require(key)
		requireCells(t, column)
		return times(t, column, time.Time{})[0]
	}
	start := moment("horizon_start")
	end := moment("horizon_end")
	step := requiredNumbers(t, "action_time_step_s")[0]
	viewStep := requiredNumbers(t, "geometry_sample_step_s")[0]
	batteryStep = requiredNumbers(t, "resource_sample_step_s")[0]
	if err := t.Err(); err != nil {
		return 0, err
	}
	if !end.After(start) {
		return 0, table.At(t.File, t.Line, "horizon_end must come after horizon_start")
	}
	for _, seconds := range []float64{step, viewStep, batteryStep} {
		spec := Spec{Start: start, Length: end.Sub(start), Step: seconds, Targets: &File{}}
		if err := spec.Check(); err != nil {
			return 0, table.At(t.File, t.Line, "the horizon or one of its steps is out of range (%v)", err)
		}
	}
	s.rules.Start = start
	s.rules.Length = end.Sub(start)
	s.rules.Step = toDuration(step)
	s.rules.ViewStep = toDuration(viewStep)
	return batteryStep, nil
}

// readAEOSSPFleet reads satellites.yaml, in which every satellite is of its own kind.
func (s *Scenario) readAEOSSPFleet(t *table.Table, batteryStep float64) error {
	if len(t.Rows) == 0 || len(t.Rows) > maxSatellites {
		return table.At(t.File, t.Line, "there must be from 1 to %d satellites", maxSatellites)
	}
	var (
		ids           = t.Require("satellite_id")
		firstLines    = t.Require("tle_line1")
		secondLines   = t.Require("tle_line2")
		sensors       = t.Require("sensor_type")
		rates         = requiredNumbers(t, "max_slew_velocity_deg_per_s")
		accelerations = requiredNumbers(t, "max_slew_acceleration_deg_per_s2")
		settlings     = requiredNumbers(t, "settling_time_s")
		offNadirs     = requiredNumbers(t, "max_off_nadir_deg")
		capacities    = requiredNumbers(t, "battery_capacity_wh")
		initials      = requiredNumbers(t, "initial_battery_wh")
		idle          = requiredNumbers(t, "idle_power_w")
		imaging       = requiredNumbers(t, "imaging_power_w")
		slewing       = requiredNumbers(t, "slew_power_w")
		charging      = requiredNumbers(t, "sunlit_charge_power_w")
	)
	requireCells(t, ids)
	requireCells(t, sensors)
	if err := t.Err(); err != nil {
		return err
	}
	var members []member
	lineOf := map[string]int{}
	for i, row := range t.Rows {
		id := row.Cell(ids)
		if lineOf[id] != 0 {
			t.Faultf(row.Line, "repeated id: %q is already that of the satellite on line %d", id, lineOf[id])
		}
		lineOf[id] = row.Line
		set, err := elements.ParseTLE(row.Cell(firstLines), row.Cell(secondLines))
		if err != nil {
			t.Faultf(row.Line, "the element set of %s is faulty: %v", id, err)
		}
		set.Name = id
		set.Line = row.Line
		fleet := &Fleet{
			Elements:         &File{},
			MaxOffNadir:      &offNadirs[i],
			SlewRate:         rates[i],
			SlewAcceleration: accelerations[i],
			Settling:         settlings[i],
			Sensor:           row.Cell(sensors),
			Battery: &mission.Battery{
				Capacity: capacities[i],
				Initial:  initials[i],
				Idle:     idle[i],
				Imaging:  imaging[i],
				Slewing:  slewing[i],
				Charging: charging[i],
				Step:     batteryStep,
				Reserve:  aeosspReserve,
			},
		}
		fault, faulty := errors.AsType[*core.SettingError](new(Spec).CheckFleet(fleet))
		if faulty {
			t.Faultf(row.Line, "a value of %s is out of range (%v)", id, fault)
		}
		members = append(members, member{set, t.File, fleet})
	}
	if err := t.Err(); err != nil {
		return err
	}
	return s.addMembers(members)
}
