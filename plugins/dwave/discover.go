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

// Preflight checks the token, chooses the solver and holds the settings to its limits.
func (s *solver) Preflight(ctx context.Context) error {
	if s.emulated() {
		return nil
	}
	config, err := s.loadConfig()
	if err != nil {
		return err
	}
	client, solvers, err := s.connection.open(ctx, config)
	if err != nil {
		return err
	}
	named, err := sapi.ParseIdentity(s.solverName)
	if err != nil {
		return err
	}
	chosen, err := s.choose(named.Name, solvers)
	if err != nil {
		return err
	}
	err = cmp.Or(
		s.checkConfiguredSolver(config.Solver, chosen, solvers),
		checkGraph(named, config.Solver, chosen.Identity),
		s.checkParametersOn(chosen))
	if err != nil {
		return err
	}
	if s.hybrid() {
		s.leap = &leap{client: client, solver: chosen}
		return nil
	}
	if err := s.checkAnnealOn(chosen); err != nil {
		return err
	}
	graph, err := workingGraph(chosen)
	if err != nil {
		return fmt.Errorf("malformed description of the solver %q: %w", chosen.Identity.Name, err)
	}
	s.leap = &leap{client: client, solver: chosen, graph: graph}
	return nil
}

// checkGraph refuses to pay on another working graph than the block asks for,
// or if the block asks for none, than Ocean's configuration does.
func checkGraph(named sapi.Identity, configured string, chosen sapi.Identity) error {
	present := chosen.Version.GraphID
	asked := named.Version.GraphID
	if asked != "" && asked != present {
		return fmt.Errorf("the block asks for the working graph %s of %s, which now has %s; "+
			"Leap solves only on the present graph, so change solver in the block", asked, chosen.Name, cmp.Or(present, "none"))
	}
	if asked != "" || present == "" {
		return nil
	}
	other := false
	if isFilter(configured) {
		other = strings.Contains(configured, "graph_id") && !strings.Contains(configured, strconv.Quote(present))
	} else {
		identity, err := sapi.ParseIdentity(configured)
		if err != nil {
			return fmt.Errorf("%s: %w", configuredSolver, err)
		}
		other = identity.Name == chosen.Name && identity.Version.GraphID != "" && identity != chosen
	}
	if other {
		return fmt.Errorf("%s asks for another working graph than %s, which %s now has; unset that, or set solver = %q in the block",
			configuredSolver, present, chosen.Name, chosen.String())
	}
	return nil
}

// configuredSolver names, for messages, the places of Ocean's default solver.
const configuredSolver = "DWAVE_API_SOLVER or the solver key of dwave.conf"

func isFilter(configured string) bool { return strings.HasPrefix(configured, "{") }

func workingGraph(processor *sapi.Solver) (*topology.Graph, error) {
	p := &processor.Properties
	if len(p.Qubits) == 0 {
		return nil, errors.New("it has no qubits")
	}
	return topology.Working(p.Topology.Type, p.Topology.Shape, p.Qubits, p.Couplers)
}

// choose returns the named solver, or as Ocean does the online processor with
// the most working qubits or the latest hybrid solver.
func (s *solver) choose(wantedName string, solvers []*sapi.Solver) (*sapi.Solver, error) {
	named := wantedName != ""
	var online []*sapi.Solver
	var offline, all []string
	for _, candidate := range solvers {
		name := candidate.Identity.Name
		all = append(all, name)
		if named && name != wantedName {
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
		return nil, fmt.Errorf("this token and region have no solver named %q; they have %s", wantedName, offered)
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
	identity, _ := sapi.ParseIdentity(configured) // One that is malformed names no solver.
	var suitable []string
	for _, candidate := range solvers {
		suits := s.suits(&candidate.Properties)
		// A configured solver that does not suit this block is meant for another.
		if candidate.Identity.Name == identity.Name && (candidate == chosen || !suits) {
			return nil
		}
		if suits {
			suitable = append(suitable, strconv.Quote(candidate.Identity.Name))
		}
	}
	if isFilter(configured) && len(suitable) == 1 {
		return nil
	}
	return fmt.Errorf("%s is set, but only the study chooses, "+
		"and this block would take %s; unset that, or set solver in the block to one of %s",
		configuredSolver, chosen.Identity.Name, strings.Join(suitable, ", "))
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
