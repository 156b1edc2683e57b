// Package table lays an analysis out as the rows of the CSV files. Their columns
// are a promise: new ones go at the end, and none changes its meaning.
package table

import (
	"strings"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/stats"
)

// A Table is the content of the result file Name.csv. A cell is a string, a
// bool, an int64, a float64, or nil for a value that is missing. A row may be
// shorter than the columns.
type Table struct {
	Name    string
	Columns []string
	// fill makes the rows one by one. They are not kept, since the rows of a
	// large study take several times the memory of their file.
	fill func(add addRow)
}

type addRow func(cells ...any)

// Of returns a table of rows that are already made.
func Of(name string, columns []string, rows [][]any) Table {
	fill := func(add addRow) {
		for _, row := range rows {
			add(row...)
		}
	}
	return Table{Name: name, Columns: columns, fill: fill}
}

// newTable takes the names of the columns with spaces between them.
func newTable(name, columns string) Table {
	return Table{Name: name, Columns: strings.Fields(columns)}
}

// Rows makes all of the table's rows.
func (t Table) Rows() [][]any {
	var rows [][]any
	t.fill(func(cells ...any) { rows = append(rows, cells) })
	return rows
}

// cellIf returns a cell that is missing unless the value is known.
func cellIf[T any](known bool, value T) any {
	if !known {
		return nil
	}
	return value
}

func marginCell(e stats.Estimate) any { return cellIf(e.HasInterval(), e.Margin) }

// Instances has a row for each instance and encoding.
func Instances(a *analysis.Analysis) Table {
	t := newTable("instances", `dataset instance encoding requests stereo constraints ternary capacity
		variables interactions qubo_hash optimum bound proven largest_component coefficient_range inexact satellites options`)
	t.fill = func(add addRow) {
		for _, in := range a.Instances {
			size := in.Problem.Size()
			capacity, limited := in.Problem.TotalCapacity()
			encoded := len(in.Models) > 0
			models := in.Models
			if !encoded {
				models = []*analysis.Model{{}}
			}
			for _, m := range models {
				add(in.Dataset, in.Name, m.Encoding,
					int64(size.Requests), int64(size.Stereo), cellIf(size.Constraints >= 0, int64(size.Constraints)), int64(size.Ternary),
					cellIf(limited, capacity),
					cellIf(encoded, int64(m.Variables)), cellIf(encoded, int64(m.Interactions)), m.Hash,
					in.Problem.Value(in.Optimum), in.Problem.Value(in.Bound), in.Proven(),
					cellIf(encoded, int64(m.LargestComponent)), cellIf(m.Range > 0, m.Range), cellIf(encoded && !m.Unchecked, m.IsInexact()),
					cellIf(in.Problem.WeightedGraph == nil, int64(in.Problem.Satellites())), int64(len(in.Problem.Choices)))
			}
		}
	}
	return t
}

// Runs has a row for each repetition and variant.
func Runs(a *analysis.Analysis) Table {
	t := newTable("runs", `dataset instance encoding solver variant backend repetition seed status
		samples feasible_rate optimal_rate expected_energy expected_ar best_ar best_value note presolved`)
	t.fill = func(add addRow) {
		for i := range a.Runs {
			run := &a.Runs[i]
			ok := run.Status == analysis.OK
			var energy, bestValue any
			if ok && run.Tally.Energy != nil {
				energy = *run.Tally.Energy
			}
			if ok && run.Tally.Found {
				bestValue = run.Instance.Problem.Value(run.Tally.Best)
			}
			add(run.Instance.Dataset, run.Instance.Name, run.Encoding, run.Solver, run.Variant.Name, string(run.Backend),
				int64(run.Repetition), int64(run.Seed), string(run.Status),
				cellIf(ok, int64(run.Tally.Samples)), cellIf(ok, run.Score.FeasibleRate), cellIf(ok, run.Score.OptimalRate),
				energy, cellIf(ok, run.Score.ExpectedAR), cellIf(ok, run.Score.BestAR), bestValue, run.Note,
				run.Instance.Model(run.Encoding).Presolved())
		}
	}
	return t
}

// Summary has a row for each result.
func Summary(a *analysis.Analysis) Table {
	t := newTable("summary", `dataset instance encoding solver variant backend
		runs expected_ar expected_ar_ci best_ar best_ar_ci feasible_rate optimal_rate failed_runs presolved`)
	t.fill = func(add addRow) {
		for _, trial := range a.Trials {
			for _, r := range trial.Results {
				s := r.Series
				scored := r.Scored()
				add(r.Instance.Dataset, r.Instance.Name, s.Encoding, s.Solver, s.Variant.Name, string(s.Backend), int64(len(r.Runs)),
					cellIf(scored, r.Expected.Mean), marginCell(r.Expected), cellIf(scored, r.Best.Mean), marginCell(r.Best),
					cellIf(scored, r.FeasibleRate), cellIf(scored, r.OptimalRate), int64(r.Failed), r.Model.Presolved())
			}
		}
	}
	return t
}

// Plans has a row for each request in each result's best plan.
func Plans(a *analysis.Analysis) Table {
	t := newTable("plans", "dataset instance encoding solver variant request camera")
	t.fill = func(add addRow) {
		for _, trial := range a.Trials {
			for _, r := range trial.Results {
				if r.BestRun == nil {
					continue
				}
				// The names become cells once, so that all of a plan's rows share them.
				names := [...]any{r.Instance.Dataset, r.Instance.Name, r.Series.Encoding, r.Series.Solver, r.Series.Variant.Name}
				problem := r.Instance.Problem
				for i := range r.BestRun.Tally.Plan.Ones() {
					request, camera := choiceCells(problem, problem.Choices[i])
					add(names[0], names[1], names[2], names[3], names[4], request, camera)
				}
			}
		}
	}
	return t
}
