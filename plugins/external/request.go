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

func encodeRequest(task *core.Task, input string, options any, t told) ([]byte, error) {
	r := request{Protocol: protocol, Input: input, Seed: shortSeed(task.Seed), Options: options, told: t}
	if options == nil {
		r.Options = struct{}{}
	}
	if input == instanceInput {
		var err error
		r.Instance, err = newInstance(task.Problem)
		if err != nil {
			return nil, err
		}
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

// plainZero turns −0 into 0, as the hashes do.
func plainZero(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x
}
