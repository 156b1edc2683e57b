//go:build unix

// Classic serves bench_classic.py. It prints the paper's QUBO of the .spot file
// that it is given, and then answers each line of JSON: it runs a solver on one
// thread, or takes a peer's samples, and scores them.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"log"
	"os"
	"syscall"

	"smpprun/core"
	"smpprun/plugins/anneal"
	"smpprun/plugins/tabu"
)

type request struct {
	Solver   string
	Settings map[string]int
	Seed     uint64
	// Samples list the variables that are 1.
	Samples [][]int
}

type reply struct {
	Seconds  float64   `json:"seconds"`
	Values   []float64 `json:"values"`
	Energies []float64 `json:"energies"`
}

func main() {
	in, _, err := core.ParseSpot(os.Args[1], must(os.ReadFile(os.Args[1])))
	check(err)
	in, _ = in.InUnits()
	model := must(new(core.Encoding).Encode(must(in.Compile())))
	must(os.Stdout.Write(must(model.Export())["qubo.json"]))
	requests := json.NewDecoder(os.Stdin)
	for {
		var r request
		err := requests.Decode(&r)
		if errors.Is(err, io.EOF) {
			return
		}
		check(err)
		start := cpuSeconds()
		samples := r.samples(model)
		answer := reply{Seconds: cpuSeconds() - start}
		for _, sample := range samples {
			value, _, _ := model.Problem.Evaluate(model.Plan(sample))
			answer.Values = append(answer.Values, model.Problem.Value(value))
			answer.Energies = append(answer.Energies, model.QUBO.Energy(sample))
		}
		check(json.NewEncoder(os.Stdout).Encode(answer))
	}
}

func (r request) samples(model *core.Model) (samples core.Samples) {
	if r.Solver == "" {
		for k, ones := range r.Samples {
			samples = append(samples, core.NewBits(len(model.QUBO.Linear)))
			for _, i := range ones {
				samples[k].Set(i)
			}
		}
		return samples
	}
	solver := map[string]core.Plugin{"anneal": anneal.Plugin(), "tabu": tabu.Plugin()}[r.Solver].New()
	block := core.Block{Given: map[string]bool{}}
	for _, setting := range solver.Settings() {
		value, given := r.Settings[setting.Name]
		if given {
			block.Given[setting.Name] = true
			*setting.Value.(*int) = value
		}
	}
	// A name that is passed over would have the default measured in its place.
	if len(block.Given) < len(r.Settings) {
		log.Fatalf("%s lacks one of the settings %v", r.Solver, r.Settings)
	}
	check(solver.Prepare(block))
	task := &core.Task{Problem: model.Problem, Model: model, Seed: r.Seed}
	return must(solver.Solve(context.Background(), task)).Variants[0].Samples
}

func cpuSeconds() float64 {
	var usage syscall.Rusage
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
