//go:build unix

// Command peerbench is smpprun's side of experiments/peers/bench_qaoa.py. It
// answers each JSON request on standard input with a line of JSON.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strconv"
	"syscall"
	"time"

	"smpprun/core"
	"smpprun/plugins/internal/simd"
	"smpprun/plugins/qaoa"
	"smpprun/plugins/qaoa/internal/cobyla"
)

type source struct {
	// File is an instance, which is reduced if Requests is set. Without a file,
	// one is generated whose QUBO is connected and has Qubits variables.
	File             string
	Requests, Qubits int
	Capacity         bool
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
	// Seconds is the CPU time of solving on one thread, with the vector path SIMD.
	Seconds float64
	SIMD    string
	Depths  []depth
}

type depth struct {
	Energy, AR  float64
	Evaluations int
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
		return out.Encode(reply{QUBO: m.QUBO, Components: m.QUBO.Components()})
	}
	solver, err := configure(r.Settings)
	if err := errors.Join(err, os.Setenv("SMPPRUN_SIMD", r.SIMD)); err != nil {
		return err
	}
	start := cpuTime()
	result, err := solver.Solve(context.Background(), &core.Task{Problem: m.Problem, Model: m, Seed: r.Seed})
	if err != nil {
		return err
	}
	answer := reply{Seconds: (cpuTime() - start).Seconds(), SIMD: simd.Best().String()}
	for _, v := range result.Variants {
		evaluations, err := strconv.Atoi(v.Tables[0].Rows[0][3])
		if err != nil {
			return err
		}
		answer.Depths = append(answer.Depths, depth{v.Exact.Energy, v.Exact.Value / float64(v.Exact.Top), evaluations})
	}
	return out.Encode(answer)
}

func configure(values map[string]json.RawMessage) (core.Solver, error) {
	solver, block := qaoa.Plugin().New(), core.Block{Given: map[string]bool{}}
	for _, setting := range solver.Settings() {
		value, given := values[setting.Name]
		if given {
			block.Given[setting.Name] = true
			if err := json.Unmarshal(value, setting.Value); err != nil {
				return nil, err
			}
		}
	}
	return solver, solver.Prepare(block)
}

func (r source) model() (*core.Model, error) {
	if r.File == "" {
		for seed := range 100_000 {
			m, err := encode(core.Generate(2+seed%r.Qubits, r.Capacity, uint64(seed)))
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
	return encode(in, err)
}

func encode(in *core.Instance, err error) (*core.Model, error) {
	if err != nil {
		return nil, err
	}
	p, err := in.Compile()
	if err != nil {
		return nil, err
	}
	return new(core.Encoding).Encode(p)
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		log.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
