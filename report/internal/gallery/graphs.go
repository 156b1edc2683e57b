package gallery

import (
	"fmt"
	"slices"

	"smpprun/core"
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
		"Variables run clockwise from the top, and the choices of one request sit close together.", analysis.MaxDrawn)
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
	}
	if len(m.Instance.Models) > 1 || m.IsInexact() {
		graph.Encoding = phrase.OneLine(phrase.Model(m))
	}
	// The decision variables take the first places, and the slacks the rest.
	places := make([]int, len(m.Small.QUBO.Linear))
	var slacks []int
	for variable, choice := range choicesOf(m.Small) {
		if choice == slack {
			slacks = append(slacks, variable)
			continue
		}
		places[variable] = len(graph.Requests)
		graph.Requests = append(graph.Requests, m.Small.Problem.Choices[choice].Request)
	}
	for i, variable := range slacks {
		places[variable] = len(graph.Requests) + i
	}
	graph.Slacks = len(slacks)
	for _, term := range m.Small.QUBO.Quadratic {
		a, b := places[term.I], places[term.J]
		graph.Edges = append(graph.Edges, [2]int{min(a, b), max(a, b)})
	}
	return graph
}

// slack stands in place of the choice of a variable that decides none.
const slack = -1

// choicesOf returns, for each variable, a choice that it helps to decide.
func choicesOf(m *core.Model) []int32 {
	choices := slices.Repeat([]int32{slack}, len(m.QUBO.Linear))
	copy(choices, m.Choices)
	for _, pattern := range m.Patterns {
		for _, variable := range slices.Concat(pattern.Ones, pattern.Zeros) {
			choices[variable] = pattern.Choice
		}
	}
	return choices
}
