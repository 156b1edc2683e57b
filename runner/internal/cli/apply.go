package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"smpprun/report"
	"smpprun/runner/internal/durable"
	"smpprun/runner/internal/pipeline"
)

type applyFlags struct {
	runFlags
	only              selection
	out               string
	json, pdf, detach bool
	details, open     bool
}

func (a *app) apply() *cobra.Command {
	var flags applyFlags
	command := &cobra.Command{
		Use:   "apply [STUDY]",
		Short: "Run what is not cached, write the reports and evaluate the checks",
		Long: `Apply runs the study's jobs that are not in the cache, writes the result files, and
evaluates the checks. A failed job stops only what depends on it. Ctrl-C keeps every
finished job, and the next apply goes on from there.`,
		Example: "  smpprun apply study.hcl\n  smpprun apply study.hcl --var data=spot5 --jobs 8\n  smpprun apply study.hcl --executor slurm --detach",
		RunE: func(command *cobra.Command, args []string) error {
			return a.runApply(command.Context(), args[0], &flags)
		},
	}
	command.Flags().StringVar(&flags.out, "out", "", "`DIR` for the result files (default results/<study name> beside the study, and with --only its folder part)")
	command.Flags().BoolVar(&flags.json, "json", false, "print the summary, checks and job counts as JSON")
	command.Flags().BoolVar(&flags.details, "details", false, "print a row for each instance and solver in place of the ranking")
	command.Flags().BoolVar(&flags.open, "open", false, "show report.html in a browser")
	command.Flags().BoolVar(&flags.pdf, "pdf", false, "write each figure as PDF too")
	command.Flags().BoolVar(&flags.detach, "detach", false, "with --executor slurm: submit and return at once")
	command.Flags().StringSliceVar(&flags.only.terms, "only", nil, onlyUsage)
	command.Flags().BoolVarP(&a.quiet, "quiet", "q", false, "print only warnings, errors, failed checks and the last line")
	flags.attachExecutor(command)
	return flags.attach(command)
}

func resultsDir(plan *pipeline.Plan) string {
	return filepath.Join(filepath.Dir(plan.Study.Path), "results", plan.Study.Name())
}

// reportDir returns the folder for the result files. The report of a part of a
// study never replaces that of the whole.
func reportDir(plan *pipeline.Plan, flags *applyFlags) (string, error) {
	if !flags.only.narrows() {
		return cmp.Or(flags.out, resultsDir(plan)), nil
	}
	if flags.out == "" {
		return filepath.Join(resultsDir(plan), "part"), nil
	}
	earlier, err := os.ReadFile(filepath.Join(flags.out, "report.md"))
	if err == nil && !bytes.Contains(earlier, []byte(partMark)) {
		return "", fmt.Errorf("%s holds the report of a whole study, which --only would replace with a part; choose another --out", flags.out)
	}
	return flags.out, nil
}

func (a *app) runApply(ctx context.Context, path string, flags *applyFlags) error {
	if flags.detach && flags.executor != "slurm" {
		return errors.New("--detach needs --executor slurm")
	}
	plan, err := a.open(ctx, &opening{path: path, flags: &flags.studyFlags, only: &flags.only, maySubmit: flags.executor == "slurm"})
	if err != nil {
		return err
	}
	dir, err := reportDir(plan, flags)
	if err != nil {
		return err
	}
	plan.AcceptFailures = flags.detach
	s, err := a.begin(ctx, plan, &flags.runFlags)
	if err != nil {
		return err
	}
	if flags.detach && len(plan.Pending()) > 0 {
		return s.detach(ctx, flags.json)
	}
	if err := durable.Probe(dir); err != nil {
		return failed(err)
	}
	results, err := s.finish(ctx)
	if err != nil {
		return err
	}
	if flags.only.narrows() {
		a.leaveOutChecks(plan)
		// It goes first, since a report lists only so many warnings.
		results.Warnings = slices.Insert(results.Warnings, 0, flags.only.warning())
	} else {
		results.Checks, err = judge(plan, results)
		if err != nil {
			return err
		}
	}
	if err := publish(ctx, plan, results, dir, flags); err != nil {
		return failed(fmt.Errorf("%w. The results are in the cache, and any earlier report is whole", err))
	}
	a.printFaults()
	if flags.open {
		a.showPage(filepath.Join(dir, "report.html"))
	}
	return a.printResults(plan, results, dir, flags)
}

func publish(ctx context.Context, plan *pipeline.Plan, results *report.Study, dir string, flags *applyFlags) error {
	files, err := results.Files(flags.pdf)
	if err != nil {
		return err
	}
	return plan.Publish(ctx, dir, files)
}

// printResults prints the summary, the checks and the job counts, and returns apply's verdict.
func (a *app) printResults(plan *pipeline.Plan, results *report.Study, dir string, flags *applyFlags) error {
	var err error
	text := a.out
	if flags.json {
		text = a.log // Standard output holds nothing but the JSON.
		tables := results.Tables()
		err = a.printJSON(map[string]any{
			"study":     results.Name,
			"out":       dir,
			"partial":   flags.only.narrows(),
			"jobs":      plan.Counts(),
			"checks":    checksJSON(results.Checks),
			"instances": tableJSON(tables, "instances"),
			"summary":   tableJSON(tables, "summary"),
		})
	} else if !a.quiet {
		write := results.Ranking
		if flags.details {
			write = results.Summary
		}
		err = failed(write(a.out))
		fmt.Fprintln(a.out)
	}
	passed := !slices.ContainsFunc(results.Checks, func(check report.Check) bool { return !check.Passed })
	if !a.quiet || !passed {
		printChecks(text, results.Checks)
	}
	if !a.quiet {
		printWinners(text, plan)
		fmt.Fprintf(text, "Report: %s\n", filepath.Join(dir, "report.md"))
	}
	printCounts(text, plan.Counts())
	return cmp.Or(err, verdict(plan.Counts(), passed))
}

func tableJSON(tables []report.Table, name string) []map[string]any {
	rows := []map[string]any{}
	for _, table := range tables {
		if table.Name != name {
			continue
		}
		for _, cells := range table.Rows {
			row := map[string]any{}
			for i, cell := range cells {
				row[table.Columns[i]] = cell
			}
			rows = append(rows, row)
		}
	}
	return rows
}
