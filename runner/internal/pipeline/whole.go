package pipeline

import (
	"context"
	"fmt"
	"sync"
	"weak"

	"smpprun/core"
)

// A resident is an instance's place in memory. A study's instances may not all
// fit, so those that can be made again are held only as far as there is room.
type resident struct {
	// remake is nil for an instance that stays in memory.
	remake func(context.Context) (*core.Problem, error)
	// bytes is the size of the whole problem, and makeBytes the peak of making it.
	bytes, makeBytes int64
	// outlined is set once Problem is only an outline.
	outlined bool

	mu    sync.Mutex
	inUse weak.Pointer[core.Problem]
	pairs func() int
}

// Whole returns the instance's problem with its constraints.
func (in *Instance) Whole(ctx context.Context) (*core.Problem, error) {
	r := &in.resident
	if !r.outlined {
		return in.Problem, nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	whole := r.inUse.Value()
	if whole != nil {
		return whole, nil
	}
	whole, err := r.remake(unmetered(ctx))
	if err != nil {
		return nil, err
	}
	if whole.Hash() != in.Problem.Hash() {
		return nil, fmt.Errorf("the file of %s changed while the study ran", in.FullName())
	}
	r.inUse = weak.Make(whole)
	return whole, nil
}

// remakeBytes is the memory that a call of Whole may take. It is the same whether
// or not the instance happens to be held, so that skips are too.
func (in *Instance) remakeBytes() int64 {
	if in.resident.remake == nil {
		return 0
	}
	return in.resident.makeBytes
}

// lodge finds a place for an instance that was just made, with a peak of so many
// bytes. It reports whether the budget has one.
func (p *Plan) lodge(in *Instance, peak int64) bool {
	r := &in.resident
	whole := in.Problem
	r.bytes = problemBytes(whole)
	r.makeBytes = max(peak, r.bytes)
	r.pairs = pairCounter(whole)
	if whole.Instance == nil {
		r.remake = nil // The report shows all of a mission, so no outline would be smaller.
	}
	if r.remake == nil {
		return p.keep(r.bytes)
	}
	if !p.hold(r.bytes - outlineBytes(whole)) {
		in.Problem = whole.Outline()
		r.outlined = true
		r.inUse = weak.Make(whole)
	}
	return p.keep(outlineBytes(whole))
}

// maxListedPairs is the most conflicts of a mission that repair lists.
const maxListedPairs = 10_000_000

// pairCounter does not keep a problem alive that may be let go of.
func pairCounter(p *core.Problem) func() int {
	if p.Instance == nil {
		return sync.OnceValue(func() int { return min(p.View().CountPairs(maxListedPairs), maxListedPairs) })
	}
	// A triple is listed for each of its three choices.
	pairs := len(p.Pairs) + 3*len(p.Triples) + len(p.Choices)
	return func() int { return pairs }
}

// Conflicts is about how many conflicts the instance has. Past ten million they are not counted.
func (in *Instance) Conflicts() int64 { return int64(in.resident.pairs()) }

// repairBytes is the size of the conflicts and orders that repair works with.
func (in *Instance) repairBytes() int64 {
	return 16*in.Conflicts() + 80*int64(len(in.Problem.Choices))
}

// Upper bounds on the peak of making an instance. TestMemoryEstimates holds
// them, and the sizes below, against the heap.
const (
	bytesPerDrawnRequest = 2500
	bytesPerFileByte     = 32
)

// outlineBytes is the size of a problem's requests and choices.
func outlineBytes(p *core.Problem) int64 {
	return 72*int64(len(p.View().Groups)) + 64*int64(len(p.Choices))
}

// problemBytes is the size of a whole problem.
func problemBytes(p *core.Problem) int64 {
	bytes := outlineBytes(p) + 16*int64(len(p.Choices)) + 32*int64(len(p.Pairs)+len(p.Triples))
	if p.Instance != nil {
		for _, c := range p.Instance.Constraints {
			bytes += 96 + 24*int64(cap(c.Forbidden)) + 16*int64(len(c.Forbidden))
		}
	}
	if p.Mission != nil {
		bytes += 112*int64(cap(p.Mission.Options)) + 96*int64(len(p.Mission.Targets))
		for _, satellite := range p.Mission.Satellites {
			bytes += 8 * int64(cap(satellite.Track))
		}
	}
	return bytes
}
