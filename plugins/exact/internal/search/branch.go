package search

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"smpprun/plugins/exact/internal/conflict"
	"smpprun/plugins/exact/internal/simplex"
	"smpprun/plugins/exact/internal/work"
)

// A tree is branch and cut on one component. It serves components whose
// conflicts reach too far for a sweep, and does not depend on their order.
// Floating point only steers it: it prunes by certified bounds alone.
type tree struct {
	graph *conflict.Graph
	meter *work.Meter
	lp    *simplex.LP
	cuts  *separator
	loads []int64
	// shift is the number of low bits that the relaxation drops from loads.
	shift int
	// fixed holds the choices that the current node takes, and trial a plan in the making.
	fixed, trial *packing
	// free marks the choices that the node leaves open, and trail lists the others
	// in the order in which they were fixed.
	free  []bool
	trail []int32
	// runs counts the searches, and so varies the relaxation's perturbation.
	runs uint64
	// eager makes a plan after each round of the root's cuts, which often spares the later rounds.
	eager bool

	// The rest belongs to the current search.
	gains []int64
	// limit is on the load, and until is the reading of the meter at which to stop.
	limit, until int64
	// order holds the choices of positive gain, the best first.
	order []int32
	// preference breaks ties when cuts are grown.
	preference []float64
	history    []pseudocost
	// plan is the best one found, and best the gain to beat.
	plan []int32
	best int64
}

// A pseudocost sums, for leaving and for taking a choice, the falls of the
// relaxation per unit of change, and counts them.
type pseudocost struct{ fall, count [2]float64 }

func newTree(g *conflict.Graph, loads []int64, m *work.Meter) *tree {
	n := g.Len()
	t := &tree{
		graph:      g,
		meter:      m,
		loads:      loads,
		lp:         simplex.New(n, m.Interrupted),
		fixed:      newPacking(g, loads, m),
		trial:      newPacking(g, loads, m),
		free:       slices.Repeat([]bool{true}, n),
		gains:      make([]int64, n),
		preference: make([]float64, n),
		history:    make([]pseudocost, n),
	}
	t.cuts = newSeparator(g, t.lp, m)
	t.shift = max(0, bits.Len64(uint64(slices.Max(loads)/simplex.MaxCoefficient)))
	var columns, coefficients []int32
	for v, load := range loads {
		if load>>t.shift > 0 {
			columns = append(columns, int32(v))
			coefficients = append(coefficients, int32(load>>t.shift))
		}
	}
	t.lp.AddRow(columns, coefficients, 0)
	return t
}

// search looks for the plan of greatest gain above floor, which is not negative,
// within a limit on the load, for about that much effort. It returns the best
// that it found, or nil, and a bound that is at least floor.
func (t *tree) search(gains []int64, limit, floor, effort int64) (plan []int32, bound int64) {
	var total int64
	before := slices.Clone(t.gains)
	for v, gain := range gains {
		t.gains[v] = max(0, gain)
		total += t.loads[v]
	}
	unit := conflict.DivideOut(t.gains)
	t.limit = min(limit, total)
	t.until = t.meter.Spent() + effort
	t.plan = nil
	t.best = floor / unit
	t.order = byGain(t.gains, t.meter)
	t.runs++
	// With the same gains the last basis is still dual feasible, and a good start.
	if t.runs == 1 || !slices.Equal(before, t.gains) {
		t.lp.SetGains(t.gains, t.runs)
	}
	t.lp.SetLimit(t.limit >> t.shift)
	clear(t.history)
	top := float64(max(1, slices.Max(t.gains)))
	for v, gain := range t.gains {
		t.preference[v] = float64(gain) / top / 1e4
		if gain == 0 {
			t.fix(int32(v), false)
		}
	}
	bound = t.explore(sumOver(t.order, t.gains), nil)
	t.undo(0)
	return t.plan, max(floor, unit*max(bound, t.best))
}

// A branch is the step from a node to its child.
type branch struct {
	choice int32
	side   int // 1 takes the choice
	// value and share are the parent's relaxation and the choice's part in it.
	value, share float64
}

// explore searches below the current node, whose plans are worth at most bound,
// and returns a bound on those that it did not rule out. The caller undoes its fixings.
func (t *tree) explore(bound int64, from *branch) int64 {
	for bound > t.best && !t.meter.Past(t.until) {
		t.propagate()
		bound = min(bound, t.relax(from))
		if bound <= t.best {
			break
		}
		t.round()
		if bound <= t.best || t.meter.Past(t.until) {
			break
		}
		v := t.chooseBranch()
		if v < 0 {
			t.consider(t.fixed)
			return t.best
		}
		step := branch{choice: v, side: 1, value: t.lp.Value(), share: t.lp.X[v]}
		if !t.fixForced() {
			return t.best
		}
		if !t.free[v] || !t.fixed.fits(v, t.limit) {
			from = nil
			continue
		}
		depth := len(t.trail)
		t.fix(v, true)
		if t.explore(bound, &step) > t.best {
			break // out of effort
		}
		t.undo(depth)
		// The other child needs no call of its own: this node becomes it.
		t.fix(v, false)
		step.side = 0
		from = &step
	}
	return bound
}

func (t *tree) fix(v int32, take bool) {
	t.free[v] = false
	t.trail = append(t.trail, v)
	if take {
		t.fixed.take(v)
		t.lp.SetRange(v, 1, 1)
	} else {
		t.lp.SetRange(v, 0, 0)
	}
}

func (t *tree) undo(depth int) {
	for _, v := range t.trail[depth:] {
		if t.fixed.taken[v] {
			t.fixed.drop(v)
		}
		t.free[v] = true
		t.lp.SetRange(v, 0, 1)
	}
	t.trail = t.trail[:depth]
}

// propagate leaves out the choices that no longer fit.
func (t *tree) propagate() {
	for _, v := range t.order {
		if t.free[v] && !t.fixed.fits(v, t.limit) {
			t.fix(v, false)
		}
	}
	t.meter.Spend(20 * len(t.order))
}

// fixForced fixes the choices on which all better plans agree, by their reduced
// costs. It reports false if those cannot be taken together.
func (t *tree) fixForced() bool {
	for _, v := range t.order {
		if !t.free[v] {
			continue
		}
		take, forced := t.lp.Forced(v, t.best)
		if !forced {
			continue
		}
		if take && !t.fixed.fits(v, t.limit) {
			return false
		}
		t.fix(v, take)
	}
	return true
}

// relax solves the node's relaxation, with rounds of cuts, and returns its bound.
func (t *tree) relax(from *branch) int64 {
	rounds := 3
	if from == nil {
		rounds = 100
	}
	for round := 0; ; round++ {
		status := t.solve(float64(t.best) + 0.99)
		if status == simplex.Below && t.lp.Certify(t.best) > t.best {
			status = t.solve(math.Inf(-1))
		}
		if round == 0 && from != nil {
			t.learn(from)
		}
		if t.eager && from == nil && round > 0 {
			t.round()
		}
		if status != simplex.Optimal || round == rounds || t.lp.Value() < float64(t.best)+0.99 {
			break
		}
		t.lp.Retire(8)
		if t.meter.Past(t.until) || t.cuts.separate(t.preference) == 0 {
			break
		}
	}
	return t.lp.Certify(t.best)
}

// solve runs the simplex method in stretches, between which it looks at the meter.
func (t *tree) solve(cutoff float64) simplex.Status {
	for {
		status := t.lp.Solve(cutoff, 8*work.PollEvery)
		t.meter.Collect(&t.lp.Work)
		if status == simplex.Stuck {
			t.until = 0
		}
		if status != simplex.Paused || t.meter.Past(t.until) {
			return status
		}
	}
}

// learn records how far a branch lowered the relaxation.
func (t *tree) learn(b *branch) {
	change := math.Abs(float64(b.side) - b.share)
	if change > 0.01 {
		h := &t.history[b.choice]
		h.fall[b.side] += max(0, b.value-t.lp.Value()) / change
		h.count[b.side]++
	}
}

// chooseBranch returns the free choice whose two branches promise to lower the
// relaxation most, or -1 if none is free.
func (t *tree) chooseBranch() int32 {
	choice, best := int32(-1), -1.0
	for _, v := range t.order {
		if !t.free[v] {
			continue
		}
		x := t.lp.X[v]
		h := &t.history[v]
		score := float64(x * 1e-12)
		if x > epsilon && x < 1-epsilon {
			guess := float64(float64(t.gains[v]) / 4)
			score = (guess + h.fall[0]) / (1 + h.count[0]) * x * (guess + h.fall[1]) / (1 + h.count[1]) * (1 - x)
		}
		if choice < 0 || score > best {
			choice, best = v, score
		}
	}
	return choice
}

// round makes a plan from the relaxation's solution.
func (t *tree) round() {
	x := t.lp.X
	var support []int32
	for _, v := range t.order {
		if x[v] > epsilon {
			support = append(support, v)
		}
	}
	slices.SortStableFunc(support, func(a, b int32) int { return cmp.Compare(x[b], x[a]) })
	t.meter.Spend(100 * len(support))
	t.trial.reset()
	t.trial.fill(support, t.limit)
	t.trial.fill(t.order, t.limit)
	for range 2 {
		t.trial.improve(t.order, t.gains, t.limit)
	}
	t.consider(t.trial)
}

// consider keeps a plan if it is the best so far.
func (t *tree) consider(p *packing) {
	choices := p.choices()
	gain := sumOver(choices, t.gains)
	if gain > t.best {
		t.plan, t.best = choices, gain
	}
}
