package pipeline

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"

	"smpprun/core"
	"smpprun/core/budget"
	"smpprun/runner/internal/dag"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/machine"
)

// The memory budget is shared out as follows.
//
//   - What must stay for the whole run comes off the top: the study's blocks, an
//     outline of each instance, and the record of each run.
//   - Whole instances and small models are held while they take under a sixteenth
//     of the budget. The others are made again whenever a job needs them.
//   - A solver's job reserves its estimate in the graph before it starts.
//   - Loading and encoding learn their size as they go, and ask a meter for it.
//
// The process may take a quarter more than the budget, and 50 MiB. That is for
// the program itself, for garbage, and for work too small to count.

const (
	// spareShare is the part of the budget that may go to what is held, and
	// again to loading jobs that run beside a large one.
	spareShare = 16
	// uncounted comes out of the 50 MiB, so that a tiny budget still runs a tiny study.
	uncounted = 8 << 20
	// bytesPerRun covers a run's job, its scores and its rows in the report.
	bytesPerRun = 4 << 10
)

// LimitHeap makes the garbage collector keep the process near a budget. Left
// alone, it lets garbage grow to the size of all that is in use.
func LimitHeap(budget int64) {
	limit := min(budget+budget/8+2*uncounted, machine.Memory()/10*9)
	debug.SetMemoryLimit(min(limit, debug.SetMemoryLimit(-1)))
}

// ledger counts the memory that a plan keeps between jobs.
type ledger struct {
	// fixed must stay. held could be made again, and models is a part of it.
	fixed, held, models atomic.Int64
}

// room returns the most memory that one job can have on this host. It does not
// depend on the order in which jobs ran, so neither do skips.
func (p *Plan) room() room {
	words := "the memory budget of " + human.Bytes(p.Memory)
	taken := p.memory.fixed.Load() - uncounted
	if taken <= 0 {
		return room{p.Memory, words}
	}
	left := max(0, p.Memory-taken)
	return room{left, fmt.Sprintf("the %s that the study's instances and runs leave of %s", human.Bytes(left), words)}
}

// keep counts memory that must stay, and reports whether the budget holds it. If
// not, that is a fault.
func (p *Plan) keep(bytes int64) bool {
	if p.memory.fixed.Add(bytes) <= p.Memory+uncounted {
		return true
	}
	p.faults.Error(fmt.Errorf("the instances and runs of %s alone need more than the memory budget of %s; raise --memory, or split the study",
		p.Study.Path, human.Bytes(p.Memory)))
	return false
}

// hold reports whether there is room to hold something that could be made again, and if so counts it.
func (p *Plan) hold(bytes int64) bool {
	return addWithin(&p.memory.held, bytes, max(uncounted/2, p.Memory/spareShare))
}

func addWithin(total *atomic.Int64, bytes, limit int64) bool {
	if total.Add(bytes) <= limit {
		return true
	}
	total.Add(-bytes)
	return false
}

// newGraph returns an empty graph that runs within the plan's cores and memory.
func (p *Plan) newGraph() *dag.Graph {
	held := max(0, p.memory.held.Load()-uncounted/2)
	return &dag.Graph{Workers: p.Workers, Memory: max(0, p.room().bytes-held)}
}

// A shortage is a skip for lack of memory. Unlike other skips it depends on the machine.
type shortage struct{ skip error }

func (s *shortage) Error() string { return s.skip.Error() }
func (s *shortage) Unwrap() error { return s.skip }

func (r room) shortOf(need int64) error {
	return &shortage{core.Skip("needs %s of memory, more than %s", human.Bytes(need), r.words)}
}

func isShortage(err error) bool {
	_, is := errors.AsType[*shortage](err)
	return is
}

// A meter grants memory to one job that learns its size as it goes. Each such job
// has a small share at once. Past that it waits for its turn, since only one of
// them at a time may be large.
type meter struct {
	plan  *Plan
	limit room

	mu    sync.Mutex
	taken int64
	large bool
}

// metered does work that asks for its memory with [budget.Take]. Past the limit,
// Take returns a shortage.
func (p *Plan) metered(ctx context.Context, limit room, work func(context.Context, *meter) error) error {
	m := &meter{plan: p, limit: limit}
	defer m.release()
	return work(budget.With(ctx, m.take), m)
}

func (m *meter) take(bytes int64) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.taken += bytes
	if m.taken > max(m.limit.bytes, uncounted) {
		return &shortage{core.Skip("needs at least %s of memory, more than %s", human.Bytes(m.taken), m.limit.words)}
	}
	share := max(uncounted, m.plan.Memory/spareShare) / int64(max(1, m.plan.Workers))
	if m.taken > share && !m.large {
		m.plan.largeTurn.Lock()
		m.large = true
	}
	if bytes > dag.Bulky(m.plan.Memory) {
		debug.FreeOSMemory() // One large allocation would come on top of the garbage.
	}
	return nil
}

// forget stops counting what has been taken so far.
func (m *meter) forget() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.taken = 0
}

func (m *meter) release() {
	if m.large {
		m.plan.largeTurn.Unlock()
	}
}

// unmetered is the context for work whose memory is already counted.
func unmetered(ctx context.Context) context.Context {
	return budget.With(ctx, func(int64) error { return nil })
}

// noLimit is the room of work that must be done, and is known to fit on its own.
var noLimit = room{bytes: math.MaxInt64}

// Afford returns a skip unless there is room for so many bytes beside an instance,
// and beside one of its models unless that is nil. It is for work between jobs.
func (p *Plan) Afford(in *Instance, m *Model, bytes int64) error {
	need := inputMemory(in, m) + bytes
	room := p.room()
	if need > max(room.bytes, uncounted) {
		return room.shortOf(need)
	}
	if need > dag.Bulky(p.Memory) {
		debug.FreeOSMemory()
	}
	return nil
}

// SetAside counts memory that a command keeps beside the plan from now on. It
// returns a skip if there is no room. No job may be running.
func (p *Plan) SetAside(bytes int64) error {
	room := p.room()
	if bytes > max(room.bytes, uncounted) {
		return room.shortOf(bytes)
	}
	p.memory.fixed.Add(bytes)
	return nil
}

// ShortOfMemory reports whether the job was skipped for lack of memory.
func (j *Job) ShortOfMemory() bool { return j.outcome.shortOfMemory }

// ShortOfMemory reports whether any job of the instance, or a model that one may
// need, was left out for lack of memory.
func (in *Instance) ShortOfMemory() bool {
	return in.LacksModel || slices.ContainsFunc(in.runs, func(run *Run) bool { return run.Job.ShortOfMemory() })
}

// Memory is the solver's estimate, and room to make its input again and to score its samples.
func (j *Job) Memory() int64 { return j.Estimate.Memory + j.scoringMemory() }

// inputMemory is what it takes to make an instance again, and its model unless that is nil.
func inputMemory(in *Instance, m *Model) int64 {
	if m == nil {
		return in.remakeBytes()
	}
	return in.remakeBytes() + m.buildBytes
}

// scoringMemory is what scoring takes beside the samples.
func (j *Job) scoringMemory() int64 {
	repairs := slices.ContainsFunc(j.scorings, func(s *scoring) bool { return s.repair })
	if !repairs {
		return inputMemory(j.Instance, j.Model)
	}
	// A batch of samples and their plans is no larger than all the samples.
	return inputMemory(j.Instance, j.Model) + j.Instance.repairBytes() + 2*min(repairBatchBytes, j.Estimate.Memory)
}
