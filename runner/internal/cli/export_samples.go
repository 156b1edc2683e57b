package cli

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"smpprun/core"
	"smpprun/runner/internal/pipeline"
)

// samplesFormat is written only when --format names it, since it may be large.
const samplesFormat = "samples"

var sampleColumns = strings.Fields("dataset instance encoding solver variant repetition sample count energy feasible value")

// samples writes samples.csv, and a sample set for dimod beside each run's circuits.
func (e *exporter) samples(ctx context.Context) error {
	// A run's error is kept apart, since it is no fault in writing this file.
	var runErr error
	err := e.writeFile([]string{"samples.csv"}, func(file io.Writer) error {
		table := csv.NewWriter(file)
		_ = table.Write(sampleColumns) // The table keeps its first error.
		for _, run := range e.plan.Runs {
			runErr = e.runSamples(ctx, run, table)
			if runErr != nil {
				runErr = fmt.Errorf("%s: %w", run.Name(), runErr)
				return runErr
			}
		}
		table.Flush()
		return table.Error()
	})
	if runErr != nil {
		return runErr
	}
	return err
}

func (e *exporter) runSamples(ctx context.Context, run *pipeline.Run, table *csv.Writer) error {
	if !mayBeCached(run) {
		return nil
	}
	names := []string{run.Instance.Dataset.Name, run.Instance.Name, run.Encoding(), run.Solver.Name}
	repetition := strconv.Itoa(run.Repetition)
	cached, err := e.plan.EachSampleSet(ctx, run, func(set pipeline.SampleSet) error {
		for sample := range set.Distinct {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := table.Write(slices.Concat(names, []string{set.Variant, repetition}, sampleCells(set, sample))); err != nil {
				return err
			}
		}
		if set.QUBOHash == "" {
			return nil
		}
		name := strings.TrimPrefix(set.Variant+".samples.json", ".")
		return e.writeFile(append(names, repetition, name), func(file io.Writer) error { return writeSampleSet(file, set) })
	})
	if !cached {
		e.unsolved[run] = true
	}
	return err
}

// sampleCells puts a b before the digits, so that no reader takes them for a number.
func sampleCells(set pipeline.SampleSet, sample pipeline.Sample) []string {
	energy := ""
	if set.QUBOHash != "" {
		energy = core.FormatNumber(sample.Energy)
	}
	return []string{"b" + set.Digits(sample.Bits), strconv.Itoa(sample.Count), energy, strconv.FormatBool(sample.Feasible), core.FormatNumber(sample.Value)}
}
