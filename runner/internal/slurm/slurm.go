// Package slurm sends jobs to a Slurm cluster as job arrays, and follows them.
//
// Slurm does the scheduling. All state lives on the shared file system: a
// folder for each array, and the results in the cache. Any process of the same
// user on the same cluster can therefore take over from one that was killed.
// Only squeue is asked what is alive, so accounting is not needed.
package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/study"
)

// A Cluster is the Slurm cluster that this host submits to.
type Cluster struct {
	cache    *cache.Cache
	settings study.Slurm
	// study is the path of the study, and dir holds the folders of all arrays.
	study string
	dir   string
	run   runner
	log   logger

	// owner is who submits, and clusters the value of sbatch's --clusters, if any.
	owner    owner
	clusters string
	limits   limits

	// arrays are the owner's, of any study, by name.
	arrays map[string]*array
	// program names the folder with this binary, once it is copied.
	program string
	// nextSize is the size of array to try, which shrinks under a limit on submitted jobs.
	nextSize int
	// unanswered is the array of the last sbatch, if that gave no answer.
	unanswered *array
	// said has the lines that are printed only once.
	said map[string]bool
}

var _ pipeline.Cluster = (*Cluster)(nil)

type logger = func(format string, args ...any)

// Connect asks the cluster for its limits.
func Connect(ctx context.Context, store *cache.Cache, s *study.Study, log logger) (*Cluster, error) {
	return connect(ctx, store, s, log, runCommand)
}

func connect(ctx context.Context, store *cache.Cache, s *study.Study, log logger, run runner) (*Cluster, error) {
	dir, err := filepath.Abs(filepath.Join(store.Dir, "slurm"))
	if err != nil {
		return nil, err
	}
	path, err := filepath.Abs(s.Path)
	if err != nil {
		return nil, err
	}
	c := &Cluster{
		cache:    store,
		settings: s.Slurm,
		study:    path,
		dir:      dir,
		run:      run,
		log:      log,
		clusters: cmp.Or(s.Slurm.Option("clusters", "M"), os.Getenv("SBATCH_CLUSTERS"), os.Getenv("SLURM_CLUSTERS")),
		arrays:   map[string]*array{},
		said:     map[string]bool{},
	}
	err = c.persist(ctx, func() (bool, error) { return true, c.readSite(ctx) })
	c.nextSize = c.limits.arraySize
	return c, err
}

// Used reports whether a cache has the folders of arrays, which may be under way.
func Used(store *cache.Cache) bool {
	manifests, _ := fs.Glob(os.DirFS(filepath.Join(store.Dir, "slurm")), namePrefix+"*/"+manifestFile)
	return len(manifests) > 0
}

// Memory is the most that a job can have on any node.
func (c *Cluster) Memory() int64 { return c.limits.largestMemory() - workerMemory }

// Submit submits the jobs that are not under way already, and returns how many those were.
func (c *Cluster) Submit(ctx context.Context, parcels []*pipeline.Parcel) (submitted int, err error) {
	jobs := track(parcels)
	submittedKeys := map[cache.Key]bool{}
	err = c.persist(ctx, func() (done bool, err error) {
		err = c.surveyed(ctx, func() error {
			fresh := c.unplaced(jobs)
			c.tidy(jobs)
			for _, job := range fresh {
				submittedKeys[job.Key] = true
			}
			return c.submit(ctx, fresh)
		})
		// Nobody follows these jobs, so an sbatch that gave no answer is cleared up here.
		return !slices.ContainsFunc(jobs, (*tracked).inDoubt), err
	})
	if errors.Is(err, errQueueFull) {
		err = fmt.Errorf("%w. What was submitted goes on. An apply without --detach waits for room, and a later one submits the rest", err)
	}
	return len(submittedKeys), err
}

// Run submits what is not under way and follows all jobs to their end. If ctx
// ends first, but not with [pipeline.ErrLeave], it cancels this study's arrays.
func (c *Cluster) Run(ctx context.Context, parcels []*pipeline.Parcel, log logger) error {
	// While jobs are followed, lines go above the progress bar.
	defer func(plain logger) { c.log = plain }(c.log)
	c.log = log

	jobs := track(parcels)
	err := c.persist(ctx, func() (done bool, err error) {
		err = c.surveyed(ctx, func() error {
			var fresh []*tracked
			jobs, fresh = c.advance(jobs)
			if len(jobs) == 0 {
				return nil
			}
			return c.submit(ctx, fresh)
		})
		if errors.Is(err, errQueueFull) {
			c.logOnce("Slurm: %v. Waiting for room.", err)
			err = nil
		}
		return len(jobs) == 0, err
	})
	if ctx.Err() != nil {
		if !errors.Is(context.Cause(ctx), pipeline.ErrLeave) {
			c.cancel()
		}
		return context.Cause(ctx)
	}
	if err != nil {
		return fmt.Errorf("%w. Jobs that were submitted go on, and the next apply picks them up", err)
	}
	c.awaitExit(ctx)
	return nil
}

// awaitExit tidies up once the workers have left, which is a moment after their
// last result. Whatever remains is left to the next apply.
func (c *Cluster) awaitExit(ctx context.Context) {
	const looks = 4
	for range looks {
		err := c.surveyed(ctx, func() error {
			c.tidy(nil)
			return nil
		})
		if err != nil || !slices.ContainsFunc(c.ownArrays(), (*array).running) {
			return
		}
		sleep(ctx, firstPause/2)
	}
}

// surveyed calls f once the arrays are up to date. No other process submits
// meanwhile. f looks at the cache after this look at the queue, so a job that
// ends in between is not taken for lost.
func (c *Cluster) surveyed(ctx context.Context, f func() error) error {
	unlock, err := c.cache.Lock(ctx, "slurm")
	if err != nil {
		return err
	}
	defer unlock()
	if err := c.survey(ctx); err != nil {
		return err
	}
	return f()
}

const (
	// patience is how long a controller may be busy, or take to restart.
	patience = 10 * time.Minute
	// The pause between two looks at the queue grows with the wait, to spare the controller.
	firstPause   = 500 * time.Millisecond
	longestPause = 30 * time.Second
)

// persist repeats a step until it is done without an error. It gives up when ctx
// ends, at an error that will not pass, or when its patience is over.
func (c *Cluster) persist(ctx context.Context, step func() (done bool, err error)) error {
	start := time.Now()
	lastGood := start
	for {
		done, err := step()
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case err == nil && done:
			return nil
		case err == nil:
			// An sbatch that never answers must not be forgiven for squeue's sake.
			if c.unanswered == nil || c.unanswered.reachedQueue() {
				lastGood = time.Now()
			}
		case !mayPass(err) || time.Since(lastGood) > patience:
			return err
		default:
			c.log("Slurm: %v. Trying again.", err)
		}
		sleep(ctx, min(firstPause+time.Since(start)/30, longestPause))
	}
}

func sleep(ctx context.Context, pause time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
}

func (c *Cluster) logOnce(format string, args ...any) {
	line := fmt.Sprintf(format, args...)
	if !c.said[line] {
		c.said[line] = true
		c.log("%s", line)
	}
}
