// Package slurm sends jobs to a Slurm cluster as job arrays, and follows them.
//
// Slurm does the scheduling. All state lives on the shared file system: a
// folder for each array, and the results in the cache. Any process can
// therefore take over from one that was killed. Only squeue is asked what is
// alive, so accounting is not needed.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/study"
)

// maxAttempts bounds how often a job is started if it is killed, times out or
// is pre-empted. A solver's own error is final.
const maxAttempts = 3

// A tracked job is a parcel with its history on the cluster.
type tracked struct {
	*pipeline.Parcel
	// last is where the job was last seen alive.
	last     *task
	attempts int
	missed   time.Time
	alone    bool
}

// A Cluster is the Slurm cluster that this host submits to.
type Cluster struct {
	cache    *cache.Cache
	settings study.Slurm
	study    string
	dir      string
	limits
	arrays  map[string]*array
	program string
}

var _ pipeline.Cluster = (*Cluster)(nil)

func track(parcels []*pipeline.Parcel) []*tracked {
	var jobs []*tracked
	for _, parcel := range parcels {
		jobs = append(jobs, &tracked{Parcel: parcel})
	}
	return jobs
}

// Connect asks the cluster for its limits.
func Connect(ctx context.Context, store *cache.Cache, s *study.Study) (*Cluster, error) {
	c := &Cluster{cache: store, settings: s.Slurm, arrays: map[string]*array{}}
	var err error
	c.dir, err = filepath.Abs(filepath.Join(store.Dir, "slurm"))
	if err != nil {
		return nil, err
	}
	c.study, err = filepath.Abs(s.Path)
	if err != nil {
		return nil, err
	}
	c.limits, err = readLimits(ctx, partitionOf(s.Slurm))
	return c, err
}

// Used reports whether a cache has the folders of arrays, which may be under way.
func Used(store *cache.Cache) bool {
	entries, _ := os.ReadDir(filepath.Join(store.Dir, "slurm"))
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool { return strings.HasPrefix(entry.Name(), namePrefix) })
}

// Memory is the most that a job can have on any node.
func (c *Cluster) Memory() int64 { return c.memory - workerMemory }

type logger = func(format string, args ...any)

// Submit submits the jobs that are not queued or running already, and returns
// how many those were.
func (c *Cluster) Submit(ctx context.Context, parcels []*pipeline.Parcel, log logger) (submitted int, err error) {
	err = c.locked(ctx, log, func(alive map[cache.Key]*task) error {
		fresh := slices.DeleteFunc(track(parcels), func(j *tracked) bool { return alive[j.Key] != nil || j.Finished() })
		for _, a := range c.arrays {
			for _, job := range fresh {
				text, err := os.ReadFile(failureFile(a.dir, job.Key))
				if err == nil {
					log("Slurm: %s failed before, and is submitted again: %s", job.Name, text)
				}
			}
		}
		c.tidy()
		submitted = len(fresh)
		return c.submit(ctx, fresh, log)
	})
	return submitted, err
}

// locked calls f with the tasks that are alive, by the keys of their jobs. No
// other process submits meanwhile. f looks at the cache after this look at the
// queue, so a job that ends in between is not taken for lost.
func (c *Cluster) locked(ctx context.Context, log logger, f func(alive map[cache.Key]*task) error) error {
	unlock, err := c.cache.Lock(ctx, "slurm")
	if err != nil {
		return err
	}
	defer unlock()
	alive, err := c.survey(ctx, log)
	if err != nil {
		return err
	}
	return f(alive)
}

// Run submits what is not under way and follows all jobs to their end. If ctx
// ends first, but not with [pipeline.ErrLeave], it cancels this study's arrays.
func (c *Cluster) Run(ctx context.Context, parcels []*pipeline.Parcel, log logger) error {
	jobs := track(parcels)
	const patience = 10 * time.Minute // for a controller that restarts
	start := time.Now()
	var lastGood time.Time
	for len(jobs) > 0 {
		err := c.locked(ctx, log, func(alive map[cache.Key]*task) (err error) {
			jobs, err = c.advance(ctx, jobs, alive, log)
			return err
		})
		_, refused := errors.AsType[*RefusedError](err)
		switch {
		case ctx.Err() != nil:
			if !errors.Is(context.Cause(ctx), pipeline.ErrLeave) {
				if err := c.cancel(); err != nil {
					log("Slurm: %v", err)
				}
			}
			return context.Cause(ctx)
		case err == nil:
			lastGood = time.Now()
		case refused || time.Since(lastGood) > patience:
			return fmt.Errorf("%w. Jobs that were submitted go on, and the next apply picks them up", err)
		default:
			log("Slurm: %v. Trying again.", err)
		}
		if len(jobs) > 0 {
			// Ask less often as the wait grows long, to spare the controller.
			select {
			case <-ctx.Done():
			case <-time.After(min(500*time.Millisecond+time.Since(start)/30, 30*time.Second)):
			}
		}
	}
	_ = c.locked(ctx, log, func(map[cache.Key]*task) error { c.tidy(); return nil })
	return nil
}

// advance settles the jobs that have ended, submits those that are nowhere,
// and returns those that remain.
func (c *Cluster) advance(ctx context.Context, jobs []*tracked, alive map[cache.Key]*task, log logger) ([]*tracked, error) {
	var remaining, fresh []*tracked
	// The jobs of a task run in order, so the first without an outcome is the one at work.
	atWork := map[*task]*tracked{}
	for _, job := range jobs {
		if alive[job.Key] != nil {
			job.last, job.missed = alive[job.Key], time.Time{}
		}
		if job.last != nil && job.last.state == pending {
			remaining = append(remaining, job)
		} else if job.Finished() {
			job.Ended(nil)
		} else if failure := job.last.failure(job.Key); failure != nil {
			job.Ended(failure)
		} else {
			first := atWork[job.last]
			if job.last != nil && (first == nil || job.last.position[job.Key] < job.last.position[first.Key]) {
				atWork[job.last] = job
			}
			remaining = append(remaining, job)
		}
	}
	remaining = slices.DeleteFunc(remaining, func(job *tracked) bool {
		switch {
		case job.last == nil:
			fresh = append(fresh, job)
		case job.last.state != gone:
			if atWork[job.last] == job {
				job.Started()
			}
		case job.missed.IsZero():
			job.missed = time.Now() // A network file system may show the result a moment later.
		case time.Since(job.missed) > 2*time.Second:
			if atWork[job.last] == job && !c.retry(job, log) {
				return true
			}
			job.last, job.missed, fresh = nil, time.Time{}, append(fresh, job)
		}
		return false
	})
	err := c.submit(ctx, fresh, log)
	if errors.Is(err, errQueueFull) && slices.ContainsFunc(remaining, func(j *tracked) bool { return j.last != nil }) {
		err = nil // There will be room when those end.
	}
	return remaining, err
}

// retry readies a job whose worker died, or ends it.
func (c *Cluster) retry(job *tracked, log logger) bool {
	cause := job.last.obituary()
	job.attempts++
	if job.attempts >= maxAttempts {
		job.last.array.keep = true
		job.Ended(fmt.Errorf("its Slurm task was killed, timed out or was pre-empted %s; the last log is %s%s",
			human.Count(job.attempts, "time"), job.last.log(), cause))
		return false
	}
	log("Slurm: the task of %s ended without a result%s. Submitting it again.", job.Name, cause)
	job.alone = true
	if outOfMemory.MatchString(cause) {
		job.Memory = 2*job.Memory + workerMemory
	}
	return true
}
