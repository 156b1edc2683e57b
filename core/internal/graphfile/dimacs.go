package graphfile

import "strings"

// IsDIMACS reports whether the first line of a text that is no comment is a problem line.
func IsDIMACS(text string) bool {
	for line := range strings.Lines(text) {
		fields := dimacsFields(line)
		if len(fields) > 0 {
			return fields[0] == "p" && len(fields) == 4
		}
	}
	return false
}

// dimacsFields returns the words of a line in lower case, and none for a comment.
func dimacsFields(line string) []string {
	fields := strings.Fields(strings.ToLower(line))
	if len(fields) == 0 || strings.ContainsAny(fields[0][:1], "c%#") {
		return nil
	}
	return fields
}

// ReadDIMACS reads a line "p edge VERTICES EDGES", and then lines "e A B" for edges
// and "n VERTEX WEIGHT" for weights. A vertex without such a line weighs 1.
func ReadDIMACS(text string) (*Graph, *Fault) {
	var r dimacsReader
	for line := range strings.Lines(text) {
		r.line++
		fault := r.readLine(dimacsFields(line))
		if fault != nil {
			return nil, fault
		}
	}
	if r.graph == nil {
		return nil, faultf(1, `there is no line such as "p edge 5 4", with the numbers of vertices and edges`)
	}
	return r.finish()
}

type dimacsReader struct {
	graph *Graph
	// line is the one being read, and header the problem line.
	line, header  int
	promisedEdges int
	// weighedAt holds the line that gave each vertex its weight.
	weighedAt map[int32]int
}

func (r *dimacsReader) readLine(fields []string) *Fault {
	switch {
	case len(fields) == 0:
		return nil
	case fields[0] == "p" && r.graph != nil:
		return faultf(r.line, "this is a second problem line; a file holds one graph")
	case fields[0] == "p":
		return r.readHeader(fields)
	case r.graph == nil:
		return faultf(r.line, `a line such as "p edge 5 4", with the numbers of vertices and edges, must come first`)
	case fields[0] == "e" && (len(fields) == 3 || len(fields) == 4):
		// A fourth field is the weight of the edge, which plays no part.
		return r.readEdge(fields[1], fields[2])
	case (fields[0] == "n" || fields[0] == "v") && len(fields) == 3:
		return r.readWeight(fields[1], fields[2])
	}
	return faultf(r.line, `expected "e A B" for an edge or "n VERTEX WEIGHT", not %.40q`, strings.Join(fields, " "))
}

func (r *dimacsReader) readHeader(fields []string) (fault *Fault) {
	if len(fields) != 4 || fields[1] == "cnf" || fields[1] == "wcnf" {
		return faultf(r.line, `the problem line of a graph reads "p edge VERTICES EDGES"`)
	}
	r.header = r.line
	r.weighedAt = map[int32]int{}
	r.graph, r.promisedEdges, fault = newGraph(r.line, fields[2], fields[3])
	return fault
}

func (r *dimacsReader) readEdge(first, second string) *Fault {
	a, fault := r.graph.vertex(r.line, first)
	if fault != nil {
		return fault
	}
	b, fault := r.graph.vertex(r.line, second)
	if fault != nil {
		return fault
	}
	edge, fault := newEdge(r.line, a, b)
	r.graph.Edges = append(r.graph.Edges, edge)
	return fault
}

func (r *dimacsReader) readWeight(vertexField, weightField string) *Fault {
	vertex, fault := r.graph.vertex(r.line, vertexField)
	if fault != nil {
		return fault
	}
	if r.weighedAt[vertex] != 0 {
		return faultf(r.line, "vertex %d already has a weight, on line %d", vertex+1, r.weighedAt[vertex])
	}
	r.weighedAt[vertex] = r.line
	r.graph.Weights[vertex], fault = parseWeight(r.line, weightField)
	return fault
}

// finish compares the edges with the header. Published files list each edge in one
// direction or both, and count it once or twice.
func (r *dimacsReader) finish() (*Graph, *Fault) {
	g := r.graph
	listed := len(g.Edges)
	g.Edges = distinct(g.Edges)
	switch {
	case r.promisedEdges == listed || r.promisedEdges == len(g.Edges):
	case r.promisedEdges > listed && r.promisedEdges != 2*listed:
		return nil, faultf(r.header, "this line promises %d edges, but the file has %d; is it cut off?", r.promisedEdges, listed)
	default:
		g.Warnings = append(g.Warnings, faultf(r.header, "this line promises %d edges, but the file has %d", r.promisedEdges, listed))
	}
	unweighed := len(g.Weights) - len(r.weighedAt)
	if len(r.weighedAt) > 0 && unweighed > 0 {
		g.Warnings = append(g.Warnings, faultf(r.header, "the file gives no weight to %d of the %d vertices, so those weigh 1", unweighed, len(g.Weights)))
	}
	return g, nil
}
