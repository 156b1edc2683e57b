package core_test

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func TestDimodLoadsExportsWithEqualEnergies(t *testing.T) {
	python := testkit.Python(t, "dimod")
	problems := []*core.Problem{testkit.Problem(t, "triples"), testkit.Problem(t, "capacity"), testkit.Compile(t, &core.Instance{})}
	for seed := range 10 {
		problems = append(problems, testkit.Compile(t, testkit.Instances(30).Example(seed)))
	}
	args := []string{filepath.Join("testdata", "dimod_energies.py")}
	var want [][2][]float64
	for _, p := range problems {
		folder, energies := exportWithSamples(t, testkit.Model(t, p))
		args = append(args, folder)
		want = append(want, [2][]float64{energies, energies})
	}
	var stderr strings.Builder
	command := exec.CommandContext(t.Context(), python, args...)
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		t.Fatal(err, stderr.String())
	}
	var got [][2][]float64
	if err := json.Unmarshal(output, &got); err != nil {
		t.Fatal(err)
	}
	diff := cmp.Diff(want, got)
	if diff != "" {
		t.Error(diff)
	}
}

// exportWithSamples writes a model's files and some random samples to a new folder.
func exportWithSamples(t *testing.T, m *core.Model) (folder string, energies []float64) {
	t.Helper()
	files, err := m.Export()
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	n := len(m.QUBO.Linear)
	var rows [][]int
	for range 8 {
		row := make([]int, n)
		sample := core.NewBits(n)
		for i := range row {
			row[i] = random.IntN(2)
			if row[i] == 1 {
				sample.Set(i)
			}
		}
		rows = append(rows, row)
		energies = append(energies, m.QUBO.Energy(sample))
	}
	files["samples.json"], err = json.Marshal(rows)
	if err != nil {
		t.Fatal(err)
	}
	folder = t.TempDir()
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(folder, name), data, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return folder, energies
}

func TestExportMapsVariablesToRequests(t *testing.T) {
	p := testkit.Compile(t, &core.Instance{Requests: []core.Request{
		{ID: 7, Weight: 2.5, Options: []core.Option{{Camera: 3, Load: 0.1}, {Camera: 1, Load: 2}}},
		{ID: 4, Weight: 1, Options: []core.Option{{Camera: core.Stereo}}},
	}})
	m := &core.Model{Problem: p, QUBO: core.NewQUBO(0, []float64{1, 1}, nil), Choices: []int32{1}, Fixed: []int32{2}}
	files, err := m.Export()
	if err != nil {
		t.Fatal(err)
	}
	want := `variable,kind,request,camera,weight,load
0,choice,7,1,2.5,2
1,slack,,,,
,fixed,4,13,1,0
,dropped,7,3,2.5,0.1
`
	diff := cmp.Diff(want, string(files["variables.csv"]))
	if diff != "" {
		t.Error(diff)
	}
}

func TestExportMapsPatternsToTheOptionsOfAMission(t *testing.T) {
	mission := queue(2, 20.5)
	mission.Start = time.Date(2026, 4, 28, 0, 0, 0, 0, time.UTC)
	m := &core.Model{
		Problem:  testkit.CompileMission(t, mission),
		QUBO:     core.NewQUBO(0, []float64{1, 1, 1}, nil),
		Patterns: []core.Pattern{{Choice: 1, Ones: []int32{0, 2}, Zeros: []int32{1}}},
	}
	files, err := m.Export()
	if err != nil {
		t.Fatal(err)
	}
	want := `variable,kind,request,camera,weight,load,satellite,start,end,ones,zeros
0,variable,,,,,,,,,
1,variable,,,,,,,,,
2,variable,,,,,,,,,
,pattern,1,,1,0,only,2026-04-28T00:00:30.5Z,2026-04-28T00:00:40.5Z,0 2,1
,dropped,0,,1,0,only,2026-04-28T00:00:10Z,2026-04-28T00:00:20Z,,
`
	diff := cmp.Diff(want, string(files["variables.csv"]))
	if diff != "" {
		t.Error(diff)
	}
}
