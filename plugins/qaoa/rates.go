package qaoa

import (
	"context"
	"slices"

	"smpprun/core"
)

// An outcome sums up the feasible states that put the same loads on the shared rows.
type outcome struct {
	loads sharedLoads
	// rate is their probability, and value is Σ probability·value.
	rate, value float64
	// top is their greatest value, and topRate its probability.
	top     int64
	topRate float64
}

// absorb adds other states of the same parts.
func (o *outcome) absorb(other outcome) {
	o.rate += other.rate
	o.value += other.value
	if other.top > o.top {
		o.top = other.top
		o.topRate = 0
	}
	if other.top == o.top {
		o.topRate += other.topRate
	}
}

// and returns the outcome of two independent parts together.
func (o *outcome) and(other *outcome) outcome {
	both := outcome{
		rate:    float64(o.rate * other.rate),
		value:   float64(o.value*other.rate) + float64(o.rate*other.value),
		top:     o.top + other.top,
		topRate: float64(o.topRate * other.topRate),
	}
	for i := range both.loads {
		both.loads[i] = o.loads[i] + other.loads[i]
	}
	return both
}

// An outcomeList keeps outcomes in the order in which their loads came, so that
// every run adds them up alike.
type outcomeList struct {
	list  []outcome
	place map[sharedLoads]int
}

// outcomesBytes bounds the three lists that are in use at once, with their maps.
func outcomesBytes(loadLevels float64) float64 { return 3 * 240 * loadLevels }

func (o *outcomeList) add(next outcome) {
	last := len(o.list) - 1
	if last >= 0 && o.list[last].loads == next.loads {
		o.list[last].absorb(next)
		return
	}
	i, known := o.place[next.loads]
	if known {
		o.list[i].absorb(next)
		return
	}
	if o.place == nil {
		o.place = map[sharedLoads]int{}
	}
	o.place[next.loads] = len(o.list)
	o.list = append(o.list, next)
}

// fixedOutcomes are those before any part is counted.
func (f *factoring) fixedOutcomes() []outcome {
	if f.infeasible {
		return nil
	}
	return []outcome{{rate: 1, value: float64(f.fixedValue), top: f.fixedValue, topRate: 1}}
}

// combine returns the outcomes of some parts together with one more. It stops
// early if ctx ends.
func (f *factoring) combine(ctx context.Context, before, own []outcome) []outcome {
	var both outcomeList
	for i := 0; i < len(before) && ctx.Err() == nil; i++ {
		for j := range own {
			next := before[i].and(&own[j])
			if f.fits(&next.loads) {
				both.add(next)
			}
		}
	}
	return both.list
}

func (f *factoring) fits(loads *sharedLoads) bool {
	for i, row := range f.sharedRows {
		if loads[i] > f.rows[row].room {
			return false
		}
	}
	return true
}

// outcomesOf sums up a part whose states have the given probabilities.
func (f *factoring) outcomesOf(ctx context.Context, p *part, probability func(state int) float64) ([]outcome, error) {
	if f.infeasible {
		return nil, nil
	}
	walk := planWalk{ctx: ctx, factoring: f, part: p, probability: probability, loads: make([]int64, len(f.rows))}
	walk.extend(len(p.decisions)-1, 0, 0)
	return walk.found.list, ctx.Err()
}

// A planWalk visits the feasible plans of a part, which are mostly far fewer
// than its states.
type planWalk struct {
	ctx         context.Context
	factoring   *factoring
	part        *part
	probability func(state int) float64
	// loads has the plan's load on each row.
	loads []int64
	found outcomeList
}

// extend settles the decisions from qubit q down, in every feasible way.
func (w *planWalk) extend(q, plan int, value int64) {
	if q < 0 {
		w.count(plan, value)
		return
	}
	if q%8 == 7 && w.ctx.Err() != nil {
		return
	}
	w.extend(q-1, plan, value)
	if slices.ContainsFunc(w.part.forbidden[q], func(set int) bool { return plan&set == set }) {
		return
	}
	d := w.part.decisions[q]
	if d.load == 0 {
		w.extend(q-1, plan|1<<q, value+d.weight)
		return
	}
	w.loads[d.row] += d.load
	if w.loads[d.row] <= w.factoring.rows[d.row].room {
		w.extend(q-1, plan|1<<q, value+d.weight)
	}
	w.loads[d.row] -= d.load
}

// count adds a plan, with every setting of the slacks.
func (w *planWalk) count(plan int, value int64) {
	decisions := len(w.part.decisions)
	if w.factoring.judge != nil && decisions > 0 {
		// This part has all decisions, so its qubits start with the model's variables.
		whole, feasible := w.factoring.judge(core.Bits{uint64(plan)})
		if !feasible {
			return
		}
		value = whole - w.factoring.fixedValue
	}
	var rate float64
	for slacks := range 1 << (len(w.part.variables) - decisions) {
		if slacks%1024 == 1023 && w.ctx.Err() != nil {
			return
		}
		rate += w.probability(slacks<<decisions | plan)
	}
	o := outcome{rate: rate, value: float64(rate * float64(value)), top: value, topRate: rate}
	for i, row := range w.factoring.sharedRows {
		o.loads[i] = w.loads[row]
	}
	w.found.add(o)
}

// distribution adds up the outcomes of the whole model.
func distribution(energy float64, all []outcome) *core.Distribution {
	var total outcome
	for _, o := range all {
		total.absorb(o)
	}
	return &core.Distribution{Energy: energy, FeasibleRate: total.rate, Value: total.value, Top: total.top, TopRate: total.topRate}
}
