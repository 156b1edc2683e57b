package pipeline

import (
	"testing"
	"weak"

	"smpprun/core"
	"smpprun/core/budget"
)

// An upgrading solver adds to each result that is scored.
type upgrading struct {
	stub
	upgrade *func(model func() (*core.Model, error)) error
}

var _ core.Upgrader = (*upgrading)(nil)

func (u *upgrading) Upgrade(_ *core.Result, model func() (*core.Model, error)) error {
	return (*u.upgrade)(model)
}

// cachedUpgrading returns a plan whose jobs are all in the cache, and are upgraded as they are read.
func cachedUpgrading(f *fixture, upgrade func(model func() (*core.Model, error)) error) *Plan {
	current := func(func() (*core.Model, error)) error { return nil }
	f.plugins = append(f.plugins, core.Plugin{Name: "old", New: func() core.Solver { return &upgrading{stub{f: f}, &current} }})
	f.run(f.prepare("old {}"))
	f.solves.Store(0)
	current = upgrade
	return f.prepare("old {}")
}

func TestAPanicInAnUpgradeFailsItsJob(t *testing.T) {
	f := newFixture(t)
	p := cachedUpgrading(f, func(func() (*core.Model, error)) error { panic("no such variant") })
	f.run(p)
	f.expect(p, Counts{Failed: 4}, 0)
}

// A job that waits for memory with its model locked would block the job that has the memory.
func TestScoringAsksForMemoryBeforeItLocksAModel(t *testing.T) {
	f := newFixture(t)
	p := cachedUpgrading(f, func(model func() (*core.Model, error)) error {
		_, err := model()
		return err
	})
	job := p.Runs[0].Job
	job.Model.inUse = weak.Pointer[core.Model]{}
	asked := false
	ctx := budget.With(t.Context(), func(int64) error {
		asked = true
		if !job.Model.mu.TryLock() {
			t.Error("memory is asked for while the model is locked")
			return nil
		}
		job.Model.mu.Unlock()
		return nil
	})
	solved, err := p.Solved(job)
	f.must(err)
	defer solved.Close()
	f.must(p.score(ctx, job, solved))
	if !asked {
		t.Error("the model was built without asking for memory")
	}
}
