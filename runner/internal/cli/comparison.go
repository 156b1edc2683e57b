package cli

import (
	"fmt"
	"io"
	"slices"

	"smpprun/report"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/lockfile"
)

// mostListed bounds each list that verify prints.
const mostListed = 30

// printComparison prints what moved, what could not be compared exactly, and the outcome.
func printComparison(w io.Writer, locked *lockfile.Lock, c *lockfile.Comparison, path string) error {
	if err := printMoves(w, c); err != nil {
		return err
	}
	if c.Foreign {
		fmt.Fprintf(w, "The lock's results, from %s, may be rounded otherwise, so scores that differ are compared statistically.\n", locked.Platform)
	}
	runs := map[lockfile.Outcome][]string{}
	for _, compared := range c.Cases {
		if compared.Kind == "runs" {
			runs[compared.Outcome] = append(runs[compared.Outcome], compared.Name)
		}
	}
	for _, outcome := range []lockfile.Outcome{lockfile.Statistical, lockfile.Uncompared, lockfile.Recorded} {
		printOutcome(w, outcome, runs[outcome])
	}
	first := c.First()
	if first == nil {
		fmt.Fprintf(w, "No drift from %s: %s identical.\n", path, human.Count(len(runs[lockfile.Identical]), "result"))
		return nil
	}
	if first.Cause != lockfile.Memory {
		fmt.Fprintf(w, "Drift from %s. First cause: %s (%s: %s).\n", path, first.Cause, first.Name, first.Moves[0].What)
	}
	short := slices.IndexFunc(c.Cases, func(compared *lockfile.Case) bool { return compared.Cause == lockfile.Memory })
	if short < 0 {
		fmt.Fprintln(w, "If the change is meant, record it with: smpprun lock")
		return nil
	}
	fmt.Fprintf(w, "Not all of %s could be verified: work was skipped for lack of memory (%s).\n", path, c.Cases[short].Name)
	fmt.Fprintln(w, "Run verify with a larger --memory, or on a machine with more.")
	return nil
}

func printMoves(w io.Writer, c *lockfile.Comparison) error {
	var rows [][]string
	moves := 0
	for _, compared := range c.Cases {
		// A few rows for each case leave room for the others.
		shown, _ := firstOf(compared.Moves, min(3, mostListed-len(rows)))
		for _, move := range shown {
			rows = append(rows, []string{compared.Name, move.What, move.Locked, move.Now, string(compared.Cause)})
		}
		moves += len(compared.Moves)
	}
	if len(rows) == 0 {
		return nil
	}
	if err := report.Print(w, []string{"where", "what moved", "locked", "now", "cause"}, rows); err != nil {
		return err
	}
	if moves > len(rows) {
		fmt.Fprintf(w, "… and %d more, which --json lists.\n", moves-len(rows))
	}
	fmt.Fprintln(w)
	return nil
}

func printOutcome(w io.Writer, outcome lockfile.Outcome, names []string) {
	if len(names) == 0 {
		return
	}
	fmt.Fprintf(w, "These are %s:\n", outcome.Meaning())
	shown, hidden := firstOf(names, mostListed)
	for _, name := range shown {
		fmt.Fprintln(w, " ", name)
	}
	if hidden > 0 {
		fmt.Fprintf(w, "  … and %d more\n", hidden)
	}
}
