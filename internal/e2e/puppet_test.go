package e2e

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"smpprun/core"
)

// A puppet is a solver that misbehaves on demand. Files in the study's folder
// direct it, so that its key stays the same: while "gate" exists, a puppet with
// act = "wait" waits. It notes each start as starts/SEED.PID.
type puppet struct {
	act     string
	paid    bool
	memory  int64
	seconds float64
	dir     string
}

func puppetPlugin() core.Plugin {
	version, _ := strconv.Atoi(os.Getenv("PUPPET_VERSION"))
	return core.Plugin{Name: "puppet", Doc: "misbehaves on demand", Version: version, New: func() core.Solver { return &puppet{} }}
}

func (p *puppet) Settings() []core.Setting {
	return []core.Setting{
		{Name: "act", Value: &p.act}, {Name: "paid", Value: &p.paid},
		{Name: "memory", Value: &p.memory, Unkeyed: true}, {Name: "seconds", Value: &p.seconds, Unkeyed: true},
	}
}

func (p *puppet) Prepare(block core.Block) error {
	p.dir = block.Dir
	return nil
}

func (p *puppet) Traits() core.Traits {
	if p.paid {
		return core.Traits{Backend: core.Hardware}
	}
	return core.Traits{Backend: core.Classical}
}

func (p *puppet) Estimate(*core.Task) (core.Estimate, error) {
	return core.Estimate{Seconds: p.seconds, Memory: p.memory, PaidProblems: 1, PaidSeconds: 0.5}, nil
}

func (p *puppet) gateIsShut() bool {
	_, err := os.Stat(filepath.Join(p.dir, "gate"))
	return err == nil
}

func (p *puppet) Solve(ctx context.Context, task *core.Task) (*core.Result, error) {
	_ = os.Mkdir(filepath.Join(p.dir, "starts"), 0o777)
	_ = os.WriteFile(filepath.Join(p.dir, "starts", fmt.Sprintf("%d.%d", task.Seed, os.Getpid())), []byte(os.Getenv("SLURM_JOB_ID")), 0o666)
	sample := core.NewBits(len(task.Model.QUBO.Linear))
	switch p.act {
	case "fail":
		return nil, errors.New("the puppet's strings broke")
	case "panic":
		panic("the puppet panicked")
	case "die":
		os.Exit(9)
	case "flood":
		return flood(len(sample), p.memory), nil
	case "short":
		sample = nil
	case "wait", "deaf":
		for p.gateIsShut() {
			time.Sleep(10 * time.Millisecond)
			if ctx.Err() != nil && p.act == "wait" {
				return nil, fmt.Errorf("%w; the gate was shut", ctx.Err())
			}
		}
	}
	version := puppetPlugin().Version
	if version > 0 {
		sample.Set(version)
	}
	return &core.Result{Variants: []core.Variant{{Samples: core.Samples{sample}}}, BilledSeconds: 0.25}, nil
}

// flood returns empty samples of so many words that fill nine tenths of the memory.
func flood(words int, memory int64) *core.Result {
	samples := make(core.Samples, memory*9/10/int64(24+8*words))
	for i := range samples {
		samples[i] = make(core.Bits, words)
	}
	return &core.Result{Variants: []core.Variant{{Samples: samples}}}
}
