package sapi

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"smpprun/core"
)

// QP is a problem on a processor's qubits. Its arrays are little-endian
// float64s, which encoding/json writes in base64.
type QP struct {
	Format string  `json:"format"`
	Lin    []byte  `json:"lin"`
	Quad   []byte  `json:"quad"`
	Offset float64 `json:"offset"`
}

// unused is Python's NaN, which marks an inactive qubit. math.NaN has other bits.
const unused = 0x7FF8000000000000

// EncodeQP lays a QUBO out in the solver's order of qubits and couplers.
// Variable i is qubits[i], and those are ascending.
func EncodeQP(solver *Properties, qubits []int32, q *core.QUBO) (QP, error) {
	qp := QP{Format: "qp", Lin: []byte{}, Quad: []byte{}, Offset: q.Offset}
	finite := true
	placed := 0
	put := func(array *[]byte, bias float64) {
		finite = finite && !math.IsNaN(bias) && !math.IsInf(bias, 0)
		*array = binary.LittleEndian.AppendUint64(*array, math.Float64bits(bias))
	}
	for _, qubit := range solver.Qubits {
		i, active := slices.BinarySearch(qubits, qubit)
		if active {
			put(&qp.Lin, q.Linear[i])
			placed++
		} else {
			qp.Lin = binary.LittleEndian.AppendUint64(qp.Lin, unused)
		}
	}
	biases := make(map[[2]int32]float64, len(q.Quadratic))
	for _, t := range q.Quadratic {
		biases[[2]int32{qubits[t.I], qubits[t.J]}] = t.Bias
	}
	for _, c := range solver.Couplers {
		_, first := slices.BinarySearch(qubits, c[0])
		_, second := slices.BinarySearch(qubits, c[1])
		if first && second {
			pair := [2]int32{min(c[0], c[1]), max(c[0], c[1])}
			put(&qp.Quad, biases[pair])
			delete(biases, pair)
		}
	}
	switch {
	case placed != len(qubits) || len(biases) > 0:
		return QP{}, errors.New("the problem does not lie on the solver's working graph")
	case !finite:
		return QP{}, errors.New("a bias of the embedded problem overflows")
	}
	return qp, nil
}

// An Answer holds a solver's samples, and the seconds that it billed.
type Answer struct {
	Samples core.Samples
	Seconds float64
	// SetupSeconds is the part of those in which a processor was programmed.
	SetupSeconds float64
}

// DecodeQP reads a processor's answer, which must cover the ascending qubits
// and hold that many reads. Bit i of a sample is qubits[i]; a state that was
// read several times is repeated.
func DecodeQP(answer []byte, qubits []int32, reads int) (Answer, error) {
	var a struct {
		Format    string `json:"format"`
		Active    []byte `json:"active_variables"`
		Energies  []byte `json:"energies"`
		Counts    []byte `json:"num_occurrences"`
		Solutions []byte `json:"solutions"`
		Timing    struct {
			Access      float64 `json:"qpu_access_time"`
			Programming float64 `json:"qpu_programming_time"`
		} `json:"timing"`
	}
	if err := json.Unmarshal(answer, &a); err != nil {
		return Answer{}, err
	}
	rows := len(a.Energies) / 8
	stride := (len(a.Active)/4 + 7) / 8
	switch {
	case a.Format != "qp":
		return Answer{}, fmt.Errorf("its format is %q, not qp", a.Format)
	case len(a.Active)%4 != 0 || len(a.Energies)%8 != 0:
		return Answer{}, errors.New("an array ends within a number")
	case a.Counts != nil && len(a.Counts) != 4*rows:
		return Answer{}, fmt.Errorf("it has %d bytes of counts for %d rows", len(a.Counts), rows)
	case len(a.Solutions) != rows*stride:
		return Answer{}, fmt.Errorf("it has %d bytes of solutions for %d rows of %d", len(a.Solutions), rows, stride)
	}
	columns, err := qubitColumns(a.Active, qubits)
	if err != nil {
		return Answer{}, err
	}
	samples := make(core.Samples, 0, reads)
	for r := range rows {
		count := 1
		if a.Counts != nil {
			count = int(int32(binary.LittleEndian.Uint32(a.Counts[4*r:])))
		}
		if count < 0 || count > reads-len(samples) {
			return Answer{}, fmt.Errorf("its counts do not add up to the %d reads asked for", reads)
		}
		sample := core.NewBits(len(qubits))
		row := a.Solutions[r*stride:]
		for i, column := range columns {
			sample[i>>6] |= uint64(row[column/8]>>(7-column%8)&1) << (i & 63)
		}
		for range count {
			samples = append(samples, sample)
		}
	}
	if len(samples) != reads {
		return Answer{}, fmt.Errorf("it has %d of the %d reads asked for", len(samples), reads)
	}
	seconds := max(0, a.Timing.Access/1e6)
	return Answer{Samples: samples, Seconds: seconds, SetupSeconds: min(seconds, max(0, a.Timing.Programming/1e6))}, nil
}

// qubitColumns returns the place of each qubit among the active variables.
func qubitColumns(active []byte, qubits []int32) ([]int, error) {
	columns := slices.Repeat([]int{-1}, len(qubits))
	for column := range len(active) / 4 {
		qubit := int32(binary.LittleEndian.Uint32(active[4*column:]))
		i, ours := slices.BinarySearch(qubits, qubit)
		if !ours || columns[i] >= 0 {
			return nil, fmt.Errorf("it has qubit %d twice or unasked", qubit)
		}
		columns[i] = column
	}
	i := slices.Index(columns, -1)
	if i >= 0 {
		return nil, fmt.Errorf("it lacks qubit %d", qubits[i])
	}
	return columns, nil
}
