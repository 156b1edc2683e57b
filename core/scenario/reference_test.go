package scenario

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"smpprun/core/mission"
	"smpprun/internal/testkit"
)

func dataFile(t testing.TB, name string) *File {
	data, err := os.ReadFile(testkit.MissionData(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return &File{name, data}
}

func mustRead(t testing.TB, spec *Spec) *Scenario {
	t.Helper()
	s, err := Read(spec)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func mustBuild(t testing.TB, s *Scenario) *mission.Mission {
	t.Helper()
	m, err := s.Build(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func benchmarkCase(t testing.TB, name string) *Scenario {
	path := testkit.MissionData(t, "aeossp/"+name)
	s, err := ReadAEOSSP(path, os.DirFS(path))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// countPairs counts the pairs of options that share a target or leave no time to turn.
func countPairs(m *mission.Mission) int {
	pairs := 0
	seen := make([]int, len(m.Targets))
	for i := range m.Options {
		a := &m.Options[i]
		pairs += seen[a.Target]
		seen[a.Target]++
		satellite := &m.Satellites[a.Satellite]
		free := a.End + satellite.LongestTurn()
		for j := i + 1; j < len(m.Options) && m.Options[j].Satellite == a.Satellite && m.Options[j].Start < free; j++ {
			if m.Options[j].Target != a.Target && satellite.Conflict(a, &m.Options[j]) {
				pairs++
			}
		}
	}
	return pairs
}

func TestSizesOfTheBenchmark(t *testing.T) {
	for name, want := range map[string][2]int{
		"test/case_0001":      {30_398, 956_638},
		"test/case_0002":      {33_769, 1_138_033},
		"test/case_0003":      {28_544, 831_297},
		"test/case_0004":      {28_721, 833_989},
		"test/case_0005":      {38_900, 1_504_042},
		"test_hard/case_0001": {58_471, 1_498_299},
		"test_hard/case_0002": {52_213, 1_266_835},
		"test_hard/case_0003": {47_609, 1_025_881},
		"test_hard/case_0004": {64_587, 2_012_353},
		"test_hard/case_0005": {60_961, 2_041_347},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := mustBuild(t, benchmarkCase(t, name))
			got := [2]int{len(m.Options), countPairs(m)}
			if got != want {
				t.Errorf("got %v options and pairs, want %v", got, want)
			}
			if err := m.Check(); err != nil {
				t.Error(err)
			}
		})
	}
}

// crowded returns the mission of Eddy and Kochenderfer with one of their fleets.
func crowded(t testing.TB, fleet string) *Spec {
	return &Spec{
		Start:    time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC),
		Length:   24 * time.Hour,
		Step:     30,
		Targets:  dataFile(t, "targets/worldcities.csv"),
		First:    10_000,
		Duration: Amount{Number: new(30.0)},
		Fleets:   []Fleet{{Elements: dataFile(t, fleet), MaxOffNadir: new(55.0), SlewRate: 1, Settling: 15}},
	}
}

func TestSizeOfTheCrowdedMission(t *testing.T) {
	m := mustBuild(t, mustRead(t, crowded(t, "orbits/eddy4.tle")))
	if len(m.Options) != 304_780 {
		t.Errorf("got %d options", len(m.Options))
	}
}

func referenceWindows(t testing.TB) *Spec {
	return &Spec{
		Start:   time.Date(2026, 4, 28, 0, 0, 0, 0, time.UTC),
		Length:  24 * time.Hour,
		Step:    5,
		Targets: dataFile(t, "reference/windows/targets.csv"),
		Fleets:  []Fleet{{Elements: dataFile(t, "reference/windows/satellites.tle"), MinElevation: new(45.0), SlewRate: 1}},
	}
}

func TestReferenceWindows(t *testing.T) {
	spec := referenceWindows(t)
	got, err := mustRead(t, spec).Windows(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	want := testkit.ReadCSV(t, testkit.MissionData(t, "reference/windows/windows.csv"))
	if len(got) != len(want) || len(want) != 7989 {
		t.Fatalf("got %d windows, want %d", len(got), len(want))
	}
	worst := 0.0
	for i, row := range want {
		start, _ := strconv.ParseFloat(row["start_s"], 64)
		end, _ := strconv.ParseFloat(row["end_s"], 64)
		off := max(math.Abs(got[i].Start.Sub(spec.Start).Seconds()-start), math.Abs(got[i].End.Sub(spec.Start).Seconds()-end))
		if got[i].Satellite != row["satellite"] || got[i].Target != row["target"] || off > 0.5 {
			t.Fatalf("got %v, want %v", got[i], row)
		}
		worst = max(worst, off)
	}
	t.Logf("the worst edge is off by %.3f s", worst)
}

type action struct {
	Satellite string    `json:"satellite_id"`
	Task      string    `json:"task_id"`
	Start     time.Time `json:"start_time"`
	End       time.Time `json:"end_time"`
}

// faultOf returns the stage at which the benchmark would reject a plan, or "". The
// benchmark lets a plan take a target twice, and only gives nothing for it.
func faultOf(m *mission.Mission, actions []action) string {
	plans := make([][]int, len(m.Satellites))
	for _, a := range actions {
		i := slices.IndexFunc(m.Options, func(o mission.Option) bool {
			return m.Satellites[o.Satellite].Name == a.Satellite && m.Targets[o.Target].ID == a.Task &&
				m.Time(o.Start).Equal(a.Start) && m.Time(o.End).Equal(a.End)
		})
		if i < 0 {
			return "no option"
		}
		satellite := m.Options[i].Satellite
		for _, earlier := range plans[satellite] {
			if m.Satellites[satellite].Conflict(&m.Options[earlier], &m.Options[i]) {
				return "slew"
			}
		}
		plans[satellite] = append(plans[satellite], i)
	}
	for satellite, plan := range plans {
		if m.LowestCharge(satellite, plan) < 0 {
			return "battery"
		}
	}
	return ""
}

func TestVerdictsOfTheFixtures(t *testing.T) {
	fixtures, _ := filepath.Glob(filepath.Join(testkit.MissionData(t, "aeossp/fixtures"), "*"))
	if len(fixtures) != 8 {
		t.Fatalf("found %d fixtures", len(fixtures))
	}
	for _, path := range fixtures {
		name := "fixtures/" + filepath.Base(path)
		var fixture struct {
			Actions []action
			Valid   bool
			Failure struct{ Stage string } `json:"first_action_failure"`
		}
		for _, file := range []string{"solution.json", "expected.json"} {
			if err := json.Unmarshal(dataFile(t, "aeossp/"+name+"/"+file).Data, &fixture); err != nil {
				t.Fatal(err)
			}
		}
		want := fixture.Failure.Stage
		if want == "structure" || want == "geometry" {
			want = "no option"
		}
		got := faultOf(mustBuild(t, benchmarkCase(t, name)), fixture.Actions)
		if got != want || fixture.Valid != (got == "") {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func BenchmarkWindows(b *testing.B) {
	spec := referenceWindows(b)
	for b.Loop() {
		_, _ = mustRead(b, spec).Windows(b.Context())
	}
}

func BenchmarkReadCase(b *testing.B) {
	for b.Loop() {
		benchmarkCase(b, "test/case_0005")
	}
}

func BenchmarkBuildCase(b *testing.B) {
	s := benchmarkCase(b, "test/case_0005")
	for b.Loop() {
		mustBuild(b, s)
	}
}

func BenchmarkBuildCrowded(b *testing.B) {
	for _, fleet := range []string{"eddy4", "eddy24"} {
		b.Run(fleet, func(b *testing.B) {
			s := mustRead(b, crowded(b, "orbits/"+fleet+".tle"))
			for b.Loop() {
				b.ReportMetric(float64(len(mustBuild(b, s).Options)), "options")
			}
		})
	}
}
