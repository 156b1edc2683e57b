package cache

import (
	"encoding/json"
	"errors"
	"fmt"

	"smpprun/core"
)

// modelVersion is the format of a stored model.
const modelVersion = 1

// A storedModel is the payload of a model that an outside program made.
type storedModel struct {
	Version   int         `json:"version"`
	Offset    float64     `json:"offset"`
	Linear    []float64   `json:"linear"`
	Quadratic []core.Term `json:"quadratic"`
	Choices   []int32     `json:"choices,omitempty"`
	Fixed     []int32     `json:"fixed,omitempty"`
	// Patterns has no omitempty, since an empty list differs from none.
	Patterns  []core.Pattern `json:"patterns"`
	Inexact   string         `json:"inexact,omitempty"`
	Unchecked bool           `json:"unchecked,omitempty"`
	Warnings  []string       `json:"warnings,omitempty"`
}

// EncodeModel returns the payload for a model, without its problem or its record of files read.
func EncodeModel(m *core.Model) ([]byte, error) {
	return json.Marshal(storedModel{
		Version:   modelVersion,
		Offset:    m.QUBO.Offset,
		Linear:    m.QUBO.Linear,
		Quadratic: m.QUBO.Quadratic,
		Choices:   m.Choices,
		Fixed:     m.Fixed,
		Patterns:  m.Patterns,
		Inexact:   m.Inexact,
		Unchecked: m.Unchecked,
		Warnings:  m.Warnings,
	})
}

// DecodeModel reads the payload of a model of a problem.
func DecodeModel(payload []byte, problem *core.Problem) (*core.Model, error) {
	var stored storedModel
	if err := json.Unmarshal(payload, &stored); err != nil {
		return nil, err
	}
	if stored.Version != modelVersion {
		return nil, fmt.Errorf("the stored QUBO has format %d, and this smpprun reads format %d", stored.Version, modelVersion)
	}
	if !stored.fits(len(problem.Choices)) {
		return nil, errors.New("the stored QUBO is damaged: it names a variable or a choice that does not exist")
	}
	return &core.Model{
		Problem:   problem,
		QUBO:      core.NewQUBO(stored.Offset, stored.Linear, stored.Quadratic),
		Choices:   stored.Choices,
		Fixed:     stored.Fixed,
		Patterns:  stored.Patterns,
		Inexact:   stored.Inexact,
		Unchecked: stored.Unchecked,
		Warnings:  stored.Warnings,
	}, nil
}

// fits reports whether all variables and choices that the model names exist.
func (s *storedModel) fits(choices int) bool {
	variables := len(s.Linear)
	for _, term := range s.Quadratic {
		if !allBelow(variables, term.I, term.J) {
			return false
		}
	}
	for _, pattern := range s.Patterns {
		if !allBelow(choices, pattern.Choice) || !allBelow(variables, pattern.Ones...) || !allBelow(variables, pattern.Zeros...) {
			return false
		}
	}
	return len(s.Choices) <= variables && allBelow(choices, s.Choices...) && allBelow(choices, s.Fixed...)
}

func allBelow(limit int, indexes ...int32) bool {
	for _, index := range indexes {
		if index < 0 || int(index) >= limit {
			return false
		}
	}
	return true
}
