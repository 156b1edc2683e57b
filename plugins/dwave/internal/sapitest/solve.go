package sapitest

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"smpprun/core"
)

// A processor's times, in microseconds.
const programming, delay, longestRun = 15000.0, 20.0, 1e6

func (s *Server) solve(solver *Solver, p *Problem) (object, error) {
	for name := range p.Params {
		_, known := solver.properties()["parameters"].(object)[name]
		if !known && !strings.HasPrefix(name, "x_") {
			return nil, fmt.Errorf("unknown parameter %s", name)
		}
	}
	u := s.upload(p.Data.Data)
	switch {
	case solver.Family != "" && p.Type == "qubo" && p.Data.Format == "qp":
		return solveQP(solver, p)
	case p.Type != solver.ProblemType || p.Data.Format != "ref" || u == nil || u.file == nil:
		return nil, errors.New("unsupported type, format or reference")
	case p.number("time_limit") < 3:
		return nil, errors.New("time_limit is missing or too small")
	default:
		return solveBQM(u.file, p.number("time_limit"))
	}
}

func pack(values any) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return data
}

func doubles(data []byte) []float64 {
	values := make([]float64, len(data)/8)
	_, _ = binary.Decode(data, binary.LittleEndian, values)
	return values
}

// QUBO returns a processor's problem on its active qubits, which come in the
// solver's order.
func (s *Solver) QUBO(p *Problem) (active []int32, q *core.QUBO, err error) {
	lin := doubles(p.Data.Lin)
	quad := doubles(p.Data.Quad)
	if len(lin) != len(s.Qubits) {
		return nil, nil, errors.New("lin has the wrong length")
	}
	var linear []float64
	index := map[int32]int32{}
	for i, bias := range lin {
		if !math.IsNaN(bias) {
			index[s.Qubits[i]] = int32(len(active))
			active = append(active, s.Qubits[i])
			linear = append(linear, bias)
		}
	}
	var terms []core.Term
	for _, c := range s.Couplers {
		i, first := index[c[0]]
		j, second := index[c[1]]
		if first && second {
			terms = append(terms, core.Term{I: i, J: j})
		}
	}
	if len(quad) != len(terms) {
		return nil, nil, errors.New("quad has the wrong length")
	}
	for k := range terms {
		terms[k].Bias = quad[k]
	}
	return active, core.NewQUBO(0, linear, terms), nil
}

// solveQP answers with a few random states, whose chains are broken, and gives
// the other reads to a low one.
func solveQP(solver *Solver, p *Problem) (object, error) {
	active, q, err := solver.QUBO(p)
	if err != nil {
		return nil, err
	}
	reads := int(cmp.Or(p.number("num_reads"), 1))
	annealing := cmp.Or(p.number("annealing_time"), 20)
	schedule, _ := p.Params["anneal_schedule"].([]any)
	if len(schedule) > 0 {
		annealing = schedule[len(schedule)-1].([]any)[0].(float64)
	}
	perRead := annealing + solver.Readout + delay + p.number("readout_thermalization")
	duration := programming + p.number("programming_thermalization") + float64(reads)*perRead
	if reads > solver.MaxReads || duration > longestRun {
		return nil, errors.New("the problem is beyond the solver's limits")
	}
	random := rand.New(rand.NewPCG(uint64(reads), 1))
	rows := min(reads, 5)
	counts := slices.Repeat([]int32{1}, rows)
	counts[0] += int32(reads - rows)
	var solutions []byte
	var energies []float64
	for r := range rows {
		state := anneal(q, random, max(0, 1-r)*300)
		row := make([]byte, (len(active)+7)/8)
		for i := range state.Ones() {
			row[i/8] |= 0x80 >> (i % 8)
		}
		solutions = append(solutions, row...)
		energies = append(energies, q.Energy(state))
	}
	return object{
		"format": "qp", "num_variables": slices.Max(solver.Qubits) + 1, "active_variables": pack(active), "energies": pack(energies),
		"num_occurrences": pack(counts), "solutions": solutions,
		"timing": object{"qpu_access_time": duration, "qpu_programming_time": programming},
	}, nil
}

// anneal returns a random state after that many Metropolis sweeps.
func anneal(q *core.QUBO, random *rand.Rand, sweeps int) core.Bits {
	state := core.NewBits(len(q.Linear))
	fields := slices.Clone(q.Linear)
	hot := 0.0
	neighbours := make([][]core.Term, len(fields))
	for _, t := range q.Quadratic {
		neighbours[t.I] = append(neighbours[t.I], t)
		neighbours[t.J] = append(neighbours[t.J], core.Term{J: t.I, Bias: t.Bias})
		hot = max(hot, math.Abs(t.Bias))
	}
	for sweep := range sweeps + 1 {
		temperature := hot * math.Pow(1e-4, float64(sweep)/float64(max(1, sweeps)))
		for i := range fields {
			sign := 1.0
			if state.Has(i) {
				sign = -1
			}
			if sweep == 0 && random.IntN(2) == 0 || sweep > 0 && sign*fields[i] < temperature*random.ExpFloat64() {
				state[i/64] ^= 1 << (i % 64)
				for _, t := range neighbours[i] {
					fields[t.J] += sign * t.Bias
				}
			}
		}
	}
	return state
}

func parseBQM(file []byte) (*core.QUBO, error) {
	var header struct {
		Shape     [2]int
		Vartype   string
		Variables bool
	}
	if len(file) < 14 || string(file[:10]) != "DIMODBQM\x02\x00" {
		return nil, errors.New("not a BQM file")
	}
	end := 14 + int(binary.LittleEndian.Uint32(file[10:]))
	if end > len(file) || json.Unmarshal(file[14:end], &header) != nil || header.Vartype != "BINARY" || header.Variables {
		return nil, errors.New("unsupported BQM header")
	}
	n := header.Shape[0]
	body := bytes.NewReader(file[end:])
	var offset float64
	records := make([]struct {
		Index int32
		Bias  float64
	}, n+2*header.Shape[1])
	if err := errors.Join(binary.Read(body, binary.LittleEndian, &offset), binary.Read(body, binary.LittleEndian, records)); err != nil {
		return nil, err
	}
	linear := make([]float64, n)
	terms := []core.Term{}
	next := len(records)
	for i := n - 1; i >= 0; i-- {
		for _, r := range records[n+int(records[i].Index) : next] {
			terms = append(terms, core.Term{I: int32(i), J: r.Index, Bias: r.Bias / 2})
		}
		linear[i] = records[i].Bias
		next = n + int(records[i].Index)
	}
	return core.NewQUBO(offset, linear, terms), nil
}

// solveBQM answers with one low state, its columns in reverse.
func solveBQM(file []byte, seconds float64) (object, error) {
	q, err := parseBQM(file)
	if err != nil {
		return nil, err
	}
	n := len(q.Linear)
	state := anneal(q, rand.New(rand.NewPCG(1, 1)), 300)
	labels := make([]int, n)
	row := make([]uint32, (n+31)/32)
	for column := range labels {
		labels[column] = n - 1 - column
		if state.Has(labels[column]) {
			row[column/32] |= 1 << (column % 32)
		}
	}
	array := func(data any, kind string, shape ...int) object {
		return object{"type": "array", "data": data, "data_type": kind, "shape": shape, "use_bytes": false}
	}
	return object{"format": "bq", "data": object{
		"type": "SampleSet", "version": object{"sampleset_schema": "3.2.0"}, "num_rows": 1, "num_variables": n,
		"variable_type": "BINARY", "variable_labels": labels, "sample_type": "int8", "sample_data": array([][]uint32{row}, "uint32", 1, len(row)),
		"vectors": object{"energy": array([]float64{q.Energy(state)}, "float64", 1), "num_occurrences": array([]int{1}, "int64", 1)},
		"info":    object{"run_time": seconds*1e6 + 900, "charge_time": seconds * 1e6, "qpu_access_time": 50000},
	}}, nil
}
