package pipeline

import (
	"context"
	"strings"

	"smpprun/core"
)

// A Sample is one distinct sample of a run, judged on its instance.
type Sample struct {
	Bits  core.Bits
	Count int
	// Energy is 0 for a plan, which belongs to no QUBO.
	Energy   float64
	Feasible bool
	// Value is 0 unless the sample is feasible.
	Value float64
}

// A SampleSet holds one variant's distinct samples, in the order in which they first came.
type SampleSet struct {
	Variant string
	// QUBOHash is empty if the samples are plans, with a bit for each choice.
	QUBOHash string
	Width    int
	Samples  []Sample
}

// SampleSets returns a set for each of a run's rows, or nil if the run is not cached.
func (p *Plan) SampleSets(ctx context.Context, run *Run) ([]SampleSet, error) {
	result, err := p.Result(run.Job)
	if result == nil {
		return nil, err
	}
	// The job may be shared with a run on another instance, which has other plans.
	model, err := run.Model.Get(ctx)
	if err != nil {
		return nil, err
	}
	problem, err := run.Instance.Whole(ctx)
	if err != nil {
		return nil, err
	}
	var sets []SampleSet
	for _, variant := range result.Variants {
		sets = append(sets, newSampleSet(variant.Name, problem, model, variant.Samples))
		if run.Solver.Repair {
			plans := core.Repair(problem, model, variant.Samples)
			sets = append(sets, newSampleSet(repairedName(variant.Name), problem, nil, plans))
		}
	}
	return sets, nil
}

func newSampleSet(variant string, problem *core.Problem, model *core.Model, samples core.Samples) SampleSet {
	set := SampleSet{Variant: variant, Width: len(problem.Choices)}
	if model != nil {
		set.Width = len(model.QUBO.Linear)
		set.QUBOHash = model.QUBO.Hash()
	}
	position := map[string]int{}
	for _, bits := range samples {
		digits := set.Digits(bits)
		i, seen := position[digits]
		if !seen {
			i = len(set.Samples)
			position[digits] = i
			set.Samples = append(set.Samples, judgeSample(problem, model, bits))
		}
		set.Samples[i].Count++
	}
	return set
}

func judgeSample(problem *core.Problem, model *core.Model, bits core.Bits) Sample {
	sample := Sample{Bits: bits}
	plan := bits
	if model != nil {
		sample.Energy = model.QUBO.Energy(bits)
		plan = model.Plan(bits)
	}
	steps, _, feasible := problem.Evaluate(plan)
	sample.Feasible = feasible
	sample.Value = problem.Value(steps)
	return sample
}

// Digits writes a sample from variable 0.
func (s SampleSet) Digits(bits core.Bits) string {
	digits := []byte(strings.Repeat("0", s.Width))
	for i := range bits.Ones() {
		digits[i] = '1'
	}
	return string(digits)
}
