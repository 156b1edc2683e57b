package embed

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/dwave/internal/topology"
)

type graph struct {
	variables int
	edges     [][2]int32
}

func complete(n int) graph {
	g := graph{variables: n}
	for u := range int32(n) {
		for v := range u {
			g.edges = append(g.edges, [2]int32{v, u})
		}
	}
	return g
}

func copies(g graph, n int) (all graph) {
	for range n {
		for _, e := range g.edges {
			all.edges = append(all.edges, [2]int32{e[0] + int32(all.variables), e[1] + int32(all.variables)})
		}
		all.variables += g.variables
	}
	return all
}

func interactions(t testing.TB, p *core.Problem) graph {
	q := testkit.Model(t, p).QUBO
	g := graph{variables: len(q.Linear)}
	for _, term := range q.Quadratic {
		g.edges = append(g.edges, [2]int32{term.I, term.J})
	}
	return g
}

// damaged kills a percentage of the qubits, and a tenth as large a share of the couplers.
func damaged(t testkit.Fataler, g *topology.Graph, percent int, seed uint64) *topology.Graph {
	random := rand.New(rand.NewPCG(seed, 1))
	dead := map[int32]bool{}
	qubits := slices.DeleteFunc(slices.Clone(g.Qubits), func(q int32) bool {
		dead[q] = random.IntN(100) < percent
		return dead[q]
	})
	couplers := slices.DeleteFunc(slices.Clone(g.Couplers), func(c [2]int32) bool {
		return dead[c[0]] || dead[c[1]] || random.IntN(1000) < percent
	})
	working, err := topology.Working(g.Family, g.Shape, qubits, couplers)
	if err != nil {
		t.Fatal(err)
	}
	return working
}

// unknown returns a graph as a target of unknown structure.
func unknown(t testing.TB, g graph) *topology.Graph {
	qubits := make([]int32, g.variables)
	for q := range qubits {
		qubits[q] = int32(q)
	}
	working, err := topology.Working("other", nil, qubits, g.edges)
	if err != nil {
		t.Fatal(err)
	}
	return working
}

func grid(side int32) graph {
	g := graph{variables: int(side * side)}
	for q := range side * side {
		if q%side > 0 {
			g.edges = append(g.edges, [2]int32{q - 1, q})
		}
		if q >= side {
			g.edges = append(g.edges, [2]int32{q - side, q})
		}
	}
	return g
}

func mustFind(t testkit.Fataler, g graph, target *topology.Graph, seed uint64) [][]int32 {
	t.Helper()
	chains, err := Find(context.Background(), g.variables, g.edges, target, seed)
	if err == nil {
		err = Check(g.variables, g.edges, target, chains)
	}
	if err != nil {
		t.Fatal(err)
	}
	return chains
}

func TestRandomGraphsEmbedWhateverTheOrderOfTheirEdges(t *testing.T) {
	targets := []*topology.Graph{topology.Pegasus(4), topology.Zephyr(2)}
	rapid.Check(t, func(t *rapid.T) {
		g := complete(rapid.IntRange(0, 12).Draw(t, "variables"))
		density := rapid.IntRange(0, 9).Draw(t, "density")
		g.edges = slices.DeleteFunc(g.edges, func([2]int32) bool { return rapid.IntRange(0, 9).Draw(t, "edge") > density })
		seed := rapid.Uint64().Draw(t, "seed")
		target := damaged(t, rapid.SampledFrom(targets).Draw(t, "target"), rapid.IntRange(0, 10).Draw(t, "dead"), seed)
		chains := mustFind(t, g, target, seed)
		for _, e := range slices.Clone(g.edges) {
			g.edges = append(g.edges, [2]int32{e[1], e[0]})
		}
		slices.Reverse(g.edges)
		again := mustFind(t, g, target, seed)
		if !reflect.DeepEqual(chains, again) {
			t.Fatalf("got %v, then %v", chains, again)
		}
	})
}

// Cached results are keyed by Version, so it has to change when this digest does.
func TestChainsAreTheSameEverywhere(t *testing.T) {
	h := sha256.New()
	dense := complete(26)
	dense.variables = 29
	dense.edges = append(dense.edges, [2]int32{3, 26}, [2]int32{20, 26}, [2]int32{26, 27})
	fmt.Fprintln(h, mustFind(t, dense, damaged(t, topology.Zephyr(3), 3, 1), 7))
	fmt.Fprintln(h, mustFind(t, copies(complete(7), 2), topology.Pegasus(4), 7))
	got := fmt.Sprintf("%d %.8x", Version, h.Sum(nil))
	if got != "1 367d6109887b4a7e" {
		t.Errorf("version and digest are %s", got)
	}
}

// The bounds are what minorminer 0.2.22 needs with its default settings and seed 1.
func TestSpot5TakesNoMoreQubitsThanMinorminer(t *testing.T) {
	target := topology.Zephyr(6)
	for name, bound := range map[string]int{"8": 18, "54": 279, "404": 423} {
		qubits := len(slices.Concat(mustFind(t, interactions(t, testkit.Problem(t, name)), target, 1)...))
		if qubits > bound {
			t.Errorf("%s takes %d qubits, more than %d", name, qubits, bound)
		}
	}
}

func TestCapacityBlockEmbedsAroundDeadQubits(t *testing.T) {
	in, err := core.Generate(25, true, 1)
	if err != nil {
		t.Fatal(err)
	}
	g := interactions(t, testkit.Compile(t, in))
	s, _ := newSource(g.variables, g.edges)
	block := s.denseBlock(s.components()[0])
	if len(block) < minNative {
		t.Fatalf("a block of %d is too small to start from a native clique", len(block))
	}
	mustFind(t, g, damaged(t, topology.Pegasus(8), 3, 1), 1)
	mustFind(t, g, damaged(t, topology.Zephyr(5), 3, 1), 1)
}

func TestNativeCliques(t *testing.T) {
	for _, c := range []struct {
		g             *topology.Graph
		size, longest int
	}{{topology.Pegasus(6), 56, 7}, {topology.Pegasus(16), 176, 17}, {topology.Zephyr(6), 88, 8}, {topology.Zephyr(12), 184, 14}} {
		target := newTarget(c.g)
		chains := newFabric(target, make([]int32, target.size)).clique(c.size, func(int) bool { return true })
		if err := Check(c.size, complete(c.size).edges, c.g, chains); err != nil {
			t.Errorf("%s %v: %v", c.g.Family, c.g.Shape, err)
		}
		i := slices.IndexFunc(chains, func(chain []int32) bool { return len(chain) > c.longest })
		if i >= 0 {
			t.Errorf("%s %v: a chain has %d qubits", c.g.Family, c.g.Shape, len(chains[i]))
		}
	}
}

func TestFullChips(t *testing.T) {
	target := topology.Zephyr(2)
	mustFind(t, graph{variables: len(target.Qubits)}, target, 1)
	mustFind(t, copies(complete(2), 76), target, 1)
	mustFind(t, copies(complete(4), 30), target, 1)
	mustFind(t, complete(9), unknown(t, complete(9)), 1)
	mustFind(t, complete(4), unknown(t, grid(6)), 1)
	mustFind(t, graph{}, unknown(t, graph{}), 1)
}

func TestNotFound(t *testing.T) {
	for name, c := range map[string]struct {
		g      graph
		target *topology.Graph
	}{
		"no qubits":             {complete(1), unknown(t, graph{})},
		"no couplers":           {complete(2), unknown(t, graph{variables: 5})},
		"too many variables":    {graph{variables: 161}, topology.Zephyr(2)},
		"too many edges":        {complete(400), topology.Pegasus(16)},
		"too wide a clique":     {complete(228), topology.Zephyr(12)},
		"not planar":            {complete(5), unknown(t, grid(6))},
		"target in small parts": {grid(3), unknown(t, copies(complete(4), 9))},
		"one part too many":     {copies(complete(3), 4), unknown(t, copies(complete(5), 3))},
	} {
		chains, err := Find(t.Context(), c.g.variables, c.g.edges, c.target, 1)
		if !errors.Is(err, ErrNotFound) || chains != nil {
			t.Errorf("%s: got %v, %v", name, chains, err)
		}
	}
}

// countdown is a context that ends once it has been asked a number of times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellingNeverGivesAHalfFinishedResult(t *testing.T) {
	g := complete(30)
	target := topology.Zephyr(3)
	for _, left := range []int{0, 3, 60, 1000} {
		ctx := &countdown{t.Context(), left}
		chains, err := Find(ctx, g.variables, g.edges, target, 1)
		if !errors.Is(err, context.Canceled) || chains != nil || ctx.left < -20 {
			t.Errorf("cancelled after %d looks: got %v, %v after %d more", left, chains, err, -ctx.left)
		}
	}
}

func TestFindRefusesBadEdges(t *testing.T) {
	for _, e := range [][2]int32{{1, 1}, {-1, 0}, {0, 2}} {
		_, err := Find(t.Context(), 2, [][2]int32{e}, topology.Zephyr(1), 1)
		if err == nil || !strings.Contains(err.Error(), fmt.Sprint(e)) {
			t.Errorf("edge %v: got %v", e, err)
		}
	}
}

func TestCheckNamesEachFault(t *testing.T) {
	target := unknown(t, grid(3))
	triangle := complete(3)
	if err := Check(3, triangle.edges, target, [][]int32{{0}, {1}, {4, 3}}); err != nil {
		t.Error(err)
	}
	for want, chains := range map[string][][]int32{
		"2 chains for 3 variables":    {{0}, {1}},
		"variable 1 is empty":         {{0}, {}, {3, 4}},
		"9, which is not a working":   {{0}, {1}, {3, 4, 9}},
		"qubit 1 is used twice":       {{0}, {1}, {3, 4, 1}},
		"qubit 3 is used twice":       {{0}, {1}, {3, 4, 3}},
		"variable 2 is not connected": {{0}, {1}, {3, 2}},
		"chains of variables 1 and 2": {{0}, {1}, {3}},
	} {
		err := Check(3, triangle.edges, target, chains)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkGiveUp times searches that counting does not rule out, and that end without an embedding.
func BenchmarkGiveUp(b *testing.B) {
	target := damaged(b, topology.Pegasus(16), 3, 1)
	for name, g := range map[string]graph{"K185": complete(185), "507": interactions(b, testkit.Problem(b, "507"))} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := Find(b.Context(), g.variables, g.edges, target, 1)
				if !errors.Is(err, ErrNotFound) {
					b.Fatal(err)
				}
			}
		})
	}
}
