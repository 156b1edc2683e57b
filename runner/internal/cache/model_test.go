package cache

import (
	"strings"
	"testing"

	"smpprun/core"
)

// twoChoices returns a problem of two choices that exclude each other.
func twoChoices(t testing.TB) *core.Problem {
	t.Helper()
	graph := core.WeightedGraph{IDs: []int{1, 2}, Weights: []float64{1, 2}, Edges: [][2]int32{{0, 1}}}
	problem, err := graph.Compile()
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

// withThreeVariables returns the payload of a model with some more fields.
func withThreeVariables(fields string) []byte {
	return []byte(`{"version": 1, "linear": [-1, -2, 0], ` + fields + `}`)
}

func TestAStoredModelNamesOnlyWhatExists(t *testing.T) {
	for _, fields := range []string{
		`"quadratic": [{"I": 0, "J": 3, "Bias": 1}]`,
		`"quadratic": [{"I": -1, "J": 0, "Bias": 1}]`,
		`"choices": [0, 2]`,
		`"choices": [0, 1, 0, 1]`,
		`"fixed": [2]`,
		`"patterns": [{"choice": 2}]`,
		`"patterns": [{"choice": 0, "ones": [3]}]`,
		`"patterns": [{"choice": 0, "zeros": [3]}]`,
	} {
		_, err := DecodeModel(withThreeVariables(fields), twoChoices(t))
		if err == nil || !strings.Contains(err.Error(), "does not exist") {
			t.Errorf("%s: got %v", fields, err)
		}
	}
}

func FuzzModel(f *testing.F) {
	f.Add(withThreeVariables(`"quadratic": [{"I": 0, "J": 2, "Bias": 4}], "choices": [0], "fixed": [1]`))
	f.Add(withThreeVariables(`"patterns": [{"choice": 1, "ones": [2], "zeros": [0]}], "inexact": "why", "warnings": ["a"]`))
	problem := twoChoices(f)
	f.Fuzz(func(t *testing.T, payload []byte) {
		model, err := DecodeModel(payload, problem)
		if err != nil {
			return
		}
		allOnes := core.NewBits(len(model.QUBO.Linear))
		for variable := range model.QUBO.Linear {
			allOnes.Set(variable)
		}
		model.QUBO.Energy(allOnes)
		for choice := range model.Plan(allOnes).Ones() {
			if choice >= len(problem.Choices) {
				t.Errorf("a plan takes choice %d", choice)
			}
		}
	})
}
