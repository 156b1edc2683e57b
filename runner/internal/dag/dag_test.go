package dag

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	_ "smpprun/internal/testkit" // seeds rapid
)

func TestLongestChainGoesFirst(t *testing.T) {
	g := &Graph{Workers: 1}
	var order []string
	add := func(name string, seconds float64, urgent bool, needs ...*Node) *Node {
		return g.Add(&Node{Seconds: seconds, Urgent: urgent, Run: func(context.Context) error {
			order = append(order, name)
			return nil
		}}, needs...)
	}
	add("short", 1, false)
	add("long", 5, false)
	add("score", 0, true, add("solve", 9, false, add("embed", 0.1, false)))
	g.Run(t.Context())
	want := []string{"embed", "solve", "score", "long", "short"}
	if !slices.Equal(order, want) {
		t.Errorf("got %v, want %v", order, want)
	}
}

// A testNode is a node with what is expected of it, and what it did.
type testNode struct {
	Node
	needs []*testNode
	// panics is its own fault, and blocked that of a node before it.
	panics, blocked bool
	ran             bool
}

// A gauge notes whether the nodes at work ever pass a limit of their graph.
type gauge struct {
	mu       sync.Mutex
	running  map[*Pool]int
	used     int64
	exceeded bool
}

func (u *gauge) start(g *Graph, n *testNode) {
	u.mu.Lock()
	defer u.mu.Unlock()
	alone := u.used == 0 && u.running[nil] == 0
	u.running[n.Pool]++
	u.used += n.Memory
	tooMany := u.running[n.Pool] > g.poolOf(&n.Node).Size
	tooEarly := slices.ContainsFunc(n.needs, func(need *testNode) bool { return !need.ran })
	if tooMany || tooEarly || !alone && u.used > g.Memory {
		u.exceeded = true
	}
}

func (u *gauge) end(n *testNode) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.running[n.Pool]--
	u.used -= n.Memory
	n.ran = true
}

func TestRandomGraphs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			g := &Graph{Workers: rapid.IntRange(1, 5).Draw(t, "workers"), Memory: 100}
			pools := []*Pool{nil, {Size: rapid.IntRange(1, 5).Draw(t, "size")}}
			u := &gauge{running: map[*Pool]int{}}
			var nodes []*testNode
			for range rapid.IntRange(0, 30).Draw(t, "nodes") {
				n := &testNode{panics: rapid.IntRange(0, 9).Draw(t, "panics") == 9}
				n.Pool = pools[rapid.IntRange(0, 1).Draw(t, "pool")]
				n.Memory = rapid.Int64Range(1, 130).Draw(t, "memory")
				duration := time.Duration(rapid.IntRange(1, 9).Draw(t, "duration"))
				n.Run = func(context.Context) error {
					u.start(g, n)
					time.Sleep(duration)
					u.end(n)
					if n.panics {
						panic("a fault")
					}
					return nil
				}
				var needs []*Node
				for _, earlier := range nodes {
					if rapid.IntRange(0, 9).Draw(t, "edge") == 9 {
						needs = append(needs, &earlier.Node)
						n.needs = append(n.needs, earlier)
						n.blocked = n.blocked || earlier.blocked || earlier.panics
					}
				}
				g.Add(&n.Node, needs...)
				nodes = append(nodes, n)
			}
			g.Run(context.Background())
			if u.exceeded {
				t.Fatal("a node started past a limit, or before one that it needs")
			}
			for i, n := range nodes {
				_, panicked := errors.AsType[*Panic](n.Err)
				if n.ran == n.blocked || panicked != (n.blocked || n.panics) {
					t.Fatalf("node %d: ran %v with error %v; blocked %v, panics %v", i, n.ran, n.Err, n.blocked, n.panics)
				}
			}
		})
	})
}

func TestPoolTakesNoCore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := &Graph{Workers: 1}
		pool := &Pool{Size: 4}
		sleep := func(context.Context) error {
			time.Sleep(time.Minute)
			return nil
		}
		for range 8 {
			g.Add(&Node{Pool: pool, Run: sleep})
		}
		g.Add(&Node{Run: sleep})
		g.Add(&Node{Run: sleep})
		start := time.Now()
		g.Run(t.Context())
		if time.Since(start) != 2*time.Minute {
			t.Errorf("the graph took %v on the test's clock, want two minutes", time.Since(start))
		}
	})
}

func TestWorkersRunAtOnceAndStopOnCancel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := &Graph{Workers: 3}
		ctx, cancel := context.WithTimeout(t.Context(), 90*time.Second)
		defer cancel()
		var nodes []*Node
		for range 10 {
			nodes = append(nodes, g.Add(&Node{Run: func(context.Context) error { time.Sleep(time.Minute); return nil }}))
		}
		g.Run(ctx)
		left := slices.DeleteFunc(nodes, func(n *Node) bool { return n.Err == nil })
		if len(left) != 4 {
			t.Errorf("%d nodes never started, want 4", len(left))
		}
	})
}
