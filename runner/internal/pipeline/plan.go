// Package pipeline turns a study into jobs, runs them through the cache, and
// gathers the results. A [Plan] goes through three stages:
//
//  1. [Load] makes the instances and encodes them. That finds the faults in the
//     data, and gives the hashes that key everything else.
//  2. [Plan.LayOut] pairs solvers with instances, and makes a job of each run.
//  3. [Plan.Lookup] settles the jobs that are cached, and [Plan.Execute] hands
//     the others to their executors.
//
// A [Race] may then add runs in view of the scores so far. Those form the
// next round, for which the third stage is repeated.
package pipeline

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"smpprun/core"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/study"
)

// Options are the resources of a plan.
type Options struct {
	// Reference is the plugin that gives each instance its optimum.
	Reference core.Plugin
	// Cache is nil to compute everything afresh.
	Cache *cache.Cache
	// Journals tracks paid work, with or without a Cache.
	Journals *cache.Cache
	// Workers is the number of cores, and Memory the budget in bytes.
	Workers int
	Memory  int64
	// StoreMissions puts the missions that are built in the Cache. Without it they are only looked up.
	StoreMissions bool
	// WithholdPaid keeps jobs on hardware from running.
	WithholdPaid bool
	// StartNoProgram leaves the QUBOs of outside encoders unknown, unless they are cached.
	StartNoProgram bool
	// ExportsQUBOs is set if the QUBOs are wanted, whether or not a solver reads them.
	ExportsQUBOs bool
	// AcceptFailures lets races go on past the jobs that failed when they were last tried.
	AcceptFailures bool
	// KeepInstance and KeepSolver, if set, narrow the study.
	KeepInstance func(*study.Instance) bool
	KeepSolver   func(*study.Solver) bool
}

// A Plan is a study with its data loaded and its jobs laid out.
type Plan struct {
	Study *study.Study
	Options
	// Instances and Runs are those of the report, in its order.
	Instances []*Instance
	Runs      []*Run
	// Jobs are those of all rounds so far. Equal runs share one.
	Jobs []*Job
	// Unencoded is empty unless StartNoProgram is set.
	Unencoded []Unencoded

	// Races has one for each tuned block.
	Races []*Race

	faults *study.Faults
	// reference is the reference plugin with its default settings.
	reference *study.Solver
	// loaded also has the instances that only serve as the source of others.
	loaded   map[*study.Instance]*Instance
	jobsByID map[jobID]*Job
	// heldBack has the candidates of tuned blocks, until their races are set up.
	heldBack map[candidateID]map[*Instance]placement
	// preflighted has the solvers whose needs were checked in an earlier round.
	preflighted map[*study.Solver]bool
	// relayed has the solvers' warnings that were passed on.
	relayed map[string]bool
	// answering has a *sync.Mutex for the key of each outside encoder's answer.
	answering sync.Map
	// runCount counts toward the limit on jobs.
	runCount atomic.Int64
	memory   ledger
	// largeTurn is held by the one metered job that may be large.
	largeTurn sync.Mutex
}

// Prepare loads a study's data and lays out the first round of jobs. What is
// wrong with the data goes to faults. It solves nothing and starts no program.
func Prepare(ctx context.Context, s *study.Study, options Options, faults *study.Faults) *Plan {
	p := Load(ctx, s, options, faults)
	if ctx.Err() == nil && !faults.HasErrors() {
		p.LayOut(ctx)
	}
	return p
}

// withinLimit reports whether a study may have so many jobs. If not, that is a fault.
func (p *Plan) withinLimit(jobs int64) bool {
	if jobs > study.MaxJobs {
		p.faults.Error(fmt.Errorf("%s has more than the limit of %d jobs; split it, or lower its repetitions", p.Study.Path, study.MaxJobs))
		return false
	}
	return true
}

// admitRuns counts more runs, and reports whether the study is still within the
// limit on jobs and its memory budget. If not, that is a fault.
func (p *Plan) admitRuns(count int) bool {
	return p.withinLimit(p.runCount.Add(int64(count))) && p.keep(int64(count)*bytesPerRun)
}

func (p *Plan) keepsInstance(in *study.Instance) bool {
	return p.KeepInstance == nil || p.KeepInstance(in)
}

func (p *Plan) keepsSolver(solver *study.Solver) bool {
	return p.KeepSolver == nil || p.KeepSolver(solver)
}
