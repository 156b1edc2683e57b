package pipeline

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"smpprun/core"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/study"
)

// An order describes a job to a worker on another host. It does not refer to
// the study or its data files, which may be edited while the job is queued.
type order struct {
	Plugin   string        `json:"plugin"`
	Solver   study.Recipe  `json:"solver"`
	Encoding *study.Recipe `json:"encoding,omitempty"`
	Seed     uint64        `json:"seed"`
	Timeout  time.Duration `json:"timeout,omitempty"`
	// Answer names the file with an outside encoder's answer, in place of Encoding.
	Answer string     `json:"answer,omitempty"`
	Run    core.RunID `json:"run,omitzero"`
	Apart  bool       `json:"apart,omitempty"`
}

// pack writes down all that [Worker.unpack] needs to make the job again.
func (j *Job) pack(ctx context.Context, files map[string][]byte) (Item, error) {
	o := order{Plugin: j.Solver.Plugin.Name, Solver: j.Solver.Recipe, Seed: j.Seed, Timeout: j.timeout, Run: j.id, Apart: j.apart}
	if j.Model != nil && j.Model.answer != nil {
		var err error
		o.Answer, err = j.Model.packAnswer(files)
		if err != nil {
			return Item{}, err
		}
	} else if j.Model != nil {
		o.Encoding = &j.Model.encoding.Recipe
	}
	text, err := json.Marshal(o)
	if err != nil {
		return Item{}, err
	}
	item := Item{Key: j.Key, Name: j.Name(), Input: inputName(j.Instance.Problem), Order: text}
	if j.decidesRace {
		item.Failure = j.failureInputs()
	}
	if files[item.Input] == nil {
		problem, err := j.Instance.Whole(ctx)
		if err != nil {
			return Item{}, err
		}
		files[item.Input], err = problem.Marshal()
		if err != nil {
			return Item{}, err
		}
	}
	return item, nil
}

// inputName names the file in which a problem travels.
func inputName(p *core.Problem) string {
	if p.Instance != nil {
		return p.Hash() + ".spot"
	}
	return p.Hash() + ".problem"
}

// A Worker runs the items of a cluster, and puts their results in the cache.
type Worker struct {
	Plugins []core.Plugin
	Cache   *cache.Cache
	Cores   int
}

// Run does one job. readFile returns the files that were packed with its item.
func (w Worker) Run(ctx context.Context, item Item, readFile func(name string) ([]byte, error)) error {
	err := w.solve(ctx, item, readFile)
	// The submitter may have detached, and so cannot note the failure itself.
	if item.Failure != "" && ctx.Err() == nil {
		noteFailure(w.Cache, item.Failure, item.Name, err)
	}
	return err
}

func (w Worker) solve(ctx context.Context, item Item, readFile func(name string) ([]byte, error)) error {
	job, err := w.unpack(ctx, item, readFile)
	if err != nil {
		return err
	}
	p := &Plan{Options: Options{Cache: w.Cache}, faults: new(study.Faults)}
	if p.findHead(job) != nil {
		return nil
	}
	if err := job.Solver.Preflight(ctx); err != nil {
		return err
	}
	if err := job.planStep(ctx); err != nil {
		return err
	}
	cores := func() int { return w.Cores }
	if job.step != nil {
		job.step.err = p.runStep(ctx, job, cores)
	}
	solved, _, err := p.solve(ctx, job, cores)
	solved.Close()
	return err
}

// unpack makes the job that an item describes.
func (w Worker) unpack(ctx context.Context, item Item, readFile func(name string) ([]byte, error)) (*Job, error) {
	var o order
	if err := json.Unmarshal(item.Order, &o); err != nil {
		return nil, err
	}
	solver, err := w.unpackSolver(o)
	if err != nil {
		return nil, err
	}
	in, err := unpackInstance(item.Input, readFile)
	if err != nil {
		return nil, err
	}
	model, err := unpackModel(ctx, o, in, readFile)
	if err != nil {
		return nil, err
	}
	run := &Run{Instance: in, Model: model, Solver: solver}
	job := &Job{Run: run, Seed: o.Seed, timeout: o.Timeout, name: item.Name, id: o.Run, apart: o.Apart}
	job.setKey()
	if job.Key != item.Key {
		return nil, errors.New("the job has another key on the worker than it had when submitted; did a script that it runs change?")
	}
	return job, nil
}

func (w Worker) unpackSolver(o order) (*study.Solver, error) {
	i := slices.IndexFunc(w.Plugins, func(plugin core.Plugin) bool { return plugin.Name == o.Plugin })
	if i < 0 {
		return nil, fmt.Errorf("the worker has no plugin %q", o.Plugin)
	}
	return study.NewSolver(w.Plugins[i], o.Solver)
}

func unpackInstance(name string, readFile func(name string) ([]byte, error)) (*Instance, error) {
	data, err := readFile(name)
	if err != nil {
		return nil, err
	}
	problem, err := core.UnmarshalProblem(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &Instance{Problem: problem}, nil
}

// unpackModel returns nil for a job that reads no QUBO.
func unpackModel(ctx context.Context, o order, in *Instance, readFile func(name string) ([]byte, error)) (*Model, error) {
	m := &Model{instance: in, encoding: &study.Encoding{}}
	var err error
	switch {
	case o.Answer != "":
		m.answer = &answer{payload: func() ([]byte, error) { return readFile(o.Answer) }}
	case o.Encoding != nil:
		m.encoding, err = study.NewEncoding(*o.Encoding)
	default:
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	m.held, err = m.build(ctx)
	return m, err
}
