package pipeline

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"sync"

	"smpprun/core"
	"smpprun/core/budget"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/dag"
)

// A scoring is a job's samples judged on one instance. Two instances with one
// QUBO share a job, but not its scorings.
type scoring struct {
	instance *Instance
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
		sameProblem := s.instance.Problem.Hash() == run.Instance.Problem.Hash()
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
		s = &scoring{instance: run.Instance, model: run.Model}
		j.scorings = append(j.scorings, s)
	}
	s.repair = s.repair || run.Solver.Repair
	return s
}

// inputs is the text whose hash is the key of the tallies. It names the samples
// by their entry's checksum, since hardware gives other samples for the same key.
func (s *scoring) inputs(solved *cache.Entry) string {
	text := fmt.Sprintf("score 1\nsamples %s\ninstance %s\n", solved.Checksum, s.instance.Problem.Hash())
	if s.model != nil {
		text += fmt.Sprintf("plans %s\n", s.model.planHash)
	}
	if s.repair {
		text += fmt.Sprintf("repair %d\n", core.RepairVersion)
	}
	return text
}

// worthCaching reports whether tallying would take longer than reading a file.
func (s *scoring) worthCaching(solved *cache.Solved) bool {
	manySamples := solved.Size() > 400
	mustRemake := s.instance.resident.outlined || s.model != nil && s.model.held == nil
	return manySamples || mustRemake || s.repair
}

// score tallies a job's samples, and keeps all of its result but them.
func (p *Plan) score(ctx context.Context, job *Job, solved *cache.Solved) error {
	// Memory is taken before a model is locked, since the job that has it may need that model.
	takeMemory := sync.OnceValue(func() error { return budget.Take(ctx, job.scoringMemory()) })
	model := func() (*core.Model, error) {
		if err := takeMemory(); err != nil {
			return nil, err
		}
		return job.Model.Get(unmetered(ctx))
	}
	if err := job.upgrade(solved.Result, model); err != nil {
		return err
	}
	job.keep(solved.Result)
	for _, s := range job.scorings {
		// An entry has a checksum only if it is in the cache.
		cached := solved.Checksum != "" && s.worthCaching(solved)
		if cached && p.recallTallies(s, solved.Entry, len(solved.Result.Variants)) {
			continue
		}
		if err := takeMemory(); err != nil {
			return err
		}
		if err := dag.Safely(func() error { return s.count(unmetered(ctx), solved) }); err != nil {
			return err
		}
		if cached {
			p.storeTallies(s, solved.Entry, job.Name())
		}
	}
	return nil
}

// recallTallies reads a scoring's tallies from the cache, and reports whether they were there.
func (p *Plan) recallTallies(s *scoring, solved *cache.Entry, variants int) bool {
	key := cache.KeyOf(s.inputs(solved))
	entry := p.recall(cache.Score, key, "Its scores will be recomputed from the samples")
	if entry == nil {
		return false
	}
	p.Cache.Touch(cache.Score, key)
	err := json.Unmarshal(entry.Payload, &s.tallies)
	return err == nil && len(s.tallies.Raw) == variants
}

// storeTallies ignores errors, since tallies can always be made again.
func (p *Plan) storeTallies(s *scoring, solved *cache.Entry, name string) {
	payload, err := json.Marshal(s.tallies)
	if err == nil {
		_ = p.Cache.Put(cache.Score, &cache.Entry{Inputs: s.inputs(solved), Name: name, Payload: payload})
	}
}

func (s *scoring) count(ctx context.Context, solved *cache.Solved) error {
	task, err := newTask(ctx, s.instance, s.model)
	if err != nil {
		return err
	}
	var counted tallies
	for i, variant := range solved.Result.Variants {
		counted.Raw = append(counted.Raw, core.CountEach(task.Problem, task.Model, variant.Exact, solved.Samples(i)))
		if s.repair {
			counted.Repaired = append(counted.Repaired, core.CountEach(task.Problem, nil, nil, repaired(task, solved.Samples(i))))
		}
	}
	if solved.Err() != nil {
		return solved.Err()
	}
	s.tallies = counted
	return nil
}

// repairBatchBytes bounds the samples that are repaired at once, and again their plans.
const repairBatchBytes = 4 << 20

// repaired goes through the repaired plans of samples. It works in batches, since
// each call of Repair first lists the problem's conflicts.
func repaired(task *core.Task, samples iter.Seq[core.Bits]) iter.Seq[core.Bits] {
	return func(yield func(core.Bits) bool) {
		var batch core.Samples
		flush := func() bool {
			for _, plan := range core.Repair(task.Problem, task.Model, batch) {
				if !yield(plan) {
					return false
				}
			}
			batch = nil
			return true
		}
		for sample := range samples {
			batch = append(batch, slices.Clone(sample))
			rowBytes := 32 + max(8*len(sample), len(task.Problem.Choices)/8)
			if len(batch)*rowBytes >= repairBatchBytes && !flush() {
				return
			}
		}
		flush()
	}
}

// upgrade lets the solver add what an earlier release did not record.
func (j *Job) upgrade(result *core.Result, model func() (*core.Model, error)) error {
	upgrader, upgrades := j.Solver.Solver.(core.Upgrader)
	if !upgrades {
		return nil
	}
	return dag.Safely(func() error { return upgrader.Upgrade(result, model) })
}
