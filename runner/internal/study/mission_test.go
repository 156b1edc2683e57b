package study

import (
	"strings"
	"testing"
)

const missionStudy = `dataset "d" {
  mission "m" {
    start    = "2026-04-28T00:00:00Z"
    length   = "2h"
    duration = 20
    targets  = [
      { id = "a", lat = 1, lon = 2 },
      { id = "b", lat = 3, lon = 4 },
    ]
    satellites {
      walker        = { planes = 1, per_plane = 2, altitude = 500, inclination = 50 }
      max_off_nadir = 30
      slew_rate     = 1
      battery { capacity = 10 }
    }
  }
}
exact {}
`

const tableStudy = `dataset "d" {
  mission "m" {
    options  = [{ satellite = "x", target = "a", start = 0, end = 5, weight = 1 }]
    settling = 15
    satellites { names = ["x"] }
  }
}
exact {}
`

func TestMissionForEachReachesTheInnerBlocks(t *testing.T) {
	text := strings.NewReplacer("duration = 20", "duration = 20\nfor_each = [30, 45]", "nadir = 30", "nadir = each.value").Replace(missionStudy)
	each := setup{}.sound(t, text)
	wantEqual(t, "instances", instanceNames(each), []string{"d/m[30]", "d/m[45]"})
	hashOf := func(s *Study, i int) string { return s.Datasets[0].Instances[i].Mission.Scenario.Hash() }
	plain := hashOf(setup{}.sound(t, missionStudy), 0)
	if hashOf(each, 0) != plain || hashOf(each, 1) == plain {
		t.Error("each.value did not set the angle")
	}
}

func TestAVariablesPathInASatellitesBlockStartsAtTheCurrentFolder(t *testing.T) {
	const walker = "{ planes = 1, per_plane = 2, altitude = 500, inclination = 50 }"
	text := strings.NewReplacer("walker ", "elements", walker, "var.orbits").Replace(missionStudy) + `variable "orbits" {}`
	_, faults := setup{vars: map[string]string{"orbits": "fleet.tle"}}.load(t, text)
	wantFaults(t, faults, "Cannot read fleet.tle:")
}

func TestMissionFaults(t *testing.T) {
	for _, c := range []struct{ study, old, now, want string }{
		{missionStudy, ":00Z", ":00", `3: Invalid start: "2026-04-28T00:00:00" has no time zone`},
		{missionStudy, `"2h"`, "2", "4: Invalid length: It must be a duration above 0 with its unit"},
		{missionStudy, `"2h"`, `"32d"`, "4: Invalid length: The limit on a horizon is 31 days"},
		{missionStudy, "duration = 20", "step = 0", "5: Invalid step: It must be from 0.001"},
		{missionStudy, "duration = 20", "settling = 2", "5: Invalid settling: It belongs in the satellites block"},
		{missionStudy, "duration = 20", "duration = true", "5: Invalid duration: It must be a number or the name of a column"},
		{missionStudy, "duration = 20", `duration = "time"`, `study.hcl:7: there is no column "time"`},
		{missionStudy, "duration", "duraton", `5: Unknown attribute: The mission block has no attribute "duraton". Did you mean "duration"?`},
		{missionStudy, "lat = 3", "lat = 93", "study.hcl:8: the latitude 93 is beyond 90°"},
		{missionStudy, `"b"`, `"a"`, `study.hcl:8: repeated id: "a" is already that of the target on line 7`},
		{missionStudy, `{ id = "b", lat = 3, lon = 4 }`, `"b.csv"`, "6: Invalid targets: It must name one file, or list objects"},
		{missionStudy, "per_plane", "per_plan", `11: Invalid walker: It has no "per_plan". Did you mean "per_plane"?`},
		{missionStudy, ", altitude = 500", "", "11: Invalid walker: It needs altitude"},
		{missionStudy, "= 500", "= 500000", "11: Invalid walker: The altitude must be from 100 to 5800 km"},
		{missionStudy, "planes = 1", "planes = 1e9", "11: Invalid walker: The limit is 10000 satellites"},
		{missionStudy, "walker ", "elements = \"none.tle\"\n#", "11: Invalid elements: Cannot read"},
		{missionStudy, "max_off_nadir = 30", "", "10: Invalid max_off_nadir: The satellites need a field of view"},
		{missionStudy, "slew_rate     = 1", "", "10: Missing attribute: A satellites block needs slew_rate"},
		{missionStudy, "slew_rate ", "names = [\"x*\"]\nslew_rate", `13: Invalid names: No satellite of the Walker pattern matches "x*"; it has walker-1-1, walker-1-2`},
		{missionStudy, "{ capacity = 10 }", "{\ncapacity = 10\ninitial = 11\n}", "16: Invalid initial: It must be from 0 to 10 Wh"},
		{missionStudy, "satellites {", "satellite {", `Did you mean "satellites"?`},
		{tableStudy, "settling = 15", "step = 15", "4: Invalid step: A mission with a table of options takes"},
		{tableStudy, `names = ["x"]`, "slew_rate = 1", "5: Invalid slew_rate: With a table of options"},
		{tableStudy, "end = 5", "end = -5", "study.hcl:3: the option ends before it starts"},
	} {
		_, faults := setup{}.load(t, strings.Replace(c.study, c.old, c.now, 1))
		wantFaults(t, faults, c.want)
	}
}

func TestAColumnMayBeNamedByANumber(t *testing.T) {
	hashOf := func(weight string) string {
		text := strings.NewReplacer("duration = 20", "duration = 20\nweight = "+weight, "lat =", `"2020" = 7, lat =`).Replace(missionStudy)
		return setup{}.sound(t, text).Datasets[0].Instances[0].Mission.Scenario.Hash()
	}
	if hashOf(`"2020"`) != hashOf("7") || hashOf(`"7"`) != hashOf("7") || hashOf("2020") == hashOf("7") {
		t.Error("a string must be the column if there is one, and a number never")
	}
}
