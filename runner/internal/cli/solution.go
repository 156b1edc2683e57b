package cli

import (
	"encoding/csv"
	"errors"
	"fmt"
	"strconv"
	"time"

	"smpprun/core"
	"smpprun/report"
	"smpprun/runner/internal/human"
)

// A solution is what solve prints.
type solution struct {
	Instance string  `json:"instance"`
	Value    float64 `json:"value"`
	Bound    float64 `json:"bound"`
	// Gap is (bound − value) / bound.
	Gap      float64  `json:"gap"`
	Proven   bool     `json:"proven"`
	Disk     float64  `json:"disk"`
	Capacity *float64 `json:"capacity"`
	InUnits  bool     `json:"in_units"`
	Plan     []taken  `json:"plan"`
}

// taken is one choice of a plan.
type taken struct {
	Request int     `json:"request"`
	Camera  int     `json:"camera"`
	Weight  float64 `json:"weight"`
	Load    float64 `json:"load"`
}

func newSolution(p *core.Problem, result *core.Result) (*solution, error) {
	plan := result.Variants[0].Samples[0]
	bound := p.TotalWeight()
	if result.Bound != nil {
		bound = *result.Bound
	}
	value, load, feasible := p.Evaluate(plan)
	if !feasible || value > bound {
		return nil, errors.New("the solver's plan is infeasible or above its own bound; please report this fault with the instance")
	}
	s := &solution{Value: p.Value(value), Bound: p.Value(bound), Proven: value == bound, Disk: p.Disk(load), Plan: []taken{}}
	if !s.Proven {
		s.Gap = float64(bound-value) / float64(bound)
	}
	if p.Instance.HasCapacity {
		s.Capacity = &p.Instance.Capacity
	}
	for i := range plan.Ones() {
		choice := p.Choices[i]
		s.Plan = append(s.Plan, taken{p.Instance.Requests[choice.Request].ID, int(choice.Camera), p.Value(choice.Weight), p.Disk(choice.Load)})
	}
	return s, nil
}

func (s *solution) rows() (columns []string, rows [][]string) {
	for _, t := range s.Plan {
		rows = append(rows, []string{strconv.Itoa(t.Request), strconv.Itoa(t.Camera), core.FormatNumber(t.Weight), core.FormatNumber(t.Load)})
	}
	return []string{"request", "camera", "weight", "load"}, rows
}

// printSolutionCSV repeats the totals on every row, so that the output is one
// table. An empty plan gets a row for them alone.
func (a *app) printSolutionCSV(s *solution) error {
	columns, rows := s.rows()
	if len(rows) == 0 {
		rows = [][]string{make([]string, len(columns))}
	}
	capacity := ""
	if s.Capacity != nil {
		capacity = core.FormatNumber(*s.Capacity)
	}
	records := [][]string{append(columns, "value", "bound", "gap", "proven", "disk", "capacity")}
	for _, row := range rows {
		records = append(records, append(row, core.FormatNumber(s.Value), core.FormatNumber(s.Bound), core.FormatNumber(s.Gap),
			strconv.FormatBool(s.Proven), core.FormatNumber(s.Disk), capacity))
	}
	return csv.NewWriter(a.out).WriteAll(records)
}

func (a *app) printSolution(s *solution, requests int, elapsed time.Duration) error {
	columns, rows := s.rows()
	if err := report.Print(a.out, columns, rows); err != nil {
		return err
	}
	proof := "not proven optimal"
	if s.Proven {
		proof = "proven optimal"
	}
	disk := "no limit"
	if s.Capacity != nil {
		disk = fmt.Sprintf("%s of %s", core.FormatNumber(s.Disk), core.FormatNumber(*s.Capacity))
	}
	if s.InUnits {
		disk += " units (SPOT5's loads, rounded as in the literature; see --capacity-units)"
	}
	_, err := fmt.Fprintf(a.out, "\nPlan   %d of %s\nValue  %s, %s\nBound  %s\nGap    %.3g%%\nDisk   %s\nTime   %s\n",
		len(s.Plan), human.Count(requests, "request"), core.FormatNumber(s.Value), proof, core.FormatNumber(s.Bound), 100*s.Gap,
		disk, human.Seconds(elapsed.Seconds()))
	return err
}
