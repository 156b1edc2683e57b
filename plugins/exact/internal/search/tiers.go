package search

import (
	"context"
	"math/rand/v2"
	"slices"

	"smpprun/core"
	"smpprun/plugins/exact/internal/conflict"
	"smpprun/plugins/exact/internal/simplex"
	"smpprun/plugins/exact/internal/work"
)

const (
	// headStart is the work that the search by parts gets first. It proves most instances in that.
	headStart = 750_000_000
	// tierRatio is how many times the heavy weights' divisor must exceed every light weight.
	tierRatio = 8
	// firstTiersEffort is the work of the tiers' first turn.
	firstTiersEffort = 20_000_000_000
	// firstFineEffort is the work of the first try at the light weights.
	firstFineEffort = 1_000_000_000
	// With fewer choices than minStretched, a proof is as quick as a look near the best plan.
	minStretched = 100
)

// SolveByTiers is [Solve] with a second line of attack on a tight disk, for weights
// in two tiers such as SPOT5's 1000 and 2000 against 1, 2 and 5.
//
// A relaxation can always take part of one more heavy request, which outweighs all the
// light ones, so its bounds say little. A tree over the whole problem therefore first
// finds how many units of heavy weight fit, where bounds round down to whole units.
// It then finds the least disk space that they need. With both as rows, a second tree
// settles the light weights.
func SolveByTiers(ctx context.Context, p *core.Problem, budget int64) Outcome {
	s := newSolver(FromCore(p), work.NewMeter(ctx, budget))
	heavy, divisor := heavyTier(s.values)
	// Where sweeps serve every part, they are far quicker than any tree.
	needsTree := slices.ContainsFunc(s.parts, func(p *part) bool { return p.sweep == nil })
	if heavy == nil || !needsTree || s.capacity == 0 || len(s.values) > 2*largePart {
		return s.run(firstEffort)
	}
	s.meter.Within(min(headStart, s.meter.Left()/2), func() { s.run(firstEffort) })
	// Some instances suit the search by parts after all, so with a large budget they take turns.
	for effort := int64(firstTiersEffort); s.open(); effort = min(4*effort, 1<<60) {
		s.meter.Within(effort, func() { s.searchTiers(heavy, divisor, firstFineEffort) })
		if s.open() {
			s.meter.Within(2*effort, func() { s.run(firstEffort) })
		}
	}
	return s.outcome()
}

// searchTiers searches until it has a proof, the meter is done, or a tree gives up.
// The light weights get fineEffort at first, and more in each later turn.
func (s *solver) searchTiers(heavy []int64, divisor, fineEffort int64) {
	light := make([]int64, len(heavy))
	heavyLoads := slices.Clone(s.loads)
	// The light choices get a memory of their own, of what the heavy ones must leave.
	memoryOf := make([]int32, len(heavy))
	for v, units := range heavy {
		if units == 0 {
			light[v] = s.values[v]
			heavyLoads[v] = 0
			memoryOf[v] = 1
		}
	}
	coarse := newTree(s.graph, heavyLoads, s.meter)
	coarse.cuts.knapsacks = []knapsack{knapsackOf(heavyLoads, s.capacity)}
	// No plan has more than so many units, even if the tree runs out of effort.
	plan, units := coarse.search(heavy, s.capacity, sumOver(s.planChoices(), heavy), s.meter.Left()/2)
	s.fillAndKeep(plan)

	newFine := func() *tree {
		fine := newTree(s.graph, s.loads, s.meter)
		fine.addRow(heavy, units)
		return fine
	}
	random := rand.New(rand.NewPCG(1, 1))
	plain := newFine()
	s.searchFine(plain, heavy, fineEffort, random)
	trees := []*tree{plain}
	// If the light weights cannot make up for a unit, every better plan has all the units.
	needsAllUnits := sumOver(s.planChoices(), heavy) == units && (units-1)*divisor+coverBound(s.graph, light, s.meter) <= s.best
	if s.open() && needsAllUnits {
		// This tree leaves out no better plan, so its bound holds for all plans.
		room := s.capacity - s.leastLoad(coarse, heavy, units)
		cramped := newFine()
		cramped.addMemories(&Memories{Of: memoryOf, Capacities: []int64{s.capacity, room}})
		cramped.cuts.knapsacks = nil // Their cuts slow it more than they help.
		s.searchFine(cramped, heavy, fineEffort, random)
		trees = append(trees, cramped)
	}
	// Either tree can take ten times as long as the other, so they take turns.
	for effort := 3 * fineEffort; s.open(); effort = min(2*effort, maxEffort) {
		for _, fine := range trees {
			if s.open() && !s.searchFine(fine, heavy, effort, random) {
				return
			}
		}
	}
}

// searchFine looks near the best plan, and then tries for a proof: a tree seldom comes upon
// plans with all the heavy units, but can prove a good one. It reports false if the tree
// gave up early, as it does when its relaxation grows too large.
func (s *solver) searchFine(fine *tree, heavy []int64, effort int64, random *rand.Rand) bool {
	n := len(heavy)
	until := s.meter.Spent() + max(firstFineEffort/4, effort/8)
	for n >= minStretched && !s.meter.Past(until) {
		// The heavy choices stay, but for a stretch of the requests.
		length := n * (1 + random.IntN(4)) / 8
		from := random.IntN(n)
		for _, v := range s.planChoices() {
			if heavy[v] > 0 && (int(v)+n-from)%n >= length {
				fine.fix(v, true)
			}
		}
		plan, _ := fine.search(s.values, s.capacity, s.best, firstFineEffort/32)
		s.keep(plan)
	}
	until = s.meter.Spent() + effort
	plan, bound := fine.search(s.values, s.capacity, s.best, effort)
	s.keep(plan)
	s.bound = min(s.bound, bound)
	return s.meter.Past(until)
}

// leastLoad returns a load that the heavy choices of a plan with so many units reach.
// It asks for ever lighter plans, starting from the best, until there is none.
func (s *solver) leastLoad(coarse *tree, heavy []int64, units int64) int64 {
	load := sumOver(s.planChoices(), coarse.loads)
	until := s.meter.Spent() + s.meter.Left()/2
	coarse.cuts.knapsacks = nil // Cuts from the whole disk are of no use below it.
	for load > 0 && !s.meter.Past(until) {
		plan, bound := coarse.search(heavy, load-1, units-1, until-s.meter.Spent())
		if bound < units {
			return load
		}
		if plan == nil {
			break
		}
		load = sumOver(plan, coarse.loads)
		s.fillAndKeep(plan)
	}
	return 0
}

func (s *solver) planChoices() (choices []int32) {
	for v := range s.plan.Ones() {
		choices = append(choices, int32(v))
	}
	return choices
}

func (s *solver) fillAndKeep(choices []int32) {
	whole := newPacking(s.graph, s.loads, s.meter)
	for _, v := range choices {
		whole.take(v)
	}
	whole.fill(s.byYield(s.values), s.capacity)
	s.keep(whole.choices())
}

// addRow adds Σ coefficients·x ≤ limit to the relaxation, for good.
func (t *tree) addRow(coefficients []int64, limit int64) {
	var columns, entries []int32
	for v, coefficient := range coefficients {
		if coefficient > 0 {
			columns = append(columns, int32(v))
			entries = append(entries, int32(coefficient))
		}
	}
	t.lp.AddRow(columns, entries, limit)
	t.lp.KeepRows()
}

func knapsackOf(loads []int64, capacity int64) knapsack {
	disk := knapsack{loads: loads, capacity: capacity}
	for v, load := range loads {
		if load > 0 {
			disk.choices = append(disk.choices, int32(v))
		}
	}
	return disk
}

// heavyTier returns the heavy weights in units of their common divisor, and 0 for the
// light ones. It returns nil if the weights are not in two such tiers.
func heavyTier(weights []int64) (heavy []int64, divisor int64) {
	distinct := slices.Compact(slices.Sorted(slices.Values(weights)))
	for i := len(distinct) - 1; i > 0 && distinct[i-1] > 0; i-- {
		divisor = conflict.GCD(divisor, distinct[i])
		if divisor/tierRatio < distinct[i-1] {
			continue
		}
		if slices.Max(distinct)/divisor > simplex.MaxCoefficient {
			return nil, 0
		}
		heavy = make([]int64, len(weights))
		for v, weight := range weights {
			heavy[v] = weight / divisor
		}
		return heavy, divisor
	}
	return nil, 0
}
