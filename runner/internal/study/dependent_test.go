package study

import (
	"testing"
	"time"
)

func TestAFormulaGivesWhatItsValueWouldGive(t *testing.T) {
	s := setup{}.sound(t, `encoding "formula" { penalty = instance.requests / 4 }
encoding "written" { penalty = 1.5 }
anneal "formula" {
  for_each    = [100]
  sweeps      = each.value * instance.variables
  limit       = 2000 # More than the default of sweeps, which the template has.
  files       = ["${instance.name}.json"]
  repetitions = instance.requests
  timeout     = "${instance.requests}m"
}
anneal "written" {
  sweeps = 3000
  limit  = 2000
  files  = ["g006.json"]
}`+oneDataset)
	facts := factsOf(t, s.Datasets[0].Instances[1], s.Encodings[0])
	faults := new(Faults)
	solver := s.SolverFor(s.Solvers[0], facts, faults)
	encoding := s.EncodingFor(s.Encodings[0], facts, faults)
	wantFaults(t, faults)
	wantEqual(t, "name", solver.Name, "anneal.formula[100]")
	wantEqual(t, "settings", solver.Config.Settings, s.Solvers[1].Config.Settings)
	wantEqual(t, "fingerprint", solver.Traits.Fingerprint, "g006.json")
	wantEqual(t, "repetitions", solver.Repetitions, 6)
	wantEqual(t, "timeout", solver.Timeout, 6*time.Minute)
	wantEqual(t, "encoding", encoding.Keyed(), s.Encodings[1].Keyed())

	onWorker, err := NewSolver(solver.Plugin, solver.Recipe)
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, "key on a worker", onWorker.Keyed(), solver.Keyed())
	other := s.SolverFor(s.Solvers[0], factsOf(t, s.Datasets[0].Instances[0], s.Encodings[0]), faults)
	wantEqual(t, "fingerprint on another instance", other.Traits.Fingerprint, "g004.json")
}

func TestAWrongFormulaNamesItsFirstInstance(t *testing.T) {
	for formula, want := range map[string]string{
		"instance.requests / 8": "1: Invalid sweeps: On d/g004: A whole number is required, not 0.5.",
		"instance.requests * 0": "1: Invalid sweeps: On d/g004: Must be at least 1.",
		"instance.capacity * 2": "On d/g004: ",
	} {
		s := setup{}.sound(t, "anneal { sweeps = "+formula+" }"+oneDataset)
		faults := new(Faults)
		for _, i := range []int{1, 0} {
			if s.SolverFor(s.Solvers[0], factsOf(t, s.Datasets[0].Instances[i], s.Encodings[0]), faults) != nil {
				t.Errorf("%s was accepted", formula)
			}
		}
		wantFaults(t, faults, want)
	}
}
