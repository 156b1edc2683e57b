package table

import (
	"slices"
	"time"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/report/internal/analysis"
)

// Schedules has a row for each observation in each result's best plan of a
// mission, satellite by satellite in order of time.
func Schedules(a *analysis.Analysis) Table {
	t := newTable("schedules", "dataset instance encoding solver variant satellite target start end weight")
	t.fill = func(add addRow) {
		for _, trial := range a.Trials {
			for _, r := range trial.Results {
				problem := r.Instance.Problem
				if r.BestRun == nil || problem.Mission == nil {
					continue
				}
				// The names become cells once, so that all of a plan's rows share them.
				names := []any{r.Instance.Dataset, r.Instance.Name, r.Series.Encoding, r.Series.Solver, r.Series.Variant.Name}
				for _, option := range r.Observations() {
					add(slices.Concat(names, observationCells(problem.Mission, option))...)
				}
			}
		}
	}
	return t
}

func observationCells(m *mission.Mission, option *mission.Option) []any {
	return []any{
		m.Satellites[option.Satellite].Name,
		m.Targets[option.Target].ID,
		m.Time(option.Start).Format(time.RFC3339Nano),
		m.Time(option.End).Format(time.RFC3339Nano),
		option.Weight,
	}
}

// choiceCells returns the request and the camera of a choice. Only a .spot
// instance has cameras, and only a mission has ids that need not be numbers.
func choiceCells(p *core.Problem, choice core.Choice) (request, camera any) {
	switch {
	case p.Mission != nil:
		return p.RequestID(choice.Request), nil
	case p.WeightedGraph != nil:
		return int64(p.WeightedGraph.IDs[choice.Request]), nil
	}
	return int64(p.Instance.Requests[choice.Request].ID), int64(choice.Camera)
}
