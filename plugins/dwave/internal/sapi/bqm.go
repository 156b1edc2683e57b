package sapi

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"smpprun/core"
)

// EncodeBQM returns a QUBO as dimod's file of a binary quadratic model, version 2.
func EncodeBQM(q *core.QUBO) []byte {
	const magic = "DIMODBQM\x02\x00"
	header := fmt.Sprintf(`{"dtype": "float64", "itype": "int32", "ntype": "int32", "shape": [%d, %d], `+
		`"type": "BinaryQuadraticModel", "variables": false, "vartype": "BINARY"}`+"\n", len(q.Linear), len(q.Quadratic))
	// Spaces pad the magic, the header's 4-byte length and the header to a multiple of 64 bytes.
	used := len(magic) + 4 + len(header)
	header += strings.Repeat(" ", (64-used%64)%64)
	le := binary.LittleEndian
	file := append(le.AppendUint32([]byte(magic), uint32(len(header))), header...)
	file = le.AppendUint64(file, math.Float64bits(q.Offset))

	// After the offset come records of an int32 and a float64: for each variable
	// the start of its neighbours and its bias, then all the neighbours.
	const record = 12
	n := len(q.Linear)
	start := len(file)
	file = append(file, make([]byte, record*(n+2*len(q.Quadratic)))...)
	put := func(at int, index int32, bias float64) {
		le.PutUint32(file[start+record*at:], uint32(index))
		le.PutUint64(file[start+record*at+4:], math.Float64bits(bias))
	}
	next := make([]int, n+1)
	for _, t := range q.Quadratic {
		next[t.I+1]++
		next[t.J+1]++
	}
	for i, bias := range q.Linear {
		next[i+1] += next[i]
		put(i, int32(next[i]), bias)
	}
	// The terms' order leaves every variable's neighbours ascending.
	for _, t := range q.Quadratic {
		put(n+next[t.I], t.J, t.Bias)
		put(n+next[t.J], t.I, t.Bias)
		next[t.I]++
		next[t.J]++
	}
	return file
}

// A sampleSet is dimod's, as it serialises itself.
type sampleSet struct {
	Rows    int    `json:"num_rows"`
	Vartype string `json:"variable_type"`
	// Pointers tell a null from a zero.
	Labels []*int `json:"variable_labels"`
	Packed *bool  `json:"sample_packed"`
	Matrix struct {
		Data [][]*float64 `json:"data"`
	} `json:"sample_data"`
	Info struct {
		Charged float64 `json:"charge_time"`
		Run     float64 `json:"run_time"`
	} `json:"info"`
}

// DecodeBQ reads a hybrid solver's answer to a QUBO of that many variables. It
// returns one sample for each row, and there is at least one.
func DecodeBQ(answer []byte, variables int) (Answer, error) {
	var a struct {
		Format string    `json:"format"`
		Data   sampleSet `json:"data"`
	}
	if err := json.Unmarshal(answer, &a); err != nil {
		return Answer{}, err
	}
	set := &a.Data
	rows := len(set.Matrix.Data)
	switch {
	case a.Format != "bq":
		return Answer{}, fmt.Errorf("its format is %q, not bq", a.Format)
	case set.Vartype != "BINARY" && set.Vartype != "SPIN":
		return Answer{}, fmt.Errorf("its variables are of the type %q", set.Vartype)
	case rows == 0 || rows != set.Rows:
		return Answer{}, fmt.Errorf("it has %d samples, and claims %d", rows, set.Rows)
	case len(set.Labels) != variables:
		return Answer{}, fmt.Errorf("it has %d of %d variables", len(set.Labels), variables)
	}
	seen := core.NewBits(variables)
	for _, label := range set.Labels {
		if label == nil || *label < 0 || *label >= variables || seen.Has(*label) {
			return Answer{}, errors.New("its labels are not those of the problem's variables")
		}
		seen.Set(*label)
	}
	result := Answer{Seconds: max(0, set.Info.Charged/1e6)}
	if result.Seconds == 0 {
		result.Seconds = max(0, set.Info.Run/1e6)
	}
	for _, row := range set.Matrix.Data {
		sample, err := set.sample(row)
		if err != nil {
			return Answer{}, err
		}
		result.Samples = append(result.Samples, sample)
	}
	return result, nil
}

// sample reads a row of plain values, or of 32-bit words with the first column lowest.
func (set *sampleSet) sample(row []*float64) (core.Bits, error) {
	packed := set.Packed == nil || *set.Packed
	width := len(set.Labels)
	if packed {
		width = (width + 31) / 32
	}
	if len(row) != width || slices.Contains(row, nil) {
		return nil, fmt.Errorf("a sample is not a row of %d numbers", width)
	}
	low := 0.0
	if set.Vartype == "SPIN" {
		low = -1
	}
	sample := core.NewBits(len(set.Labels))
	for column, label := range set.Labels {
		var value float64
		var valid, one bool
		if packed {
			value = *row[column/32]
			valid = value >= 0 && value <= math.MaxUint32 && value == math.Trunc(value)
			one = valid && uint32(value)>>(column%32)&1 == 1
		} else {
			value = *row[column]
			valid = value == 1 || value == low
			one = value == 1
		}
		if !valid {
			return nil, fmt.Errorf("a sample holds the value %v", value)
		}
		if one {
			sample.Set(*label)
		}
	}
	return sample, nil
}
