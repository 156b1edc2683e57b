package cli

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"smpprun/core"
	"smpprun/runner/internal/durable"
	"smpprun/runner/internal/pipeline"
)

// samplesFormat is written only when --format names it, since it may be large.
const samplesFormat = "samples"

// samples writes samples.csv, and a sample set for dimod beside each run's circuits.
func (e *exporter) samples(ctx context.Context) error {
	path := filepath.Join(e.dir, "samples.csv")
	if e.isInput(path) {
		return fmt.Errorf("%s is one of the study's data files and is not overwritten; choose another --out", path)
	}
	var runErr error
	staged, err := durable.StageFrom(path, 0o666, false, func(file io.Writer) error {
		table := csv.NewWriter(file)
		runErr = e.sampleRows(ctx, table)
		table.Flush()
		return table.Error()
	})
	if err != nil {
		return err
	}
	if runErr != nil {
		staged.Discard()
		return runErr
	}
	e.written++
	return staged.Commit()
}

// sampleRows leaves the errors of writing in the table.
func (e *exporter) sampleRows(ctx context.Context, table *csv.Writer) error {
	_ = table.Write(strings.Fields("dataset instance encoding solver variant repetition sample count energy feasible value"))
	for _, run := range e.plan.Runs {
		if ctx.Err() != nil || table.Error() != nil {
			return ctx.Err()
		}
		// The cache was not looked at, so a job that has ended is one that cannot run.
		if run.Job.State() != pipeline.Pending {
			continue
		}
		if err := e.runSamples(ctx, run, table); err != nil {
			return fmt.Errorf("%s: %w", run.Name(), err)
		}
	}
	return nil
}

func (e *exporter) runSamples(ctx context.Context, run *pipeline.Run, table *csv.Writer) error {
	sets, err := e.plan.SampleSets(ctx, run)
	if err != nil {
		return err
	}
	if sets == nil {
		e.unsolved[run] = true
	}
	dataset, instance := run.Instance.Dataset.Name, run.Instance.Name
	repetition := strconv.Itoa(run.Repetition)
	files := map[string][]byte{}
	for _, set := range sets {
		for _, sample := range set.Samples {
			energy := ""
			if set.QUBOHash != "" {
				energy = core.FormatNumber(sample.Energy)
			}
			_ = table.Write([]string{
				dataset, instance, run.Encoding(), run.Solver.Name, set.Variant, repetition, "b" + set.Digits(sample.Bits),
				strconv.Itoa(sample.Count), energy, strconv.FormatBool(sample.Feasible), core.FormatNumber(sample.Value),
			})
		}
		if set.QUBOHash == "" {
			continue
		}
		name := strings.TrimPrefix(set.Variant+".samples.json", ".")
		files[name], err = dimodSampleSet(set)
		if err != nil {
			return err
		}
	}
	return e.write(files, dataset, instance, run.Encoding(), run.Solver.Name, repetition)
}

// dimodSampleSet writes what dimod's SampleSet.from_serializable reads, in schema 3.2.0.
func dimodSampleSet(set pipeline.SampleSet) ([]byte, error) {
	rows := len(set.Samples)
	words := (set.Width + 31) / 32
	packed := make([][]uint32, rows)
	energies := make([]float64, rows)
	counts := make([]int, rows)
	feasible := make([]bool, rows)
	values := make([]float64, rows)
	for i, sample := range set.Samples {
		packed[i] = make([]uint32, words)
		for variable := range sample.Bits.Ones() {
			packed[i][variable/32] |= 1 << (variable % 32)
		}
		energies[i] = sample.Energy
		counts[i] = sample.Count
		feasible[i] = sample.Feasible
		values[i] = sample.Value
	}
	labels := make([]int, set.Width)
	for i := range labels {
		labels[i] = i
	}
	text, err := json.Marshal(map[string]any{
		"type":            "SampleSet",
		"version":         map[string]string{"sampleset_schema": "3.2.0"},
		"info":            map[string]any{"smpprun_export": 1, "qubo_hash": set.QUBOHash},
		"num_variables":   set.Width,
		"num_rows":        rows,
		"variable_labels": labels,
		"variable_type":   "BINARY",
		"sample_type":     "int8",
		"sample_packed":   true,
		"sample_data":     dimodArray(packed, "uint32", rows, words),
		"vectors": map[string]any{
			"energy":          dimodArray(energies, "float64", rows),
			"num_occurrences": dimodArray(counts, "int64", rows),
			"feasible":        dimodArray(feasible, "bool", rows),
			"value":           dimodArray(values, "float64", rows),
		},
	})
	return append(text, '\n'), err
}

func dimodArray(data any, dataType string, shape ...int) map[string]any {
	return map[string]any{"type": "array", "data": data, "data_type": dataType, "shape": shape, "use_bytes": false}
}
