package scenario

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
)

var testStart = time.Date(2026, 4, 28, 0, 0, 0, 0, time.UTC)

// withChecksums ends each line of 68 characters with its checksum.
func withChecksums(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		sum := strings.Count(line, "-")
		for digit := range 10 {
			sum += digit * strings.Count(line, fmt.Sprint(digit))
		}
		if len(line) == 68 {
			lines[i] += fmt.Sprint(sum % 10)
		}
	}
	return strings.Join(lines, "\n")
}

// These are one made-up satellite. Its TLE still lacks the checksums.
const (
	rawTLE = "DEMO ONE\n" +
		"1 00042U 26001A   26117.50000000  .00001000  00000+0  12345-3 0  999\n" +
		"2 00042  97.5000  10.2500 0012000  80.0000 280.0000 15.10000000 1234\n"
	ommJSON = `[{"OBJECT_NAME":"DEMO ONE","EPOCH":"2026-04-27T12:00:00.000000","MEAN_MOTION":15.1,"ECCENTRICITY":0.0012,
"INCLINATION":97.5,"RA_OF_ASC_NODE":10.25,"ARG_OF_PERICENTER":80,"MEAN_ANOMALY":280,"NORAD_CAT_ID":42,"BSTAR":0.00012345}]`
	ommCSV = "OBJECT_NAME,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,NORAD_CAT_ID,BSTAR\n" +
		"DEMO ONE,2026-04-27T12:00:00,15.1,.0012,97.5,10.25,80,280,42,.12345E-3\n"
	ommXML = `<?xml version="1.0" encoding="ISO-8859-1"?><ndm><omm><body><segment>
<metadata><OBJECT_NAME>DEMO ONE</OBJECT_NAME><REF_FRAME>TEME</REF_FRAME></metadata><data><meanElements>
<EPOCH>2026-117T12:00:00</EPOCH><MEAN_MOTION units="rev/day">15.1</MEAN_MOTION><ECCENTRICITY>.0012</ECCENTRICITY>
<INCLINATION>97.5</INCLINATION><RA_OF_ASC_NODE>10.25</RA_OF_ASC_NODE><ARG_OF_PERICENTER>80</ARG_OF_PERICENTER>
<MEAN_ANOMALY>280</MEAN_ANOMALY></meanElements><tleParameters><BSTAR>.12345E-3</BSTAR></tleParameters></data></segment></body></omm></ndm>`

	cleanTargets = "id,name,lat,lon,weight,duration,due\n" +
		"a,São Paulo,-23.55,-46.63,1234,20,2026-04-28T06:00:00Z\n" +
		"b,Suva,-18.14,178.44,2.5,20,\n"
	geoTargets = `{"type":"FeatureCollection","features":[
{"type":"Feature","id":"a","geometry":{"type":"Point","coordinates":[-46.63,-23.55,0]},
 "properties":{"NAME":"São Paulo","LATITUDE":1,"lon":2,"weight":1234,"duration":20,"due":"2026-04-28T06:00:00Z"}},
{"type":"Feature","id":1,"geometry":{"type":"MultiPoint","coordinates":[[178.44,-18.14]]},
 "properties":{"id":"b","name":"Suva","weight":"2.5","duration":20,"due":null}}]}`
	cleanOptions = "satellite,target,start,end,weight,load\n" +
		"x,a,2026-04-28T00:01:00Z,2026-04-28T00:01:20Z,2.5,1\n" +
		"x,b,2026-04-28T00:00:00Z,2026-04-28T00:00:10.5Z,1,0\n" +
		"y,a,2026-04-28T00:02:00Z,2026-04-28T00:02:20Z,4,2\n"
)

var cleanTLE = withChecksums(rawTLE)

// editTLE replaces parts of the satellite's TLE, and keeps its checksums right.
func editTLE(oldNew ...string) string {
	return withChecksums(strings.NewReplacer(oldNew...).Replace(rawTLE))
}

func specOf(elements, targets string) *Spec {
	return &Spec{
		Start:   testStart,
		Length:  12 * time.Hour,
		Step:    5,
		Targets: &File{"t.csv", []byte(targets)},
		Fleets:  []Fleet{{Elements: &File{"e.tle", []byte(elements)}, MaxOffNadir: new(50.0), SlewRate: 2}},
	}
}

func optionsSpec(options string) *Spec {
	return &Spec{Options: &File{"o.csv", []byte(options)}, Settling: 15}
}

func wantSame(t *testing.T, name string, spec, clean *Spec) {
	t.Helper()
	got, err := Read(spec)
	if err != nil {
		t.Errorf("%s: %v", name, err)
	} else if got.Hash() != mustRead(t, clean).Hash() {
		t.Errorf("%s is read otherwise: %+v %+v %+v", name, got.satellites, got.targets, got.listed)
	}
}

func TestElementsAsPeopleHaveThem(t *testing.T) {
	for name, text := range map[string]string{
		"0 before the name":  "0 " + cleanTLE,
		"Windows":            "\ufeff" + strings.ReplaceAll(cleanTLE, "\n", "  \r\n\r\n"),
		"no-break spaces":    strings.ReplaceAll(cleanTLE, " ", "\u00a0"),
		"a title, indented":  "My fleet\n# fetched today\n" + strings.ReplaceAll(cleanTLE, "\n", "\n  "),
		"padded numbers":     editTLE("00042", "   42", "26001A", "      ", " 97.5", "097.5", " 12345-3", "+12345-3"),
		"five characters":    editTLE("00042", "T0000"),
		"no number yet":      editTLE("00042", "NNNNN"),
		"JSON":               ommJSON,
		"JSON with a Z":      strings.Replace(ommJSON, ".000000", "Z", 1),
		"JSON with strings":  strings.NewReplacer(":15.1", `:"15.1"`, "[", "", "]", "").Replace(ommJSON),
		"CSV":                ommCSV,
		"CSV, decimal comma": strings.NewReplacer(",", ";", ".", ",", "EPOCH", "epoch").Replace(ommCSV),
		"XML":                ommXML,
	} {
		wantSame(t, name, specOf(text, cleanTargets), specOf(cleanTLE, cleanTargets))
	}
}

func TestTargetsAsPeopleHaveThem(t *testing.T) {
	edit := func(oldNew ...string) string { return strings.NewReplacer(oldNew...).Replace(cleanTargets) }
	for name, text := range map[string]string{
		"semicolons":    edit(",", ";", ".", ",", "1234", "1.234"),
		"tabs":          edit(",", "\t"),
		"quoted commas": edit("-23.55", `"-23,55"`, "-46.63", `"-46,63"`, "-18.14", `"-18,14"`, "178.44", `"178,44"`, "2.5", `"2,5"`),
		"thousands":     edit("1234", `"1,234"`),
		"a title":       "sep=,\nCities by lat and lon,,\n\n" + cleanTargets + ",,,,\n# the end\n",
		"a list on top": "Cities (name, lat, lon)\n\n# of 2026\n" + edit(",", ";"),
		"a total":       cleanTargets + "Total,,-41.69,131.81,1236.5,40,\n",
		"an owner":      edit("due\n", "due,owner,sensor\n", "2.5,20,", "2.5,20,,Total,NA"),
		"other headers": edit("id,name,lat,lon,weight", " ID , City ,Latitude (deg),LNG,Weight"),
		"0 to 360":      edit("-46.63", "313.37"),
		"letters":       edit("-23.55", "23.55° S", "-46.63", "W46.63", "-18.14", "−18.14"),
		"an offset":     edit("2026-04-28T06:00:00Z", "2026-04-28 03:00-03:00"),
		"seconds":       edit("2026-04-28T06:00:00Z", "21600"),
		"accents apart": edit("ã", "a\u0303"),
		"Windows-1252":  edit("ã", "\xe3"),
		"GeoJSON":       geoTargets,
		"no properties": strings.NewReplacer(`"properties":{`, "", "}},\n{", "},\n{", "}}]", "}]").Replace(geoTargets),
		"another order": "due,lon,lat,duration,weight,name,id\n2026-04-28T06:00:00Z,-46.63,-23.55,20,1234.0,São Paulo,a\nNA,178.44,-18.14,20,2.5,Suva,b",
	} {
		wantSame(t, name, specOf(cleanTLE, text), specOf(cleanTLE, cleanTargets))
	}
}

func TestTargetsAreKnownByIDThenNameThenRow(t *testing.T) {
	s := mustRead(t, specOf(cleanTLE, "id,name,lat,lon\n,Paris,1,1\n,Paris,2,2\n,,3,3\nParis (2),Texas,4,4\n"))
	var got []string
	for _, target := range s.targets {
		got = append(got, target.ID)
	}
	diff := cmp.Diff([]string{"Paris", "Paris (3)", "3", "Paris (2)"}, got)
	if diff != "" {
		t.Error(diff)
	}
}

func TestSatellitesAreNamedAndChosen(t *testing.T) {
	file := cleanTLE + editTLE("00042", "T0000") + editTLE("DEMO ONE\n", "", "00042", "00043") + editTLE("DEMO ONE", "1 KUNS/B", "00042", "00044")
	for patterns, want := range map[string]string{
		"":          "DEMO ONE (42), DEMO ONE (270000), 43, 1 KUNS/B",
		"demo*":     "DEMO ONE (42), DEMO ONE (270000)",
		"T0000 43":  "DEMO ONE, 43",
		"270000 1*": "DEMO ONE, 1 KUNS/B",
	} {
		spec := specOf(file, cleanTargets)
		spec.Fleets[0].Names = strings.Fields(patterns)
		var got []string
		for _, satellite := range mustRead(t, spec).satellites {
			got = append(got, satellite.Name)
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%q: got %q", patterns, got)
		}
	}
}

func TestTableOfOptions(t *testing.T) {
	spec := optionsSpec(cleanOptions)
	spec.Fleets = []Fleet{{Names: []string{"y"}, Settling: 3, Memory: new(5.0)}}
	m := mustBuild(t, mustRead(t, spec))
	got := fmt.Sprint(m.Start.Format(time.TimeOnly), " ", m.Length)
	for _, o := range m.Options {
		s := m.Satellites[o.Satellite]
		got += fmt.Sprint(" | ", s.Name, m.Targets[o.Target].ID, o.Start, o.End, o.Weight, o.Load, s.Settling, s.Memory)
	}
	if got != "00:00:00 140 | xb0 10.5 1 0 15 0 | xa60 80 2.5 1 15 0 | ya120 140 4 2 3 5" || m.Targets[0].Weight != 4 {
		t.Errorf("got %s", got)
	}
	unix := "Target;Satellite;Start;End;Load;Weight\na;x;1777334460;1777334480;1;2,5\nb;x;1777334400;1777334410,5;0;1\na;y;1777334520;1777334540;2;4\n"
	wantSame(t, "Unix times", optionsSpec(unix), optionsSpec(cleanOptions))
	points := "satellite,target,start,end,weight\nx,a,1.125,10.5,2.125\n"
	commas := strings.NewReplacer(",", ";", ".", ",").Replace(points)
	wantSame(t, "one column shows the decimal mark", optionsSpec(commas), optionsSpec(points))
}

func TestFaults(t *testing.T) {
	targets := func(oldNew ...string) *Spec {
		return specOf(cleanTLE, strings.NewReplacer(oldNew...).Replace(cleanTargets))
	}
	elements := func(text string) *Spec { return specOf(text, cleanTargets) }
	options := func(old, now string) *Spec { return optionsSpec(strings.Replace(cleanOptions, old, now, 1)) }
	large := specOf("", cleanTargets)
	large.Length = 30 * 24 * time.Hour
	large.Fleets[0].Elements = nil
	large.Fleets[0].Walker = &Walker{Planes: 50, PerPlane: 50, Altitude: 500}
	for want, spec := range map[string]*Spec{
		"e.tle:3: wrong checksum":                             elements(strings.Replace(cleanTLE, "97.5", "97.6", 1)),
		"e.tle:2: the line has 67 characters":                 elements(strings.Replace(cleanTLE, "A   ", "A ", 1)),
		"e.tle:2: this line 1 has no line 2":                  elements(cleanTLE[:80]),
		"e.tle:5: this line 1 has no line 2":                  elements(cleanTLE + cleanTLE[:30]),
		"e.tle:3: the catalogue number is 43":                 elements(editTLE("2 00042", "2 00043")),
		"e.tle:3: the mean anomaly in columns 44 to 51":       elements(editTLE("280.0", "28O.0")),
		"e.tle:5: repeated id: the satellite DEMO ONE (42)":   elements(cleanTLE + cleanTLE),
		"e.tle:2: the inclination must be":                    elements(editTLE(" 97.5", "197.5")),
		"e.tle:1: this file holds no element set; the format": elements(cleanTargets),
		"e.tle:1: there is no column \"BSTAR\"":               elements(strings.Replace(ommCSV, "BSTAR", "B", 1)),
		"e.tle:1: REF_FRAME is \"GCRF\"":                      elements(strings.Replace(ommXML, "TEME", "GCRF", 1)),
		"e.tle:2: the JSON ends too early":                    elements(ommJSON[:200]),
		"e.tle:2: the satellite DEMO ONE is left out: it is":  elements(editTLE("15.10000000", " 1.00270000")),
		"t.csv:3: the latitude 178.44 is beyond 90°":          targets("-18.14,178.44", "178.44,-18.14"),
		"t.csv:3: the longitude 400 is":                       targets("178.44", "400"),
		"t.csv:3: repeated id: \"a\" is already":              targets("b,", "a,"),
		"t.csv:2: the due \"2026-04-28T06:00:00\" has no":     targets("Z", ""),
		"t.csv:2: the weight \"NaN\" is not a number":         targets("1234", "NaN"),
		"t.csv:2: the weight is -1":                           targets("1234", "-1"),
		"t.csv:3: this row has no lat":                        targets("-18.14", ""),
		"t.csv:3: this row has no duration":                   targets("2.5,20", "2.5,"),
		"t.csv:2: this row has 8 cells under 7":               targets("-23.55", "-23,55"),
		"t.csv:2: a quotation mark is not closed":             targets("São", `"São`),
		"t.csv:1: two columns are named":                      targets("name", "LAT"),
		"t.csv:1: no line of this file is a header":           targets("lat,lon", "y,x"),
		"t.csv:2: the weight \"1,234\" may have decimals":     specOf(cleanTLE, "lat;lon;weight\n1;2;1,234"),
		"t.csv:2: target 1: its geometry is of the type":      specOf(cleanTLE, strings.Replace(geoTargets, "Point", "Polygon", 1)),
		"t.csv:1: nothing here has a latitude":                specOf(cleanTLE, ommJSON),
		"t.csv:1: there are no targets":                       specOf(cleanTLE, "lat,lon\n"),
		"o.csv:2: the start \"2026-04-28T00:01:00\" has no":   options("Z", ""),
		"o.csv:2: the option ends before it starts":           options("01:20", "00:20"),
		"o.csv:1: there is no column \"weight\"":              options("weight", "wieght"),
		"o.csv:4: the option ends more than the limit":        options("04-28T00:02:20", "07-28T00:02:20"),
		"pass the limit of 5000 satellite-days":               large,
	} {
		_, err := Read(spec)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	other := func(oldNew ...string) *Spec {
		return specOf(cleanTLE+editTLE(append(oldNew, "ONE", "TWO", "00042", "00043")...), cleanTargets)
	}
	for want, spec := range map[string]*Spec{
		"e.tle:5: the satellite DEMO TWO is left out: it is in deep space":      other("15.10000000", " 2.00000000"),
		"e.tle:5: the elements of DEMO TWO, of 2026-01-17, are up to 101 days":  other("26117", "26017"),
		"DEMO TWO is left out: by its elements of 2023-04-27 it has decayed by": other("26117", "23117", "12345-3", "20000-2", "15.10", "15.99"),
		"t.csv:3: this row has no weight, which counts as 0":                    specOf(cleanTLE, strings.Replace(cleanTargets, "2.5", "", 1)),
		"t.csv:2: 1 of the targets, this one first, are due before":             specOf(cleanTLE, strings.Replace(cleanTargets, "2026", "2025", 1)),
		`t.csv:1: the column "Due date" is not read`:                            specOf(cleanTLE, strings.Replace(cleanTargets, "due", "Due date", 1)),
		`t.csv:1: the column "weights" is not read`:                             specOf(cleanTLE, strings.Replace(cleanTargets, "weight", "weights", 1)),
		"t.csv:1: there is no column duration":                                  specOf(cleanTLE, "lat,lon\n1,2"),
	} {
		got := mustRead(t, spec).Warnings
		if len(got) != 1 || !strings.Contains(got[0].Error(), want) {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

// readAndBuild requires that faults have a line, and that what is read builds a sound mission.
func readAndBuild(t *testing.T, s *Scenario, err error) {
	_, hasLine := errors.AsType[*core.SpotError](err)
	if err != nil && !hasLine {
		t.Fatalf("a fault without a line: %v", err)
	}
	if err != nil || s.rules.Length > 24*time.Hour && s.HasOrbits() || s.rules.ViewStep < time.Second && s.HasOrbits() {
		return
	}
	m, err := s.Build(t.Context())
	if err != nil {
		return
	}
	err = m.Check()
	if err != nil && !strings.Contains(err.Error(), "battery runs out") {
		t.Fatal(err)
	}
}

func FuzzElements(f *testing.F) {
	for _, text := range []string{rawTLE, ommJSON, ommCSV, ommXML} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := Read(specOf(withChecksums(text), cleanTargets))
		readAndBuild(t, s, err)
	})
}

func FuzzTargets(f *testing.F) {
	f.Add(cleanTargets)
	f.Add(geoTargets)
	f.Add("lat;lon;altitude;release\n1,5°N;2;1.000;5")
	f.Fuzz(func(t *testing.T, text string) {
		s, err := Read(specOf(cleanTLE, text))
		readAndBuild(t, s, err)
	})
}

func FuzzOptions(f *testing.F) {
	f.Add(cleanOptions)
	f.Add(`[{"satellite":"x","target":1,"start":0,"end":5.5,"weight":1}]`)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := Read(optionsSpec(text))
		readAndBuild(t, s, err)
	})
}

const (
	missionYAML = `mission: {horizon_start: "2026-04-28T00:00:00Z", horizon_end: "2026-04-28T02:00:00Z",
  action_time_step_s: 5, geometry_sample_step_s: 5, resource_sample_step_s: 10}`
	tasksYAML = `tasks:
- {task_id: a, latitude_deg: 85, longitude_deg: 0, release_time: 2026-04-28T00:00:00Z, due_time: 2026-04-28T02:00:00Z,
   required_duration_s: 20, required_sensor_type: visible, weight: 2}`
)

var satellitesYAML = fmt.Sprintf(`satellites:
- satellite_id: one
  tle_line1: %s
  tle_line2: %s
  sensor: {sensor_type: visible}
  attitude_model: &agile {max_slew_velocity_deg_per_s: 2, max_slew_acceleration_deg_per_s2: 1, settling_time_s: 2, max_off_nadir_deg: 70}
  resource_model: {battery_capacity_wh: 90, initial_battery_wh: 80, idle_power_w: 9, imaging_power_w: 9, slew_power_w: 9, sunlit_charge_power_w: 9}
`, cleanTLE[9:78], cleanTLE[79:148])

func readCase(mission, satellites, tasks string) (*Scenario, error) {
	return ReadAEOSSP("case", fstest.MapFS{
		"mission.yaml":    {Data: []byte(mission)},
		"satellites.yaml": {Data: []byte(satellites)},
		"tasks.yaml":      {Data: []byte(tasks)},
	})
}

func TestFaultsOfABenchmarkCase(t *testing.T) {
	for want, edit := range map[string][]string{
		`mission.yaml:1: the horizon_end "2026-04-28T02:00:00" has no time zone`: {`02:00:00Z"`, `02:00:00"`},
		"mission.yaml:1: the horizon or one of its steps is out of range":        {"action_time_step_s: 5", "action_time_step_s: 0"},
		"satellites.yaml:2: the element set of one is faulty: in its line 2":     {"97.5", "97.6"},
		"satellites.yaml:2: a value of one is out of range (initial":             {"wh: 80", "wh: 100"},
		`satellites.yaml:2: there is no column "idle_power_w"`:                   {"idle_power_w", "idle"},
		"satellites.yaml:5: the key \"satellite_id\" comes twice":                {"  sensor:", "  satellite_id: two\n  sensor:"},
		"tasks.yaml:2: the latitude 95 is beyond":                                {"85", "95"},
		"this is not valid YAML":                                                 {"weight: 2}", "weight: 2"},
	} {
		replace := strings.NewReplacer(edit...).Replace
		_, err := readCase(replace(missionYAML), replace(satellitesYAML), replace(tasksYAML))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzAEOSSP(f *testing.F) {
	f.Add(missionYAML, satellitesYAML, tasksYAML)
	f.Fuzz(func(t *testing.T, mission, satellites, tasks string) {
		s, err := readCase(mission, satellites, tasks)
		readAndBuild(t, s, err)
	})
}
