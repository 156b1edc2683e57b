// Package graphfile reads graphs with weights on their vertices, in the forms of DIMACS and METIS.
package graphfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"smpprun/core/internal/decimal"
)

const maxVertices = 1_000_000

// A Graph has a weight for each vertex. Its edges count vertices from 0, and each has the lower one first.
type Graph struct {
	Weights  []float64
	Edges    [][2]int32
	Warnings []*Fault
}

// A Fault is something wrong or doubtful at a line.
type Fault struct {
	Line  int
	Cause string
}

func faultf(line int, format string, args ...any) *Fault {
	return &Fault{line, fmt.Sprintf(format, args...)}
}

// newGraph returns a graph without edges whose vertices weigh 1, and the number of edges that a header promises.
func newGraph(line int, vertexField, edgeField string) (g *Graph, edges int, fault *Fault) {
	vertices, vertexErr := strconv.Atoi(vertexField)
	edges, edgeErr := strconv.Atoi(edgeField)
	if vertexErr != nil || edgeErr != nil || vertices < 0 || edges < 0 {
		return nil, 0, faultf(line, "the numbers of vertices and edges must be whole numbers, not %.20q and %.20q", vertexField, edgeField)
	}
	if vertices > maxVertices {
		return nil, 0, faultf(line, "%d vertices are more than the limit of %d", vertices, maxVertices)
	}
	return &Graph{Weights: slices.Repeat([]float64{1}, vertices)}, edges, nil
}

// vertex reads the number of a vertex, which files count from 1.
func (g *Graph) vertex(line int, field string) (int32, *Fault) {
	number, err := strconv.Atoi(field)
	if err != nil || number < 1 || number > len(g.Weights) {
		return 0, faultf(line, "there is no vertex %.20q; they are numbered from 1 to %d", field, len(g.Weights))
	}
	return int32(number - 1), nil
}

func parseWeight(line int, field string) (float64, *Fault) {
	weight, err := strconv.ParseFloat(field, 64)
	isDecimal := err == nil && strings.Trim(field, "0123456789+-.eE") == ""
	if !isDecimal || decimal.Check(weight) != nil {
		return 0, faultf(line, "the weight %.20q is not a number from 0 to 1e15", field)
	}
	return weight, nil
}

func newEdge(line int, a, b int32) ([2]int32, *Fault) {
	if a == b {
		return [2]int32{}, faultf(line, "vertex %d has an edge to itself; remove the edge, or give the vertex the weight 0", a+1)
	}
	return [2]int32{min(a, b), max(a, b)}, nil
}

func compareEdges(a, b [2]int32) int { return slices.Compare(a[:], b[:]) }

// distinct sorts edges and removes the repeats.
func distinct(edges [][2]int32) [][2]int32 {
	slices.SortFunc(edges, compareEdges)
	return slices.Compact(edges)
}
