package cli

import (
	"fmt"
	"slices"
	"strings"

	"smpprun/runner/internal/human"
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/study"
)

// A selection is the value of --only. It keeps the named solvers on the named
// instances; if it names none of one kind, it keeps all of that kind.
type selection struct {
	terms              []string
	instances, solvers []string
}

const onlyUsage = "only these solvers, datasets or instances, as `NAMES` with commas: anneal,spot5/8"

func (s *selection) narrows() bool { return s != nil && len(s.terms) > 0 }

// solverAliases returns the terms that pick a solver such as anneal.long[1000].
func solverAliases(name string) []string {
	family, _, _ := strings.Cut(name, "[")
	plugin, _, _ := strings.Cut(family, ".")
	return []string{plugin, family, name}
}

// instanceAliases returns the terms that pick an instance such as spot5/8.
func instanceAliases(fullName string) []string {
	slash := strings.LastIndex(fullName, "/")
	dataset := fullName[:max(slash, 0)]
	name := fullName[slash+1:]
	return []string{dataset, name, fullName}
}

// rejoin mends names such as anneal[reads=1,sweeps=10], which the flag split at their commas.
func rejoin(terms []string) []string {
	var whole []string
	open := false
	for _, term := range terms {
		if open {
			whole[len(whole)-1] += "," + term
		} else {
			whole = append(whole, term)
		}
		last := whole[len(whole)-1]
		open = strings.Count(last, "[") > strings.Count(last, "]")
	}
	return whole
}

// resolve sorts the terms into solvers and instances.
func (s *selection) resolve(st *study.Study) error {
	var solvers, instances []string
	for _, solver := range st.Solvers {
		name := solver.Name
		if solver.Tuning != nil {
			name = solver.Family // A race needs all of its candidates.
		}
		solvers = append(solvers, solverAliases(name)...)
	}
	for _, set := range st.Datasets {
		for _, in := range set.Instances {
			if !set.SourceOnly {
				instances = append(instances, instanceAliases(in.FullName())...)
			}
		}
	}
	for _, term := range rejoin(s.terms) {
		switch {
		case slices.Contains(solvers, term):
			s.solvers = append(s.solvers, term)
		case slices.Contains(instances, term):
			s.instances = append(s.instances, term)
		default:
			names := slices.Concat(sortedSet(solvers), sortedSet(instances))
			return fmt.Errorf("--only %s: the study has no such solver, dataset or instance. %s", term, human.Suggest(term, names))
		}
	}
	return nil
}

// partMark is in the report.md of a part of a study, and in no other.
const partMark = "covers only a part of the study"

// warning tells the reader of a report that it is not the whole study's.
func (s *selection) warning() string {
	return "this report " + partMark + " (--only " + strings.Join(s.terms, ",") + "). No check was evaluated, " +
		"and where an optimum is not proven, ratios are against the best plan of this part alone"
}

func sortedSet(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// picks reports whether any term is among the aliases. No terms at all pick everything.
func picks(terms, aliases []string) bool {
	return len(terms) == 0 || slices.ContainsFunc(aliases, func(alias string) bool { return slices.Contains(terms, alias) })
}

func (s *selection) instance(fullName string) bool {
	return picks(s.instances, instanceAliases(fullName))
}

// instancesOf is like instance, but also leaves out the instances that serve only
// to train blocks that are left out.
func (s *selection) instancesOf(plan *pipeline.Plan) func(fullName string) bool {
	unloaded := map[string]bool{}
	for _, solver := range plan.Study.Solvers {
		if solver.Tuning != nil && !s.solver(solver.Name) {
			for in := range solver.Tuning.Train {
				unloaded[in.FullName()] = true
			}
		}
	}
	for _, in := range plan.Instances {
		delete(unloaded, in.FullName())
	}
	return func(fullName string) bool { return s.instance(fullName) && !unloaded[fullName] }
}

func (s *selection) solver(name string) bool { return picks(s.solvers, solverAliases(name)) }
