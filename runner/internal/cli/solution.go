package cli

import (
	"encoding/csv"
	"errors"
	"fmt"
	"strconv"
	"strings"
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
	// Satellites is set for a mission.
	Satellites []satelliteUse `json:"satellites,omitempty"`
	Plan       []planRow      `json:"plan"`

	in      *soleInstance
	columns []string
}

// A planRow is one choice of a plan. Each kind of instance has its own columns.
type planRow interface{ cells() []string }

type takenRequest struct {
	Request int     `json:"request"`
	Camera  int     `json:"camera"`
	Weight  float64 `json:"weight"`
	Load    float64 `json:"load"`
}

func (t takenRequest) cells() []string {
	return []string{strconv.Itoa(t.Request), strconv.Itoa(t.Camera), core.FormatNumber(t.Weight), core.FormatNumber(t.Load)}
}

type takenVertex struct {
	Vertex int     `json:"vertex"`
	Weight float64 `json:"weight"`
}

func (t takenVertex) cells() []string {
	return []string{strconv.Itoa(t.Vertex), core.FormatNumber(t.Weight)}
}

func newSolution(in *soleInstance, result *core.Result) (*solution, error) {
	p := in.problem
	plan := result.Variants[0].Samples[0]
	bound := p.TotalWeight()
	if result.Bound != nil {
		bound = *result.Bound
	}
	value, load, feasible := p.Evaluate(plan)
	if !feasible || value > bound {
		return nil, errors.New("the solver's plan is infeasible or above its own bound; please report this fault with the instance")
	}
	s := &solution{
		Instance: in.name,
		Value:    p.Value(value),
		Bound:    p.Value(bound),
		Proven:   value == bound,
		Disk:     p.Disk(load),
		InUnits:  in.inUnits,
		Plan:     []planRow{},
		in:       in,
	}
	if !s.Proven {
		s.Gap = float64(bound-value) / float64(bound)
	}
	capacity, limited := p.TotalCapacity()
	if limited {
		s.Capacity = &capacity
	}
	switch {
	case p.Mission != nil:
		s.listObservations(plan)
	case p.WeightedGraph != nil:
		s.columns = []string{"vertex", "weight"}
		for v := range plan.Ones() {
			s.Plan = append(s.Plan, takenVertex{Vertex: p.WeightedGraph.IDs[v], Weight: p.Value(p.Choices[v].Weight)})
		}
	default:
		s.columns = []string{"request", "camera", "weight", "load"}
		for v := range plan.Ones() {
			choice := p.Choices[v]
			s.Plan = append(s.Plan, takenRequest{
				Request: p.Instance.Requests[choice.Request].ID,
				Camera:  int(choice.Camera),
				Weight:  p.Value(choice.Weight),
				Load:    p.Disk(choice.Load),
			})
		}
	}
	return s, nil
}

func (s *solution) rows() (rows [][]string) {
	for _, taken := range s.Plan {
		rows = append(rows, taken.cells())
	}
	return rows
}

func (a *app) printSolutionAs(format string, s *solution, elapsed time.Duration) error {
	switch format {
	case "json":
		return a.printJSON(s)
	case "csv":
		return failed(a.printSolutionCSV(s))
	case aeosspFormat:
		// That file has no place for the value and the bound.
		if !a.quiet {
			fmt.Fprint(a.log, s.summary(elapsed))
		}
		return a.printJSON(s.benchmarkPlan())
	}
	if err := report.Print(a.out, s.columns, s.rows()); err != nil {
		return failed(err)
	}
	_, err := fmt.Fprint(a.out, "\n", s.summary(elapsed))
	return failed(err)
}

// printSolutionCSV repeats the totals on every row, so that the output is one
// table. An empty plan gets a row for them alone.
func (a *app) printSolutionCSV(s *solution) error {
	rows := s.rows()
	if len(rows) == 0 {
		rows = [][]string{make([]string, len(s.columns))}
	}
	capacity := ""
	if s.Capacity != nil {
		capacity = core.FormatNumber(*s.Capacity)
	}
	records := [][]string{append(s.columns, "value", "bound", "gap", "proven", "disk", "capacity")}
	for _, row := range rows {
		records = append(records, append(row, core.FormatNumber(s.Value), core.FormatNumber(s.Bound), core.FormatNumber(s.Gap),
			strconv.FormatBool(s.Proven), core.FormatNumber(s.Disk), capacity))
	}
	return csv.NewWriter(a.out).WriteAll(records)
}

// summary returns the lines below a plan's table.
func (s *solution) summary(elapsed time.Duration) string {
	p := s.in.problem
	proof := "not proven optimal"
	if s.Proven {
		proof = "proven optimal"
	}
	if s.in.reserve > 0 {
		proof += fmt.Sprintf(" among plans that keep %.3g Wh in hand", s.in.reserve)
	}
	requests := len(p.View().Groups)
	var whole string
	var limits [][2]string
	switch {
	case p.Mission != nil:
		whole, limits = human.Count(requests, "target"), s.tightestLimits()
	case p.WeightedGraph != nil:
		whole = fmt.Sprintf("the graph's %d vertices", requests)
	default:
		whole, limits = human.Count(requests, "request"), [][2]string{{"Disk", s.diskUse()}}
	}
	lines := [][2]string{
		{"Plan", fmt.Sprintf("%d of %s", len(s.Plan), whole)},
		{"Value", core.FormatNumber(s.Value) + ", " + proof},
		{"Bound", core.FormatNumber(s.Bound)},
		{"Gap", fmt.Sprintf("%.3g%%", 100*s.Gap)},
	}
	lines = append(lines, limits...)
	lines = append(lines, [2]string{"Time", human.Seconds(elapsed.Seconds())})
	var text strings.Builder
	for _, line := range lines {
		fmt.Fprintf(&text, "%-6s %s\n", line[0], line[1])
	}
	return text.String()
}

func (s *solution) diskUse() string {
	disk := "no limit"
	if s.Capacity != nil {
		disk = fmt.Sprintf("%s of %s", core.FormatNumber(s.Disk), core.FormatNumber(*s.Capacity))
	}
	if s.InUnits {
		disk += " units (SPOT5's loads, rounded as in the literature; see --capacity-units)"
	}
	return disk
}
