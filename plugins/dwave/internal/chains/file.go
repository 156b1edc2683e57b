package chains

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/topology"
)

// A File holds chains by the number of their variable. It is what Python's
// json.dump makes of minorminer's answer: {"0": [qubit, …], "1": […], …}.
type File map[int][]int32

var errNotAnEmbedding = errors.New(`expected an object of plain JSON, with nothing before it, as in {"0": [30], "1": [45, 2940]}`)

// ParseFile reads an embedding. Each chain comes out ascending.
func ParseFile(data []byte) (File, error) {
	text, _, err := core.DecodeText(data)
	if err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	file, err := parseChains(decoder)
	if err != nil {
		line := 1 + bytes.Count(text[:decoder.InputOffset()], []byte("\n"))
		return nil, fmt.Errorf("line %d: %w", line, err)
	}
	if len(file) == 0 {
		return nil, errors.New("it has no chains, which is what minorminer returns when it finds no embedding")
	}
	return file, nil
}

// parseChains reads token by token, because a map would hide a variable that is given twice.
func parseChains(decoder *json.Decoder) (File, error) {
	opening, err := decoder.Token()
	if err != nil || opening != json.Delim('{') {
		return nil, errNotAnEmbedding
	}
	file := File{}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return nil, fmt.Errorf("it is not JSON: %w", err)
		}
		label, _ := key.(string)
		variable, err := strconv.Atoi(label)
		if err != nil || variable < 0 {
			return nil, fmt.Errorf("the label %.40q is not a variable's number; number them from 0, as the exported qubo.json does", label)
		}
		if file[variable] != nil {
			return nil, fmt.Errorf("variable %d has two chains", variable)
		}
		file[variable], err = parseChain(decoder)
		if err != nil {
			return nil, fmt.Errorf("the chain of variable %d is not a list of qubits by their linear indices: %w", variable, err)
		}
	}
	_, unclosed := decoder.Token()
	_, end := decoder.Token()
	if unclosed != nil || !errors.Is(end, io.EOF) {
		return nil, errors.New("it is cut off, or more follows the embedding")
	}
	return file, nil
}

// parseChain also takes a qubit written as 30.0, as it is after passing through NumPy's floats.
func parseChain(decoder *json.Decoder) ([]int32, error) {
	var value any
	if err := decoder.Decode(&value); err != nil {
		return nil, err
	}
	wrong := func(value any) error {
		text, _ := json.Marshal(value)
		return fmt.Errorf("found %.40s", text)
	}
	qubits, _ := value.([]any)
	if len(qubits) == 0 {
		return nil, wrong(value)
	}
	chain := make([]int32, len(qubits))
	for i, qubit := range qubits {
		index, isNumber := qubit.(float64)
		if !isNumber || index < 0 || index > math.MaxInt32 || index != math.Trunc(index) {
			return nil, wrong(qubit)
		}
		chain[i] = int32(index)
	}
	slices.Sort(chain)
	return chain, nil
}

// Covers returns an error unless the file has a chain for each of q's variables
// that interacts, and none for a variable that q lacks.
func (f File) Covers(q *core.QUBO) error {
	highest := 0
	for variable := range f {
		highest = max(highest, variable)
	}
	if highest >= len(q.Linear) {
		return fmt.Errorf("it has a chain for variable %d, but the QUBO's are 0 to %d", highest, len(q.Linear)-1)
	}
	for _, t := range q.Quadratic {
		for _, variable := range []int32{t.I, t.J} {
			if f[int(variable)] == nil {
				return fmt.Errorf("it has no chain for variable %d of the QUBO's %d", variable, len(q.Linear))
			}
		}
	}
	return nil
}

// Embedding returns the chains of that many variables. minorminer leaves out a
// variable that is in none of the edges it was given, so each that is missing
// gets the lowest qubit of g that is free, while any is.
func (f File) Embedding(variables int, g *topology.Graph) Embedding {
	used := map[int32]bool{}
	for _, chain := range f {
		for _, qubit := range chain {
			used[qubit] = true
		}
	}
	free := slices.DeleteFunc(slices.Clone(g.Qubits), func(qubit int32) bool { return used[qubit] })
	embedding := make(Embedding, variables)
	for v := range embedding {
		embedding[v] = f[v]
		if f[v] == nil && len(free) > 0 {
			embedding[v] = []int32{free[0]}
			free = free[1:]
		}
	}
	return embedding
}

// JSON returns the embedding as a [File], with a line for each variable.
func (e Embedding) JSON() []byte {
	text := []byte("{")
	for v, chain := range e {
		if v > 0 {
			text = append(text, ',')
		}
		qubits, _ := json.Marshal(chain)
		text = fmt.Appendf(text, "\n  \"%d\": %s", v, qubits)
	}
	return append(text, "\n}\n"...)
}
