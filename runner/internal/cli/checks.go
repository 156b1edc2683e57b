package cli

import (
	"cmp"
	"fmt"
	"io"

	"smpprun/report"
	"smpprun/runner/internal/pipeline"
)

// judge evaluates the study's checks, if there is memory for the tables that they read.
func judge(plan *pipeline.Plan, results *report.Study) ([]report.Check, error) {
	if len(plan.Study.Checks) == 0 {
		return nil, nil
	}
	tables := results.Tables()
	if err := plan.SetAside(plan.Study.JudgingBytes(tables)); err != nil {
		return nil, failed(fmt.Errorf("evaluating the checks %w; raise --memory", err))
	}
	return plan.Study.Judge(tables), nil
}

// printChecks lists the checks, and reports whether all passed.
func printChecks(w io.Writer, checks []report.Check) bool {
	passed := 0
	for _, check := range checks {
		if check.Passed {
			passed++
			continue
		}
		fmt.Fprintf(w, "Check %q failed: %s\n", check.Name, cmp.Or(check.Message, check.Condition))
		for _, detail := range check.Details {
			fmt.Fprintf(w, "  %s\n", detail)
		}
	}
	if len(checks) > 0 {
		fmt.Fprintf(w, "Checks: %d passed, %d failed.\n", passed, len(checks)-passed)
	}
	return passed == len(checks)
}

// leaveOutChecks is for a study that --only has narrowed.
func (a *app) leaveOutChecks(plan *pipeline.Plan) {
	if len(plan.Study.Checks) > 0 {
		fmt.Fprintln(a.log, "Checks are not evaluated with --only, since they would miss rows.")
	}
}

func checksJSON(checks []report.Check) []map[string]any {
	list := []map[string]any{}
	for _, c := range checks {
		list = append(list, map[string]any{"name": c.Name, "passed": c.Passed, "message": c.Message, "details": append([]string{}, c.Details...)})
	}
	return list
}
