package core_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

// viewAllows judges a plan by the listed view alone.
func viewAllows(p *core.Problem, g *core.Graph, plan core.Bits) bool {
	for i := range plan.Ones() {
		for _, rival := range g.Rivals[i] {
			if plan.Has(int(rival)) {
				return false
			}
		}
		for _, two := range g.Partners[i] {
			if plan.Has(int(two[0])) && plan.Has(int(two[1])) {
				return false
			}
		}
	}
	for _, row := range p.View().Rows {
		var load int64
		for _, i := range row.Choices {
			if plan.Has(int(i)) {
				load += p.Choices[i].Load
			}
		}
		if load > row.Capacity {
			return false
		}
	}
	return true
}

// conflict tells from the problem's source, and without its view, whether two choices exclude each other.
func conflict(p *core.Problem, a, b int32) bool {
	if p.Choices[a].Request == p.Choices[b].Request {
		return a != b
	}
	if p.Mission == nil {
		return slices.Contains(p.Pairs, [2]int32{min(a, b), max(a, b)})
	}
	i, j := p.OptionOf(int(a)), p.OptionOf(int(b))
	first := &p.Mission.Options[min(i, j)]
	second := &p.Mission.Options[max(i, j)]
	return first.Satellite == second.Satellite && p.Mission.Satellites[first.Satellite].Conflict(first, second)
}

// checkedGraph lists a view, and holds every other way of asking it against the list.
func checkedGraph(t *rapid.T, p *core.Problem) *core.Graph {
	view := p.View()
	g, err := view.Graph(math.MaxInt)
	if err != nil {
		t.Fatal(err)
	}
	for a := range int32(len(p.Choices)) {
		var rivals []int32
		for b := range int32(len(p.Choices)) {
			if conflict(p, a, b) {
				rivals = append(rivals, b)
			}
		}
		if !slices.Equal(rivals, g.Rivals[a]) {
			t.Fatalf("choice %d conflicts with %v, but its rivals are %v", a, rivals, g.Rivals[a])
		}
		holdsIt := func(row core.Row) bool { return slices.Contains(row.Choices, a) }
		if view.RowOf(a) != slices.IndexFunc(view.Rows, holdsIt) {
			t.Fatalf("choice %d is not in row %d of %v", a, view.RowOf(a), view.Rows)
		}
	}
	pairs := 0
	for range g.Pairs() {
		pairs++
	}
	_, err = view.Graph(pairs)
	if err != nil {
		t.Fatalf("%d pairs are within their limit: %v", pairs, err)
	}
	_, err = view.Graph(pairs - 1)
	_, skipped := errors.AsType[*core.SkipError](err)
	if !skipped {
		t.Fatalf("%d pairs are past their limit, but the error is %v", pairs, err)
	}
	return g
}

func TestViewShowsEveryConstraint(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := testkit.Instances(4).Draw(t, "instance")
		p := testkit.Compile(t, in)
		g := checkedGraph(t, p)
		for state := range uint64(1) << len(p.Choices) {
			plan := core.Bits{state}
			_, feasible := testkit.Judge(in, plan)
			if viewAllows(p, g, plan) != feasible {
				t.Fatalf("the view is wrong about plan %b, whose feasibility is %v", state, feasible)
			}
		}
	})
}

func TestComponentsFollowTheLinks(t *testing.T) {
	got := core.Components(6, func(join func(a, b int32)) {
		join(5, 3)
		join(4, 1)
		join(0, 5)
	})
	want := [][]int32{{0, 3, 5}, {1, 4}, {2}}
	diff := cmp.Diff(want, got)
	if diff != "" {
		t.Error(diff)
	}
}
