package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"smpprun/core/scenario/internal/table"
)

// These are the usual names of a target's columns. Where a table has several, the first counts.
var (
	latitudeNames  = []string{"latitude", "lat", "latitude_deg", "lat_deg", "latitude_degrees", "lat_dd", "decimal_latitude"}
	longitudeNames = []string{"longitude", "lon", "lng", "long", "longitude_deg", "lon_deg", "lng_deg", "long_deg", "longitude_degrees", "lon_dd", "decimal_longitude"}
	idNames        = []string{"id", "target_id", "task_id"}
	nameNames      = []string{"name", "target", "target_name", "city", "place", "label"}
	durationNames  = []string{"duration", "duration_s", "duration_sec", "duration_seconds", "required_duration_s"}
	altitudeNames  = []string{"altitude", "altitude_m", "alt", "alt_m"}
	kilometreNames = []string{"altitude_km", "alt_km"}
	releaseNames   = []string{"release", "release_time", "release_s"}
	dueNames       = []string{"due", "due_time", "due_s"}
	sensorNames    = []string{"sensor", "sensor_type", "required_sensor_type"}
)

func (s *Scenario) readTargets(spec *Spec) error {
	text, err := s.decode(spec.Targets)
	if err != nil {
		return err
	}
	t, err := targetTable(spec.Targets.Path, text)
	if err != nil {
		return err
	}
	s.dropTotal(t)
	if spec.First > 0 {
		t.Rows = t.Rows[:min(spec.First, len(t.Rows))]
	}
	return s.addTargets(t, spec)
}

const targetFormats = "the formats that are read are CSV or a JSON list with columns such as lat and lon, and GeoJSON points"

func targetTable(file string, text []byte) (*table.Table, error) {
	if table.IsJSON(text) {
		t, err := readGeoJSON(file, text)
		if err == nil && len(t.Rows) > 0 && !table.HasAny(t.Columns, slices.Concat(latitudeNames, longitudeNames)...) {
			return nil, table.At(file, t.Line, "nothing here has a latitude or a longitude; %s", targetFormats)
		}
		return t, err
	}
	t, err := table.ReadCSV(file, text, func(cells []string) bool {
		return table.HasAny(cells, latitudeNames...) && table.HasAny(cells, longitudeNames...)
	})
	if errors.Is(err, table.ErrNoHeader) {
		return nil, table.At(file, 1, "no line of this file is a header with a latitude and a longitude; %s", targetFormats)
	}
	return t, err
}

// addTargets takes the weight, duration and load from spec.
func (s *Scenario) addTargets(t *table.Table, spec *Spec) error {
	if len(t.Rows) == 0 {
		return table.At(t.File, t.Line, "there are no targets")
	}
	if len(t.Rows) > maxTargets {
		return table.At(t.File, t.Rows[maxTargets].Line, "there are more targets than the limit of %d; keep fewer with first", maxTargets)
	}
	s.targets = make([]target, len(t.Rows))
	// The coordinates come first, since they show the table's decimal mark.
	s.setPlaces(t)
	s.setNames(t)
	s.setAmounts(t, spec)
	s.setTimes(t)
	sensors := t.Find(sensorNames...)
	for i, row := range t.Rows {
		if !table.IsEmpty(row.Cell(sensors)) {
			s.targets[i].Sensor = sensorName(row.Cell(sensors))
		}
	}
	s.warnOfLookalike(t, slices.Concat(altitudeNames, kilometreNames)...)
	s.warnOfLookalike(t, releaseNames...)
	s.warnOfLookalike(t, dueNames...)
	s.warnOfLookalike(t, sensorNames...)
	if spec.Weight == (Amount{}) {
		s.warnOfLookalike(t, "weight")
	}
	return t.Err()
}

func (s *Scenario) setPlaces(t *table.Table) {
	latitudeColumn := t.Require(latitudeNames...)
	longitudeColumn := t.Require(longitudeNames...)
	requireCells(t, latitudeColumn)
	requireCells(t, longitudeColumn)
	latitudes := t.Degrees(latitudeColumn, "N", "S")
	longitudes := t.Degrees(longitudeColumn, "E", "W")
	metres := t.Numbers(t.Find(altitudeNames...))
	kilometres := t.Small(t.Find(kilometreNames...))
	for i, row := range t.Rows {
		if math.Abs(latitudes[i]) > 90 {
			t.Faultf(row.Line, "the latitude %v is beyond 90°; are latitude and longitude swapped?", latitudes[i])
		}
		if longitudes[i] < -180 || longitudes[i] > 360 {
			t.Faultf(row.Line, "the longitude %v is neither from -180° to 180° nor from 0° to 360°", longitudes[i])
		}
		altitude := 0.0
		if !math.IsNaN(metres[i]) {
			altitude = metres[i]
		} else if !math.IsNaN(kilometres[i]) {
			altitude = 1000 * kilometres[i]
		}
		if altitude < -12_000 || altitude > 50_000 {
			t.Faultf(row.Line, "the altitude is %v m, and must be from -12000 to 50000 m", altitude)
		}
		s.targets[i].Latitude = roundDegrees(latitudes[i])
		s.targets[i].Longitude = roundDegrees(signedLongitude(longitudes[i]))
		s.targets[i].Altitude = altitude
	}
}

// signedLongitude returns a longitude above -180° and up to 180°.
func signedLongitude(longitude float64) float64 {
	if longitude > 180 {
		return longitude - 360
	}
	if longitude == -180 {
		return 180
	}
	return longitude
}

// roundDegrees rounds to 1e-10°, a hundredth of a millimetre. So 286.1° and
// -73.9° give the same bits, as do a number and its copy from a spreadsheet.
func roundDegrees(degrees float64) float64 {
	rounded := math.Round(degrees*1e10) / 1e10
	if rounded == 0 {
		return 0 // A negative zero would change hashes.
	}
	return rounded
}

// setNames knows each target by its id, else by its name, else by its row.
func (s *Scenario) setNames(t *table.Table) {
	ids := t.Find(idNames...)
	names := t.Find(nameNames...)
	lineOf := make(map[string]int, len(t.Rows))
	for i, row := range t.Rows {
		id := row.Cell(ids)
		s.targets[i].ID = id
		s.targets[i].Name = row.Cell(names)
		earlier, repeated := lineOf[id]
		if repeated {
			t.Faultf(row.Line, "repeated id: %q is already that of the target on line %d", id, earlier)
		} else if id != "" {
			lineOf[id] = row.Line
		}
	}
	// Many places share a name, and the later ones are numbered: Springfield (2).
	uses := map[string]int{}
	for i, row := range t.Rows {
		if s.targets[i].ID != "" {
			continue
		}
		base := cmp.Or(s.targets[i].Name, strconv.Itoa(i+1))
		id := base
		for lineOf[id] != 0 {
			uses[base]++
			id = fmt.Sprintf("%s (%d)", base, uses[base]+1)
		}
		lineOf[id] = row.Line
		s.targets[i].ID = id
	}
}

func (s *Scenario) setAmounts(t *table.Table, spec *Spec) {
	weights, found := amounts(t, spec.Weight, maxAmount, "weight")
	if !found {
		weights = slices.Repeat([]float64{1}, len(t.Rows))
	}
	s.zeroIfEmpty(t, weights, cmp.Or(spec.Weight.Column, "weight"))
	loads := s.loads(t, spec.Load)
	durations, found := amounts(t, spec.Duration, maxLength.Seconds(), durationNames...)
	if !found {
		clear(durations)
		s.warnf(t.File, t.Line, "there is no column duration and the mission sets none, so observations take no time")
	} else if slices.ContainsFunc(durations, math.IsNaN) {
		requireCells(t, t.Find(append([]string{cmp.Or(spec.Duration.Column, "duration")}, durationNames...)...))
	}
	for i := range s.targets {
		s.targets[i].Weight = weights[i]
		s.targets[i].Load = loads[i]
		s.targets[i].Duration = toDuration(durations[i])
	}
}

func (s *Scenario) setTimes(t *table.Table) {
	releases := times(t, t.Find(releaseNames...), s.rules.Start)
	dues := times(t, t.Find(dueNames...), s.rules.Start)
	var outside []int
	for i, row := range t.Rows {
		if releases[i].After(s.rules.Start.Add(s.rules.Length)) || !dues[i].IsZero() && dues[i].Before(s.rules.Start) {
			outside = append(outside, row.Line)
		}
		s.targets[i].Release = max(0, releases[i].Sub(s.rules.Start))
		s.targets[i].Due = s.rules.Length
		if dues[i].IsZero() {
			continue
		}
		if dues[i].Before(releases[i]) {
			t.Faultf(row.Line, "the target is due before its release")
		}
		s.targets[i].Due = min(s.rules.Length, dues[i].Sub(s.rules.Start))
	}
	if len(outside) > 0 {
		s.warnf(t.File, outside[0], "%d of the targets, this one first, are due before the horizon or released after it", len(outside))
	}
}
