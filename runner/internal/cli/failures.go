package cli

import (
	"errors"
	"fmt"
	"io"

	"smpprun/runner/internal/dag"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/pipeline"
)

// printFailures prints each cause of failure once, with the first job that met it.
func (a *app) printFailures(plan *pipeline.Plan) {
	var firsts []*pipeline.Job
	jobsByCause := map[string]int{}
	for _, job := range plan.Jobs {
		if job.State() != pipeline.Failed {
			continue
		}
		if jobsByCause[job.Note()] == 0 {
			firsts = append(firsts, job)
		}
		jobsByCause[job.Note()]++
	}
	shown, hidden := firstOf(firsts, 20)
	for _, job := range shown {
		name := job.Name()
		others := jobsByCause[job.Note()] - 1
		if others > 0 {
			name += " and " + human.Count(others, "other job")
		}
		a.logf("Error: %s failed: %v", name, job.Err())
		panicked, isPanic := errors.AsType[*dag.Panic](job.Err())
		if isPanic {
			a.logf("%s", panicked.Stack)
		}
	}
	if hidden > 0 {
		a.logf("… and jobs failed for %s.", human.Count(hidden, "other cause"))
	}
}

func printCounts(w io.Writer, c pipeline.Counts) {
	fmt.Fprintf(w, "Jobs: %d ran, %d cached, %d skipped, %d failed.\n", c.Ran, c.Cached, c.Skipped, c.Failed)
}
