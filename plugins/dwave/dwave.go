// Package dwave solves QUBOs on D-Wave's annealers and Leap's hybrid solver,
// or on an offline emulator of each.
//
// A job on an annealer first finds an embedding, in a cached step (step.go).
// The QUBO is then spread over the chains (placement.go) and sampled, either by
// the emulator (emulate.go) or on Leap (leap.go). On Leap, a ledger records
// each problem before it is sent, so that none is paid for twice (ledger.go).
package dwave

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/chains"
	"smpprun/plugins/dwave/internal/embed"
	"smpprun/plugins/dwave/internal/emulator"
	"smpprun/plugins/dwave/internal/sapi"
)

// Plugin returns the dwave block.
func Plugin() core.Plugin {
	shared := new(connection)
	return core.Plugin{
		Name:    "dwave",
		Doc:     "D-Wave's annealers and hybrid solver, on Leap or emulated",
		Version: 1,
		New:     func() core.Solver { return newSolver(shared) },
	}
}

var (
	_ core.Solver      = (*solver)(nil)
	_ core.Preflighter = (*solver)(nil)
	_ core.Stepper     = (*solver)(nil)
	_ core.Exporter    = (*solver)(nil)
	_ core.Warner      = (*solver)(nil)
)

type solver struct {
	// These are the block's settings, which settings.go describes.
	device           string
	backend          string
	graph            string
	solverName       string
	reads            int
	annealingTime    float64
	chainStrength    float64
	prefactor        float64
	transforms       int
	controlError     float64
	timeLimit        float64
	rounds           int
	resubmit         bool
	chainBreak       string
	parameters       any
	scheduleSetting  any
	embeddingSetting string

	// schedule is scheduleSetting as points, or nil.
	schedule emulator.Schedule
	// embeddingFile holds the chains that were read from embeddingPath, or nil.
	embeddingFile chains.File
	embeddingPath string
	// notEmulated names the parameters that the emulator leaves out.
	notEmulated []string

	// processor is the one that is emulated. On Leap, its published times give
	// the estimates.
	processor emulator.Device
	// annealer builds the emulator when it is first needed.
	annealer func() *emulator.Annealer
	// loadConfig says how to reach Leap. Tests point it at a loopback server.
	loadConfig func() (sapi.Config, error)
	connection *connection
	// leap is set by Preflight.
	leap *leap
}

func newSolver(shared *connection) *solver {
	s := &solver{
		backend:          leapBackend,
		reads:            defaultReads,
		prefactor:        chains.Prefactor,
		controlError:     defaultControlError,
		rounds:           defaultRounds,
		chainBreak:       chains.Majority,
		embeddingSetting: eachEmbedding,
		loadConfig:       sapi.LoadConfig,
		connection:       shared,
	}
	s.annealer = sync.OnceValue(func() *emulator.Annealer { return emulator.New(s.processor) })
	return s
}

func (s *solver) emulated() bool { return s.backend == emulatorBackend }

func (s *solver) hybrid() bool { return s.device == hybridDevice }

func (s *solver) Traits() core.Traits {
	if !s.emulated() {
		return core.Traits{Input: core.ReadsQUBO, Backend: core.Hardware}
	}
	// A new version of the embedding search gives other chains, and so retires
	// the emulator's results. Those that were paid for are kept.
	return core.Traits{Input: core.ReadsQUBO, Backend: core.Emulator, Fingerprint: fmt.Sprint("embed ", embed.Version)}
}

func (s *solver) Warnings() []string {
	if s.leap != nil {
		return s.leap.client.Deprecations()
	}
	if len(s.notEmulated) > 0 {
		return []string{"the emulator ignores the solver parameters " + strings.Join(s.notEmulated, ", ") + ", which act on Leap alone"}
	}
	return nil
}

func (s *solver) Solve(ctx context.Context, task *core.Task) (*core.Result, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	switch {
	case len(task.Model.QUBO.Linear) == 0:
		return s.emptyResult(), nil
	case s.emulated() && s.hybrid():
		return s.emulateHybrid(ctx, task)
	case s.emulated():
		return s.emulateAnnealer(ctx, task)
	case s.leap == nil:
		return nil, errNoPreflight
	case s.hybrid():
		return s.leapHybrid(ctx, task)
	}
	return s.leapAnnealer(ctx, task)
}

// emptyResult answers a QUBO without variables, for which nothing need be paid.
func (s *solver) emptyResult() *core.Result {
	samples := make(core.Samples, s.sampleCount())
	for i := range samples {
		samples[i] = core.NewBits(0)
	}
	return &core.Result{Variants: []core.Variant{{Samples: samples, Note: "no variables, so nothing was annealed"}}}
}

func (s *solver) sampleCount() int {
	if s.hybrid() {
		return 1
	}
	return s.reads
}
