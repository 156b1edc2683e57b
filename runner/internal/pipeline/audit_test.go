package pipeline

import (
	"context"
	"testing"

	"smpprun/core"
)

// A picky solver skips every task, for a reason that lies outside its key.
type picky struct {
	stub
	reason *string
}

var _ core.Auditor = (*picky)(nil)

func (p *picky) Solve(context.Context, *core.Task) (*core.Result, error) {
	p.f.solves.Add(1)
	return &core.Result{Read: []byte(*p.reason)}, core.Skip("%s", *p.reason)
}

func (p *picky) Audit(read []byte) core.Audit {
	if string(read) == *p.reason {
		return core.Audit{}
	}
	return core.Audit{Changed: "the reason changed"}
}

func (*picky) Place() string { return "" }

func TestSkipLastsAsLongAsWhatItsRunRead(t *testing.T) {
	f := newFixture(t)
	reason := "too wide"
	f.plugins = append(f.plugins, core.Plugin{Name: "picky", New: func() core.Solver { return &picky{stub{f: f}, &reason} }})
	apply := func(want int32) {
		t.Helper()
		f.run(f.prepare("picky {}"))
		solves := f.solves.Swap(0)
		if solves != want {
			t.Errorf("%s: the solver was called %d times, want %d", reason, solves, want)
		}
	}
	apply(4)
	apply(0)
	reason = "too deep"
	apply(4)
}
