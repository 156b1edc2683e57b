package core

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// variableRows returns variables.csv: the variables in order, and then the
// choices that are not a variable. A mission adds columns that tell its options
// apart, and a model with patterns adds those.
func (m *Model) variableRows() [][]string {
	t := variableTable{model: m, listed: NewBits(len(m.Problem.Choices))}
	t.addHeader()
	for variable, choice := range m.Choices {
		t.addChoice(strconv.Itoa(variable), "choice", Pattern{Choice: choice})
	}
	kind := "slack"
	if m.Patterns != nil {
		kind = "variable"
	}
	for variable := len(m.Choices); variable < len(m.QUBO.Linear); variable++ {
		row := make([]string, len(t.rows[0]))
		row[0] = strconv.Itoa(variable)
		row[1] = kind
		t.rows = append(t.rows, row)
	}
	for _, pattern := range m.Patterns {
		t.addChoice("", "pattern", pattern)
	}
	for _, choice := range m.Fixed {
		t.addChoice("", "fixed", Pattern{Choice: choice})
	}
	for choice := range m.Problem.Choices {
		if !t.listed.Has(choice) {
			t.addChoice("", "dropped", Pattern{Choice: int32(choice)})
		}
	}
	return t.rows
}

type variableTable struct {
	model *Model
	rows  [][]string
	// listed marks the choices that have a row.
	listed Bits
}

func (t *variableTable) addHeader() {
	header := []string{"variable", "kind", "request", "camera", "weight", "load"}
	if t.model.Problem.Mission != nil {
		header = append(header, "satellite", "start", "end")
	}
	if t.model.Patterns != nil {
		header = append(header, "ones", "zeros")
	}
	t.rows = append(t.rows, header)
}

func (t *variableTable) addChoice(variable, kind string, pattern Pattern) {
	row := append([]string{variable, kind}, t.model.Problem.choiceCells(int(pattern.Choice))...)
	if t.model.Patterns != nil {
		row = append(row, spaced(pattern.Ones), spaced(pattern.Zeros))
	}
	t.rows = append(t.rows, row)
	t.listed.Set(int(pattern.Choice))
}

// choiceCells returns a choice's request, camera, weight and load as its file
// states them, and for a mission also its satellite, start and end.
func (p *Problem) choiceCells(i int) []string {
	choice := p.Choices[i]
	id := p.RequestID(choice.Request)
	switch {
	case p.Mission != nil:
		option := p.Mission.Options[p.OptionOf(i)]
		return []string{
			id, "", FormatNumber(option.Weight), FormatNumber(option.Load),
			p.Mission.Satellites[option.Satellite].Name,
			p.Mission.Time(option.Start).Format(time.RFC3339Nano),
			p.Mission.Time(option.End).Format(time.RFC3339Nano),
		}
	case p.WeightedGraph != nil:
		return []string{id, "", FormatNumber(p.WeightedGraph.Weights[i]), "0"}
	}
	request := p.Instance.Requests[choice.Request]
	load := request.Options[request.option(choice.Camera)].Load
	return []string{id, fmt.Sprint(choice.Camera), FormatNumber(request.Weight), FormatNumber(load)}
}

// spaced writes variables with spaces between them.
func spaced(variables []int32) string { return strings.Trim(fmt.Sprint(variables), "[]") }
