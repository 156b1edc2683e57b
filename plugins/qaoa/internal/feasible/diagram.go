// Package feasible simulates QAOA with one amplitude for each feasible plan.
//
// The plans are held in a zero-suppressed decision diagram. A node splits a set
// of plans into those without its variable and those with it, and equal sets
// share a node. So plans are counted without being listed.
//
// They are numbered in the diagram's order, which makes each node's plans one
// stretch of the state. The mixer's gate on a variable pairs the second part of
// such a stretch with some of the first, and later variables act on the two
// parts separately. A layer is therefore a depth-first walk, which finds nearly
// all of its amplitudes in a cache, and a node's pairs are worked out once for
// all the places where it occurs.
//
// All of this relies on one fact: a feasible plan stays feasible when a choice
// is dropped.
package feasible

import (
	"context"
	"errors"
)

// A Diagram is a set of plans that is closed under dropping a choice.
type Diagram struct {
	// nodes[0] is the set that holds the empty plan alone. A node comes after its children.
	nodes   []node
	root    int32
	weights []int64
	// unique finds a node by its contents, while the diagram is being built.
	unique map[split]int32
	// buildBytes is the memory that building took.
	buildBytes int
}

// A split divides a set of plans by its first variable. The plans in with are
// listed without that variable.
type split struct{ variable, without, with int32 }

type node struct {
	split
	// plans is a float64 so that a set far too large to simulate has a size too.
	plans float64
}

const onlyEmptyPlan = 0

func newDiagram(weights []int64) *Diagram {
	last := node{split: split{variable: int32(len(weights))}, plans: 1}
	return &Diagram{nodes: []node{last}, weights: weights, unique: map[split]int32{}}
}

// nodeFor returns the one node of a split.
func (d *Diagram) nodeFor(s split) int32 {
	id, known := d.unique[s]
	if !known {
		id = int32(len(d.nodes))
		d.unique[s] = id
		d.nodes = append(d.nodes, node{split: s, plans: d.nodes[s.without].plans + d.nodes[s.with].plans})
	}
	return id
}

// Plans returns how many plans there are. It is exact up to 2^53.
func (d *Diagram) Plans() float64 { return d.nodes[d.root].plans }

func (d *Diagram) count(id int32) int { return int(d.nodes[id].plans) }

// AppendPlan appends the variables of the plan with a given number.
func (d *Diagram) AppendPlan(variables []int32, number int) []int32 {
	for id := d.root; id != onlyEmptyPlan; {
		n := &d.nodes[id]
		if number < d.count(n.without) {
			id = n.without
			continue
		}
		number -= d.count(n.without)
		variables = append(variables, n.variable)
		id = n.with
	}
	return variables
}

// MeanValue returns the mean, over all plans, of the sum of their weights.
func (d *Diagram) MeanValue() float64 {
	means := make([]float64, len(d.nodes))
	for id := 1; id < len(d.nodes); id++ {
		n := &d.nodes[id]
		share := d.nodes[n.with].plans / n.plans
		meanWith := means[n.with] + float64(d.weights[n.variable])
		means[id] = float64(share*meanWith) + float64((1-share)*means[n.without])
	}
	return means[d.root]
}

// A Cursor stands for the plans that agree with some decisions on the first variables.
type Cursor struct {
	diagram *Diagram
	id      int32
}

// All returns the cursor before any decision.
func (d *Diagram) All() Cursor { return Cursor{d, d.root} }

// Decide splits the plans by the next variable. share is that of the plans
// that take it. If it is 0, with means nothing.
func (c Cursor) Decide(variable int32) (without, with Cursor, share float64) {
	nodes := c.diagram.nodes
	n := &nodes[c.id]
	if n.variable != variable {
		return c, c, 0
	}
	return Cursor{c.diagram, n.without}, Cursor{c.diagram, n.with}, nodes[n.with].plans / n.plans
}

// ErrNotClosed says that dropping a choice from some feasible plan makes it infeasible.
var ErrNotClosed = errors.New("dropping a choice can make a feasible plan infeasible")

// Filter returns the plans that keep accepts. It asks about every plan, which
// it gives as ascending variables.
func (d *Diagram) Filter(ctx context.Context, keep func(plan []int32) bool) (*Diagram, error) {
	f := filter{ctx: ctx, from: d, to: newDiagram(d.weights), keep: keep, closed: true, subsets: map[[2]int32]bool{}}
	f.to.root = f.visit(d.root, nil)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if !f.closed || f.to.root == noPlan {
		return nil, ErrNotClosed
	}
	f.to.unique = nil
	return f.to, nil
}

// noPlan stands for the set without any plan, which has no node.
const noPlan = -1

type filter struct {
	ctx      context.Context
	from, to *Diagram
	keep     func(plan []int32) bool
	closed   bool
	// subsets holds the pairs of nodes of which the first is known to lie within the second.
	subsets map[[2]int32]bool
}

// visit returns the node of the accepted plans that complete a prefix.
func (f *filter) visit(id int32, prefix []int32) int32 {
	if !f.closed || f.ctx.Err() != nil {
		return noPlan
	}
	if id == onlyEmptyPlan {
		if f.keep(prefix) {
			return onlyEmptyPlan
		}
		return noPlan
	}
	n := f.from.nodes[id]
	without := f.visit(n.without, prefix)
	with := f.visit(n.with, append(prefix, n.variable))
	if with == noPlan {
		return without
	}
	if without == noPlan || !f.liesWithin(with, without) {
		f.closed = false
		return noPlan
	}
	return f.to.nodeFor(split{n.variable, without, with})
}

func (f *filter) liesWithin(inner, outer int32) bool {
	if inner == outer || inner == onlyEmptyPlan || f.subsets[[2]int32{inner, outer}] {
		return true
	}
	in, out := f.to.nodes[inner], f.to.nodes[outer]
	within := false
	switch {
	case out.variable < in.variable:
		within = f.liesWithin(inner, out.without)
	case out.variable == in.variable:
		within = f.liesWithin(in.without, out.without) && f.liesWithin(in.with, out.with)
	}
	f.subsets[[2]int32{inner, outer}] = within
	return within
}
