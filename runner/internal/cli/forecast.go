package cli

import (
	"slices"
	"strings"

	"smpprun/runner/internal/pipeline"
)

// A forecast is what apply would do.
type forecast struct {
	Total   workload    `json:"total"`
	Solvers []*workload `json:"solvers"`
	// Optima are the jobs that serve the optimum alone.
	Optima workload `json:"optima"`
	Skips  []string `json:"skips"`
}

// A workload is the work of one solver, or of all.
type workload struct {
	Solver       string   `json:"solver,omitempty"`
	ToRun        int      `json:"to_run"`
	Cached       int      `json:"cached"`
	Skipped      int      `json:"skipped"`
	Seconds      float64  `json:"seconds"`
	Memory       int64    `json:"memory"`
	PaidProblems int      `json:"paid_problems"`
	PaidSeconds  float64  `json:"paid_seconds"`
	Reasons      []string `json:"reasons,omitempty"`
	Command      []string `json:"command,omitempty"`
}

func (w *workload) add(job *pipeline.Job) {
	switch job.State() {
	case pipeline.Cached:
		w.Cached++
	case pipeline.Skipped:
		w.Skipped++
	default:
		problems, paidSeconds := paidWork(job)
		w.ToRun++
		w.Seconds += job.Estimate.Seconds
		w.Memory = max(w.Memory, job.Memory())
		w.PaidProblems += problems
		w.PaidSeconds += paidSeconds
	}
}

func (w *workload) addReason(reason string) {
	if reason != "" && !slices.Contains(w.Reasons, reason) {
		w.Reasons = append(w.Reasons, reason)
	}
}

// foresee sums up a plan whose cached jobs are known.
func foresee(plan *pipeline.Plan) *forecast {
	f := &forecast{Solvers: []*workload{}, Skips: []string{}}
	bySolver := map[string]*workload{}
	for _, solver := range plan.Study.Solvers {
		bySolver[solver.Name] = &workload{Solver: solver.Name}
		f.Solvers = append(f.Solvers, bySolver[solver.Name])
	}
	whyNotCached := plan.Reasons()
	for _, job := range plan.Jobs {
		w := bySolver[job.Solver.Name]
		if job.Role == pipeline.ForOptimum || w == nil {
			f.Optima.add(job)
			continue
		}
		w.add(job)
		f.Total.add(job)
		if job.State() == pipeline.Skipped && job.Repetition == 1 {
			f.Skips = append(f.Skips, strings.TrimSuffix(job.Name(), " #1")+": "+job.Note())
		}
		if job.State() == pipeline.Pending {
			w.Command = job.Solver.Traits.Command
			w.addReason(whyNotCached(job))
		}
	}
	return f
}
