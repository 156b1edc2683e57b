package dwave

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"smpprun/plugins/dwave/internal/sapi"
)

// managedParameters are those that the block sets itself or cannot work with,
// each with what to do instead.
var managedParameters = map[string]string{
	"num_reads":                    "set reads in the block",
	"annealing_time":               "set annealing_time in the block",
	"anneal_schedule":              "set anneal_schedule in the block",
	"time_limit":                   "set time_limit in the block",
	"num_spin_reversal_transforms": "set spin_reversal_transforms in the block",
	"chain_strength":               "set chain_strength in the block",
	"chain_break_method":           "set chain_break in the block",
	"max_answers":                  "it would drop reads that were paid for, and bias the scores",
}

// parameter returns one of the block's parameters, or nil.
func (s *solver) parameter(name string) any { return s.parameterMap()[name] }

func (s *solver) parameterMap() map[string]any {
	parameters, _ := s.parameters.(map[string]any)
	return parameters
}

func (s *solver) parameterNames() []string { return slices.Sorted(maps.Keys(s.parameterMap())) }

// checkParameters finds the faults that need no solver's list.
func (s *solver) checkParameters(faults *settingFaults) {
	_, isMap := s.parameters.(map[string]any)
	faults.addIf(s.parameters != nil && !isMap, "parameters", "must be names with values, as in { auto_scale = false }")
	for _, name := range s.parameterNames() {
		advice, managed := managedParameters[name]
		faults.addIf(managed, "parameters", "cannot hold %s: %s", name, advice)
	}
	for _, name := range []string{"initial_state", "flux_biases"} {
		faults.addIf(s.parameter(name) != nil && s.transforms > 0,
			"parameters", "%s would not be reversed along with the spins; remove it, or spin_reversal_transforms", name)
	}
	for _, name := range []string{"programming_thermalization", "readout_thermalization"} {
		microseconds, isNumber := number(s.parameter(name))
		faults.addIf(s.parameter(name) != nil && (!isNumber || microseconds < 0 || microseconds > 1e6),
			"parameters", "%s must be a number of microseconds from 0 to 1000000", name)
	}
}

// checkParametersOn refuses the names that a solver does not list. As in Ocean,
// those that begin with x_ are experimental, and pass.
func (s *solver) checkParametersOn(chosen *sapi.Solver) error {
	listed := chosen.Properties.Parameters
	for _, name := range s.parameterNames() {
		_, known := listed[name]
		if known || strings.HasPrefix(name, "x_") {
			continue
		}
		others := slices.DeleteFunc(slices.Sorted(maps.Keys(listed)), func(name string) bool { return managedParameters[name] != "" })
		if len(others) == 0 {
			others = []string{"none"}
		}
		return fmt.Errorf("%s has no parameter %q; beside the block's own settings it takes %s",
			chosen.Identity.Name, name, strings.Join(others, ", "))
	}
	return nil
}

// jobParameters returns all that one problem is sent with: the block's, and its own budget.
func (s *solver) jobParameters(budgetName string, budget any) map[string]any {
	parameters := map[string]any{budgetName: budget}
	maps.Copy(parameters, s.parameterMap())
	if s.annealingTime != 0 {
		parameters["annealing_time"] = s.annealingTime
	}
	if s.schedule != nil {
		parameters["anneal_schedule"] = s.schedule
	}
	return parameters
}

// number reads a number within a setting of any type.
func number(value any) (float64, bool) {
	switch x := value.(type) {
	case int64:
		return float64(x), true
	case float64:
		return x, true
	}
	return 0, false
}
