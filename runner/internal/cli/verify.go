package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"smpprun/report"
	"smpprun/runner/internal/durable"
	"smpprun/runner/internal/lockfile"
	"smpprun/runner/internal/pipeline"
)

type verifyFlags struct {
	runFlags
	only           selection
	json, hardware bool
	junit          string
}

func (a *app) verify() *cobra.Command {
	var flags verifyFlags
	command := &cobra.Command{
		Use:   "verify [STUDY]",
		Short: "Recompute without the cache and compare with the lock file",
		Long: `Verify recomputes the study without the cache, compares it with its lock file, and
evaluates its checks. On drift it exits with status 3 and shows what moved, and the first
cause: data, encoding, settings, solver version or result.

Results must match exactly, on amd64 and arm64 alike. Scores are compared statistically only
for outside programs on another architecture, and for locks that the first release made on arm64.`,
		Example: "  smpprun verify study.hcl --junit verify.xml\n  smpprun verify study.hcl --only anneal,g015,g015c",
		RunE: func(command *cobra.Command, args []string) error {
			return a.runVerify(command.Context(), args[0], &flags)
		},
	}
	command.Flags().StringSliceVar(&flags.only.terms, "only", nil, onlyUsage)
	command.Flags().BoolVar(&flags.json, "json", false, "print the comparison as JSON")
	command.Flags().StringVar(&flags.junit, "junit", "", "write the comparison to `FILE` as JUnit XML")
	command.Flags().BoolVar(&flags.hardware, "hardware", false, "run hardware jobs again, which is paid for, and compare them statistically")
	return flags.attach(command)
}

func (a *app) runVerify(ctx context.Context, path string, flags *verifyFlags) error {
	plan, err := a.open(ctx, &opening{path: path, flags: &flags.studyFlags, uncached: true, withholdPaid: !flags.hardware, only: &flags.only})
	if err != nil {
		return err
	}
	if err := makeRoomForLock(plan); err != nil {
		return err
	}
	locked, err := lockfile.Read(path)
	if err != nil {
		return err
	}
	recalled := a.recallWinners(plan, locked, &flags.only)
	s, err := a.begin(ctx, plan, &flags.runFlags)
	if err != nil {
		return err
	}
	results, err := s.finish(ctx)
	if err != nil {
		return err
	}
	solversLeftOut := recalled || len(flags.only.solvers) > 0 || plan.Counts().Withheld > 0
	shortOfMemory := slices.ContainsFunc(plan.Instances, (*pipeline.Instance).ShortOfMemory)
	if solversLeftOut || shortOfMemory {
		locked.KeepOptima(results)
	}
	now := lockfile.Record(plan, results, version)
	keepInstance := flags.only.instancesOf(plan)
	locked.Narrow(keepInstance, flags.only.solver)
	now.Narrow(keepInstance, flags.only.solver)
	comparison := lockfile.Compare(locked, now)
	var checks []report.Check
	if !flags.only.narrows() {
		locked.AddRecorded(now, results)
		checks, err = judge(plan, results)
		if err != nil {
			return err
		}
	} else {
		a.leaveOutChecks(plan)
	}
	return a.printVerdict(plan, locked, comparison, checks, flags)
}

func (a *app) printVerdict(plan *pipeline.Plan, locked *lockfile.Lock, c *lockfile.Comparison, checks []report.Check, flags *verifyFlags) error {
	text := a.out
	if flags.json {
		text = a.log
	}
	if err := printComparison(text, locked, c, lockfile.Path(plan.Study.Path)); err != nil {
		return failed(err)
	}
	sound := printChecks(text, checks) && c.First() == nil
	printCounts(text, plan.Counts())
	if flags.junit != "" {
		if err := durable.WriteNamed(flags.junit, c.JUnit(plan.Study.Name(), checks), 0o666); err != nil {
			return failed(err)
		}
	}
	if flags.json {
		summary := map[string]any{
			"ok":               sound && plan.Counts().Failed == 0,
			"cause":            nil,
			"locked_on":        locked.Platform,
			"locked_by":        locked.Tool,
			"false_alarm_rate": lockfile.FalseAlarmRate,
			"cases":            c.Cases,
			"checks":           checksJSON(checks),
			"jobs":             plan.Counts(),
		}
		if c.First() != nil {
			summary["cause"] = c.First().Cause
		}
		if err := a.printJSON(summary); err != nil {
			return err
		}
	}
	return verdict(plan.Counts(), sound)
}
