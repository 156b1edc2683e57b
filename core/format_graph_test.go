package core_test

import (
	"errors"
	"strings"
	"testing"

	"smpprun/core"
)

func readGraph(name, text string) (*core.Reading, error) {
	source := core.Source{Path: name, Data: []byte(text)}
	if !(core.GraphFormat{}).Recognizes(source) {
		return nil, errors.New("it is not recognized as a graph")
	}
	return core.GraphFormat{}.Read(source)
}

// These all are the path 1-2-3 with the weights 2, 3.5 and 2, and a fourth vertex alone that weighs 1.
var pathGraphs = map[string]string{
	"a.dimacs":    "c a path\np edge 4 2\nn 1 2\nn 2 3.5\nn 3 2\nn 4 1\ne 1 2\ne 2 3\n",
	"windows.txt": "\ufeffP EDGE 4 2\r\n\r\nE\t2\t1\r\ne 3\u00a02 9\r\nv 1 2\r\nv 2 3.5\r\nv 3 2",
	"twice.col":   "p col 4 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\nn 1 2\nn 2 3.5\nn 3 2\n",
	"a.graph":     "% a path\n4 2 10\n2 2\n3.5 1 3\n% between\n2 2\n1\n\n",
	"all.txt":     "4 2 111 1\n9 2 2 7\n9 3.5 1 7 3 8\n9 2 2 8\n9 1",
}

func TestGraphFormatsAgree(t *testing.T) {
	graph := core.WeightedGraph{IDs: []int{1, 2, 3, 4}, Weights: []float64{2, 3.5, 2, 1}, Edges: [][2]int32{{0, 1}, {1, 2}}}
	want, err := graph.Compile()
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range pathGraphs {
		read, err := readGraph(name, text)
		if err != nil || read.Problem.Hash() != want.Hash() {
			t.Errorf("%s is another graph: %v", name, err)
		}
	}
}

func TestEmptyLinesOfMETISAreVertices(t *testing.T) {
	read, err := readGraph("a.graph", "4 1\n3\n\n1")
	if err != nil {
		t.Fatal(err)
	}
	graph := read.Problem.WeightedGraph
	if len(graph.Weights) != 4 || len(graph.Edges) != 1 || graph.Edges[0] != [2]int32{0, 2} {
		t.Errorf("got %+v", graph)
	}
}

func TestGraphFaults(t *testing.T) {
	for text, want := range map[string]string{
		"p edge 3 3\ne 1 2\n":        "g.col:1: this line promises 3 edges, but the file has 1; is it cut off?",
		"p edge 3 1\ne 1 4\n":        `g.col:2: there is no vertex "4"`,
		"p edge 3 1\ne 0 1\n":        "numbered from 1 to 3",
		"p edge 3 1\ne 2 2\n":        "g.col:2: vertex 2 has an edge to itself",
		"p edge 3 0\nn 1 -2\n":       `g.col:2: the weight "-2"`,
		"p edge 3 0\nn 1 nan\n":      `g.col:2: the weight "nan"`,
		"p edge 3 0\nn 1 2\nn 1 3\n": "g.col:3: vertex 1 already has a weight, on line 2",
		"p edge 99999999999 0\n":     "more than the limit of 1000000",
		"p cnf 3 1\n1 -2 0\n":        "g.col:1: the problem line of a graph",
		"e 1 2\n":                    "must come first",
		"":                           "there is no line such as",
		"3 2\n2\n1 3\n":              "g.col:3: the file ends after 2 of its 3 vertices",
		"3 1\n2\n\n\n":               "g.col:2: vertex 1 lists the neighbour 2, which does not",
		"3 1\n\n\n1\n":               "g.col:4: vertex 3 lists the neighbour 1, which does not",
		"2 1\n2\n1\n1\n":             "g.col:4: the header promises 2 vertices",
		"2 5\n2\n1\n":                "g.col:1: this line promises 5 edges",
		"2 1 10 2\n1 1 2\n1 1 1\n":   "each vertex has 2 weights",
		"2 1 1\n2\n1 5\n":            "lacks the weight of its edge",
	} {
		_, err := readGraph("g.col", text)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzGraphFormat(f *testing.F) {
	for _, text := range pathGraphs {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, name := range []string{"g.col", "g.graph"} {
			_, err := readGraph(name, text)
			_, hasLine := errors.AsType[*core.SpotError](err)
			if err != nil && !hasLine {
				t.Errorf("a fault without a line: %v", err)
			}
		}
	})
}
