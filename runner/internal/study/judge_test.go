package study

import (
	"strings"
	"testing"

	"smpprun/report"
)

func judged(t *testing.T, attributes string, rows [][]any) report.Check {
	t.Helper()
	s := setup{}.sound(t, "check \"c\" {\n"+attributes+"\n}"+oneDataset)
	return s.Judge([]report.Table{{Name: "summary", Columns: summaryColumns, Rows: rows}})[0]
}

func TestJudge(t *testing.T) {
	rows := [][]any{
		{"d", "8", "anneal", "ok", int64(5), 0.7},
		{"d", "29", "anneal", "ok", int64(5), 1.0},
		{"d", "29", "qaoa", "skipped", int64(0), nil},
	}
	const first = "dataset d, instance 8, solver anneal"
	const isEmpty = "dataset d, instance 29, solver qaoa: r.best_ar is empty; if that is expected, leave the row out with r.best_ar != null"
	// A check that passes has no details.
	for condition, details := range map[string]string{
		`alltrue([for r in summary : r.best_ar >= 0.7 if r.runs > 0])`:            "",
		`alltrue([for r in summary : r.best_ar == 0.7 if r.instance == 8])`:       "",
		`length([for r in summary : r if r.best_ar != null]) == 2`:                "",
		`!anytrue([for r in summary : r.status == "failed"])`:                     "",
		`alltrue([for r in summary : r.best_ar > 0.7 if r.runs > 0])`:             first + ": best_ar = 0.7, runs = 5",
		`!anytrue([for r in summary : r.instance == "8"])`:                        first,
		`length(summary) == 3 && (length(summary) < 2)`:                           "length(summary) is 3",
		`alltrue([length(summary) == 3, false])`:                                  "element 1 of [length(summary) == 3, false] is false",
		`alltrue([for r in summary : r.best_ar >= 0])`:                            isEmpty,
		`alltrue([for r in summary : r.best_ar != 0])`:                            isEmpty,
		`alltrue([for r in summary : false if r.runs > 5])`:                       "it looks at no rows: none is left for alltrue([for r in summary : false if r.runs > 5])",
		`!anytrue([for r in summary : r.solver == "aneal"])`:                      `it looks at no rows: none has the solver "aneal". Did you mean "anneal"?`,
		`!anytrue([for r in summary : startswith(r.solver, "dwave")])`:            `it looks at no rows: none has the solver "dwave". Choose from: anneal, qaoa.`,
		`alltrue([for r in summary : r.runs > 0 if startswith(r.solver, "ann")])`: "",
	} {
		outcome := judged(t, "condition = "+condition, rows)
		wantEqual(t, condition, strings.Join(outcome.Details, "\n"), details)
		wantEqual(t, condition, outcome.Passed, details == "")
	}
}

func TestACheckOfAnEmptyTableFails(t *testing.T) {
	got := judged(t, "condition = length(summary) <   1\nmessage = \"${length(summary)} rows\"", nil)
	want := report.Check{Name: "c", Condition: "length(summary) < 1", Message: "0 rows", Details: []string{"it looks at no rows: summary is empty"}}
	wantEqual(t, "outcome", got, want)
}

func TestACheckListsTwentyRows(t *testing.T) {
	var rows [][]any
	for range 23 {
		rows = append(rows, []any{"d", "8", "anneal", "ok", int64(5), 0.5})
	}
	details := judged(t, "condition = alltrue([for r in summary : r.best_ar == 1])", rows).Details
	wantEqual(t, "the last details", details[19:], []string{"dataset d, instance 8, solver anneal: best_ar = 0.5", "… and 3 more."})
}
