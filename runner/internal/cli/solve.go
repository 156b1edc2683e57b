package cli

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"smpprun/core"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/source"
	"smpprun/runner/internal/study"
)

type solveFlags struct {
	format, units, limit, engine string
	json                         bool
}

func (a *app) solve() *cobra.Command {
	var flags solveFlags
	command := &cobra.Command{
		Use:   "solve FILE.spot",
		Short: "Print the best plan for one instance, with its bound",
		Long: `Solve prints the best plan for an instance, with its value, an upper bound, the gap between
them and its disk use. At the time limit, or on Ctrl-C, it prints the best plan so far.`,
		Example:           "  smpprun solve 1502.spot\n  smpprun solve 1021.spot --time-limit 5m --format csv",
		Args:              oneFile("a .spot file", "1502.spot"),
		ValidArgsFunction: completeFiles("spot"),
		RunE: func(command *cobra.Command, args []string) error {
			return a.runSolve(command.Context(), args[0], &flags)
		},
	}
	choiceFlag(command, &flags.format, "format", "how to print the plan", "table", "csv", "json")
	choiceFlag(command, &flags.units, "capacity-units", "exact keeps SPOT5's loads as written, and not in units", "auto", "exact")
	command.Flags().BoolVar(&flags.json, "json", false, "the same as --format json")
	command.Flags().StringVar(&flags.limit, "time-limit", "60s", "stop after this `DURATION`, or so many seconds; 0 for no limit")
	command.Flags().StringVar(&flags.engine, "engine", "", "the `NAME` of the exact solver's engine (default the built-in one)")
	return command
}

func (a *app) runSolve(ctx context.Context, path string, flags *solveFlags) error {
	limit, err := parseTimeLimit(flags.limit)
	if err != nil {
		return fmt.Errorf("--time-limit: %w", err)
	}
	// The clock limits the search here, so the work budget is lifted.
	settings := map[string]string{"budget": "0", "engine": flags.engine}
	solver, err := study.NewSolver(a.reference, study.RecipeOf(a.reference.New(), settings))
	if err != nil {
		return err
	}
	if err := solver.Preflight(ctx); err != nil {
		return err
	}
	file := source.Open(path)
	read, _ := pipeline.ReadProblem(ctx, file, flags.units == "exact", a.faults) // Its error is among the faults.
	if err := a.flush(ctx); err != nil {
		return err
	}
	problem := read.Problem
	start := time.Now()
	result, err := solveWithin(ctx, limit, solver, problem)
	if err != nil {
		return failed(err)
	}
	s, err := newSolution(problem, result)
	if err != nil {
		return failed(err)
	}
	s.Instance = file.Name()
	s.InUnits = read.InUnits
	switch {
	case flags.json || flags.format == "json":
		err = a.printJSON(s)
	case flags.format == "csv":
		err = failed(a.printSolutionCSV(s))
	default:
		err = failed(a.printSolution(s, problem.Size().Requests, time.Since(start)))
	}
	return cmp.Or(err, ctx.Err())
}

// parseTimeLimit reads a duration, or a bare number of seconds.
func parseTimeLimit(text string) (time.Duration, error) {
	_, err := strconv.ParseFloat(text, 64)
	if err == nil {
		text += "s"
	}
	return human.ParseDuration(text)
}

// solveWithin returns the best result at the time limit, or when ctx ends. A limit of 0 is none.
func solveWithin(ctx context.Context, limit time.Duration, solver *study.Solver, problem *core.Problem) (*core.Result, error) {
	task := &core.Task{Problem: problem, Cores: func() int { return runtime.GOMAXPROCS(0) }}
	if err := solver.Traits.Admit(task); err != nil {
		return nil, err
	}
	if limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	result, err := solver.Solve(ctx, task)
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	if result == nil {
		return nil, fmt.Errorf("the engine was stopped before it had a plan: %w", err)
	}
	return result, nil
}
