package slurm

import (
	"path/filepath"
	"testing"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/pipeline"
)

func TestParseAnswer(t *testing.T) {
	for output, want := range map[string]string{
		"123\n":                                  "123",
		"123;beta\n":                             "123;beta",
		"Project 42; 80% used\n123\nThank you\n": "123",
		"123;beta\r\n2026\n":                     "123;beta",
		"Submitted batch job 123 on cluster beta\n7": "123;beta",
		"Welcome\n": "",
	} {
		got := parseAnswer(output).String()
		if got != want {
			t.Errorf("%q gave %q, want %q", output, got, want)
		}
	}
}

// FuzzOutputs gives the same text to the readers of each program's output, and of a manifest.
func FuzzOutputs(f *testing.F) {
	f.Add("banner\n123;beta\n")
	f.Add("CLUSTER: beta\n12 0 PENDING smpprun-a Nodes are DOWN\n12 1-3 CANCELLED smpprun-a None\n")
	f.Add("main* 8+ 16000+\nbig 4 1\nMaxArraySize = 4\nClusterName = a\n")
	f.Add(`{"format":1,"program":"p","tasks":[["` + string(cache.KeyOf("")) + `"]]}`)
	f.Fuzz(func(t *testing.T, text string) {
		reply := parseAnswer(text)
		if parseAnswer(reply.String()) != reply {
			t.Errorf("%+v does not survive its file", reply)
		}
		a := newArray("smpprun-a", manifest{Tasks: make([][]cache.Key, 2)})
		c := &Cluster{arrays: map[string]*array{a.name: a}, said: map[string]bool{}, log: t.Logf}
		for _, row := range parseQueue(text) {
			c.note(row)
		}
		nodes, err := nodesOf(text, "")
		if err == nil && (limits{nodes: nodes}).requestFor(&tracked{Parcel: &pipeline.Parcel{}}).cores != 1 {
			t.Errorf("a small job fits none of %v", nodes)
		}
		if arraySizeOf(text) > maxArraySize {
			t.Error("the array limit is too large")
		}
		m, err := parseManifest([]byte(text))
		if err == nil && filepath.Dir(filepath.Join("bin", m.Program)) != "bin" {
			t.Errorf("the program %q lies outside its folder", m.Program)
		}
	})
}
