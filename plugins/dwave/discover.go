package dwave

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"smpprun/plugins/dwave/internal/sapi"
	"smpprun/plugins/dwave/internal/topology"
)

// leap is the service, and the solver chosen on it.
type leap struct {
	client *sapi.Client
	solver *sapi.Solver
	// graph is nil for the hybrid solver.
	graph *topology.Graph
}

var errNoPreflight = errors.New("no solver has been chosen on Leap: Preflight must come first")

// Preflight checks the token and chooses the solver.
func (s *solver) Preflight(ctx context.Context) error {
	if s.emulated() {
		return nil
	}
	config, err := s.loadConfig()
	if err != nil {
		return err
	}
	client, err := sapi.Connect(ctx, config)
	if errors.Is(err, sapi.ErrNoToken) {
		return fmt.Errorf(`%w: set DWAVE_API_TOKEN, or write "token = …" under [defaults] in dwave.conf; `+
			`to run offline instead, set backend = "emulator" in the block`, err)
	}
	if err != nil {
		return err
	}
	solvers, err := client.Solvers(ctx)
	if err != nil {
		return fmt.Errorf("asking Leap for its solvers: %w", err)
	}
	chosen, err := s.choose(solvers)
	if err != nil {
		return err
	}
	if err := s.checkConfiguredSolver(config.Solver, chosen, solvers); err != nil {
		return err
	}
	if s.hybrid() {
		s.leap = &leap{client: client, solver: chosen}
		return nil
	}
	if err := s.checkAnnealingTime(chosen); err != nil {
		return err
	}
	graph, err := workingGraph(chosen)
	if err != nil {
		return fmt.Errorf("malformed description of the solver %q: %w", chosen.Identity.Name, err)
	}
	s.leap = &leap{client: client, solver: chosen, graph: graph}
	return nil
}

func (s *solver) checkAnnealingTime(processor *sapi.Solver) error {
	shortest := processor.Properties.AnnealingTimeRange[0]
	longest := processor.Properties.AnnealingTimeRange[1]
	if s.annealingTime == 0 || longest == 0 {
		return nil
	}
	if s.annealingTime < shortest || s.annealingTime > longest {
		return fmt.Errorf("annealing_time must be from %v to %v microseconds on %s", shortest, longest, processor.Identity.Name)
	}
	return nil
}

func workingGraph(processor *sapi.Solver) (*topology.Graph, error) {
	p := &processor.Properties
	if len(p.Qubits) == 0 {
		return nil, errors.New("it has no qubits")
	}
	return topology.Working(p.Topology.Type, p.Topology.Shape, p.Qubits, p.Couplers)
}

// choose returns the named solver, or as Ocean does the online processor with
// the most working qubits or the latest hybrid solver.
func (s *solver) choose(solvers []*sapi.Solver) (*sapi.Solver, error) {
	named := s.solverName != ""
	var online []*sapi.Solver
	var offline, all []string
	for _, candidate := range solvers {
		name := candidate.Identity.Name
		all = append(all, name)
		if named && name != s.solverName {
			continue
		}
		suits := s.suits(&candidate.Properties)
		switch {
		case candidate.Fault != nil && (suits || named):
			return nil, candidate.Fault
		case !suits && named:
			return nil, fmt.Errorf("the solver %s is no %s; change solver, or the block's device", name, s.wanted())
		case suits && candidate.Online():
			online = append(online, candidate)
		case suits:
			offline = append(offline, name)
		}
	}
	offered := cmp.Or(strings.Join(all, ", "), "none")
	switch {
	case len(online) > 0:
		return slices.MaxFunc(online, comparePreference), nil
	case len(offline) > 0:
		return nil, fmt.Errorf("the solver is offline: %s; try again later, or another region", strings.Join(offline, ", "))
	case named:
		return nil, fmt.Errorf("this token and region have no solver named %q; they have %s", s.solverName, offered)
	}
	return nil, fmt.Errorf("this token and region have no %s; they have %s", s.wanted(), offered)
}

// comparePreference ranks solvers by their qubits and then their version. A tie
// goes to the name that comes first in the alphabet.
func comparePreference(a, b *sapi.Solver) int {
	return cmp.Or(
		cmp.Compare(len(a.Properties.Qubits), len(b.Properties.Qubits)),
		cmp.Compare(a.Properties.Version, b.Properties.Version),
		cmp.Compare(b.Identity.Name, a.Identity.Name))
}

// checkConfiguredSolver refuses to pay for the chosen solver if Ocean's
// configuration may mean another. The configuration is not obeyed, because it is
// no part of the cache key: two machines' results would come to share one key.
func (s *solver) checkConfiguredSolver(configured string, chosen *sapi.Solver, solvers []*sapi.Solver) error {
	if s.solverName != "" || configured == "" {
		return nil
	}
	name, _, _ := strings.Cut(configured, ";")
	var suitable []string
	for _, candidate := range solvers {
		suits := s.suits(&candidate.Properties)
		// A configured solver that does not suit this block is meant for another.
		if candidate.Identity.Name == name && (candidate == chosen || !suits) {
			return nil
		}
		if suits {
			suitable = append(suitable, strconv.Quote(candidate.Identity.Name))
		}
	}
	isFilter := strings.HasPrefix(configured, "{")
	if isFilter && len(suitable) == 1 {
		return nil
	}
	return fmt.Errorf("DWAVE_API_SOLVER or the solver key of dwave.conf is set, but only the study chooses, "+
		"and this block would take %s; unset that, or set solver in the block to one of %s",
		chosen.Identity.Name, strings.Join(suitable, ", "))
}

// suits reports whether a solver is of the kind that the block asks for.
func (s *solver) suits(p *sapi.Properties) bool {
	if s.hybrid() {
		return p.Category == "hybrid" && slices.Contains(p.ProblemTypes, "bqm")
	}
	sized := s.graph == "" || len(p.Topology.Shape) > 0 && p.Topology.Shape[0] == s.processor.Size
	return p.Category == "qpu" && p.Topology.Type == s.processor.Family && sized
}

// wanted describes, for messages, the kind of solver that the block asks for.
func (s *solver) wanted() string {
	if s.hybrid() {
		return "hybrid solver for binary quadratic models"
	}
	return fmt.Sprintf("processor with a %s graph", cmp.Or(s.graph, s.processor.Family))
}
