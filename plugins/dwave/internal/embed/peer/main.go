//go:build unix

// Peer is smpprun's side of experiments/peers/bench_embed.py. It answers each
// JSON request on standard input with an embedding and the CPU time it took.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"log"
	"os"
	"runtime"
	"syscall"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/embed"
	"smpprun/plugins/dwave/internal/topology"
)

type request struct {
	// File is a .spot file. It is reduced if Requests is positive.
	File     string
	Requests int
	Capacity bool

	Family   string
	Shape    []int
	Qubits   []int32
	Couplers [][2]int32
	Seed     uint64
}

type answer struct {
	Variables int
	Edges     [][2]int32
	// Chains is nil if there is no embedding.
	Chains  [][]int32
	Seconds float64
}

func main() {
	in := json.NewDecoder(os.Stdin)
	out := json.NewEncoder(os.Stdout)
	for {
		var r request
		err := in.Decode(&r)
		if errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			log.Fatal(err)
		}
		a, err := r.answer()
		if err == nil {
			err = out.Encode(a)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}

func (r request) answer() (a answer, err error) {
	q, err := r.qubo()
	if err != nil {
		return a, err
	}
	a.Variables = len(q.Linear)
	a.Edges = make([][2]int32, len(q.Quadratic))
	for i, t := range q.Quadratic {
		a.Edges[i] = [2]int32{t.I, t.J}
	}
	runtime.GC()
	// The peer too is timed from the list of couplers.
	began := cpuSeconds()
	g, err := topology.Working(r.Family, r.Shape, r.Qubits, r.Couplers)
	if err != nil {
		return a, err
	}
	a.Chains, err = embed.Find(context.Background(), a.Variables, a.Edges, g, r.Seed)
	a.Seconds = cpuSeconds() - began
	if errors.Is(err, embed.ErrNotFound) {
		return a, nil
	}
	return a, err
}

func (r request) qubo() (*core.QUBO, error) {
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
		in, err = core.Reduce(in, r.Requests, r.Capacity, 1)
		if err != nil {
			return nil, err
		}
	}
	p, err := in.Compile()
	if err != nil {
		return nil, err
	}
	m, err := new(core.Encoding).Encode(p)
	if err != nil {
		return nil, err
	}
	return m.QUBO, nil
}

func cpuSeconds() float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		log.Fatal(err)
	}
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}
