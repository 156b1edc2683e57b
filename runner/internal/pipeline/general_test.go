package pipeline

import (
	"strings"
	"testing"

	"smpprun/core"
	"smpprun/report"
)

// smallMission has two memories, and is few enough options for brute force.
const smallMission = `
	dataset "m" {
		mission "small" {
			start   = "2026-04-28T00:00:00Z"
			length  = "3h"
			step    = 120
			load    = 1
			targets = [{ lat = 0, lon = 150, weight = 2 }, { lat = 5, lon = 150, weight = 3 }, { lat = 0, lon = 170 }]
			satellites {
				walker        = { planes = 1, per_plane = 2, altitude = 700, inclination = 0 }
				max_off_nadir = 45
				slew_rate     = 0.3
				memory        = 1
			}
		}
	}
	stub {
		act    = "take"
		repair = true
	}
`

// generalBruteForce declares what bruteForce does anyway, since it only calls Evaluate.
type generalBruteForce struct{ bruteForce }

func (g generalBruteForce) Traits() core.Traits {
	traits := g.bruteForce.Traits()
	traits.Understands = core.General | core.SideRules
	return traits
}

func newMissionFixture(t *testing.T) *fixture {
	f := newFixture(t)
	f.options.Reference = core.Plugin{Name: "general", Reference: true, New: func() core.Solver { return generalBruteForce{} }}
	f.plugins[0].Reference = false
	f.plugins = append(f.plugins, f.options.Reference)
	return f
}

func TestASolverOfPlainProblemsSkipsAMission(t *testing.T) {
	f := newMissionFixture(t)
	for _, run := range f.run(f.prepare(smallMission + "brute {}")).Runs {
		wantSkip := run.Solver == "brute" && run.Instance.Name == "small"
		skipped := run.Status == report.Skipped && strings.Contains(run.Note, "only problems of the .spot kind")
		if skipped != wantSkip || !skipped && run.Status != report.OK {
			t.Errorf("%s on %s is %s: %s", run.Solver, run.Instance.Name, run.Status, run.Note)
		}
	}
}

func TestAMissionTravelsToACluster(t *testing.T) {
	here := newMissionFixture(t)
	want := here.run(here.prepare(smallMission))

	f := newMissionFixture(t)
	cluster := &inProcessCluster{worker: Worker{Plugins: f.plugins, Cache: f.options.Cache, Cores: 1}}
	got := f.run(f.prepare(smallMission), Remote(cluster))
	f.expectSameRows(got, want)
	// Each satellite has room for one target, and both pass over the two heaviest.
	mission := got.Instances[2]
	if mission.Optimum != 5 || mission.Bound != 5 || cluster.ran != 9 {
		t.Errorf("the optimum is %d with the bound %d, and the cluster ran %d jobs", mission.Optimum, mission.Bound, cluster.ran)
	}
}
