package pipeline

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestPaidJobsWaitWithoutACore(t *testing.T) {
	// Each of the 20 paid jobs waits an hour, and so does each of the 2 others.
	const blocks = "stub \"paid\" {\n act = \"wait\"\n paid = true\n repetitions = 10\n}\nstub {\n act = \"wait\"\n repetitions = 1\n}"
	for limit, want := range map[int]time.Duration{16: 2 * time.Hour, 4: 5 * time.Hour} {
		synctest.Test(t, func(t *testing.T) {
			f := newFixture(t)
			f.options.Workers = 1
			p := f.prepare(blocks)
			start := time.Now()
			f.run(p, Paid(limit))
			f.expect(p, Counts{Ran: 22}, 22)
			if time.Since(start) != want {
				t.Errorf("%d at once took %v on the test's clock, want %v", limit, time.Since(start), want)
			}
		})
	}
}

func TestPaidJobsGiveTheSameRowsWithAndWithoutTheCache(t *testing.T) {
	const blocks = "stub {\n act = \"take\"\n paid = true\n repair = true\n}\nstub \"skips\" {\n act = \"skip\"\n paid = true\n}"
	onCores := newFixture(t)
	want := onCores.run(onCores.prepare(blocks))
	f := newFixture(t)
	f.expectSameRows(f.run(f.prepare(blocks), Paid(16)), want)
	f.options.Cache = nil
	f.expectSameRows(f.run(f.prepare(blocks), Paid(16)), want)
}
