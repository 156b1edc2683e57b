package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"smpprun/runner/internal/durable"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/lockfile"
	"smpprun/runner/internal/pipeline"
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

const (
	// bytesPerLockByte bounds the memory that it takes to read a lock file.
	bytesPerLockByte = 8
	// lockBytesPerRun is the part of each run's memory that is meant for its records in the lock file.
	lockBytesPerRun = 2 << 10
)

// makeRoomForLock counts the memory of a lock file that has more runs than the plan, as with --only.
func makeRoomForLock(plan *pipeline.Plan) error {
	path := lockfile.Path(plan.Study.Path)
	var size int64
	info, err := os.Stat(path)
	if err == nil {
		size = info.Size()
	}
	excess := bytesPerLockByte*size - lockBytesPerRun*int64(len(plan.Runs))
	if err := plan.SetAside(max(0, excess)); err != nil {
		return fmt.Errorf("reading %s %w; raise --memory", path, err)
	}
	return nil
}

func (a *app) runLock(ctx context.Context, path string, flags *runFlags) error {
	plan, err := a.open(ctx, &opening{path: path, flags: &flags.studyFlags, maySubmit: flags.executor == "slurm"})
	if err != nil {
		return err
	}
	if err := makeRoomForLock(plan); err != nil {
		return err
	}
	_, err = lockfile.Read(path)
	if errors.Is(err, lockfile.ErrNewer) {
		return fmt.Errorf("%w, or delete it to record the results with this one", err)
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
	if err := durable.WriteNamed(lockfile.Path(path), lock.Encode(), 0o666); err != nil {
		return failed(err)
	}
	fmt.Fprintf(a.out, "Recorded %s in %s.\n", human.Count(len(lock.Runs), "run"), lockfile.Path(path))
	return nil
}
