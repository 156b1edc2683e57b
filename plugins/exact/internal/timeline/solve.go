// Package timeline is the built-in engine for missions. It works on each
// satellite's options in order of time, so conflicts need not be listed.
//
// If the conflicts are few enough it lists them after all, and first solves their
// graph as if there were no batteries and memories (graph.go). Often that plan keeps
// them too, and is proved. Otherwise these take turns, with growing effort:
//
//   - Prices on targets, memories and energy give a bound (prices.go), in which
//     each satellite takes a longest path through its options (path.go).
//   - Local search, guided by the prices, gives plans (improve.go, moves.go).
//   - The satellites whose limits do not bind are solved exactly beside the paths
//     of the others, which gives better plans and bounds (mix.go, rest.go).
//   - Branch and cut on the graph proves small missions with memories, and branch
//     and bound on the prices (branch.go) those with batteries too.
//
// Plans are judged by the mission's own rules. Bounds hold for the stricter form of
// the turning rule, in which every two of a satellite's observations leave time to turn.
//
// Products are written float64(x*y) so that no processor fuses them with a sum.
package timeline

import (
	"slices"

	"smpprun/core"
	"smpprun/plugins/exact/internal/conflict"
	"smpprun/plugins/exact/internal/search"
	"smpprun/plugins/exact/internal/work"
)

// Solve searches a mission until it has a proof or the meter is done.
func Solve(p *core.Problem, meter *work.Meter) search.Outcome {
	s := newSolver(newModel(p, meter))
	s.useGraph()
	s.run()
	return s.outcome(p)
}

type solver struct {
	*model
	improver *improver
	// bound is the least so far, in the model's units.
	bound int64

	// graph is nil if the conflicts are too many to list. graphBound is its last
	// bound, and graphSolved says that more effort would not lower that.
	graph       *conflict.Graph
	graphBound  int64
	graphSolved bool
	// graphIsEasy says that it is quick enough to be solved many times.
	graphIsEasy bool
	// pooledSolved says that the graph was solved with the memories joined into one.
	pooledSolved bool
	// thrift holds what each satellite is charged in the graph for its memory and
	// battery. binding marks those whose limits no small charge could keep.
	thrift  []float64
	binding []bool

	// paths prices all satellites, and mixed only the binding ones, beside the rest.
	paths, mixed *pricing
}

const (
	// Effort is counted in steps for each option.
	firstEffort = 2000
	graphEffort = 20_000
	// leastEffort is for a whole mission, however small.
	leastEffort = 100_000
	maxEffort   = 1 << 40

	// A quick round of the prices samples about quickOptions, but at least one in maxThinning.
	quickOptions = 40_000
	maxThinning  = 24
)

var rootPace = pace{first: 0.25, rounds: 18}

func newSolver(m *model) *solver {
	s := &solver{
		model:    m,
		improver: newImprover(m),
		thrift:   make([]float64, len(m.fleet)),
		binding:  make([]bool, len(m.fleet)),
	}
	for _, weight := range m.heaviest {
		s.bound += weight
	}
	return s
}

// open reports whether there is more to prove and work left to do it with.
func (s *solver) open() bool { return s.improver.bestValue < s.bound && !s.meter.Done() }

func (s *solver) outcome(p *core.Problem) search.Outcome {
	plan := core.NewBits(len(p.Choices))
	for _, o := range s.improver.best {
		plan.Set(p.ChoiceOf(int(o)))
	}
	return search.Outcome{Plan: plan, Value: s.unit * s.improver.bestValue, Bound: s.unit * s.bound, Work: s.meter.Spent()}
}

// run gives each method its turn, again and again, so that a good plan and bound come early.
func (s *solver) run() {
	if s.improver.bestValue < s.bound {
		s.improver.fillGreedily()
	}
	if s.open() && len(s.bindingMemories()) > 0 {
		s.meter.Within(firstEffort*int64(len(s.options)), s.boundByKnapsack)
	}
	if !s.open() {
		return
	}
	// A tree is worth starting once it can at least get through the targets one by one.
	diveCost := s.startPrices() * nodeRounds * s.targetsInView()
	tryMemories := s.graph != nil && len(s.bindingMemories()) > 1
	hasBatteries := slices.ContainsFunc(s.fleet, func(sat satellite) bool { return sat.batteryMayBind })
	for effort := leastEffort + firstEffort*int64(len(s.options)); s.open(); effort = min(3*effort, maxEffort) {
		// The last turn takes all that is left, rather than being cut short.
		if s.meter.Left() < 3*effort {
			effort = max(leastEffort, s.meter.Left())
		}
		if s.canMix() {
			s.mix(effort)
		} else {
			s.usePaths(effort)
		}
		// A graph whose bound is far behind that of the prices is too hard to be worth another try.
		if s.open() && s.graph != nil && !s.graphSolved && s.graphBound-s.bound <= s.bound/50 {
			s.solveConflicts(effort)
		}
		// Cuts and exact relaxations make the graph's tree much the stronger, but it knows no batteries.
		if s.open() && tryMemories {
			tryMemories = s.solveWithMemories(4 * effort)
		}
		if s.open() && (hasBatteries || !tryMemories) && effort >= diveCost {
			s.branch(effort)
		}
	}
}

func (m *model) targetsInView() (count int64) {
	for _, options := range m.optionsOf {
		count += int64(min(1, len(options)))
	}
	return count
}

// startPrices returns the work that a round of the prices takes.
func (s *solver) startPrices() int64 {
	var total int64
	for _, weight := range s.heaviest {
		total += weight
	}
	// The more of the targets can be taken, the more each of them is sought after.
	s.paths = newPricing(s.model, float64(s.improver.bestValue)/float64(total))
	before := s.meter.Spent()
	s.paths.restart(rootPace)
	s.bound = min(s.bound, s.paths.bound())
	return s.meter.Spent() - before
}

// usePaths lowers the bound of the prices, and then searches by them.
func (s *solver) usePaths(effort int64) {
	before := s.meter.Spent()
	s.lowerBound(s.paths, effort/2)
	s.improver.offer(s.paths.favourites())
	s.improver.set(s.improver.best)
	s.improve(s.paths, max(effort/3, effort-(s.meter.Spent()-before)))
}

func (s *solver) lowerBound(p *pricing, effort int64) {
	// A full round over a huge mission is too dear to be spent on every move.
	oneIn := 1
	if p.rest == nil {
		oneIn = min(maxThinning, 1+len(s.options)/quickOptions)
	}
	until := s.meter.Spent() + effort
	for s.open() && s.meter.Spent() < until && p.goOn() {
		for quick := 1; quick < oneIn && !s.meter.Past(until); quick++ {
			p.quickRound(s.improver.bestValue, oneIn)
		}
		p.round(s.improver.bestValue)
		s.bound = min(s.bound, p.bound())
	}
}

func (s *solver) improve(guide *pricing, effort int64) {
	if s.open() {
		s.meter.Within(effort, func() { s.improver.run(guide, s.bound) })
	}
}

func (s *solver) branch(effort int64) {
	s.lowerBound(s.paths, effort/2)
	s.meter.Within(3*effort, func() {
		if branch(s.paths, s.improver) {
			s.bound = s.improver.bestValue
		}
	})
}
