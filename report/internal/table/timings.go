package table

import (
	"math"

	"smpprun/report/internal/analysis"
)

// finiteCell is missing for a time that is infinite.
func finiteCell(x float64) any { return cellIf(!math.IsInf(x, 0), x) }

// Timings has a row for each job.
func Timings(a *analysis.Analysis) Table {
	t := newTable("timings", `job dataset instance encoding solver repetition seconds billed_seconds cached
		variant samples_to_solution tts99_seconds tts99_billed_seconds
		clock setup_seconds sample_seconds time_to_solution presolved`)
	t.fill = func(add addRow) {
		for _, job := range a.JobTimes {
			billed := job.BilledSeconds > 0
			var variant, samples, proportional, proportionalBilled, setup, perSample, toSolution any
			if job.Run != nil {
				variant = job.Run.Variant.Name
				samples = finiteCell(job.Samples())
			}
			if job.Clock != "" && !math.IsInf(job.ShareOfJob(), 0) {
				proportional = job.Seconds * job.ShareOfJob()
				proportionalBilled = cellIf(billed, job.BilledSeconds*job.ShareOfJob())
			}
			if job.Effort != nil {
				setup, perSample = effortCells(job.Effort)
				toSolution = finiteCell(job.Effort.TimeToSolution(job.Run.Score.OptimalRate))
			}
			add(job.Job, job.Dataset, job.Instance, job.Encoding, job.Solver, cellIf(job.Repetition > 0, int64(job.Repetition)),
				job.Seconds, cellIf(billed, job.BilledSeconds), job.Cached, variant, samples, proportional, proportionalBilled,
				string(job.Clock), setup, perSample, toSolution, cellIf(job.Job == analysis.SolveJob, job.Presolved))
		}
	}
	return t
}

// effortCells has no time for one sample if only whole jobs can be repeated.
func effortCells(e *analysis.Effort) (setup, perSample any) {
	return e.Setup, cellIf(e.Batch == 1, e.PerBatch)
}

// Costs has a row for each result on which a solver was at work, with what the
// QOBLIB benchmark library asks of a submission.
func Costs(a *analysis.Analysis) Table {
	t := newTable("timings.summary", `dataset instance encoding solver variant backend
		best_value runs feasible_runs successful_runs optimal_runs total_seconds classical_seconds simulated_seconds billed_seconds
		clock setup_seconds sample_seconds time_to_solution`)
	t.fill = func(add addRow) {
		for _, trial := range a.Trials {
			for _, r := range trial.Attempts() {
				var best, total, classical, simulated, billed, clock, setup, perSample, toSolution any
				if r.BestRun != nil {
					best = r.Instance.Problem.Value(r.BestRun.Tally.Best)
				}
				cost := r.Cost
				if cost != nil {
					total = cost.Total()
					classical = cost.Classical
					simulated = cellIf(cost.Clock == analysis.Simulated, cost.Simulated)
					billed = cellIf(cost.Clock == analysis.Billed, cost.Billed)
					clock = string(cost.Clock)
				}
				if cost != nil && cost.Effort != nil {
					setup, perSample = effortCells(cost.Effort)
					toSolution = finiteCell(cost.TimeToSolution)
				}
				s := r.Series
				counts := analysis.CountRuns(r)
				add(r.Instance.Dataset, r.Instance.Name, s.Encoding, s.Solver, s.Variant.Name, string(s.Backend),
					best, int64(counts.Runs), int64(counts.Feasible), int64(counts.Successful), int64(counts.Optimal),
					total, classical, simulated, billed, clock, setup, perSample, toSolution)
			}
		}
	}
	return t
}
