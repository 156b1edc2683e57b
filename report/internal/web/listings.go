package web

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

// Beyond maxListed rows the page would open slowly. The CSV files have them all.
const maxListed = 30_000

// A listing is a table that may be long. Its rows go into the page as JSON, and
// the script shows a part of them at a time.
type listing struct {
	Title, Note string
	Columns     []string
	// Names counts the first columns, which hold text.
	Names int
	Rows  [][]string
}

func nonEmpty(all ...listing) []listing {
	return lists.Filter(all, func(l listing) bool { return len(l.Rows) > 0 })
}

// fill gives a listing a row for each of the first items, and says where the rest are.
func fill[T any](l listing, items []T, file string, row func(T) []string) listing {
	shown, more := lists.Head(items, maxListed)
	l.Rows = lists.Map(shown, func(item T) []string { return lists.Map(row(item), phrase.OneLine) })
	if more > 0 {
		l.Note += " For " + phrase.Count(more, "more row") + ", see " + file + "."
	}
	return l
}

func results(a *analysis.Analysis) listing {
	all := a.HeadlineResults()
	l := listing{
		Title:   "Results by instance",
		Note:    phrase.CellNote(a.Headline) + phrase.UnprovenNote(a.Instances),
		Names:   2,
		Columns: []string{"Instance", "Solver", "Requests", "Runs", "Expected AR", "Best AR", "Feasible", "Optimal"},
	}
	return fill(l, all, "summary.csv", func(r *analysis.Result) []string {
		names := []string{phrase.MarkedInstance(r.Instance), phrase.Result(r), strconv.Itoa(r.Instance.Requests())}
		return append(names, phrase.ResultCells(r)...)
	})
}

func observations(a *analysis.Analysis) listing {
	type observation struct {
		result *analysis.Result
		*mission.Option
	}
	var all []observation
	for _, r := range a.BestPlans() {
		for _, option := range r.Observations() {
			all = append(all, observation{r, option})
		}
	}
	l := listing{
		Title:   "The best plan of each mission",
		Names:   4,
		Columns: []string{"Instance", "Satellite", "Target", "Start (UTC)", "Seconds", "Weight"},
	}
	return fill(l, all, "schedules.csv", func(o observation) []string {
		m := o.result.Instance.Problem.Mission
		target := m.Targets[o.Target]
		return []string{
			o.result.Instance.Label, m.Satellites[o.Satellite].Name, cmp.Or(target.Name, target.ID),
			m.Time(o.Start).Format(time.DateTime), phrase.Magnitude(o.End - o.Start), core.FormatNumber(o.Weight),
		}
	})
}

func blocks(a *analysis.Analysis) listing {
	l := listing{Title: "Encodings and solvers", Names: 2, Columns: []string{"Block", "Settings that differ from the defaults"}}
	return fill(l, slices.Concat(a.Encodings, a.Solvers), "settings.csv", func(b analysis.Block) []string {
		changed := lists.Filter(b.Settings, func(s analysis.Setting) bool { return s.Changed })
		return []string{b.Name, strings.Join(lists.Map(changed, func(s analysis.Setting) string { return s.Name + " = " + s.Value }), ", ")}
	})
}

func instances(a *analysis.Analysis) listing {
	l := listing{Title: "Instances", Names: 3, Columns: []string{"Dataset", "Instance", "Variables", "Requests", "Options", "Optimum", "Bound"}}
	return fill(l, a.Instances, "instances.csv", func(in *analysis.Instance) []string {
		variables := phrase.Enumerate(in.Models, func(m *analysis.Model) string { return strconv.Itoa(m.Variables) + " under " + phrase.Model(m) })
		return []string{
			in.Dataset, in.Name + phrase.UnprovenMark(in), variables, strconv.Itoa(in.Requests()), strconv.Itoa(len(in.Problem.Choices)),
			core.FormatNumber(in.Problem.Value(in.Optimum)), core.FormatNumber(in.Problem.Value(in.Bound)),
		}
	})
}

func unscoredJobs(a *analysis.Analysis) listing {
	runs := append(a.RunsThat(analysis.Failed), a.RunsThat(analysis.Skipped)...)
	alike := lists.GroupBy(runs, func(run *analysis.Run) [5]string {
		return [5]string{run.Instance.Label, run.Solver, run.Encoding, string(run.Status), run.Note}
	})
	l := listing{Title: "Failed and skipped jobs", Names: 5, Columns: []string{"Instance", "Solver", "Encoding", "Status", "Cause", "Runs"}}
	return fill(l, alike, "runs.csv", func(runs []*analysis.Run) []string {
		run := runs[0]
		return []string{run.Instance.Label, run.Solver, run.Encoding, string(run.Status), run.Note, strconv.Itoa(len(runs))}
	})
}

func checks(a *analysis.Analysis) listing {
	l := listing{Title: "Checks", Names: 3, Columns: []string{"Check", "Outcome", "Details"}}
	return fill(l, a.Checks, "report.md", func(c analysis.Check) []string {
		if c.Passed {
			return []string{c.Name, "passed", ""}
		}
		return []string{c.Name, "failed", strings.Join(append([]string{cmp.Or(c.Message, c.Condition)}, c.Details...), "; ")}
	})
}
