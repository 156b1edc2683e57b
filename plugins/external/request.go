package external

import (
	"encoding/json"
	"fmt"
	"strconv"

	"smpprun/core"
)

// protocol is raised when a request or an answer changes its meaning.
const protocol = 1

// A request holds only what the job's key covers: no request id or path, and no name unless asked.
type request struct {
	Protocol int    `json:"protocol"`
	Input    string `json:"input"`
	Seed     uint64 `json:"seed"`
	Options  any    `json:"options"`
	told
	QUBO     *qubo     `json:"qubo,omitempty"`
	Instance *instance `json:"instance,omitempty"`
}

type qubo struct {
	Variables int       `json:"variables"`
	Offset    float64   `json:"offset"`
	Linear    []float64 `json:"linear"`
	Quadratic terms     `json:"quadratic"`
}

// terms are written as [i, j, bias].
type terms []core.Term

func (ts terms) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 2+24*len(ts)), '[')
	for k, t := range ts {
		if k > 0 {
			text = append(text, ',')
		}
		text = append(text, '[')
		text = strconv.AppendInt(text, int64(t.I), 10)
		text = append(text, ',')
		text = strconv.AppendInt(text, int64(t.J), 10)
		text = append(text, ',')
		text = strconv.AppendFloat(text, t.Bias, 'f', -1, 64)
		text = append(text, ']')
	}
	return append(text, ']'), nil
}

type instance struct {
	Requests int        `json:"requests"`
	Choices  []choice   `json:"choices"`
	Pairs    [][2]int32 `json:"pairs"`
	Triples  [][3]int32 `json:"triples"`
	Capacity *float64   `json:"capacity"`
}

type choice struct {
	Request int         `json:"request"`
	Camera  core.Camera `json:"camera"`
	Weight  float64     `json:"weight"`
	Load    float64     `json:"load"`
}

func encodeRequest(task *core.Task, input string, options any, t told) ([]byte, error) {
	r := request{Protocol: protocol, Input: input, Seed: shortSeed(task.Seed), Options: options, told: t}
	if options == nil {
		r.Options = struct{}{}
	}
	if input == instanceInput {
		r.Instance = newInstance(task.Problem)
	} else {
		r.QUBO = newQUBO(task.Model.QUBO)
	}
	text, err := json.Marshal(r)
	if err != nil {
		return nil, fmt.Errorf("cannot write the program's request: %w", err)
	}
	return append(text, '\n'), nil
}

// shortSeed folds a seed into the 31 bits that Ocean's samplers and C's int take.
func shortSeed(seed uint64) uint64 { return (seed ^ seed>>31) & (1<<31 - 1) }

func newQUBO(q *core.QUBO) *qubo {
	linear := make([]float64, len(q.Linear))
	for i, bias := range q.Linear {
		linear[i] = plainZero(bias)
	}
	return &qubo{Variables: len(linear), Offset: plainZero(q.Offset), Linear: linear, Quadratic: q.Quadratic}
}

func newInstance(p *core.Problem) *instance {
	// The lists are copied so that an empty one is written as [] and not as null.
	in := &instance{
		Requests: len(p.Instance.Requests),
		Pairs:    append([][2]int32{}, p.Pairs...),
		Triples:  append([][3]int32{}, p.Triples...),
	}
	for i, r := range p.Instance.Requests {
		for _, o := range r.Options {
			in.Choices = append(in.Choices, choice{i, o.Camera, plainZero(r.Weight), plainZero(o.Load)})
		}
	}
	if p.Instance.HasCapacity {
		in.Capacity = new(plainZero(p.Instance.Capacity))
	}
	return in
}

// plainZero turns −0 into 0, as the hashes do.
func plainZero(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x
}
