package dwave

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/hybrid"
	"smpprun/plugins/dwave/internal/sapi"
)

// leapAnnealer collects the problems of earlier attempts, and submits the
// reads that are still missing. One problem is out at a time, so that a fault
// or an interruption stops the spending.
func (s *solver) leapAnnealer(ctx context.Context, task *core.Task) (*core.Result, error) {
	book, err := s.openLedger(task)
	if err != nil {
		return nil, err
	}
	missing := s.readsPerGauge()
	result := new(core.Result)
	receive := func(p *problem, data []byte) error {
		place := book.Placements[p.Placement]
		answer, err := sapi.DecodeQP(data, place.Chains.Qubits(), p.Reads)
		if err != nil {
			return err
		}
		place.add(answer.Samples, p.Reversed, s.chainBreak, task.Model.QUBO)
		missing[p.Gauge] -= p.Reads
		result.BilledSeconds += answer.Seconds
		result.BilledSetupSeconds += answer.SetupSeconds
		return nil
	}
	if err := book.Resume(ctx, receive); err != nil {
		return nil, err
	}
	if slices.Max(missing) > 0 {
		if err := s.submitReads(ctx, task, book, slices.Clone(missing), receive); err != nil {
			return nil, err
		}
	}
	var names []string
	for _, p := range book.Problems {
		names = append(names, p.Solver)
	}
	v := variant(book.Placements, strings.Join(slices.Compact(names), ", "))
	v.Tables = append(v.Tables, book.Table())
	result.Variants = []core.Variant{v}
	return result, nil
}

// submitReads pays for the reads that are missing under each gauge, on the
// solver's present graph.
func (s *solver) submitReads(ctx context.Context, task *core.Task, book *ledger, missing []int, receive receiver) error {
	place, physical, err := s.place(ctx, task)
	skip, skipped := errors.AsType[*core.SkipError](err)
	if skipped && len(book.Problems) > 0 {
		// A skip would be cached, and hide the paid reads for good.
		return fmt.Errorf("%s; the reads paid for so far are kept, and the next apply tries the rest again", skip.Reason)
	}
	if err != nil {
		return err
	}
	processor := s.leap.solver
	place.Solver = processor.Identity.Name
	place.GraphID = processor.Identity.Version.GraphID
	index := addPlacement(book, place)
	limits := s.leapLimits()
	for gauge, share := range missing {
		reversed := s.reversal(task.Seed, gauge, len(physical.Qubits))
		data, err := sapi.EncodeQP(&processor.Properties, physical.Qubits, physical.Reversed(reversed).QUBO())
		if err != nil {
			return err
		}
		for _, reads := range limits.split(max(0, share)) {
			job := sapi.Job{Type: "qubo", Data: data, Params: s.jobParameters("num_reads", reads)}
			entry := &problem{Placement: index, Gauge: gauge, Reads: reads, Reversed: reversed}
			if err := s.leap.submit(ctx, book, entry, job, receive); err != nil {
				return err
			}
		}
	}
	return nil
}

// leapHybrid collects the problem of an earlier attempt, or else uploads the
// QUBO and submits it.
func (s *solver) leapHybrid(ctx context.Context, task *core.Task) (*core.Result, error) {
	book, err := s.openLedger(task)
	if err != nil {
		return nil, err
	}
	q := task.Model.QUBO
	var result *core.Result
	receive := func(p *problem, data []byte) error {
		answer, err := sapi.DecodeBQ(data, len(q.Linear))
		if err != nil {
			return err
		}
		best := hybrid.Lowest(q, answer.Samples)
		v := core.Variant{Samples: core.Samples{best}, Note: p.Solver, Tables: []core.Table{book.Table()}}
		result = &core.Result{Variants: []core.Variant{v}, BilledSeconds: answer.Seconds}
		return nil
	}
	err = book.Resume(ctx, receive)
	if err != nil || result != nil {
		return result, err
	}
	seconds, err := s.hybridTime(q)
	if err != nil {
		return nil, err
	}
	uploaded, err := s.leap.client.Upload(ctx, sapi.EncodeBQM(q))
	if err != nil {
		return nil, err
	}
	job := sapi.Job{Type: "bqm", Data: uploaded, Params: s.jobParameters("time_limit", seconds)}
	err = s.leap.submit(ctx, book, &problem{}, job, receive)
	return result, err
}

// hybridTime returns the time limit, if the solver takes the QUBO. Before Preflight
// it goes by the published limits.
func (s *solver) hybridTime(q *core.QUBO) (float64, error) {
	variables := len(q.Linear)
	if s.leap == nil {
		return cmp.Or(s.timeLimit, sapi.TimeLimit(publishedTimeLimits, variables)), nil
	}
	name := s.leap.solver.Identity.Name
	p := &s.leap.solver.Properties
	biases := variables + len(q.Quadratic)
	least := sapi.TimeLimit(p.MinimumTimeLimit, variables)
	most := 3600 * p.MaximumHours
	seconds := cmp.Or(s.timeLimit, least)
	switch {
	case p.MaximumVariables > 0 && float64(variables) > p.MaximumVariables:
		return 0, core.Skip("%d variables, and %s takes %.0f", variables, name, p.MaximumVariables)
	case p.MaximumBiases > 0 && float64(biases) > p.MaximumBiases:
		return 0, core.Skip("%d biases, and %s takes %.0f", biases, name, p.MaximumBiases)
	case seconds <= 0:
		return 0, fmt.Errorf("%s states no default time; set time_limit", name)
	case seconds < least:
		return 0, fmt.Errorf("time_limit must be at least %v seconds for %d variables on %s", least, variables, name)
	case most > 0 && seconds > most:
		return 0, fmt.Errorf("time_limit must be at most %v seconds on %s", most, name)
	}
	return seconds, nil
}
