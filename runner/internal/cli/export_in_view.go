package cli

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"slices"

	"smpprun/core/scenario"
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/study"
)

// windowsFormat writes windows.csv. It needs only the orbits and the targets, so
// an export of nothing else builds no option and no QUBO.
const windowsFormat = "windows"

// exportWindows writes the times in view of each mission that has its own orbits.
func (a *app) exportWindows(ctx context.Context, e *exporter, only *selection) error {
	if !e.wants(windowsFormat) {
		return nil
	}
	before := e.written
	for _, set := range e.plan.Study.Datasets {
		for _, in := range set.Instances {
			if set.SourceOnly || !only.instance(in.FullName()) {
				continue
			}
			ctx := pipeline.WithinMemory(ctx, e.plan.Memory)
			s, err := pipeline.ScenarioOf(ctx, in)
			if err != nil {
				a.faults.Error(err)
			}
			if s == nil || !s.HasOrbits() {
				continue
			}
			for _, warning := range s.Warnings {
				a.faults.Warn(warning)
			}
			if err := e.windows(ctx, in, s); err != nil {
				return failed(fmt.Errorf("%s: %w", in.FullName(), err))
			}
		}
	}
	if err := a.flush(ctx); err != nil {
		return err
	}
	if e.written == before && slices.Contains(e.formats, windowsFormat) {
		fmt.Fprintln(a.log, "There are no windows: only a mission block with orbits or a benchmark folder has them.")
	}
	return nil
}

func (e *exporter) windows(ctx context.Context, in *study.Instance, s *scenario.Scenario) error {
	windows, err := s.Windows(ctx)
	if err != nil {
		return err
	}
	const layout = "2006-01-02T15:04:05.000Z07:00"
	return e.writeFile([]string{in.Dataset.Name, in.Name, "windows.csv"}, func(file io.Writer) error {
		// The table keeps its first error.
		table := csv.NewWriter(file)
		_ = table.Write([]string{"satellite", "target", "start", "end"})
		for _, w := range windows {
			_ = table.Write([]string{w.Satellite, w.Target, w.Start.Format(layout), w.End.Format(layout)})
		}
		table.Flush()
		return table.Error()
	})
}
