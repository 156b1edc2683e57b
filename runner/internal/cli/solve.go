package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"smpprun/core"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/study"
)

type solveFlags struct {
	// study holds the memory budget, and the flags for an instance of a study.
	study                        studyFlags
	format, units, limit, engine string
	budget                       int64
	json                         bool
	// given reports whether a flag was on the command line.
	given func(name string) bool
}

const aeosspFormat = "aeossp"

func (a *app) solve() *cobra.Command {
	flags := solveFlags{study: studyFlags{jobs: runtime.GOMAXPROCS(0)}}
	command := &cobra.Command{
		Use:   "solve (FILE | FOLDER | STUDY.hcl INSTANCE)",
		Short: "Print the best plan for one instance, with its bound",
		Long: `Solve prints the best plan for an instance, with its value, an upper bound, the gap between
them and its disk use. The instance is a .spot file, a graph, a benchmark's folder, or one of a study's.

A .spot instance gets 60 s. A mission or a graph gets the default budget of a study's exact block,
about 20 s, so that its plan is the same on every machine. --time-limit or --budget takes the place of
either. When that ends, or on Ctrl-C, solve prints the best plan so far.`,
		Example: `  smpprun solve 1502.spot
  smpprun solve 1021.spot --time-limit 5m --format csv
  smpprun solve aeossp/test/case_0001 --format aeossp > solution.json
  smpprun solve study.hcl cities`,
		Args: func(command *cobra.Command, args []string) error {
			if len(args) == 2 && namesStudy(args[0]) {
				return nil
			}
			return oneFile("a file, a folder, or a study and an instance's name", "1502.spot")(command, args)
		},
		RunE: func(command *cobra.Command, args []string) error {
			return a.runSolve(command.Context(), args, &flags)
		},
	}
	flags.given = command.Flags().Changed
	choiceFlag(command, &flags.format, "format", "how to print the plan; aeossp is the benchmark's plan file", "table", "csv", "json", aeosspFormat)
	choiceFlag(command, &flags.units, "capacity-units", "exact keeps SPOT5's loads as written, and not in units", "auto", "exact")
	command.Flags().BoolVar(&flags.json, "json", false, "the same as --format json")
	command.Flags().StringVar(&flags.limit, "time-limit", "", "stop after this `DURATION`, or so many seconds; 0 for no limit")
	command.Flags().Int64Var(&flags.budget, "budget", 0, "stop after so many `UNITS` of counted work, of about a millisecond each; 0 for no limit")
	command.Flags().StringVar(&flags.engine, "engine", "", "the `NAME` of the exact solver's engine (default the built-in one)")
	flags.study.attachData(command.Flags())
	flags.study.attachMemory(command.Flags())
	return command
}

func (a *app) runSolve(ctx context.Context, args []string, flags *solveFlags) error {
	if flags.json {
		flags.format = "json"
	}
	limit, err := parseTimeLimit(cmp.Or(flags.limit, "0"))
	if err != nil {
		return fmt.Errorf("--time-limit: %w", err)
	}
	solver, err := a.exactSolver(flags.engine, strconv.FormatInt(flags.budget, 10))
	if err != nil {
		return err
	}
	if err := solver.Preflight(ctx); err != nil {
		return err
	}
	memory, err := flags.study.budget()
	if err != nil {
		return err
	}
	pipeline.LimitHeap(memory)
	postponeFirstCollection()
	in, err := a.instanceToSolve(pipeline.WithinMemory(ctx, memory), args, flags)
	if err != nil {
		return err
	}
	if flags.format == aeosspFormat {
		if err := in.holdBackReserve(); err != nil {
			return err
		}
	}
	if !flags.given("time-limit") && !flags.given("budget") {
		if in.problem.Instance != nil || solver.Traits.Command != nil {
			limit = time.Minute
		} else {
			solver, err = a.exactSolver(flags.engine, "")
		}
	}
	if err != nil {
		return err
	}
	// The estimate is the worst case, so only a budget that the user has set refuses a search.
	if flags.given("memory") {
		if err := pipeline.CheckMemory(solver, in.problem, memory); err != nil {
			return fmt.Errorf("solving %s %w; raise --memory", in.name, err)
		}
	}

	start := time.Now()
	result, err := solveWithin(ctx, limit, solver, in.problem)
	skip, beyondEngine := errors.AsType[*core.SkipError](err)
	if beyondEngine {
		return fmt.Errorf("%s: %w", in.name, skip)
	}
	if err != nil {
		return failed(err)
	}
	s, err := newSolution(in, result)
	if err != nil {
		return failed(err)
	}
	return cmp.Or(a.printSolutionAs(flags.format, s, time.Since(start)), ctx.Err())
}

// postponeFirstCollection lets the heap grow to 16 MB before its garbage is first
// collected. Most .spot files are read and solved in less.
func postponeFirstCollection() {
	usual := debug.SetGCPercent(400)
	runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}

// A hastener is a solver that is quicker if it need not find the very plans that studies have locked.
type hastener interface{ Hasten() }

// exactSolver configures the reference solver. An empty setting keeps its default.
func (a *app) exactSolver(engine, budget string) (*study.Solver, error) {
	settings := map[string]string{"engine": engine, "budget": budget}
	solver, err := study.NewSolver(a.reference, study.RecipeOf(a.reference.New(), settings))
	if err != nil {
		return nil, err
	}
	quick, ok := solver.Solver.(hastener)
	if ok {
		quick.Hasten()
	}
	return solver, nil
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
