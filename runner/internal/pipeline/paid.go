package pipeline

import (
	"context"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/dag"
)

// Paid returns the executor for jobs on hardware, of which so many may be under
// way at once. They wait for a service, and so take no core. Their steps and
// their scoring do.
func Paid(limit int) Executor { return paid{limit} }

type paid struct{ limit int }

func (paid) takes(job *Job) bool { return job.Paid() }

func (paid) need(job *Job) int64 { return job.Memory() }

func (paid) room(p *Plan) room { return p.room() }

func (e paid) schedule(ctx context.Context, r *round, jobs []*Job) {
	waiting := &dag.Pool{Size: e.limit}
	for _, job := range jobs {
		// Answers may come faster than cores to score them, so they wait in the
		// cache. Only a run without one keeps them in memory.
		var uncached *cache.Solved
		solve := r.addSolve(ctx, job, waiting, func(_ context.Context, solved *cache.Solved) {
			if r.plan.Cache == nil {
				uncached = solved
			}
		})
		if solve == nil {
			continue
		}
		score := &dag.Node{Urgent: true, Memory: job.scoringMemory()}
		score.Run = func(ctx context.Context) error {
			if uncached != nil {
				r.plan.collect(ctx, job, uncached)
				uncached = nil
			} else if r.plan.Cache != nil {
				r.plan.collectStored(ctx, job)
			}
			return nil
		}
		r.graph.Add(score, solve)
	}
}
