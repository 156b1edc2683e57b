package external

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/internal/reads"
)

// rivals has two choices of weight 1 and 2 that exclude each other.
func rivals(t testing.TB) *core.Problem {
	return testkit.Compile(t, &core.Instance{
		Requests: []core.Request{
			{ID: 0, Weight: 1, Options: []core.Option{{Camera: 1}}},
			{ID: 1, Weight: 2, Options: []core.Option{{Camera: 1}}},
		},
		Constraints: []core.Constraint{{Requests: []int{0, 1}, Forbidden: [][]core.Camera{{1, 1}}}},
	})
}

func TestTermsMayComeInAnyForm(t *testing.T) {
	m, err := decodeModel([]byte(`{"qubo": {"offset": 1, "linear": [-1, 0, 0], "quadratic": [[1, 0, 1], [0, 1.0, 3], [1, 1, -2]]}}`), rivals(t))
	if err != nil {
		t.Fatal(err)
	}
	want := core.NewQUBO(1, []float64{-1, -2, 0}, []core.Term{{I: 0, J: 1, Bias: 4}})
	if m.QUBO.Hash() != want.Hash() || !cmp.Equal(m.Plan(core.Bits{0b110}), core.Bits{0b10}) {
		t.Errorf("got %+v with the choices %v", m.QUBO, m.Choices)
	}
}

var wrongModels = map[string]string{
	`{}`:                        "no qubo.linear",
	`{"samples": []}`:           `unknown field "samples"`,
	`{"qubo": {"linear": [1]}}`: "the QUBO has 1 variables, and the instance has 2 choices",
	`{"qubo": {"variables": 3, "linear": [1, 1]}}`:                         "qubo.variables is 3, but qubo.linear has 2",
	`{"qubo": {"linear": [1, NaN]}}`:                                       "qubo.linear[1] is NaN, and must be a finite number",
	`{"qubo": {"linear": [1, null]}}`:                                      "qubo.linear[1] is null",
	`{"qubo": {"linear": [1, 1e999]}}`:                                     "qubo.linear[1] is 1e999",
	`{"qubo": {"linear": [1e308, 1e308]}}`:                                 "energies are not finite",
	`{"qubo": {"linear": {"0": 1}}}`:                                       `"qubo.linear" must be a list`,
	`{"qubo": {"offset": Infinity, "linear": [1, 1]}}`:                     "qubo.offset is Infinity",
	`{"qubo": {"linear": [1, 1], "quadratic": [[0, 1, -Infinity]]}}`:       "qubo.quadratic[0][2] is -Infinity",
	`{"qubo": {"linear": [1, 1], "quadratic": [[0, 1, 1], [0, 2, 1]]}}`:    "qubo.quadratic[1][1] is variable 2, which does not exist",
	`{"qubo": {"linear": [1, 1], "quadratic": [[0, 1]]}}`:                  "qubo.quadratic[0] has 2 values",
	`{"qubo": {"linear": [1]}, "choices": [null]}`:                         "choices has 1 entries, and the instance has 2",
	`{"qubo": {"linear": [1]}, "choices": [null, {"zeros": [-1]}]}`:        "choices[1].zeros[0] is variable -1",
	`{"qubo": {"linear": [1]}, "choices": [null, {"ones": [0.5]}]}`:        "choices[1].ones[0] is variable 0.5",
	`{"qubo": {"linear": [1]}, "choices": [null, {"one": [0]}]}`:           `unknown field "one"`,
	`{"qubo": {"linear": [1]}, "choices": [{"ones":[0],"zeros":[0]}, {}]}`: "choices[0] has variable 0 in both",
}

func TestWrongModels(t *testing.T) {
	for text, want := range wrongModels {
		_, err := decodeModel([]byte(text), rivals(t))
		wantError(t, err, want)
	}
}

func TestAnEncoderMayDecline(t *testing.T) {
	_, err := decodeModel([]byte(`{"skip": "too large"}`), rivals(t))
	skip, isSkip := errors.AsType[*core.SkipError](err)
	if !isSkip || skip.Reason != "too large" {
		t.Errorf("got %v", err)
	}
}

func FuzzDecodeModel(f *testing.F) {
	for text := range wrongModels {
		f.Add(text)
	}
	p := rivals(f)
	f.Fuzz(func(t *testing.T, text string) {
		m, err := decodeModel([]byte(text), p)
		if err != nil {
			return
		}
		sample := core.NewBits(len(m.QUBO.Linear))
		energy := m.QUBO.Energy(sample)
		if math.IsNaN(energy) || math.IsInf(energy, 0) || len(m.Plan(sample)) != 1 {
			t.Errorf("the energy %g from %q", energy, text)
		}
	})
}

func FuzzDecodeAnswer(f *testing.F) {
	f.Add(`{"protocol": 1, "samples": [[1, 1, 0], "001"], "counts": [1, 2], "note": "a", "seconds": 1, "metrics": {"a": 1}}`)
	f.Fuzz(func(t *testing.T, text string) {
		result, err := decodeAnswer([]byte(text), 3, 1<<16)
		if err != nil {
			return
		}
		for _, sample := range result.Variants[0].Samples {
			if len(sample) != 1 || sample[0] > 7 {
				t.Errorf("the sample %v from %q", sample, text)
			}
		}
	})
}

func TestVerdictsOnSoundness(t *testing.T) {
	many := "[-1, -2" + strings.Repeat(", 1", mostVariables-1) + "]"
	for text, want := range map[string]string{
		`{"qubo": {"linear": [-1, -2], "quadratic": [[0, 1, 1.5]]}}`:             "",
		`{"qubo": {"linear": [-1]}, "choices": [{"zeros": [0]}, {"ones": [0]}]}`: "",
		`{"qubo": {"linear": [-1, -2], "quadratic": [[0, 1, 1]]}}`:               "not a feasible plan",
		`{"qubo": {"linear": [-0.1, -0.7], "quadratic": [[0, 1, 0.1]]}}`:         "not a feasible plan",
		`{"qubo": {"linear": [-2, -2], "quadratic": [[0, 1, 9]]}}`:               "a plan of value 1, and there is one of 2",
		`{"qubo": {"linear": [-1]}, "choices": [{"ones": [0]}, null]}`:           "a plan of value 1, and there is one of 2",
		`{"qubo": {"linear": []}, "choices": [null, {}]}`:                        "",
		`{"qubo": {"linear": ` + many + `}}`:                                     "not checked",
	} {
		m, err := decodeModel([]byte(text), rivals(t))
		if err == nil {
			err = judgeSoundness(t.Context(), m)
		}
		if err != nil {
			t.Fatal(text, err)
		}
		if !strings.Contains(m.Inexact, want) || (m.Inexact == "") != (want == "") || m.Unchecked != (want == "not checked") {
			t.Errorf("%s: got %q, want %q", text, m.Inexact, want)
		}
	}
}

func TestEveryStateIsVisitedWithItsEnergy(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	linear := make([]float64, 9)
	var quadratic []core.Term
	for i := range linear {
		linear[i] = float64(random.IntN(19) - 9)
		for j := range i {
			quadratic = append(quadratic, core.Term{I: int32(j), J: int32(i), Bias: float64(random.IntN(7) - 3)})
		}
	}
	q := core.NewQUBO(0, linear, quadratic)
	seen := map[uint64]bool{}
	eachEnergy(q, func(state uint64, energy float64) {
		if seen[state] || energy != q.Energy(core.Bits{state}) {
			t.Fatalf("the state %b has the energy %g", state, energy)
		}
		seen[state] = true
	})
	if len(seen) != 1<<len(linear) {
		t.Errorf("%d states", len(seen))
	}
}

func TestTheDomainWallExampleIsSound(t *testing.T) {
	e := &encoder{program: program{words: []string{testkit.Python(t), "domain_wall.py"}, maxOutputMB: 1, memo: reads.NewMemo()}}
	if err := e.Prepare(core.Block{Dir: filepath.Join(testkit.Root(), "docs", "examples")}); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"triples", "capacity"} {
		p := testkit.Problem(t, name)
		m, err := e.EncodeContext(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		lowest := core.Bits{0}
		for state := range uint64(1) << len(m.QUBO.Linear) {
			if m.QUBO.Energy(core.Bits{state}) < m.QUBO.Energy(lowest) {
				lowest = core.Bits{state}
			}
		}
		value, feasible := testkit.Judge(p.Instance, m.Plan(lowest))
		optimum, _ := testkit.Optimum(p.Instance)
		if m.Inexact != "" || !feasible || value != optimum || m.QUBO.Energy(lowest) != -optimum {
			t.Errorf("%s: the lowest state is worth %g of %g, and the verdict is %q", name, value, optimum, m.Inexact)
		}
	}
}

func TestAProgramIsToldOnlyWhatItAsksFor(t *testing.T) {
	const echo = "import json, sys; r = json.load(sys.stdin); " +
		"print(json.dumps({'samples': ['1'], 'note': str([r.get(k) for k in ('name', 'dataset', 'repetition', 'qubo_hash')])}))"
	task := oneVariable()
	task.Run = core.RunID{Dataset: "d", Instance: "g004", Repetition: 2}
	for tell, want := range map[string]string{
		"":                  "[None, None, None, None]",
		"repetition name":   "['g004', None, 2, None]",
		"qubo_hash dataset": fmt.Sprintf("[None, 'd', None, '%s']", task.Model.QUBO.Hash()),
	} {
		s := prepared(t, core.Block{}, settings{words: []string{testkit.Python(t), "-c", echo}})
		s.tell = strings.Fields(tell)
		got := solved(t, s, task).Note
		if got != want || (s.RunKey(task.Run) == "") != (tell == "") {
			t.Errorf("told %q: got %s and the key %q", tell, got, s.RunKey(task.Run))
		}
	}
}

func TestOwnSecondsAndMetrics(t *testing.T) {
	result, err := decodeAnswer([]byte(`{"samples": ["1"], "seconds": 0.25, "metrics": {"steps": 12, "gap": 1e-3, "none": null}}`), 1, 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	want := []core.Table{{Name: "metrics", Columns: []string{"gap", "none", "steps"}, Rows: [][]string{{"1e-3", "", "12"}}}}
	if *result.Seconds != 0.25 || !cmp.Equal(result.Variants[0].Tables, want) {
		text, _ := json.Marshal(result)
		t.Errorf("got %s", text)
	}
	for extra, want := range map[string]string{
		`"seconds": -1`:              "must not be negative",
		`"seconds": "1"`:             `"seconds" must be a number`,
		`"metrics": [1]`:             "an object of numbers",
		`"metrics": {"a": "b"}`:      `metrics.a is "b", and must be a finite number`,
		`"metrics": {"a": NaN}`:      `metrics.a is NaN, and must be a finite number`,
		`"metrics": {"a b": 1}`:      "must be named with",
		`"metrics": {"1a": 1}`:       "must be named with",
		`"metrics": {"instance": 1}`: "has already",
	} {
		_, err := decodeAnswer([]byte(`{"samples": ["1"], `+extra+`}`), 1, 1<<20)
		wantError(t, err, want)
	}
}
