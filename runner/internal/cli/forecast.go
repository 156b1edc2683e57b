package cli

import (
	"slices"
	"strings"

	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/study"
)

// A forecast is what apply would do.
type forecast struct {
	Total   workload    `json:"total"`
	Solvers []*workload `json:"solvers"`
	// Optima are the jobs that serve the optimum alone.
	Optima workload `json:"optima"`
	Skips  []string `json:"skips"`
	// Unencoded are the outside encoders whose jobs are in none of the counts.
	Unencoded []pipeline.Unencoded `json:"not_yet_known,omitempty"`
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
	// AtMost marks figures that are upper bounds, since a race has yet to end.
	AtMost bool `json:"at_most,omitempty"`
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

// addAhead adds the most that a race can still take.
func (w *workload) addAhead(ahead pipeline.Work) {
	w.ToRun += ahead.Jobs
	w.Seconds += ahead.Seconds
	w.Memory = max(w.Memory, ahead.Memory)
	w.PaidProblems += ahead.PaidProblems
	w.PaidSeconds += ahead.PaidSeconds
	w.AtMost = true
}

// workloadName gives all the candidates of a tuned block one row.
func workloadName(solver *study.Solver) string {
	if solver.Tuning != nil {
		return solver.Family
	}
	return solver.Name
}

func (w *workload) addReason(reason string) {
	if reason != "" && !slices.Contains(w.Reasons, reason) {
		w.Reasons = append(w.Reasons, reason)
	}
}

// foresee sums up a plan whose cached jobs are known.
func foresee(plan *pipeline.Plan) *forecast {
	f := &forecast{Solvers: []*workload{}, Skips: []string{}, Unencoded: plan.Unencoded}
	bySolver := map[string]*workload{}
	for _, solver := range plan.Study.Solvers {
		name := workloadName(solver)
		if bySolver[name] == nil {
			bySolver[name] = &workload{Solver: name}
			f.Solvers = append(f.Solvers, bySolver[name])
		}
	}
	for _, race := range plan.Races {
		if !race.Ended() && !race.Unknown() {
			bySolver[race.Name].addAhead(race.Ahead())
			f.Total.addAhead(race.Ahead())
		}
	}
	whyNotCached := plan.Reasons()
	for _, job := range plan.Jobs {
		w := bySolver[workloadName(job.Solver)]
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
