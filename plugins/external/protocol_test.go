package external

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func TestRequests(t *testing.T) {
	p := testkit.Compile(t, &core.Instance{
		Requests: []core.Request{
			{ID: 7, Weight: 0.5, Options: []core.Option{{Camera: 1, Load: 2}, {Camera: 3}}},
			{ID: 9, Weight: 4, Options: []core.Option{{Camera: core.Stereo}}},
		},
		Constraints: []core.Constraint{{Requests: []int{1, 0}, Forbidden: [][]core.Camera{{13, 3}}}},
	})
	q := core.NewQUBO(1.5, []float64{math.Copysign(0, -1), -2}, []core.Term{{I: 1, J: 0, Bias: 1e10 + 0.25}})
	for input, want := range map[string]string{
		"qubo": `{"variables":2,"offset":1.5,"linear":[0,-2],"quadratic":[[0,1,10000000000.25]]}`,
		"instance": `{"requests":2,"choices":[{"request":0,"camera":1,"weight":0.5,"load":2},{"request":0,"camera":3,"weight":0.5,"load":0},` +
			`{"request":1,"camera":13,"weight":4,"load":0}],"pairs":[[1,2]],"triples":[],"capacity":null}`,
	} {
		want = `{"protocol":1,"input":"` + input + `","seed":5,"options":{},"` + input + `":` + want + "}\n"
		got, err := encodeRequest(&core.Task{Problem: p, Model: &core.Model{QUBO: q}, Seed: 5}, input, nil, told{})
		if err != nil || string(got) != want {
			t.Errorf("got %s and %v, want %s", got, err, want)
		}
	}
}

func TestAnswer(t *testing.T) {
	t.Setenv("DWAVE_API_TOKEN", "DEV-secret")
	text := "\ufeff" + `{"samples": [[1, 1, 0], "001", [true, false, 1.0]], "counts": [1, 2, 1], "note": "used\r\nDEV-secret"}` + "\r\n"
	want := core.Variant{Samples: core.Samples{{0b011}, {0b100}, {0b100}, {0b101}}, Note: "used <DWAVE_API_TOKEN>"}
	got, err := decodeAnswer([]byte(text), 3, 1<<20)
	if err != nil || !cmp.Equal(got.Variants[0], want) {
		t.Errorf("got %+v and %v", got, err)
	}
}

func TestWrongAnswers(t *testing.T) {
	for text, want := range map[string]string{
		``:                                      "standard output is empty",
		`null`:                                  `but has "null"`,
		`loading {"samples": ["011"]}`:          `but has "loading {`,
		`{"samples": ["011"]} done`:             `but has "done"`,
		`{'samples': []}`:                       `but has "'samples'`,
		`{"samples": ["01`:                      "cut off",
		`{"protocol": 2, "states": []}`:         "in protocol 2",
		`{"protocol": "1"}`:                     `"protocol" must be a number`,
		`{"samples": ["011"], "count": [2]}`:    `unknown field "count"`,
		`{}`:                                    "at least one sample",
		`{"samples": []}`:                       "at least one sample",
		`{"samples": [0, 1, 1]}`:                "samples[0] is 0, and must be a list",
		`{"samples": [[]]}`:                     "has 0 values, and must have 3",
		`{"samples": ["011", "0110"]}`:          "samples[1] has 4 values",
		`{"samples": [[1, -1, 1]]}`:             `has "-1" for variable 1`,
		`{"samples": [[1, 0.5, 1]]}`:            `has "0.5" for variable 1`,
		`{"samples": [[1, null, 1]]}`:           `has "null" for variable 1`,
		`{"samples": [[[0, 1, 1]]]}`:            `has "[0" for variable 0`,
		`{"samples": ["011"], "counts": []}`:    "0 counts for 1 samples",
		`{"samples": ["011"], "counts": [0]}`:   "must be at least 1",
		`{"samples": ["011"], "counts": [1.5]}`: "list of whole numbers",
		`{"samples": ["011"], "counts": [9000000000000000000]}`: "that max_output_mb allows",
	} {
		_, err := decodeAnswer([]byte(text), 3, 1<<20)
		wantError(t, err, want)
	}
}
