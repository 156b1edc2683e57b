package report

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
)

func wantFile(t *testing.T, files map[string]string, name string, lines ...string) {
	t.Helper()
	diff := cmp.Diff(strings.Join(lines, "\n")+"\n", files[name])
	if diff != "" {
		t.Errorf("%s:\n%s", name, diff)
	}
}

func TestResultTables(t *testing.T) {
	in := chain(t, "d", "a", 3, true)
	in.Bound, in.Models[0].Hash = 2500, "abc"
	better := scoredRun(in, "anneal", 2, 0.25, 1)
	better.Tally.Plan = core.Bits{0b101}
	infeasible := scoredRun(in, "tabu", 1, 0, 0)
	infeasible.Tally = core.Tally{Samples: 4, Value: new(big.Rat), Energy: new(1.0 / 3)}
	files := filesOf(t, studyOf(
		scoredRun(in, "anneal", 1, 0.25, 0.5), better, unscoredRun(in, "anneal", 3, Failed, "it broke,\nbadly"),
		infeasible, unscoredRun(in, "qaoa", 1, Skipped, "too large"),
	))
	wantFile(t, files, "instances.csv",
		"dataset,instance,encoding,requests,stereo,constraints,ternary,capacity,variables,interactions,qubo_hash,optimum,bound,proven,"+
			"largest_component,coefficient_range,inexact,satellites,options",
		"d,a,paper,3,0,3,0,1,4,3,abc,2000,2500,false,4,12.5,false,1,3")
	wantFile(t, files, "runs.csv",
		"dataset,instance,encoding,solver,variant,backend,repetition,seed,status,samples,feasible_rate,optimal_rate,"+
			"expected_energy,expected_ar,best_ar,best_value,note,presolved",
		"d,a,paper,anneal,,classical,1,7,ok,100,0.5,0,-2.5,0.25,0.5,1000,,false",
		"d,a,paper,anneal,,classical,2,7,ok,100,0.5,0.1,-2.5,0.25,1,2000,,false",
		"d,a,paper,anneal,,classical,3,0,failed,,,,,,,,\"it broke,\nbadly\",false",
		"d,a,paper,tabu,,classical,1,7,ok,4,0,0,0.3333333333333333,0,0,,,false",
		"d,a,paper,qaoa,,classical,1,0,skipped,,,,,,,,too large,false")
	margin := rowsOf(t, files["summary.csv"])[0]["best_ar_ci"]
	x, _ := strconv.ParseFloat(margin, 64)
	if math.Abs(x-0.25*math.Tan(0.475*math.Pi)) > 1e-13 {
		t.Errorf("the interval of 0.5 and 1 is ±%s", margin)
	}
	wantFile(t, files, "summary.csv",
		"dataset,instance,encoding,solver,variant,backend,runs,expected_ar,expected_ar_ci,best_ar,best_ar_ci,feasible_rate,optimal_rate,failed_runs,presolved",
		"d,a,paper,anneal,,classical,2,0.25,0,0.75,"+margin+",0.5,0.05,1,false",
		"d,a,paper,tabu,,classical,1,0,,0,,0,0,0,false",
		"d,a,paper,qaoa,,classical,0,,,,,,,0,false")
	wantFile(t, files, "plans.csv",
		"dataset,instance,encoding,solver,variant,request,camera", "d,a,paper,anneal,,10,2", "d,a,paper,anneal,,30,2")
}

func TestTablesHoldOnlyPlainCells(t *testing.T) {
	s := paperStudy(t, 26)
	s.Instances[0].Models = nil
	for _, table := range s.Tables() {
		for _, row := range table.Rows {
			if len(row) != len(table.Columns) {
				t.Fatalf("%s has a row of %d cells", table.Name, len(row))
			}
			for i, cell := range row {
				switch cell.(type) {
				case nil, string, bool, int64, float64:
				default:
					t.Fatalf("%s of %s is a %T", table.Columns[i], table.Name, cell)
				}
			}
		}
	}
}

func TestSolverTablesMergeTheirColumns(t *testing.T) {
	in := chain(t, "d", "a", 3, false)
	first, second := scoredRun(in, "x", 1, 0.5, 1), scoredRun(in, "y", 1, 0.5, 1)
	first.Tables = []core.Table{{Name: "angles", Columns: []string{"layer", "gamma"}, Rows: [][]string{{"1", "-0.5"}, {"2", "3"}}}}
	second.Tables = []core.Table{{Name: "angles", Columns: []string{"solver", "layer"}, Rows: [][]string{{"=z", "1"}}}}
	wantFile(t, filesOf(t, studyOf(first, second)), "angles.csv",
		"dataset,instance,encoding,solver,variant,backend,repetition,layer,gamma,angles_solver",
		"d,a,paper,x,,classical,1,1,-0.5,", "d,a,paper,x,,classical,1,2,3,", "d,a,paper,y,,classical,1,1,,'=z")

	first.Tables[0].Name = "ranking"
	files := filesOf(t, studyOf(first))
	wantText(t, files["solver_ranking.csv"], "layer,gamma")
	wantText(t, files["ranking.csv"], "group,rank")

	for _, name := range []string{"runs", "Runs", "timings", "../x", ""} {
		first.Tables[0].Name = name
		_, err := studyOf(first).Files(false)
		if err == nil || !strings.Contains(err.Error(), strconv.Quote(name)) {
			t.Errorf("a table named %q gave the error %v", name, err)
		}
	}
}

func TestTimeToSolution(t *testing.T) {
	in := chain(t, "d", "a", 3, false)
	variant := func(name string, rate float64) Run {
		run := scoredRun(in, "qaoa", 1, 0.5, 1)
		run.Variant, run.Tally.TopRate = name, rate
		return run
	}
	s := studyOf(variant("p=1", 0.5), variant("p=2", 0.1), variant("p=2+repaired", 1), scoredRun(in, "tabu", 1, 0.5, 0.5))
	s.Timings = []Timing{
		{Job: "load", Dataset: "d", Instance: "a", Seconds: 0.25},
		{"embed", "d", "a", "paper", "qaoa", 1, 3, 0, false},
		{"solve", "d", "a", "paper", "qaoa", 1, 2, 0.5, true},
		{"solve", "d", "a", "paper", "tabu", 1, 1, 0, false},
	}
	s.Runs[1].SamplingSeconds = 1
	s.Runs[1].StepSeconds = 3
	files := filesOf(t, s)
	wantFile(t, files, "timings.csv",
		"job,dataset,instance,encoding,solver,repetition,seconds,billed_seconds,cached,variant,samples_to_solution,tts99_seconds,tts99_billed_seconds,"+
			"clock,setup_seconds,sample_seconds,time_to_solution,presolved",
		"load,d,a,,,,0.25,,false,,,,,,,,,",
		"embed,d,a,paper,qaoa,1,3,,false,,,,,,,,,",
		"solve,d,a,paper,qaoa,1,2,0.5,true,p=2,44,0.88,0.22,classical,4,0.005,4.22,false",
		"solve,d,a,paper,tabu,1,1,,false,,,,,classical,0,0.01,,false")
	wantFile(t, files, "timings.summary.csv",
		"dataset,instance,encoding,solver,variant,backend,best_value,runs,feasible_runs,successful_runs,optimal_runs,"+
			"total_seconds,classical_seconds,simulated_seconds,billed_seconds,clock,setup_seconds,sample_seconds,time_to_solution",
		"d,a,paper,qaoa,p=1,classical,2000,1,1,1,1,,,,,,,,",
		"d,a,paper,qaoa,p=2,classical,2000,1,1,1,1,5,5,,,classical,4,0.005,4.22",
		"d,a,paper,qaoa,p=2+repaired,classical,2000,1,1,1,1,,,,,,,,",
		"d,a,paper,tabu,,classical,1000,1,1,1,0,1,1,,,classical,0,0.01,")
	wantText(t, files["timings.md"], "| qaoa p=2 | 0.500 | 1 | 1 | 1 | 1 | 5 s | 4.2 s |", "| tabu | 0.500 | 0.500 | 1 | 1 | 0 | 1 s | ∞ |")
	wantText(t, files["timings.tex"], `1 s & $\infty$`)
}
