package pipeline

import (
	"context"
	"encoding/json"
	"fmt"
	"sync"

	"smpprun/core"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/dag"
)

// A scoring is a job's samples judged on one instance. Two instances with one
// QUBO share a job, but not its scorings.
type scoring struct {
	problem *core.Problem
	// model is nil if the samples are plans.
	model   *Model
	repair  bool
	tallies tallies
}

// tallies has one tally for each variant, before and after repair. Repaired is
// empty without repair.
type tallies struct {
	Raw      []core.Tally `json:"raw"`
	Repaired []core.Tally `json:"repaired,omitempty"`
}

// findScoring returns the job's scoring on a run's instance and model, or nil.
func (j *Job) findScoring(run *Run) *scoring {
	for _, s := range j.scorings {
		sameProblem := s.problem.Hash() == run.Instance.Problem.Hash()
		samePlans := s.model == nil || s.model.planHash == run.Model.planHash
		if sameProblem && samePlans {
			return s
		}
	}
	return nil
}

// scoringFor returns the scoring that a run needs, which it adds if need be.
func (j *Job) scoringFor(run *Run) *scoring {
	s := j.findScoring(run)
	if s == nil {
		s = &scoring{problem: run.Instance.Problem, model: run.Model}
		j.scorings = append(j.scorings, s)
	}
	s.repair = s.repair || run.Solver.Repair
	return s
}

// inputs is the text whose hash is the key of the tallies. It names the samples
// by their entry's checksum, since hardware gives other samples for the same key.
func (s *scoring) inputs(solved *cache.Entry) string {
	text := fmt.Sprintf("score 1\nsamples %s\ninstance %s\n", solved.Checksum, s.problem.Hash())
	if s.model != nil {
		text += fmt.Sprintf("plans %s\n", s.model.planHash)
	}
	if s.repair {
		text += fmt.Sprintf("repair %d\n", core.RepairVersion)
	}
	return text
}

// worthCaching reports whether tallying would take longer than reading a file.
func (s *scoring) worthCaching(solved *cache.Entry) bool {
	manySamples := len(solved.Payload) > 400
	mustEncode := s.model != nil && s.model.held == nil
	return manySamples || mustEncode || s.repair
}

// score tallies a job's samples, and keeps all of its result but them.
func (p *Plan) score(ctx context.Context, job *Job, solved *cache.Entry) error {
	summary, err := cache.DecodeResult(solved.Payload, job.width(), false)
	if err != nil {
		return err
	}
	job.keep(summary)
	// The samples are unpacked only if some tallies are not cached.
	withSamples := sync.OnceValues(func() (*core.Result, error) {
		return cache.DecodeResult(solved.Payload, job.width(), true)
	})
	for _, s := range job.scorings {
		// An entry has a checksum only if it is in the cache.
		cached := solved.Checksum != "" && s.worthCaching(solved)
		if cached && p.recallTallies(s, solved, len(summary.Variants)) {
			continue
		}
		result, err := withSamples()
		if err != nil {
			return err
		}
		if err := dag.Safely(func() error { return s.count(ctx, result) }); err != nil {
			return err
		}
		if cached {
			p.storeTallies(s, solved, job.Name())
		}
	}
	return nil
}

// recallTallies reads a scoring's tallies from the cache, and reports whether they were there.
func (p *Plan) recallTallies(s *scoring, solved *cache.Entry, variants int) bool {
	key := cache.KeyOf(s.inputs(solved))
	entry, err := p.Cache.Get(cache.Score, key)
	if err != nil {
		p.faults.Warn(fmt.Errorf("%w. Its scores will be recomputed from the samples", err))
	}
	if entry == nil {
		return false
	}
	p.Cache.Touch(cache.Score, key)
	err = json.Unmarshal(entry.Payload, &s.tallies)
	return err == nil && len(s.tallies.Raw) == variants
}

// storeTallies ignores errors, since tallies can always be made again.
func (p *Plan) storeTallies(s *scoring, solved *cache.Entry, name string) {
	payload, err := json.Marshal(s.tallies)
	if err == nil {
		_ = p.Cache.Put(cache.Score, &cache.Entry{Inputs: s.inputs(solved), Name: name, Payload: payload})
	}
}

func (s *scoring) count(ctx context.Context, result *core.Result) error {
	model, err := s.model.Get(ctx)
	if err != nil {
		return err
	}
	s.tallies = tallies{}
	for _, variant := range result.Variants {
		s.tallies.Raw = append(s.tallies.Raw, core.Count(s.problem, model, variant))
		if s.repair {
			plans := core.Variant{Samples: core.Repair(s.problem, model, variant.Samples)}
			s.tallies.Repaired = append(s.tallies.Repaired, core.Count(s.problem, nil, plans))
		}
	}
	return nil
}
