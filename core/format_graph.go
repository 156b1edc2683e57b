package core

import (
	"path/filepath"
	"slices"
	"strings"

	"smpprun/core/internal/graphfile"
)

// GraphFormat is the [Format] of a [WeightedGraph] in the form of DIMACS or METIS.
type GraphFormat struct{}

var _ Format = GraphFormat{}

// Name implements [Format].
func (GraphFormat) Name() string {
	return "weighted graphs in DIMACS form (.dimacs, .col, .clq, .mis) or METIS form (.graph, .metis)"
}

// Recognizes implements [Format]. It goes by the file's name, or else by its first line.
func (GraphFormat) Recognizes(source Source) bool {
	extension := strings.ToLower(filepath.Ext(source.Path))
	if source.Folder != nil || extension == ".spot" {
		return false
	}
	if slices.Contains([]string{".dimacs", ".col", ".clq", ".mis", ".graph", ".metis"}, extension) {
		return true
	}
	text, _, _ := DecodeText(source.Data)
	return graphfile.IsDIMACS(string(text)) || graphfile.IsMETIS(string(text))
}

// Read implements [Format].
func (GraphFormat) Read(source Source) (*Reading, error) {
	at := func(line int, cause string) *SpotError {
		return &SpotError{File: source.Path, Line: line, Cause: cause}
	}
	data, _, err := DecodeText(source.Data)
	if err != nil {
		return nil, at(1, err.Error())
	}
	text := string(data)
	extension := strings.ToLower(filepath.Ext(source.Path))
	namedMETIS := extension == ".graph" || extension == ".metis"
	read := graphfile.ReadDIMACS
	if graphfile.IsMETIS(text) || namedMETIS && !graphfile.IsDIMACS(text) {
		read = graphfile.ReadMETIS
	}
	file, fault := read(text)
	if fault != nil {
		return nil, at(fault.Line, fault.Cause)
	}

	reading := &Reading{}
	for _, warning := range file.Warnings {
		reading.Warnings = append(reading.Warnings, at(warning.Line, warning.Cause))
	}
	if extension == ".clq" {
		reading.Warnings = append(reading.Warnings,
			at(1, "its edges are read as conflicts, so the optimum is the heaviest independent set; for a clique, give the complement"))
	}
	graph := &WeightedGraph{Weights: file.Weights, Edges: file.Edges}
	for i := range file.Weights {
		graph.IDs = append(graph.IDs, i+1)
	}
	reading.Problem, err = graph.Compile()
	if err != nil {
		return nil, err
	}
	return reading, nil
}
