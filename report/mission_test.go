package report

import (
	"math/big"
	"testing"
	"time"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/internal/testkit"
)

// studyOfPlan returns a study in which one solver found an optimal plan.
func studyOfPlan(p *core.Problem, plan core.Bits) *Study {
	value, _, _ := p.Evaluate(plan)
	in := &Instance{Dataset: "d", Name: "a", Problem: p, Optimum: value, Bound: value}
	tally := core.Tally{Samples: 1, FeasibleRate: 1, Value: big.NewRat(value, 1), Top: value, TopRate: 1, Found: true, Best: value, Plan: plan}
	return studyOf(Run{Instance: in, Solver: "exact", Backend: core.Classical, Repetition: 1, Status: OK, Tally: tally})
}

func TestTablesOfAMission(t *testing.T) {
	p := testkit.CompileMission(t, &mission.Mission{
		Start:      time.Date(2026, 4, 28, 0, 0, 0, 0, time.UTC),
		Length:     100,
		Satellites: []mission.Satellite{{Name: "one", Memory: 0.1, HasMemory: true}, {Name: "two", Memory: 0.2, HasMemory: true}},
		Targets:    []mission.Target{{ID: "Oslo", Weight: 5}, {ID: "Lima, Peru", Weight: 2.5}, {ID: "unseen", Weight: 1}},
		Options: []mission.Option{
			{Satellite: 0, Target: 1, Start: 10, End: 20.5, Weight: 2.5},
			{Satellite: 0, Target: 0, Start: 15, End: 35, Weight: 3},
			{Satellite: 1, Target: 0, Start: 5, End: 20, Weight: 5},
		},
	})
	files := filesOf(t, studyOfPlan(p, core.Bits{0b110}))
	wantFile(t, files, "schedules.csv",
		"dataset,instance,encoding,solver,variant,satellite,target,start,end,weight",
		`d,a,,exact,,one,"Lima, Peru",2026-04-28T00:00:10Z,2026-04-28T00:00:20.5Z,2.5`,
		"d,a,,exact,,two,Oslo,2026-04-28T00:00:05Z,2026-04-28T00:00:20Z,5")
	wantFile(t, files, "plans.csv",
		"dataset,instance,encoding,solver,variant,request,camera", "d,a,,exact,,Oslo,", `d,a,,exact,,"Lima, Peru",`)
	row := rowsOf(t, files["instances.csv"])[0]
	for column, want := range map[string]string{"requests": "3", "constraints": "3", "capacity": "0.3", "optimum": "7.5", "satellites": "2", "options": "3"} {
		if row[column] != want {
			t.Errorf("%s is %q, want %q", column, row[column], want)
		}
	}
	wantText(t, files["report.md"], "| Satellites | Requests | Options | Constraints |")
}

func TestTablesOfAGraph(t *testing.T) {
	graph := core.WeightedGraph{IDs: []int{4, 9}, Weights: []float64{1, 2}, Edges: [][2]int32{{0, 1}}}
	p, err := graph.Compile()
	if err != nil {
		t.Fatal(err)
	}
	files := filesOf(t, studyOfPlan(p, core.Bits{0b10}))
	wantFile(t, files, "plans.csv", "dataset,instance,encoding,solver,variant,request,camera", "d,a,,exact,,9,")
	row := rowsOf(t, files["instances.csv"])[0]
	if row["satellites"] != "" || row["options"] != "2" || row["constraints"] != "1" || files["schedules.csv"] != "" {
		t.Errorf("got the row %v and the schedules %q", row, files["schedules.csv"])
	}
}
