package graphfile

import (
	"regexp"
	"slices"
	"strings"
)

// metisHeader matches the numbers of vertices and edges, the flags, and the number of weights for each vertex.
var metisHeader = regexp.MustCompile(`^\d+ \d+( [01]{1,3}( \d+)?)?$`)

// IsMETIS reports whether the first line of a text that is no comment could be a METIS header.
func IsMETIS(text string) bool {
	for line := range strings.Lines(text) {
		fields := strings.Fields(line)
		if len(fields) > 0 && !isMETISComment(fields) {
			return metisHeader.MatchString(strings.Join(fields, " "))
		}
	}
	return false
}

func isMETISComment(fields []string) bool {
	return len(fields) > 0 && strings.ContainsAny(fields[0][:1], "%#")
}

// ReadMETIS reads a header, and then a line for each vertex that lists its
// neighbours. The header's flags say whether a size and a weight come before
// them, and whether each is followed by the weight of its edge.
func ReadMETIS(text string) (*Graph, *Fault) {
	var r metisReader
	for line := range strings.Lines(text) {
		r.line++
		fault := r.readLine(strings.Fields(line))
		if fault != nil {
			return nil, fault
		}
	}
	if r.graph == nil {
		return nil, faultf(1, `there is no header such as "5 4 10", with the numbers of vertices and edges`)
	}
	return r.finish()
}

type metisReader struct {
	graph                                *Graph
	line, header                         int
	promisedEdges                        int
	hasSizes, hasWeights, hasEdgeWeights bool
	// lineOf holds the line of each vertex that was read.
	lineOf []int
	// graph.Edges holds the edges as their lower vertex lists them, and this as their higher one does.
	fromHigher [][2]int32
}

func (r *metisReader) readLine(fields []string) *Fault {
	switch {
	case isMETISComment(fields):
		return nil
	case r.graph != nil && len(r.lineOf) < len(r.graph.Weights):
		// An empty line is a vertex without neighbours, unless it would have to hold a number.
		if len(fields) == 0 && (r.hasSizes || r.hasWeights) {
			return nil
		}
		return r.readVertex(fields)
	case len(fields) == 0:
		return nil
	case r.graph == nil:
		return r.readHeader(fields)
	}
	return faultf(r.line, "the header promises %d vertices, and this line would be one more; an empty line counts as a vertex", len(r.lineOf))
}

func (r *metisReader) readHeader(fields []string) (fault *Fault) {
	if !metisHeader.MatchString(strings.Join(fields, " ")) {
		return faultf(r.line, `the header must read "VERTICES EDGES", and then 10 if the vertices have weights`)
	}
	if len(fields) == 4 && fields[3] != "1" {
		return faultf(r.line, "each vertex has %.20s weights, and must have one", fields[3])
	}
	if len(fields) > 2 {
		flags := strings.Repeat("0", 3-len(fields[2])) + fields[2]
		r.hasSizes = flags[0] == '1'
		r.hasWeights = flags[1] == '1'
		r.hasEdgeWeights = flags[2] == '1'
	}
	r.header = r.line
	r.graph, r.promisedEdges, fault = newGraph(r.line, fields[0], fields[1])
	return fault
}

func (r *metisReader) readVertex(fields []string) (fault *Fault) {
	vertex := int32(len(r.lineOf))
	r.lineOf = append(r.lineOf, r.line)
	if r.hasSizes {
		fields = fields[1:]
	}
	if r.hasWeights && len(fields) == 0 {
		return faultf(r.line, "vertex %d has no weight", vertex+1)
	}
	if r.hasWeights {
		r.graph.Weights[vertex], fault = parseWeight(r.line, fields[0])
		if fault != nil {
			return fault
		}
		fields = fields[1:]
	}
	stride := 1
	if r.hasEdgeWeights {
		stride = 2
	}
	if len(fields)%stride != 0 {
		return faultf(r.line, "the last neighbour of vertex %d lacks the weight of its edge", vertex+1)
	}
	for i := 0; i < len(fields); i += stride {
		fault := r.addNeighbour(vertex, fields[i])
		if fault != nil {
			return fault
		}
	}
	return nil
}

func (r *metisReader) addNeighbour(vertex int32, field string) *Fault {
	neighbour, fault := r.graph.vertex(r.line, field)
	if fault != nil {
		return fault
	}
	edge, fault := newEdge(r.line, vertex, neighbour)
	if vertex < neighbour {
		r.graph.Edges = append(r.graph.Edges, edge)
	} else {
		r.fromHigher = append(r.fromHigher, edge)
	}
	return fault
}

func (r *metisReader) finish() (*Graph, *Fault) {
	g := r.graph
	g.Edges = distinct(g.Edges)
	r.fromHigher = distinct(r.fromHigher)
	// Editors drop empty lines at the end, so the last vertices may be missing if they have nothing to list.
	cutOff := r.hasWeights || len(g.Edges) != r.promisedEdges || !slices.Equal(g.Edges, r.fromHigher)
	if len(r.lineOf) < len(g.Weights) && cutOff {
		return nil, faultf(r.line, "the file ends after %d of its %d vertices; is it cut off?", len(r.lineOf), len(g.Weights))
	}
	edge, found := firstMissing(g.Edges, r.fromHigher)
	if found {
		return nil, r.oneSided(edge[0], edge[1])
	}
	edge, found = firstMissing(r.fromHigher, g.Edges)
	if found {
		return nil, r.oneSided(edge[1], edge[0])
	}
	if len(g.Edges) != r.promisedEdges && 2*len(g.Edges) != r.promisedEdges {
		return nil, faultf(r.header, "this line promises %d edges, but the file has %d", r.promisedEdges, len(g.Edges))
	}
	return g, nil
}

// firstMissing returns the first of some edges that a sorted list lacks.
func firstMissing(edges, sorted [][2]int32) (edge [2]int32, found bool) {
	for _, edge := range edges {
		_, listed := slices.BinarySearchFunc(sorted, edge, compareEdges)
		if !listed {
			return edge, true
		}
	}
	return [2]int32{}, false
}

func (r *metisReader) oneSided(vertex, neighbour int32) *Fault {
	return faultf(r.lineOf[vertex], "vertex %d lists the neighbour %d, which does not list it in turn", vertex+1, neighbour+1)
}
