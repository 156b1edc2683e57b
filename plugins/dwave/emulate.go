package dwave

import (
	"context"
	"math/rand/v2"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/emulator"
	"smpprun/plugins/dwave/internal/hybrid"
)

// emulateAnnealer programs the emulator as often as the hardware would be.
func (s *solver) emulateAnnealer(ctx context.Context, task *core.Task) (*core.Result, error) {
	p, physical, err := s.place(ctx, task)
	if err != nil {
		return nil, err
	}
	p.Solver = "emulated " + s.processor.Name
	seeds := rand.New(rand.NewPCG(task.Seed, 0))
	for gauge, share := range s.readsPerGauge() {
		reversed := s.reversal(task.Seed, gauge, len(physical.Qubits))
		for _, reads := range s.emulatedLimits().split(share) {
			run := emulator.Run{
				Reads:        reads,
				Sweeps:       s.sweeps(),
				Schedule:     s.schedule,
				ControlError: s.controlError,
				Seed:         seeds.Uint64(),
				Threads:      task.Threads(),
			}
			samples, err := s.annealer().Sample(ctx, physical.Reversed(reversed), run)
			if err != nil {
				return nil, err
			}
			p.add(samples, reversed, s.chainBreak, task.Model.QUBO)
		}
	}
	return &core.Result{Variants: []core.Variant{variant([]*placement{p}, p.Solver)}}, nil
}

func (s *solver) emulateHybrid(ctx context.Context, task *core.Task) (*core.Result, error) {
	options := hybrid.Options{Rounds: s.rounds, ControlError: s.controlError, Seed: task.Seed, Threads: task.Threads()}
	sample, err := hybrid.Solve(ctx, task.Model.QUBO, s.annealer(), options)
	if err != nil {
		return nil, err
	}
	return &core.Result{Variants: []core.Variant{{Samples: core.Samples{sample}, Note: "emulated hybrid on " + s.processor.Name}}}, nil
}
