package analysis

import (
	"fmt"
	"math/big"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/report/internal/lists"
)

const optimum = 1000

// instances returns n different instances, i1 to iN, whose sizes are 1 to n.
func instances(t testing.TB, n int) []*Instance {
	list := make([]*Instance, n)
	for i := range list {
		source := &core.Instance{}
		for id := range i + 1 {
			source.Requests = append(source.Requests, core.Request{ID: id, Weight: optimum, Options: []core.Option{{Camera: 2}}})
		}
		in := &Instance{Dataset: "d", Name: fmt.Sprint("i", i+1), Problem: testkit.Compile(t, source), Optimum: optimum, Bound: optimum}
		in.Models = []*Model{{Instance: in, Encoding: "paper", Hash: in.Name, Variables: i + 1}}
		list[i] = in
	}
	return list
}

// scored returns a run of 100 samples, of which a tenth have the best value.
func scored(in *Instance, solver string, expected, best float64) Run {
	value := new(big.Rat).SetFloat64(expected)
	steps := int64(best * optimum)
	return Run{
		Instance: in, Encoding: "paper", Solver: solver, Backend: core.Classical, Repetition: 1, Status: OK,
		Tally: &core.Tally{
			Samples: 100, FeasibleRate: 0.5, Value: value.Mul(value, big.NewRat(optimum, 1)),
			Top: steps, TopRate: 0.1, Found: true, Best: steps,
		},
	}
}

func unscored(in *Instance, solver string, status Status) Run {
	return Run{Instance: in, Encoding: "paper", Solver: solver, Backend: core.Classical, Repetition: 1, Status: status, Tally: &core.Tally{}}
}

// across returns a run on each of the first instances, with these expected
// ratios and a best ratio of 1.
func across(list []*Instance, solver string, expected ...float64) []Run {
	runs := make([]Run, len(expected))
	for i, ratio := range expected {
		runs[i] = scored(list[i], solver, ratio, 1)
	}
	return runs
}

func atDepth(layers int, run Run) Run {
	run.Variant = Variant{Name: fmt.Sprint("p=", layers), Layers: layers}
	return run
}

func under(encoding string, run Run) Run {
	run.Encoding = encoding
	return run
}

// studyOf returns a study with the instances and blocks that its runs name.
func studyOf(runs ...Run) Study {
	study := Study{Runs: slices.Clone(runs)}
	for _, run := range lists.Distinct(runs, func(r Run) *Instance { return r.Instance }) {
		study.Instances = append(study.Instances, run.Instance)
	}
	for _, run := range lists.Distinct(runs, func(r Run) string { return r.Solver }) {
		study.Solvers = append(study.Solvers, Block{Name: run.Solver})
	}
	for _, run := range lists.Distinct(runs, func(r Run) string { return r.Encoding }) {
		study.Encodings = append(study.Encodings, Block{Name: run.Encoding})
	}
	return study
}

func analyze(runs ...Run) *Analysis { return Analyze(studyOf(runs...)) }

func names(series []*Series) []string {
	return lists.Map(series, func(s *Series) string { return s.Name })
}

func expect[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	diff := cmp.Diff(want, got)
	if diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}
