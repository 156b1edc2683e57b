package sapi

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strings"
)

// A Solver is a processor or a hybrid solver.
type Solver struct {
	Identity   Identity   `json:"identity"`
	Status     string     `json:"status"`
	Properties Properties `json:"properties"`
	// Fault is set if a part of the description was not understood. It matters
	// only if this solver is the one wanted.
	Fault error `json:"-"`
}

// Properties are those that the client uses. Times are in microseconds unless
// noted.
type Properties struct {
	Category     string   `json:"category"`
	ProblemTypes []string `json:"supported_problem_types"`
	// Parameters describes each parameter that a job may have.
	Parameters map[string]any `json:"parameters"`

	Topology struct {
		Type  string `json:"type"`
		Shape []int  `json:"shape"`
	} `json:"topology"`
	Qubits               []int32    `json:"qubits"`
	Couplers             [][2]int32 `json:"couplers"`
	ReadsRange           [2]int     `json:"num_reads_range"`
	AnnealingTimeRange   [2]float64 `json:"annealing_time_range"`
	DefaultAnnealingTime float64    `json:"default_annealing_time"`
	SchedulePoints       int        `json:"max_anneal_schedule_points"`
	RunDurationRange     [2]float64 `json:"problem_run_duration_range"`
	Timing               *Timing    `json:"problem_timing_data"`

	Version string `json:"version"`
	// MinimumTimeLimit holds pairs of variables and seconds.
	MinimumTimeLimit [][2]float64 `json:"minimum_time_limit"`
	MaximumHours     float64      `json:"maximum_time_limit_hrs"`
	MaximumVariables float64      `json:"maximum_number_of_variables"`
	MaximumBiases    float64      `json:"maximum_number_of_biases"`
}

// Timing is a processor's model of its access time.
type Timing struct {
	Programming           float64 `json:"typical_programming_time"`
	Thermalization        float64 `json:"default_programming_thermalization"`
	Delay                 float64 `json:"qpu_delay_time_per_sample"`
	ReadoutThermalization float64 `json:"default_readout_thermalization"`
	// ReadoutPoints are numbers of qubits and then as many times, or the
	// logarithms of both.
	ReadoutModel  string    `json:"readout_time_model"`
	ReadoutPoints []float64 `json:"readout_time_model_parameters"`
	// The pause of reduce_intersample_correlation spans DecorrelationRange as
	// the annealing time goes from 0 to DecorrelationAnneal.
	DecorrelationAnneal float64    `json:"decorrelation_max_nominal_anneal_time"`
	DecorrelationRange  [2]float64 `json:"decorrelation_time_range"`
}

// Decorrelation returns the pause that reduce_intersample_correlation adds to each read.
func (t *Timing) Decorrelation(annealingTime float64) float64 {
	shortest := t.DecorrelationRange[0]
	longest := t.DecorrelationRange[1]
	if t.DecorrelationAnneal == 0 {
		return longest
	}
	return shortest + float64(annealingTime/t.DecorrelationAnneal*(longest-shortest))
}

// LongestReadout returns the time to read all qubits, if the model is known.
func (t *Timing) LongestReadout() (microseconds float64, known bool) {
	if t == nil || len(t.ReadoutPoints) < 2 {
		return 0, false
	}
	longest := slices.Max(t.ReadoutPoints[len(t.ReadoutPoints)/2:])
	if t.ReadoutModel == "pwl_log_log" {
		return math.Pow(10, longest), true
	}
	return longest, t.ReadoutModel == "pwl_linear"
}

// Online reports whether the solver takes problems.
func (s *Solver) Online() bool { return s.Status == "" || strings.EqualFold(s.Status, "online") }

// TimeLimit interpolates a hybrid solver's least and default time, in seconds.
func TimeLimit(points [][2]float64, variables int) float64 {
	n := float64(variables)
	for i, p := range points {
		if n >= p[0] && i+1 < len(points) {
			continue
		}
		if i == 0 || n >= p[0] {
			return p[1]
		}
		before := points[i-1]
		return float64((p[1]-before[1])/(p[0]-before[0])*(n-before[0])) + before[1]
	}
	return 0
}

// Solvers returns the solvers that the token may use.
func (c *Client) Solvers(ctx context.Context) ([]*Solver, error) {
	var items []json.RawMessage
	if err := c.do(ctx, get("solver-definition-list", "solvers/remote/"), &items); err != nil {
		return nil, err
	}
	solvers := make([]*Solver, len(items))
	for i, item := range items {
		solvers[i] = c.parseSolver(item)
	}
	return solvers, nil
}

// Solver returns the named solver as it is now.
func (c *Client) Solver(ctx context.Context, name string) (*Solver, error) {
	var item json.RawMessage
	if err := c.do(ctx, get("solver-definition", "solvers/remote/"+url.PathEscape(name)), &item); err != nil {
		return nil, err
	}
	s := c.parseSolver(item)
	return s, s.Fault
}

func (c *Client) parseSolver(item []byte) *Solver {
	s := new(Solver)
	err := json.Unmarshal(item, s)
	if err == nil && s.Identity.Name == "" {
		err = errors.New("it has no identity")
	}
	if err != nil {
		s.Fault = fmt.Errorf("malformed description of the solver %q: %s", s.Identity.Name, c.quote(err.Error()))
	}
	return s
}
