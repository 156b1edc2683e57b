package pipeline

import (
	"context"
	"encoding/json"
	"errors"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/dag"
	"smpprun/runner/internal/progress"
)

// A Cluster runs jobs on other hosts that share the cache. There it passes each
// job's [Item] to a [Worker].
type Cluster interface {
	// Memory is the most that a job can have on any node.
	Memory() int64
	// Run follows the parcels to their end. If ctx ends first it cancels them,
	// unless the cause is [ErrLeave]. It is called even without parcels, to tidy up.
	Run(ctx context.Context, parcels []*Parcel, log func(format string, args ...any)) error
}

// ErrLeave is a cause for a context's end that leaves a cluster's jobs running.
var ErrLeave = errors.New("terminated")

// An Item is a job as its worker reads it.
type Item struct {
	Key  cache.Key `json:"key"`
	Name string    `json:"name"`
	// Input names the file with the job's instance, which items may share.
	Input string          `json:"input"`
	Order json.RawMessage `json:"order"`
	// Failure is set if a race waits for the job. It has the inputs of the note on its failure.
	Failure string `json:"failure,omitempty"`
}

// A Parcel is a job as a cluster sees it.
type Parcel struct {
	Key  cache.Key
	Name string
	// Seconds, Memory and Cores are what the job is expected to need.
	Seconds float64
	Memory  int64
	Cores   int
	// Pack returns the job's item. It adds the files that the item names to
	// files, unless they are there.
	Pack func(ctx context.Context, files map[string][]byte) (Item, error)
	// Finished reports whether the result is in the cache.
	Finished func() bool
	// Started may be called many times. Ended is called once: with nil after
	// Finished has reported true, and otherwise with the reason for giving up.
	Started func()
	Ended   func(error)
}

// Remote returns the executor that sends jobs to a cluster. It leaves paid jobs
// to this host, since compute nodes often have no network.
func Remote(cluster Cluster) Executor { return &remote{cluster} }

type remote struct{ cluster Cluster }

func (*remote) takes(job *Job) bool { return !job.Paid() }

func (*remote) need(job *Job) int64 { return job.workerMemory() }

func (e *remote) room(*Plan) room { return room{e.cluster.Memory(), "any node of the cluster has"} }

// schedule adds one node that waits for the cluster, which takes no core. The
// jobs are scored after it.
func (e *remote) schedule(_ context.Context, r *round, jobs []*Job) {
	var parcels []*Parcel
	follow := &dag.Node{Pool: &dag.Pool{Size: 1}}
	follow.Run = func(ctx context.Context) error {
		err := e.cluster.Run(ctx, parcels, r.meter.Printf)
		if err != nil {
			r.stop(err)
		}
		return err
	}
	r.graph.Add(follow)
	for _, job := range jobs {
		watched := r.meter.Expect(job.Name(), job.Solver.Name, job.secondsWithStep())
		parcels = append(parcels, r.plan.watchedParcel(job, watched))
		score := &dag.Node{Memory: job.scoringMemory(), Run: func(ctx context.Context) error {
			r.plan.collectStored(ctx, job)
			return nil
		}}
		r.graph.Add(score, follow)
	}
}

// watchedParcel returns a parcel whose end is also that of its job.
func (p *Plan) watchedParcel(job *Job, watched *progress.Job) *Parcel {
	parcel := p.parcel(job)
	var head *cache.Entry
	parcel.Finished = func() bool {
		head = p.findHead(job)
		return head != nil
	}
	parcel.Started = watched.Start
	parcel.Ended = func(err error) {
		if err != nil {
			job.end(err)
			watched.End(0, "failed")
			return
		}
		job.finish(Ran, head)
		watched.End(head.Seconds, "")
	}
	return parcel
}

// Parcels returns the pending jobs that a cluster can take, for a caller that
// submits them and does not wait.
func (p *Plan) Parcels() []*Parcel {
	var parcels []*Parcel
	for _, job := range p.Pending() {
		if new(remote).takes(job) {
			parcels = append(parcels, p.parcel(job))
		}
	}
	return parcels
}

func (p *Plan) parcel(job *Job) *Parcel {
	return &Parcel{
		Key:      job.Key,
		Name:     job.Name(),
		Seconds:  job.secondsWithStep(),
		Memory:   job.workerMemory(),
		Cores:    job.Estimate.Threads,
		Pack:     job.pack,
		Finished: func() bool { return p.findHead(job) != nil },
		Started:  func() {},
		Ended:    func(error) {},
	}
}

// workerMemory is what the job needs on a worker, which has to read its instance.
func (j *Job) workerMemory() int64 {
	return j.Estimate.Memory + inputMemory(j.Instance, j.Model) + 2*j.Instance.resident.bytes
}

// secondsWithStep is the job's expected duration on a worker, which also runs its step.
func (j *Job) secondsWithStep() float64 {
	if j.stepName() == "" {
		return j.Estimate.Seconds
	}
	return j.Estimate.Seconds + stepSeconds
}
