package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"smpprun/core"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/source"
	"smpprun/runner/internal/study"
)

// A soleInstance is the instance that solve works on.
type soleInstance struct {
	name    string
	problem *core.Problem
	inUnits bool
	// reserve is the most watt-hours that were taken out of a battery, for plans to keep in hand.
	reserve float64
}

func namesStudy(path string) bool { return strings.EqualFold(filepath.Ext(path), ".hcl") }

// instanceToSolve reads the file or folder in args, or makes the study's instance that they name.
func (a *app) instanceToSolve(ctx context.Context, args []string, flags *solveFlags) (*soleInstance, error) {
	if namesStudy(args[0]) {
		if flags.given("capacity-units") {
			return nil, fmt.Errorf("--capacity-units is for a file; in %s, set capacity_units in the dataset", args[0])
		}
		return a.instanceOfStudy(ctx, args[0], args[1:], &flags.study)
	}
	if flags.given("var") {
		return nil, fmt.Errorf("--var sets a variable of a study, and %s is none", args[0])
	}
	file := source.Open(args[0])
	read, _ := pipeline.ReadProblem(ctx, file, flags.units == "exact", a.faults) // Its error is among the faults.
	if err := a.flush(ctx); err != nil {
		return nil, err
	}
	return &soleInstance{name: file.Name(), problem: read.Problem, inUnits: read.InUnits}, nil
}

// instanceOfStudy makes one instance, and neither encodes nor makes the others.
// names holds its name, which a study with a single instance can do without.
func (a *app) instanceOfStudy(ctx context.Context, path string, names []string, flags *studyFlags) (*soleInstance, error) {
	vars, err := flags.variables()
	if err != nil {
		return nil, err
	}
	o := &opening{path: path, flags: flags}
	options, err := a.planOptions(o)
	if err != nil {
		return nil, err
	}
	s := a.readStudy(ctx, o, vars, options)
	if err := a.flush(ctx); err != nil {
		return nil, err
	}
	wanted, err := findInstance(s, path, names)
	if err != nil {
		return nil, err
	}
	in := pipeline.LoadInstance(ctx, s, wanted, options, a.faults)
	if err := a.flush(ctx); err != nil {
		return nil, err
	}
	problem, err := in.Whole(ctx)
	if err != nil {
		return nil, failed(err)
	}
	return &soleInstance{name: in.Name, problem: problem, inUnits: in.InUnits}, nil
}

// findInstance takes a name alone, or after its dataset's as in spot5/8.
func findInstance(s *study.Study, path string, names []string) (*study.Instance, error) {
	var found []*study.Instance
	var known []string
	for _, set := range s.Datasets {
		for _, in := range set.Instances {
			known = append(known, in.Name, in.FullName())
			if len(names) == 0 || names[0] == in.Name || names[0] == in.FullName() {
				found = append(found, in)
			}
		}
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(known) == 0:
		return nil, fmt.Errorf("%s has no instance to solve", path)
	case len(found) == 0:
		return nil, fmt.Errorf("%s has no instance %q. %s", path, names[0], human.Suggest(names[0], sortedSet(known)))
	}
	const shown = 8
	var choices []string
	for _, in := range found[:min(shown, len(found))] {
		choices = append(choices, in.FullName())
	}
	if len(found) > shown {
		choices = append(choices, "…")
	}
	return nil, fmt.Errorf("that could be any of %s: %s. Name one, as in: smpprun solve %s %s",
		human.Count(len(found), "instance"), strings.Join(choices, ", "), path, choices[0])
}

// holdBackReserve takes each battery's reserve out of it, so that a plan still
// holds when the benchmark judges it with its own model of the Sun.
func (in *soleInstance) holdBackReserve() error {
	if in.problem.Mission == nil {
		return fmt.Errorf("--format %s is for missions, and %s is none", aeosspFormat, in.name)
	}
	m := *in.problem.Mission
	m.Satellites = slices.Clone(m.Satellites)
	for i := range m.Satellites {
		if m.Satellites[i].Battery == nil {
			continue
		}
		battery := *m.Satellites[i].Battery
		// Idling alone may leave less than the reserve. The margin is for rounding.
		reserve := max(0, min(battery.Reserve, m.LowestCharge(i, nil)-1e-6))
		battery.Capacity -= reserve
		battery.Initial -= reserve
		m.Satellites[i].Battery = &battery
		in.reserve = max(in.reserve, reserve)
	}
	if in.reserve == 0 {
		return nil
	}
	problem, err := core.CompileMission(&m)
	if err != nil {
		return failed(err)
	}
	in.problem = problem
	return nil
}
