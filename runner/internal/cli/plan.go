package cli

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"smpprun/report"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/pipeline"
)

func (a *app) plan() *cobra.Command {
	var flags studyFlags
	var asJSON bool
	command := &cobra.Command{
		Use:   "plan [STUDY]",
		Short: "Say what would run and what is cached, with memory and paid solver time",
		Long: `Plan says what apply would run and why, what is cached, and what would be skipped. It
solves nothing, starts no program and needs no token. Times are rough estimates.`,
		RunE: func(command *cobra.Command, args []string) error {
			return a.runPlan(command.Context(), args[0], &flags, asJSON)
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print the plan as JSON")
	return flags.attach(command)
}

func (a *app) runPlan(ctx context.Context, path string, flags *studyFlags, asJSON bool) error {
	plan, err := a.open(ctx, &opening{path: path, flags: flags, startsNoProgram: true, maySubmit: true})
	if err != nil {
		return err
	}
	plan.Peek(ctx)
	plan.SkipOversized()
	f := foresee(plan)
	if err := a.flush(ctx); err != nil {
		return err
	}
	if asJSON {
		return a.printJSON(f)
	}
	return a.printForecast(plan, f)
}

// The most solvers and skips that plan prints. Its JSON has them all.
const (
	mostSolvers = 40
	mostSkips   = 10
)

func (a *app) printForecast(plan *pipeline.Plan, f *forecast) error {
	if err := printWorkloads(a.out, f.Solvers); err != nil {
		return failed(err)
	}
	fmt.Fprintln(a.out)
	skips, hidden := firstOf(f.Skips, mostSkips)
	for _, skip := range skips {
		fmt.Fprintln(a.out, "Skipped:", skip)
	}
	if hidden > 0 {
		fmt.Fprintf(a.out, "… and %d more skipped, which --json lists.\n", hidden)
	}
	for _, w := range f.Solvers {
		printOutsideWork(a.out, w)
	}
	printRaces(a.out, plan)
	for _, u := range plan.Unencoded {
		fmt.Fprintf(a.out, "encoding %s would start: %s\n", u.Encoding, commandLine(u.Command))
	}
	printUnencoded(a.out, plan)
	printUnderWay(a.out, plan)
	if f.Optima.ToRun > 0 {
		fmt.Fprintf(a.out, "The optimum would be computed for %s.\n", human.Count(f.Optima.ToRun, "instance"))
	}
	if f.Total.ToRun > 0 {
		seconds := (f.Total.Seconds + f.Optima.Seconds) / float64(min(plan.Workers, f.Total.ToRun))
		fmt.Fprintf(a.out, "That is about %s with --jobs %d, within a memory budget of %s.\n",
			human.Seconds(seconds), plan.Workers, human.Bytes(plan.Memory))
	}
	fmt.Fprintf(a.out, "Plan: %d to run, %d cached, %d skipped.\n", f.Total.ToRun, f.Total.Cached, f.Total.Skipped)
	return nil
}

// printUnencoded names the outside encoders that have yet to run, and the races that wait for them.
func printUnencoded(out io.Writer, plan *pipeline.Plan) {
	for _, u := range plan.Unencoded {
		fmt.Fprintf(out, "Not yet known: the QUBOs of encoding %s on %s, since apply has yet to run its program. Their jobs are not counted.\n",
			u.Encoding, human.Count(u.Instances, "instance"))
	}
	for _, race := range plan.Races {
		if race.Unknown() {
			fmt.Fprintf(out, "%s is tuned on those QUBOs, so none of its jobs is counted.\n", race.Name)
		}
	}
}

func printWorkloads(out io.Writer, workloads []*workload) error {
	shown, hidden := firstOf(workloads, mostSolvers)
	var rows [][]string
	for _, w := range shown {
		var time, memory string
		if w.ToRun > 0 {
			time = human.Seconds(w.Seconds)
			memory = human.Bytes(w.Memory)
		}
		reasons := strings.Join(w.Reasons, "; ")
		rows = append(rows, []string{w.Solver, strconv.Itoa(w.ToRun), strconv.Itoa(w.Cached), strconv.Itoa(w.Skipped), time, memory, reasons})
	}
	columns := []string{"solver", "to run", "cached", "skipped", "core time", "memory a job", "why not cached"}
	if err := report.Print(out, columns, rows); err != nil {
		return err
	}
	if hidden > 0 {
		fmt.Fprintf(out, "… and %s, which --json lists.\n", human.Count(hidden, "more solver"))
	}
	return nil
}

// printOutsideWork says what a solver would pay for, and what program it would start.
func printOutsideWork(out io.Writer, w *workload) {
	if w.PaidProblems > 0 {
		verb := "submit"
		if w.AtMost {
			verb = "submit at most"
		}
		fmt.Fprintf(out, "%s would %s %s to hardware, for about %s of paid solver time.\n",
			w.Solver, verb, human.Count(w.PaidProblems, "problem"), human.Seconds(w.PaidSeconds))
	}
	if len(w.Command) > 0 {
		fmt.Fprintf(out, "%s would start: %s\n", w.Solver, commandLine(w.Command))
	}
}
