//go:build unix

// Command peerbench is smpprun's side of bench_qaoa.py and bench_gates.py in
// experiments/peers. It answers each JSON request on standard input with a line
// of JSON.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strconv"
	"syscall"
	"time"

	"smpprun/core"
	"smpprun/plugins/internal/simd"
	"smpprun/plugins/qaoa"
	"smpprun/plugins/qaoa/internal/cobyla"
	"smpprun/plugins/qaoa/internal/mps"
)

type source struct {
	// File is an instance, which is reduced if Requests is set. Without a file,
	// one is generated whose QUBO is connected and has Qubits variables.
	File             string
	Requests, Qubits int
	Capacity         bool
	// Lean asks for that encoding of a file in place of the paper's.
	Lean bool
}

type request struct {
	source
	// Settings are those of a qaoa block. Without any, only the model is described.
	Settings map[string]json.RawMessage
	Seed     uint64
	SIMD     string
	// Start asks for COBYLA alone. It writes each point to try, and reads its value.
	Start []float64
}

type reply struct {
	QUBO       *core.QUBO
	Components [][]int32
	// Chain is the order in which a matrix product state would take all variables.
	Chain []int32
	// Seconds is the CPU time of solving on one thread, with the vector path SIMD.
	Seconds float64
	SIMD    string
	Depths  []depth
}

type depth struct {
	Energy, AR    float64
	Evaluations   int
	Fidelity      *float64
	Gammas, Betas []float64
}

func main() {
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	models := map[source]*core.Model{}
	for {
		var r request
		err := in.Decode(&r)
		if errors.Is(err, io.EOF) {
			return
		}
		if err == nil && r.Start != nil {
			err = minimize(r.Start, in, out)
		} else if err == nil {
			err = r.answer(models, out)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}

func minimize(start []float64, in *json.Decoder, out *json.Encoder) error {
	result, err := cobyla.Minimize(func(x []float64) (value float64, err error) {
		if err := out.Encode(x); err != nil {
			return 0, err
		}
		err = in.Decode(&value)
		return value, err
	}, start, cobyla.Settings{FirstStep: 1, LastStep: 1e-6, MaxEvaluations: 1000})
	return errors.Join(err, out.Encode(result))
}

func (r *request) answer(models map[source]*core.Model, out *json.Encoder) (err error) {
	if models[r.source] == nil {
		models[r.source], err = r.model()
		if err != nil {
			return err
		}
	}
	m := models[r.source]
	if r.Settings == nil {
		return out.Encode(reply{QUBO: m.QUBO, Components: m.QUBO.Components(), Chain: chain(m.QUBO)})
	}
	solver := qaoa.Plugin().New()
	if err := errors.Join(configure(solver, r.Settings), os.Setenv("SMPPRUN_SIMD", r.SIMD)); err != nil {
		return err
	}
	start := cpuTime()
	result, err := solver.Solve(context.Background(), &core.Task{Problem: m.Problem, Model: m, Seed: r.Seed})
	if err != nil {
		return err
	}
	answer := reply{Seconds: (cpuTime() - start).Seconds(), SIMD: simd.Best().String()}
	for _, v := range result.Variants {
		d, err := describe(v)
		if err != nil {
			return err
		}
		answer.Depths = append(answer.Depths, d)
	}
	return out.Encode(answer)
}

func describe(v core.Variant) (depth, error) {
	d := depth{Fidelity: v.Fidelity}
	if v.Exact != nil {
		d.Energy = v.Exact.Energy
		d.AR = v.Exact.Value / float64(v.Exact.Top)
	}
	for _, row := range v.Tables[0].Rows {
		gamma, errGamma := strconv.ParseFloat(row[1], 64)
		beta, errBeta := strconv.ParseFloat(row[2], 64)
		evaluations, err := strconv.Atoi(row[3])
		if err := errors.Join(errGamma, errBeta, err); err != nil {
			return depth{}, err
		}
		d.Gammas = append(d.Gammas, gamma)
		d.Betas = append(d.Betas, beta)
		d.Evaluations = evaluations
	}
	return d, nil
}

// chain puts the connected parts one after another, each in smpprun's order.
func chain(q *core.QUBO) []int32 {
	var order []int32
	for _, variables := range q.Components() {
		var terms []core.Term
		for _, t := range q.Quadratic {
			i, within := slices.BinarySearch(variables, t.I)
			j, _ := slices.BinarySearch(variables, t.J)
			if within {
				terms = append(terms, core.Term{I: int32(i), J: int32(j), Bias: t.Bias})
			}
		}
		for _, qubit := range mps.NewX(make([]float64, len(variables)), terms).Order() {
			order = append(order, variables[qubit])
		}
	}
	return order
}

func configure(c core.Configurable, values map[string]json.RawMessage) error {
	block := core.Block{Given: map[string]bool{}}
	for _, setting := range c.Settings() {
		value, given := values[setting.Name]
		if given {
			block.Given[setting.Name] = true
			if err := json.Unmarshal(value, setting.Value); err != nil {
				return err
			}
		}
	}
	// A name that is passed over would have the default measured in its place.
	for name := range values {
		if !block.Given[name] {
			return fmt.Errorf("there is no setting %q", name)
		}
	}
	return c.Prepare(block)
}

func (r source) model() (*core.Model, error) {
	if r.File == "" {
		for seed := range 100_000 {
			m, err := r.encode(core.Generate(2+seed%r.Qubits, r.Capacity, uint64(seed)))
			if err != nil || len(m.QUBO.Linear) == r.Qubits && len(m.QUBO.Components()) == 1 {
				return m, err
			}
		}
		return nil, fmt.Errorf("found no connected instance of %d qubits", r.Qubits)
	}
	data, err := os.ReadFile(r.File)
	if err != nil {
		return nil, err
	}
	in, _, err := core.ParseSpot(r.File, data)
	if err != nil {
		return nil, err
	}
	in, _ = in.InUnits()
	if r.Requests > 0 {
		in, err = core.Reduce(in, r.Requests, r.Capacity, 0)
	}
	return r.encode(in, err)
}

func (r source) encode(in *core.Instance, err error) (*core.Model, error) {
	if err != nil {
		return nil, err
	}
	p, err := in.Compile()
	if err != nil {
		return nil, err
	}
	encoding := new(core.Encoding)
	if r.Lean {
		if err := configure(encoding, map[string]json.RawMessage{"preset": []byte(`"lean"`)}); err != nil {
			return nil, err
		}
	}
	return encoding.Encode(p)
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		log.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
