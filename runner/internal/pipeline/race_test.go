package pipeline

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"smpprun/report"
	"smpprun/runner/internal/progress"
)

// tunedStub has a stub for each of these acts, on each of eight penalties. Only
// "take" scores above 0.
func tunedStub(acts string) string {
	return `
dataset "train" {
  source_only = true
  generate {
    requests = 5
    count    = 4
  }
}
encoding "m" {
  for_each         = range(1, 9)
  penalty_multiple = each.value
}
stub "tuned" {
  for_each = ` + acts + `
  act      = each.value
  tune { train = [dataset.train] }
}
`
}

func warningsOf(results *report.Study) string { return strings.Join(results.Warnings, "\n") }

// The scores of the plain grid are the independent record here.
func TestARaceKeepsTheBestOfEachRound(t *testing.T) {
	f := newFixture(t)
	blocks := tunedStub(`["nothing", "skip", "take"]`)
	p := f.prepare(blocks)
	bound := p.Ahead().Jobs
	results := f.run(p)
	race := p.Races[0]
	f.expect(p, Counts{Ran: bound - 8, Skipped: 8}, int32(bound))

	grid := strings.NewReplacer("tune { train = [dataset.train] }", "", "source_only = true", "").Replace(blocks)
	scores := map[string]float64{}
	for _, run := range f.run(f.prepare(grid)).Runs {
		if run.Status == report.OK {
			scores[fmt.Sprint(run.Solver, run.Encoding, run.Instance.Name, run.Repetition)] = run.Tally.Score(run.Instance.Optimum).ExpectedAR
		}
	}
	sumOver := func(c *Candidate, runs int) (sum float64) {
		for _, s := range race.slots[:runs] {
			sum += scores[fmt.Sprint(c.Solver.Name, c.Encoding, s.instance.Name, s.repetition)]
		}
		return sum
	}
	for i, round := range race.schedule {
		for _, dropped := range race.Candidates {
			for _, kept := range race.Candidates {
				wentOn := kept.rounds > i+1 || kept == race.Winner
				if dropped.rounds == i+1 && wentOn && sumOver(dropped, round.Runs) > sumOver(kept, round.Runs) {
					t.Errorf("round %d dropped %s and kept %s", i+1, dropped.Name(), kept.Name())
				}
			}
		}
	}
	if race.Winner.Solver.Each != "take" || len(race.Winner.Trials) != 8 || len(results.Runs) != 4 {
		t.Errorf("%s won after %d trials, and has %d runs", race.Winner.Name(), len(race.Winner.Trials), len(results.Runs))
	}
	for _, run := range results.Runs {
		if run.Solver != "stub.tuned" || run.Instance.Dataset != "d" || run.Encoding != race.Winner.Encoding {
			t.Errorf("%s (%s) is reported on %s", run.Solver, run.Encoding, run.Instance.Name)
		}
	}
}

func TestARaceResumesWhereItStopped(t *testing.T) {
	blocks := tunedStub(`["nothing", "take"]`)
	f := newFixture(t)
	want := f.run(f.prepare(blocks))
	all := f.solves.Load()

	f = newFixture(t)
	p := f.prepare(blocks)
	for range 2 {
		p.AdvanceRaces(f.Context())
		f.must(p.Execute(f.Context(), progress.New(io.Discard, false)))
	}
	done := f.solves.Load()
	p = f.prepare(blocks)
	p.Peek(f.Context())
	if p.Races[0].round != 3 || p.Counts().Pending+p.Ahead().Jobs != int(all-done) {
		t.Errorf("after %d of %d jobs, round %d has %+v and %+v ahead", done, all, p.Races[0].round, p.Counts(), p.Ahead())
	}
	f.expectSameRows(f.run(p), want)
	if f.solves.Load() != all {
		t.Errorf("%d jobs ran in two goes, and %d in one", f.solves.Load(), all)
	}
}

func TestARaceOwnsUpToDoubts(t *testing.T) {
	for acts, want := range map[string]string{
		`["take", "fail"]`:    "trials failed and counted as 0",
		`["skip"]`:            "no trial gave a score",
		`["nothing", "more"]`: "do not tell the winner from",
	} {
		f := newFixture(t)
		results := f.run(f.prepare(tunedStub(acts)))
		if !strings.Contains(warningsOf(results), want) {
			t.Errorf("%s: the warnings are %q", acts, warningsOf(results))
		}
	}
}

func TestAPartOfAPartOfATrainingInstanceIsARelative(t *testing.T) {
	f := newFixture(t)
	results := f.run(f.prepare(`
		dataset "whole" {
			generate { requests = 6 }
		}
		dataset "part" {
			source_only = true
			reduce {
				from     = dataset.whole["g006"]
				requests = 4
			}
		}
		dataset "smaller" {
			reduce {
				from     = dataset.part
				requests = 2
			}
		}
		stub {
			for_each = ["nothing", "take"]
			act      = each.value
			tune { train = [dataset.whole] }
		}`))
	if !strings.Contains(warningsOf(results), "shares its requests with the training instance whole/g006") {
		t.Errorf("the warnings are %q", warningsOf(results))
	}
}

// Nobody follows the jobs here, as with --detach, so only the workers see the failures.
func TestADetachedRaceGetsPastItsFailures(t *testing.T) {
	blocks := tunedStub(`["take", "fail"]`)
	here := newFixture(t)
	want := here.run(here.prepare(blocks))

	f := newFixture(t)
	f.options.AcceptFailures = true
	cluster := &inProcessCluster{worker: Worker{Plugins: f.plugins, Cache: f.options.Cache, Cores: 1}}
	var p *Plan
	for range 10 {
		p = f.prepare(blocks)
		p.Peek(f.Context())
		if len(p.Pending()) == 0 {
			break
		}
		f.must(cluster.Run(f.Context(), p.Parcels(), nil))
	}
	if len(p.Pending()) > 0 || f.solves.Load() != here.solves.Load() {
		t.Fatalf("%d jobs are left after %d calls, and %d were needed", len(p.Pending()), f.solves.Load(), here.solves.Load())
	}
	got := f.run(p)
	f.expectSameRows(got, want)
	if warningsOf(got) != warningsOf(want) {
		t.Errorf("the warnings are %q, want %q", warningsOf(got), warningsOf(want))
	}
}
