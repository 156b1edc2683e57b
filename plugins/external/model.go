package external

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"smpprun/core"
)

// A modelAnswer is what an outside encoder writes.
type modelAnswer struct {
	Protocol *float64 `json:"protocol"`
	// Skip is the program's reason for giving no QUBO.
	Skip string `json:"skip"`
	QUBO *struct {
		Variables *json.RawMessage    `json:"variables"`
		Offset    *json.RawMessage    `json:"offset"`
		Linear    []json.RawMessage   `json:"linear"`
		Quadratic [][]json.RawMessage `json:"quadratic"`
	} `json:"qubo"`
	Choices []*struct {
		Ones  []json.RawMessage `json:"ones"`
		Zeros []json.RawMessage `json:"zeros"`
	} `json:"choices"`
}

var modelForm = answerForm{
	example: `one JSON object such as {"qubo": {"variables": 2, "linear": [-1, -2], "quadratic": [[0, 1, 4]]}}`,
	fields:  "protocol, qubo (with variables, offset, linear and quadratic), choices (each with ones and zeros) and skip",
	types: map[string]string{
		"protocol":       "a number",
		"skip":           "a string",
		"qubo":           "an object with variables, offset, linear and quadratic",
		"qubo.linear":    "a list with a number for each variable",
		"qubo.quadratic": "a list of entries [i, j, bias]",
		"choices":        `a list with {"ones": […], "zeros": […]} or null for each choice`,
		"choices.ones":   "a list of variables",
		"choices.zeros":  "a list of variables",
	},
}

// decodeModel reads an encoder's answer for a problem.
func decodeModel(text []byte, p *core.Problem) (*core.Model, error) {
	var a modelAnswer
	if err := modelForm.parse(text, &a); err != nil {
		return nil, err
	}
	if a.Skip != "" {
		return nil, core.Skip("%s", oneLine(a.Skip, noteLength))
	}
	q, err := a.qubo()
	if err != nil {
		return nil, err
	}
	m := &core.Model{Problem: p, QUBO: q}
	if a.Choices == nil {
		return m, mapInOrder(m)
	}
	if len(a.Choices) != len(p.Choices) {
		return nil, fmt.Errorf("choices has %d entries, and the instance has %d choices", len(a.Choices), len(p.Choices))
	}
	m.Patterns, err = a.patterns(len(q.Linear))
	return m, err
}

// mapInOrder makes variable i stand for choice i.
func mapInOrder(m *core.Model) error {
	choices, variables := len(m.Problem.Choices), len(m.QUBO.Linear)
	if variables < choices {
		return fmt.Errorf("the QUBO has %d variables, and the instance has %d choices; without choices, variable i stands for choice i", variables, choices)
	}
	for i := range choices {
		m.Choices = append(m.Choices, int32(i))
	}
	return nil
}

func (a *modelAnswer) qubo() (*core.QUBO, error) {
	if a.QUBO == nil || a.QUBO.Linear == nil {
		return nil, errors.New("it has no qubo.linear, and must be " + modelForm.example)
	}
	variables := len(a.QUBO.Linear)
	if a.QUBO.Variables != nil {
		stated, err := parseNumber(*a.QUBO.Variables)
		if err != nil || stated != float64(variables) {
			return nil, fmt.Errorf("qubo.variables is %s, but qubo.linear has %d coefficients", excerpt(*a.QUBO.Variables), variables)
		}
	}
	var offset float64
	var err error
	if a.QUBO.Offset != nil {
		offset, err = parseNumber(*a.QUBO.Offset)
	}
	if err != nil {
		return nil, fmt.Errorf("qubo.offset %w", err)
	}
	total := math.Abs(offset)
	linear := make([]float64, variables)
	for i, text := range a.QUBO.Linear {
		linear[i], err = parseNumber(text)
		if err != nil {
			return nil, fmt.Errorf("qubo.linear[%d] %w", i, err)
		}
		total += math.Abs(linear[i])
	}
	var quadratic []core.Term
	for k, entry := range a.QUBO.Quadratic {
		term, err := parseTerm(entry, variables)
		if err != nil {
			return nil, fmt.Errorf("qubo.quadratic[%d]%w", k, err)
		}
		total += math.Abs(term.Bias)
		if term.I == term.J {
			linear[term.I] += term.Bias // A variable that is 0 or 1 equals its square.
		} else {
			quadratic = append(quadratic, term)
		}
	}
	// The Ising form takes halves and sums of the coefficients, which must stay finite too.
	if math.IsInf(4*total, 0) {
		return nil, errors.New("the coefficients are so large that the QUBO's energies are not finite")
	}
	return core.NewQUBO(offset, linear, quadratic), nil
}

// parseTerm's error continues the name of the entry.
func parseTerm(entry []json.RawMessage, variables int) (core.Term, error) {
	if len(entry) != 3 {
		return core.Term{}, fmt.Errorf(" has %d values, and must be [i, j, bias]", len(entry))
	}
	ends, err := parseVariables(entry[:2], variables)
	if err != nil {
		return core.Term{}, err
	}
	bias, err := parseNumber(entry[2])
	if err != nil {
		return core.Term{}, fmt.Errorf("[2] %w", err)
	}
	return core.Term{I: slices.Min(ends), J: slices.Max(ends), Bias: bias}, nil
}

// parseNumber's error continues a sentence that names the number.
func parseNumber(text json.RawMessage) (float64, error) {
	number, err := strconv.ParseFloat(string(text), 64)
	if err == nil {
		return number, nil
	}
	shown := excerpt(text)
	if strings.HasSuffix(shown, `NaN"`) || strings.HasSuffix(shown, `Infinity"`) {
		shown = strings.Trim(shown, `"`) // The program did not write these quotes.
	}
	return 0, fmt.Errorf("is %s, and must be a finite number", shown)
}

// parseVariables's error continues the name of the list.
func parseVariables(list []json.RawMessage, variables int) ([]int32, error) {
	parsed := make([]int32, len(list))
	for k, text := range list {
		number, err := parseNumber(text)
		if err != nil || number != math.Trunc(number) || number < 0 || number >= float64(variables) {
			return nil, fmt.Errorf("[%d] is variable %s, which does not exist: the QUBO has %d variables, numbered from 0", k, excerpt(text), variables)
		}
		parsed[k] = int32(number)
	}
	return parsed, nil
}

func (a *modelAnswer) patterns(variables int) ([]core.Pattern, error) {
	patterns := []core.Pattern{}
	for i, entry := range a.Choices {
		if entry == nil {
			continue
		}
		ones, err := parseVariables(entry.Ones, variables)
		if err != nil {
			return nil, fmt.Errorf("choices[%d].ones%w", i, err)
		}
		zeros, err := parseVariables(entry.Zeros, variables)
		if err != nil {
			return nil, fmt.Errorf("choices[%d].zeros%w", i, err)
		}
		slices.Sort(ones)
		slices.Sort(zeros)
		for _, variable := range ones {
			_, both := slices.BinarySearch(zeros, variable)
			if both {
				return nil, fmt.Errorf("choices[%d] has variable %d in both ones and zeros; write null for a choice that is never taken", i, variable)
			}
		}
		patterns = append(patterns, core.Pattern{Choice: int32(i), Ones: slices.Compact(ones), Zeros: slices.Compact(zeros)})
	}
	return patterns, nil
}
