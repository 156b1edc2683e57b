// Package dag runs a graph of jobs on a fixed number of workers, within a
// memory budget, longest chain first.
package dag

import (
	"context"
	"math"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sourcegraph/conc"
)

// A Node is one job.
type Node struct {
	Run func(ctx context.Context) error
	// Pool is nil for a node that needs a core.
	Pool *Pool
	// Seconds is the expected duration, and Memory an upper bound in bytes.
	Seconds float64
	Memory  int64
	// Urgent nodes go before all others. They free what earlier nodes hold.
	Urgent bool
	// Err is set once the graph has run: the node's own error, or that of the
	// node it needed, or the context's if the node never started.
	Err error

	dependants []*Node
	// unmet counts the nodes that this one still waits for.
	unmet int
	// chain is the seconds from this node's start to the end of its longest
	// chain of dependants.
	chain float64
	order int
	done  bool
}

// A Pool has workers for nodes that mostly wait, and so take none of the
// graph's cores. They do take its memory. A pool serves one graph.
type Pool struct {
	// Size is how many of the pool's nodes may run at once.
	Size int

	nodes   int
	ready   readyNodes
	running atomic.Int32
}

// A Graph is built with Add and then run once.
type Graph struct {
	// Workers is the number of cores.
	Workers int
	// Memory is the budget. A node that needs more than all of it runs alone.
	Memory int64

	nodes []*Node
	cores Pool
	pools []*Pool

	mu      sync.Mutex
	changed *sync.Cond
	// used is the memory of the running nodes.
	used int64
	// active counts the nodes that are ready or running.
	active int
}

// Add adds a node that runs after the nodes it needs, and only if they succeed.
// Those must have been added already, which rules out cycles.
func (g *Graph) Add(n *Node, needs ...*Node) *Node {
	n.order = len(g.nodes)
	n.unmet = len(needs)
	for _, need := range needs {
		need.dependants = append(need.dependants, n)
	}
	g.nodes = append(g.nodes, n)

	pool := g.poolOf(n)
	if pool.nodes == 0 {
		g.pools = append(g.pools, pool)
	}
	pool.nodes++
	return n
}

func (g *Graph) poolOf(n *Node) *Pool {
	if n.Pool == nil {
		return &g.cores
	}
	return n.Pool
}

// Cores returns how many cores each running node may use just now.
func (g *Graph) Cores() int {
	running := max(1, int(g.cores.running.Load()))
	return max(1, g.Workers/running)
}

// Bulky is the size past which memory is handed back to the system at once. That
// takes a collection, which smaller amounts are not worth.
func Bulky(budget int64) int64 { return min(max(budget/16, 8<<20), 64<<20) }

// Run returns when no node can run any more, or ctx has ended and the running
// nodes have returned.
func (g *Graph) Run(ctx context.Context) {
	g.changed = sync.NewCond(&g.mu)
	g.cores.Size = g.Workers
	for _, n := range slices.Backward(g.nodes) {
		for _, dependant := range n.dependants {
			n.chain = max(n.chain, dependant.chain)
		}
		n.chain += n.Seconds
		if n.unmet == 0 {
			g.enqueue(n)
		}
	}
	var workers conc.WaitGroup
	for _, pool := range g.pools {
		for range min(max(1, pool.Size), pool.nodes) {
			workers.Go(func() { g.work(ctx, pool) })
		}
	}
	workers.Wait()
	for _, n := range g.nodes {
		if !n.done {
			n.Err = context.Cause(ctx)
		}
	}
}

// Err returns the error of the first node that has one, once the graph has run.
func (g *Graph) Err() error {
	for _, n := range g.nodes {
		if n.Err != nil {
			return n.Err
		}
	}
	return nil
}

// work runs a pool's nodes, one after another.
func (g *Graph) work(ctx context.Context, pool *Pool) {
	// A worker that leaves wakes the others, which may be waiting for a node that it left.
	defer g.changed.Broadcast()
	for {
		n := g.take(ctx, pool)
		if n == nil {
			return
		}
		err := Safely(func() error { return n.Run(ctx) })
		if n.Memory > Bulky(g.Memory) {
			debug.FreeOSMemory() // The budget is only kept if the next node can have this memory.
		}
		g.finish(n, err)
	}
}

func (g *Graph) enqueue(n *Node) {
	g.active++
	g.poolOf(n).ready.push(n)
}

// take waits for a node of the pool that may start. It returns nil when none ever will.
func (g *Graph) take(ctx context.Context, pool *Pool) *Node {
	g.mu.Lock()
	defer g.mu.Unlock()
	for ctx.Err() == nil && g.active > 0 {
		n := pool.ready.pop(g.freeMemory())
		if n != nil {
			g.used += n.Memory
			pool.running.Add(1)
			return n
		}
		g.changed.Wait()
	}
	return nil
}

// freeMemory has no limit while nothing is at work, so that every node gets its turn.
func (g *Graph) freeMemory() int64 {
	if g.used == 0 && g.cores.running.Load() == 0 {
		return math.MaxInt64
	}
	return g.Memory - g.used
}

func (g *Graph) finish(n *Node, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.used -= n.Memory
	g.active--
	g.poolOf(n).running.Add(-1)
	g.settle(n, err)
	g.changed.Broadcast()
}

// settle hands a failure down to all dependants, so that only its root shows.
func (g *Graph) settle(n *Node, err error) {
	n.Err = err
	n.done = true
	for _, dependant := range n.dependants {
		dependant.unmet--
		switch {
		case dependant.done:
			// Another node that it needs has failed.
		case err != nil:
			g.settle(dependant, err)
		case dependant.unmet == 0:
			g.enqueue(dependant)
		}
	}
}
