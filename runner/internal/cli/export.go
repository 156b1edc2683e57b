package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"smpprun/runner/internal/human"
)

type exportFlags struct {
	studyFlags
	out     string
	only    selection
	formats []string
}

func exportFormats() []string {
	return []string{"spot", "options", "qubo", "ising", "lp", "mps", "qasm", "qasm3", samplesFormat, "embedding", windowsFormat}
}

func (a *app) export() *cobra.Command {
	var flags exportFlags
	command := &cobra.Command{
		Use:   "export [STUDY]",
		Short: "Write instances, models and circuits for other tools",
		Long: `Export writes, for each DATASET/INSTANCE:

  INSTANCE.spot                            the instance as it is solved
  INSTANCE/options.csv                     a mission's options, numbered as the other files have them
  INSTANCE/windows.csv                     each time that a satellite of a mission has a target in view
  INSTANCE/paper.lp, strong.lp, *.mps      the paper's integer model and the strengthened one
  INSTANCE/ENCODING/qubo.json, ising.json  models that dimod loads, mapped by variables.csv
  INSTANCE/ENCODING/SOLVER/N/p=1.qasm      the optimised circuits of repetition N, as OpenQASM 2
  INSTANCE/ENCODING/SOLVER/N/p=1.qasm3     the same as OpenQASM 3, for Braket
  INSTANCE/ENCODING/SOLVER/N/embedding.json  an annealer's chains, as minorminer gives them

With --format samples it writes every run's samples: as samples.csv at the top, and as
sample sets for dimod, INSTANCE/ENCODING/SOLVER/N/samples.json.

It solves nothing. Circuits, chains and samples come from the cache, so run apply first.`,
		RunE: func(command *cobra.Command, args []string) error {
			return a.runExport(command.Context(), args[0], &flags)
		},
	}
	command.Flags().StringVar(&flags.out, "out", "", "`DIR` for the files (default results/<study name>/export beside the study)")
	command.Flags().StringSliceVar(&flags.only.terms, "only", nil, onlyUsage)
	command.Flags().StringSliceVar(&flags.formats, "format", nil, "only these `FORMATS`, with commas: "+strings.Join(exportFormats(), ","))
	return flags.attach(command)
}

func (a *app) runExport(ctx context.Context, path string, flags *exportFlags) error {
	for _, format := range flags.formats {
		if !slices.Contains(exportFormats(), format) {
			return fmt.Errorf("--format %s: there is no such format. %s", format, human.Suggest(format, exportFormats()))
		}
	}
	onlyWindows := slices.Equal(flags.formats, []string{windowsFormat})
	exportsQUBOs := picks(flags.formats, []string{"qubo", "ising"})
	plan, err := a.open(ctx, &opening{unloaded: onlyWindows, exportsQUBOs: exportsQUBOs, path: path, flags: &flags.studyFlags, only: &flags.only})
	if err != nil {
		return err
	}
	dir := cmp.Or(flags.out, filepath.Join(resultsDir(plan), "export"))
	if len(plan.Races) > 0 {
		plan.AcceptFailures = true
		plan.Peek(ctx) // That finds the winners of tuned blocks.
	}
	if isRacing(plan) {
		fmt.Fprintln(a.log, "A tuned block has no winner yet, so none of its runs is exported. Run apply first.")
	}
	e := newExporter(plan, dir, flags.formats)
	if err := a.exportWindows(ctx, e, &flags.only); err != nil {
		return err
	}
	for _, in := range plan.Instances {
		if !flags.only.instance(in.FullName()) {
			continue // It is loaded only because a block is tuned on it.
		}
		if err := e.instance(ctx, in); err != nil {
			return failed(err)
		}
	}
	for _, run := range plan.Runs {
		if err := e.run(ctx, run); err != nil {
			return failed(fmt.Errorf("%s: %w", run.Name(), err))
		}
	}
	if slices.Contains(flags.formats, samplesFormat) {
		if err := e.samples(ctx); err != nil {
			return failed(err)
		}
	}
	for _, omitted := range e.omissions {
		fmt.Fprintln(a.log, omitted)
	}
	if len(e.unsolved) > 0 {
		fmt.Fprintf(a.log, "Not in the cache, so not exported: %s. Run apply first.\n", human.Count(len(e.unsolved), "run"))
	}
	fmt.Fprintf(a.out, "Wrote %s to %s.\n", human.Count(e.written, "file"), e.dir)
	return failed(errors.Join(e.oversized...))
}
