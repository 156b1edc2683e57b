package pipeline

import (
	"context"
	"encoding/binary"
	"hash/crc32"
	"iter"
	"slices"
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

// A SampleSet is the samples behind one of a run's rows.
type SampleSet struct {
	Variant string
	// QUBOHash is empty if the samples are plans, with a bit for each choice.
	QUBOHash string
	Width    int
	// Distinct goes through the distinct samples, in the same order each time.
	Distinct iter.Seq[Sample]
}

// Digits writes a sample from variable 0.
func (s SampleSet) Digits(bits core.Bits) string {
	digits := []byte(strings.Repeat("0", s.Width))
	for i := range bits.Ones() {
		digits[i] = '1'
	}
	return string(digits)
}

// EachSampleSet calls use for each of a run's rows, and reports whether the run is cached.
func (p *Plan) EachSampleSet(ctx context.Context, run *Run, use func(SampleSet) error) (cached bool, err error) {
	solved, err := p.Solved(run.Job)
	if solved == nil {
		return false, err
	}
	defer solved.Close()
	// The job may be shared with a run on another instance, which has other plans.
	task, err := newTask(ctx, run.Instance, run.Model)
	if err != nil {
		return true, err
	}
	plans := &core.Task{Problem: task.Problem}
	for i, variant := range solved.Result.Variants {
		samples := solved.Samples(i)
		if err := use(newSampleSet(variant.Name, task, samples, solved.Rows(i))); err != nil {
			return true, err
		}
		if !run.Solver.Repair {
			continue
		}
		if err := use(newSampleSet(repairedName(variant.Name), plans, repaired(task, samples), solved.Rows(i))); err != nil {
			return true, err
		}
	}
	return true, solved.Err()
}

// Distinct samples are gathered in shares of about shareBytes, so that a run of
// any size is exported within the memory that the budget leaves to the program.
const (
	shareBytes     = 12 << 20
	bytesPerSample = 160
)

func newSampleSet(variant string, task *core.Task, samples iter.Seq[core.Bits], count int) SampleSet {
	set := SampleSet{Variant: variant, Width: len(task.Problem.Choices)}
	if task.Model != nil {
		set.Width = len(task.Model.QUBO.Linear)
		set.QUBOHash = task.Model.QUBO.Hash()
	}
	shares := uint32(1 + int64(count)*int64(bytesPerSample+set.Width/4)/shareBytes)
	if shares == 1 {
		set.Distinct = slices.Values(gatherShare(task, samples, 0, 1))
		return set
	}
	set.Distinct = func(yield func(Sample) bool) {
		for share := range shares {
			for _, sample := range gatherShare(task, samples, share, shares) {
				if !yield(sample) {
					return
				}
			}
		}
	}
	return set
}

// gatherShare returns the distinct samples whose checksum falls to one of several shares.
func gatherShare(task *core.Task, samples iter.Seq[core.Bits], share, shares uint32) []Sample {
	var distinct []Sample
	position := map[string]int{}
	var key []byte
	for bits := range samples {
		key = key[:0]
		for _, word := range bits {
			key = binary.LittleEndian.AppendUint64(key, word)
		}
		if crc32.ChecksumIEEE(key)%shares != share {
			continue
		}
		i, seen := position[string(key)]
		if !seen {
			i = len(distinct)
			position[string(key)] = i
			distinct = append(distinct, judgeSample(task, slices.Clone(bits)))
		}
		distinct[i].Count++
	}
	return distinct
}

func judgeSample(task *core.Task, bits core.Bits) Sample {
	sample := Sample{Bits: bits}
	plan := bits
	if task.Model != nil {
		sample.Energy = task.Model.QUBO.Energy(bits)
		plan = task.Model.Plan(bits)
	}
	steps, _, feasible := task.Problem.Evaluate(plan)
	sample.Feasible = feasible
	sample.Value = task.Problem.Value(steps)
	return sample
}
