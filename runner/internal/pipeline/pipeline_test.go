package pipeline

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/progress"
	"smpprun/runner/internal/study"
)

func TestEqualRunsShareAJobAndTheCacheServesIt(t *testing.T) {
	f := newFixture(t)
	const blocks = `stub "a" { act = "take" }` + "\n" + `stub "b" { act = "take" }`
	p := f.prepare(blocks)
	first := f.run(p)
	f.expect(p, Counts{Ran: 4}, 4)
	if len(first.Runs) != 8 {
		t.Errorf("two blocks, instances and repetitions gave %d rows", len(first.Runs))
	}
	p = f.prepare(blocks)
	f.expectSameRows(f.run(p), first)
	f.expect(p, Counts{Cached: 4}, 0)
}

func TestEachEndOfAJob(t *testing.T) {
	for _, c := range []struct {
		block       string
		state       State
		note        string
		solvesAgain int32
	}{
		{`stub { act = "fail" }`, Failed, "the stub broke", 4},
		{`stub { act = "panic" }`, Failed, "panic: the stub panicked", 4},
		{"stub {\n act = \"wait\"\n timeout = \"1ms\"\n}", Failed, "timed out after 1ms", 4},
		{`stub { act = "skip" }`, Skipped, "not today", 0},
		{`stub { memory = 2147483648 }`, Skipped, "needs 2 GiB of memory, more than the memory budget of 1 GiB", 0},
	} {
		f := newFixture(t)
		p := f.prepare(c.block)
		f.run(p)
		for _, run := range p.Runs {
			if run.Job.State() != c.state || run.Job.Note() != c.note {
				t.Errorf("%s ended in state %d: %s", c.block, run.Job.State(), run.Job.Note())
			}
		}
		f.solves.Store(0)
		f.run(f.prepare(c.block))
		if f.solves.Load() != c.solvesAgain {
			t.Errorf("%s was called %d times more, want %d", c.block, f.solves.Load(), c.solvesAgain)
		}
	}
}

func TestInterruptedJobsStayPending(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t)
		p := f.prepare(`stub { act = "wait" }`)
		ctx, cancel := context.WithTimeout(t.Context(), 90*time.Minute)
		defer cancel()
		err := p.Execute(ctx, progress.New(io.Discard, false))
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
		f.expect(p, Counts{Ran: 2, Pending: 2}, 4)
	})
}

func TestWithheldJobsNeitherRunNorShow(t *testing.T) {
	f := newFixture(t)
	f.options.WithholdPaid = true
	p := f.prepare("stub {}\n" + `stub "paid" { paid = true }`)
	results := f.run(p)
	f.expect(p, Counts{Ran: 4, Withheld: 4}, 4)
	if len(results.Runs) != 4 {
		t.Errorf("got the rows %s", rowsOf(results))
	}
}

// An inProcessCluster gives each parcel to a worker, one after another.
type inProcessCluster struct {
	worker Worker
	ran    int
}

func (c *inProcessCluster) Memory() int64 { return 4 << 30 }

func (c *inProcessCluster) Run(ctx context.Context, parcels []*Parcel, _ func(string, ...any)) error {
	files := map[string][]byte{}
	readFile := func(name string) ([]byte, error) { return files[name], nil }
	for _, parcel := range parcels {
		item, err := parcel.Pack(ctx, files)
		if err != nil {
			return err
		}
		c.ran++
		err = c.worker.Run(ctx, item, readFile)
		if err == nil && !parcel.Finished() {
			return errors.New("the worker left no result")
		}
		parcel.Ended(err)
	}
	return nil
}

func TestAClusterGivesTheSameRows(t *testing.T) {
	const blocks = `
		encoding "lean" { preset = "lean" }
		stub "takes" {
			act    = "take"
			repair = true
		}
		stub "fails" { act = "fail" }
		stub "skips" { act = "skip" }
		stub "paid" { paid = true }`
	here := newFixture(t)
	want := here.run(here.prepare(blocks))

	f := newFixture(t)
	cluster := &inProcessCluster{worker: Worker{Plugins: f.plugins, Cache: f.options.Cache, Cores: 1}}
	p := f.prepare(blocks)
	f.expectSameRows(f.run(p, Remote(cluster)), want)
	f.expect(p, Counts{Ran: 8, Failed: 4, Skipped: 4}, 16)
	if cluster.ran != 14 {
		t.Errorf("the cluster ran %d jobs, want the 12 unpaid ones and 2 optima", cluster.ran)
	}
}

func TestEachExecutorHasItsOwnMemory(t *testing.T) {
	f := newFixture(t)
	cluster := &inProcessCluster{worker: Worker{Plugins: f.plugins, Cache: f.options.Cache, Cores: 1}}
	p := f.prepare("stub { memory = 2e9 }\nstub \"paid\" {\n paid = true\n memory = 2e9\n}")
	f.run(p, Remote(cluster))
	f.expect(p, Counts{Ran: 4, Skipped: 4}, 4)
}

func TestASecondRoundFollowsFromTheScores(t *testing.T) {
	f := newFixture(t)
	const last = `stub "z" { act = "rest" }`
	const raced = `
		stub "raced" {
			for_each = ["idle", "take"]
			act      = each.value
			tune { train = dataset.d["g003"] }
		}
		`
	p := f.prepare(raced + last)
	got := f.run(p)
	f.expect(p, Counts{Ran: 10}, 10)
	if f.preflights.Load() != 4 {
		t.Errorf("two candidates, their winner and another solver had %d preflights", f.preflights.Load())
	}

	// The report is that of a study which names the winner outright.
	direct := newFixture(t)
	const winner = "stub \"raced\" {\n act = \"take\"\n when = instance.requests == 4\n}\n"
	f.expectSameRows(got, direct.run(direct.prepare(winner+last)))

	p = f.prepare(raced + last)
	f.expectSameRows(f.run(p), got)
	f.expect(p, Counts{Cached: 10}, 0)
}

func TestALaterRoundReusesAJobOrScoresItAnew(t *testing.T) {
	f := newFixture(t)
	p := f.prepare(`stub { act = "take" }`)
	f.run(p)
	first := p.Runs[0]
	again := func(solver *study.Solver) *Run {
		pairing := Pairing{Solver: solver, Instance: first.Instance, Model: first.Model, Repetitions: []int{1}, Role: Trial}
		return p.addRuns(pairing, sizedSolver{solver: solver})[0]
	}
	repairing := *first.Solver
	repairing.Repair = true
	same := again(first.Solver)
	repaired := again(&repairing)
	f.run(p)
	f.expect(p, Counts{Ran: 4, Cached: 1}, 4)
	rows := repaired.Rows()
	if same.Job != first.Job || len(rows) != 2 || !rows[1].Repaired || rows[1].Tally.Best < rows[0].Tally.Best {
		t.Errorf("the equal run has the job %p of %p, and the repaired one the rows %v", same.Job, first.Job, rows)
	}
}

// The texts behind a key and a seed are those of the first release.
func TestKeysAndSeedsStay(t *testing.T) {
	job := newFixture(t).prepare(`stub { act = "take" }`).Runs[0].Job
	want := fmt.Sprintf("solve 1\nplugin stub\nversion 0\nqubo %s\nsetting act \"take\"\nseed %d\n", job.Model.Hash, job.Seed)
	sum := sha256.Sum256(fmt.Appendf(nil, "smpprun seed 1 solve 0 %s stub 1\n", job.Model.Hash))
	if job.Key != cache.KeyOf(want) || job.Seed != binary.BigEndian.Uint64(sum[:])>>16 {
		t.Errorf("the job's inputs are now\n%s", job.inputs())
	}
}
