package engine

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"smpprun/plugins/exact/internal/mip"
	"smpprun/plugins/internal/process"
)

// cbcBound finds the line of CBC's log that bounds minus the value.
var cbcBound = regexp.MustCompile(`(?m)^Lower bound:\s+(\S+)`)

func (e *Engine) runCBC(ctx context.Context, dir string, m *mip.Model, budget int64) (a answer, err error) {
	if err := os.WriteFile(filepath.Join(dir, "model.mps"), m.MPS(), 0o600); err != nil {
		return a, err
	}
	args := []string{e.Program, "model.mps", "-ratioGap", "0", "-integerTolerance", fmt.Sprint(e.tolerance)}
	if budget > 0 {
		args = append(args, "-maxNodes", fmt.Sprint(min(budget, math.MaxInt32)))
	}
	args = append(args, "-solve", "-solution", "plan.txt")
	out, err := process.Run(ctx, process.Command{Args: args, Dir: dir})
	if err != nil {
		return a, err
	}
	solution, err := os.ReadFile(filepath.Join(dir, "plan.txt"))
	if err != nil {
		// CBC reports its faults on standard output, and exits with status 0.
		ending := out.Stdout[max(0, len(out.Stdout)-300):]
		return a, out.Explain(fmt.Errorf("cbc wrote no solution; its output ends: %q", ending))
	}
	return readCBC(string(solution), string(out.Stdout), m.Names)
}

// readCBC reads a solution file: a status line, then a line for each variable
// with its number, name, value and cost. Only the log has the bound.
func readCBC(solution, log string, names []string) (a answer, err error) {
	status, lines, _ := strings.Cut(solution, "\n")
	a.Optimal = strings.HasPrefix(status, "Optimal")
	if !a.Optimal && !strings.HasPrefix(status, "Stopped") {
		return a, fmt.Errorf("cbc stopped with the status: %.200s", status)
	}
	found := cbcBound.FindStringSubmatch(log)
	if found != nil {
		lower, err := strconv.ParseFloat(found[1], 64)
		if err == nil && !math.IsNaN(lower) && !math.IsInf(lower, 0) {
			a.Bound = new(0.001 - lower) // it is printed to three decimals
		}
	}
	if strings.Contains(status, "no integer solution") {
		return a, nil // the values are those of the relaxation
	}
	for line := range strings.Lines(lines) {
		var v int
		var name string
		var value float64
		// Two stars mark a value just outside its range.
		_, err := fmt.Sscan(strings.TrimPrefix(line, "**"), &v, &name, &value)
		if err != nil || v < 0 || v >= len(names) || names[v] != name {
			return a, fmt.Errorf("cannot read this line of cbc's solution: %.200q", line)
		}
		if value > 0.5 {
			a.Taken = append(a.Taken, v)
		}
	}
	return a, nil
}
