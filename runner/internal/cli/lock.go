package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"smpprun/runner/internal/durable"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/lockfile"
)

func (a *app) lock() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:   "lock [STUDY]",
		Short: "Record the results in the study's lock file",
		Long: `Lock runs what is not cached, then records hashes, settings, seeds and scores beside the
study: study.hcl gets study.lock. Commit that file, and let CI run verify.`,
		RunE: func(command *cobra.Command, args []string) error {
			return a.runLock(command.Context(), args[0], &flags)
		},
	}
	flags.attachExecutor(command)
	return flags.attach(command)
}

func (a *app) runLock(ctx context.Context, path string, flags *runFlags) error {
	_, err := lockfile.Read(path)
	if errors.Is(err, lockfile.ErrNewer) {
		return fmt.Errorf("%w, or delete it to record the results with this one", err)
	}
	plan, err := a.open(ctx, &opening{path: path, flags: &flags.studyFlags, maySubmit: flags.executor == "slurm"})
	if err != nil {
		return err
	}
	s, err := a.begin(ctx, plan, flags)
	if err != nil {
		return err
	}
	results, err := s.finish(ctx)
	if err != nil {
		return err
	}
	defer printCounts(a.out, plan.Counts())
	if plan.Counts().Failed > 0 {
		return failed(errors.New("a study with failed jobs is not locked; any earlier lock file is unchanged"))
	}
	lock := lockfile.Record(plan, results, version)
	if err := durable.Write(lockfile.Path(path), lock.Encode(), 0o666); err != nil {
		return failed(err)
	}
	fmt.Fprintf(a.out, "Recorded %s in %s.\n", human.Count(len(lock.Runs), "run"), lockfile.Path(path))
	return nil
}
