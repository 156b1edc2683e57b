package gallery

import (
	"fmt"
	"slices"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/figure"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

const maxGraphs = 12

// graphPictures draws the smallest QUBOs as graphs.
func (p *painter) graphPictures() []Picture {
	small := lists.Filter(p.Models(), func(m *analysis.Model) bool { return m.Small != nil && m.Variables > 0 })
	if len(small) == 0 {
		return nil
	}
	// The order by requests keeps an instance beside its twin with capacity.
	slices.SortStableFunc(small, func(a, b *analysis.Model) int { return a.Instance.Requests() - b.Instance.Requests() })

	var graphs, ofInstance []figure.Graph
	var repeats, cut bool
	for i, m := range small {
		if i > 0 && m.Instance != small[i-1].Instance {
			ofInstance = nil
		}
		graph := graphOf(m)
		if slices.ContainsFunc(ofInstance, graph.SameShape) {
			repeats = true
			continue
		}
		if len(graphs) == maxGraphs {
			cut = true
			break
		}
		graphs = append(graphs, graph)
		ofInstance = append(ofInstance, graph)
	}

	caption := fmt.Sprintf("QUBOs of up to %d variables as graphs, with an edge for each interaction (orange if it has a slack). "+
		"Variables run clockwise from the top, and the cameras of one request sit close together.", analysis.MaxDrawn)
	if repeats {
		caption += " Encodings that give an instance the same graph are drawn once."
	}
	if cut {
		caption += fmt.Sprintf(" Of %d such QUBOs, the %d with the fewest requests are drawn.", len(small), len(graphs))
	}
	return []Picture{{Name: "qubo-graphs", Title: "QUBO graphs", Caption: caption, Figure: figure.Graphs(graphs, p.Layout.Width)}}
}

func graphOf(m *analysis.Model) figure.Graph {
	graph := figure.Graph{
		Title:    phrase.OneLine(m.Instance.Label),
		Subtitle: phrase.Count(m.Variables, "variable") + ", " + phrase.Count(m.Interactions, "interaction"),
		Slacks:   len(m.Small.QUBO.Linear) - len(m.Small.Choices),
	}
	if len(m.Instance.Models) > 1 || m.IsInexact() {
		graph.Title += " / " + phrase.OneLine(phrase.Model(m))
	}
	for _, choice := range m.Small.Choices {
		graph.Requests = append(graph.Requests, m.Small.Problem.Choices[choice].Request)
	}
	for _, term := range m.Small.QUBO.Quadratic {
		graph.Edges = append(graph.Edges, [2]int{int(term.I), int(term.J)})
	}
	return graph
}
