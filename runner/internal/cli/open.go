package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"smpprun/core"
	"smpprun/report"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/progress"
	"smpprun/runner/internal/source"
	"smpprun/runner/internal/study"
)

// An opening says how a command reads its study.
type opening struct {
	path  string
	flags *studyFlags
	// offline leaves out datasets that would have to be downloaded.
	offline bool
	// uncached uses the cache for downloads alone.
	uncached bool
	// unloaded stops after the study is read, and gives a plan without instances or jobs.
	unloaded bool
	// withholdPaid keeps the jobs on hardware from running.
	withholdPaid bool
	// startsNoProgram keeps outside encoders from running.
	startsNoProgram bool
	// exportsQUBOs tells of each QUBO that cannot be made, even if no solver reads it.
	exportsQUBOs bool
	// maySubmit refuses a slurm block that sbatch would refuse.
	maySubmit bool
	only      *selection
	// downloads is set to the cache keys of the study's downloads.
	downloads []cache.Key
}

// open reads a study and its data, and lays out its jobs. It prints every
// fault, and fails if any is an error.
func (a *app) open(ctx context.Context, o *opening) (*pipeline.Plan, error) {
	vars, err := o.flags.variables()
	if err != nil {
		return nil, err
	}
	options, err := a.planOptions(o)
	if err != nil {
		return nil, err
	}
	pipeline.LimitHeap(options.Memory)

	s := a.readStudy(ctx, o, vars, options)
	if s == nil {
		return nil, a.flush(ctx)
	}
	if o.only.narrows() && !a.faults.HasErrors() {
		if err := o.only.resolve(s); err != nil {
			return nil, err
		}
		options.KeepInstance = func(in *study.Instance) bool { return o.only.instance(in.FullName()) }
		options.KeepSolver = func(solver *study.Solver) bool { return o.only.solver(solver.Name) }
	}
	if o.unloaded {
		return &pipeline.Plan{Study: s, Options: options}, a.flush(ctx)
	}
	plan := pipeline.Prepare(ctx, s, options, a.faults)
	if err := a.flush(ctx); err != nil {
		return nil, err
	}
	if o.only.narrows() && len(plan.Runs) == 0 && !isRacing(plan) && len(s.Solvers) > 0 {
		return nil, errors.New("--only leaves no run: those solvers do not run on those instances")
	}
	return plan, nil
}

// planOptions turns the flags into the resources of a plan.
func (a *app) planOptions(o *opening) (pipeline.Options, error) {
	if o.flags.jobs < 1 {
		return pipeline.Options{}, fmt.Errorf("--jobs must be at least 1, not %d", o.flags.jobs)
	}
	budget, err := o.flags.budget()
	if err != nil {
		return pipeline.Options{}, err
	}
	store := o.flags.cache(o.path)
	options := pipeline.Options{
		Reference:      a.reference,
		Journals:       store,
		Workers:        o.flags.jobs,
		Memory:         budget,
		StoreMissions:  !o.offline,
		WithholdPaid:   o.withholdPaid,
		StartNoProgram: o.startsNoProgram,
		ExportsQUBOs:   o.exportsQUBOs,
	}
	if !o.uncached {
		options.Cache = store
	}
	return options, nil
}

// readStudy evaluates the study file. It returns nil if that cannot be parsed.
func (a *app) readStudy(ctx context.Context, o *opening, vars map[string]string, resources pipeline.Options) *study.Study {
	downloader := a.downloader(o.flags.cache(o.path), o.offline)
	columns := map[string][]string{}
	for _, table := range new(report.Study).Tables() {
		columns[table.Name] = table.Columns
	}
	options := study.Options{Plugins: a.plugins, Vars: vars, Getenv: os.LookupEnv, Downloader: downloader, Tables: columns, Memory: resources.Memory}
	options.MaySubmit = o.maySubmit
	options.LoadProblem = func(ctx context.Context, s *study.Study, in *study.Instance) *core.Problem {
		return pipeline.LoadProblem(ctx, s, in, resources, a.faults)
	}
	s := study.Load(ctx, o.path, options, a.faults)
	o.downloads = downloader.Keys
	return s
}

func (a *app) downloader(store *cache.Cache, offline bool) *source.Downloader {
	return &source.Downloader{
		Cache: store, Offline: offline, Warn: a.faults.Warn,
		Watch: func(name string, size int64, body io.Reader) io.ReadCloser {
			if a.quiet {
				return io.NopCloser(body)
			}
			return progress.Download(a.log, a.terminal, name, size, body)
		},
	}
}
