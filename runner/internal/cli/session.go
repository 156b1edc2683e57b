package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"smpprun/report"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/progress"
	"smpprun/runner/internal/slurm"
)

// runFlags are those of every command that runs jobs.
type runFlags struct {
	studyFlags
	autoApprove bool
	executor    string
	paidJobs    int
}

func (f *runFlags) attach(command *cobra.Command) *cobra.Command {
	command.Flags().BoolVar(&f.autoApprove, "auto-approve", false, "spend paid solver time without asking")
	command.Flags().IntVar(&f.paidJobs, "paid-jobs", 16, "how many jobs may wait for hardware at once; they take no core")
	return f.studyFlags.attach(command)
}

// attachExecutor is for the commands whose jobs go through the cache, as those on a cluster must.
func (f *runFlags) attachExecutor(command *cobra.Command) {
	choiceFlag(command, &f.executor, "executor", "where jobs run", "local", "slurm")
}

// A session runs a plan's jobs, round after round, for apply, lock and verify.
type session struct {
	*app
	plan  *pipeline.Plan
	flags *runFlags
	// cluster is nil until a round needs it.
	cluster *slurm.Cluster
	// executors has those beside this host's cores.
	executors []pipeline.Executor
	// allowance is the paid work that was approved for the rounds to come.
	allowance pipeline.Work
}

// begin readies the first round of a plan's jobs. Nothing runs yet.
func (a *app) begin(ctx context.Context, plan *pipeline.Plan, flags *runFlags) (*session, error) {
	if flags.paidJobs < 1 {
		return nil, fmt.Errorf("--paid-jobs must be at least 1, not %d", flags.paidJobs)
	}
	s := &session{app: a, plan: plan, flags: flags, executors: []pipeline.Executor{pipeline.Paid(flags.paidJobs)}}
	return s, s.readyRound(ctx)
}

// readyRound finds what is cached, and checks that the rest can run.
func (s *session) readyRound(ctx context.Context) error {
	for more := true; more; more = s.plan.AdvanceRaces(ctx) {
		s.plan.ReviewSkips(ctx)
		s.plan.Lookup(ctx)
		if err := s.connect(ctx); err != nil {
			return err
		}
		s.plan.SkipOversized(s.executors...)
	}
	s.plan.Preflight(ctx)
	s.plan.RelayWarnings()
	return s.flush(ctx)
}

// connect reaches the cluster if the flags ask for one, and there is work for it
// or earlier work to tidy up after.
func (s *session) connect(ctx context.Context) error {
	pending := len(s.plan.Pending()) > 0
	submitted := s.plan.Cache != nil && slurm.Used(s.plan.Cache)
	if s.flags.executor != "slurm" {
		if pending && submitted {
			s.faults.Warn(errors.New("jobs were submitted to Slurm from this cache and may be under way; without --executor slurm they run here as well"))
		}
		return nil
	}
	if s.cluster != nil || !pending && !submitted {
		return nil
	}
	cluster, err := slurm.Connect(ctx, s.plan.Cache, s.plan.Study, s.logf)
	if err != nil {
		return err
	}
	s.cluster = cluster
	s.executors = append(s.executors, pipeline.Remote(cluster))
	return nil
}

// finish runs the round that is ready and all that follow, and gathers the results.
func (s *session) finish(ctx context.Context) (*report.Study, error) {
	err := s.runRounds(ctx)
	s.plan.RelayWarnings()
	s.printFaults()
	s.printFailures(s.plan)
	if err != nil {
		return nil, s.explainStop(ctx, err)
	}
	results, err := s.plan.Results()
	return results, failed(err)
}

func (s *session) runRounds(ctx context.Context) error {
	for {
		if err := s.approve(ctx); err != nil {
			return &exit{statusWrongInput, err}
		}
		s.announceRounds()
		if err := s.plan.Execute(ctx, s.newMeter(), s.executors...); err != nil {
			return err
		}
		more, err := s.plan.NextRound(ctx)
		if err != nil || !more {
			return err
		}
		if err := s.readyRound(ctx); err != nil {
			return exitOf(err)
		}
	}
}

func (s *session) newMeter() *progress.Meter {
	if s.quiet {
		return progress.Quiet(s.log)
	}
	return progress.New(s.log, s.terminal)
}

// explainStop says what is left of a run that could not go on, and gives its
// error an exit status.
func (s *session) explainStop(ctx context.Context, err error) error {
	_, hasStatus := errors.AsType[*exit](err)
	_, refused := errors.AsType[*slurm.RefusedError](err)
	if hasStatus || refused {
		return err
	}
	if ctx.Err() != nil && s.plan.Cache != nil {
		counts := s.plan.Counts()
		done := counts.Ran + counts.Cached
		s.logf("Done and kept in the cache: %d of %s.", done, human.Count(done+counts.Pending, "job"))
	}
	printUnderWay(s.log, s.plan)
	return failed(err)
}
