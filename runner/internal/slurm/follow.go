package slurm

import (
	"fmt"
	"slices"
	"time"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/pipeline"
)

// maxAttempts bounds how often a job is started if it is killed, times out or
// is pre-empted. A solver's own error is final.
const maxAttempts = 3

// How long a job's result is awaited once its task has ended.
const (
	// NFS remembers for up to a minute that a file was not there.
	lateFileWait = 90 * time.Second
	// A task that died is expected to leave none. If one does turn up, the next
	// worker finds it and does not solve again.
	deadTaskWait = 2 * time.Second
)

// A tracked job is a parcel with its history on the cluster.
type tracked struct {
	*pipeline.Parcel
	// task is where the job was last placed, or nil.
	task *task
	// missingSince is when its task was first seen to have ended without its result.
	missingSince time.Time
	attempts     int
	// alone keeps a job that may have killed its task from taking others with it.
	alone bool
	// looked is set once earlier arrays have been searched for the job.
	looked bool
}

func track(parcels []*pipeline.Parcel) []*tracked {
	jobs := make([]*tracked, len(parcels))
	for i, parcel := range parcels {
		jobs[i] = &tracked{Parcel: parcel}
	}
	return jobs
}

func (j *tracked) inDoubt() bool { return j.task != nil && j.task.state == doubtful }

func (j *tracked) place(t *task) {
	j.task = t
	j.missingSince = time.Time{}
}

// locate places each job in a task that is alive with it, whoever submitted that.
func (c *Cluster) locate(jobs []*tracked) {
	alive := map[cache.Key]*task{}
	justCompleted := map[cache.Key]*task{}
	for _, a := range c.arrays {
		for _, t := range a.tasks {
			for key := range t.position {
				if t.alive() {
					alive[key] = t
				} else if t.state == completed {
					justCompleted[key] = t
				}
			}
		}
	}
	for _, job := range jobs {
		if alive[job.Key] != nil {
			job.place(alive[job.Key])
		} else if !job.looked {
			c.recall(job, justCompleted[job.Key])
		}
		job.looked = true
		if job.task != nil && !job.task.alive() && !job.task.array.reachedQueue() {
			job.place(nil) // Its sbatch did not get through, which is not the job's fault.
		}
	}
}

// recall looks at what became of a job in an earlier apply. completed is nil, or a
// task that has just run it, and whose result may not show yet.
func (c *Cluster) recall(job *tracked, completed *task) {
	for _, a := range c.arrays {
		if !slices.ContainsFunc(a.tasks, func(t *task) bool { return t.has(job.Key) }) {
			continue
		}
		failure := a.failure(job.Key)
		if failure != nil {
			c.logOnce("Slurm: %s failed before, and is submitted again: %v", job.Name, failure)
			return
		}
	}
	job.place(completed)
}

func (t *task) has(key cache.Key) bool {
	_, found := t.position[key]
	return found
}

// unplaced returns the jobs that are neither under way nor finished.
func (c *Cluster) unplaced(jobs []*tracked) []*tracked {
	c.locate(jobs)
	return slices.DeleteFunc(slices.Clone(jobs), func(job *tracked) bool { return job.task != nil || job.Finished() })
}

// advance ends the jobs that have an outcome or are given up. It returns the
// others, and those among them that must be submitted.
func (c *Cluster) advance(jobs []*tracked) (remaining, fresh []*tracked) {
	c.locate(jobs)
	jobs = slices.DeleteFunc(jobs, (*tracked).settle)
	atWork := firstOfEachTask(jobs)
	for _, job := range jobs {
		isAtWork := atWork[job.task] == job
		switch {
		case job.task == nil:
			// It has yet to be submitted.
		case job.task.alive():
			if isAtWork && job.task.state == running {
				job.Started()
			}
		case c.mayYetShow(job):
			// Its result is awaited a while longer.
		case isAtWork && !c.retry(job):
			continue
		default:
			job.place(nil)
		}
		remaining = append(remaining, job)
		if job.task == nil {
			fresh = append(fresh, job)
		}
	}
	return remaining, fresh
}

// settle ends a job that has a result or an error, and reports whether it had.
func (j *tracked) settle() bool {
	if j.task != nil && j.task.state == pending {
		return false // Thousands of jobs may wait, and each look at one is a request to the file server.
	}
	if j.Finished() {
		j.Ended(nil)
		return true
	}
	if j.task == nil {
		return false
	}
	failure := j.task.array.failure(j.Key)
	if failure != nil {
		j.Ended(failure)
	}
	return failure != nil
}

// firstOfEachTask finds the job that each task is at, or was at when it ended. A
// task runs its jobs in order, so that is the first without an outcome.
func firstOfEachTask(jobs []*tracked) map[*task]*tracked {
	first := map[*task]*tracked{}
	for _, job := range jobs {
		t := job.task
		if t != nil && (first[t] == nil || t.position[job.Key] < t.position[first[t].Key]) {
			first[t] = job
		}
	}
	return first
}

// mayYetShow reports whether it is too early to take the job of an ended task for lost.
func (c *Cluster) mayYetShow(job *tracked) bool {
	if job.missingSince.IsZero() {
		job.missingSince = time.Now()
	}
	waited := time.Since(job.missingSince)
	if job.task.state == died {
		return waited <= deadTaskWait
	}
	if waited > deadTaskWait {
		c.logOnce("Slurm: tasks have ended whose results do not show yet. A network file system may take a minute.")
	}
	return waited <= lateFileWait
}

// retry readies a job whose worker died and reports true, or else ends it.
func (c *Cluster) retry(job *tracked) bool {
	cause := job.task.causeOfDeath()
	job.attempts++
	if job.attempts >= maxAttempts {
		job.task.array.keep = true
		job.Ended(fmt.Errorf("its Slurm task was killed, timed out or was pre-empted %s; the last log is %s%s",
			human.Count(job.attempts, "time"), job.task.logFile(), cause))
		return false
	}
	c.log("Slurm: the task of %s ended without a result%s. Submitting it again.", job.Name, cause)
	job.alone = true
	if outOfMemory().MatchString(cause) {
		job.Memory = min(2*job.Memory+workerMemory, c.Memory())
	}
	return true
}
