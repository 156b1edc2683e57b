package core_test

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

// must returns a function that unwraps the result of Reduce or Generate.
func must(t testkit.Fataler) func(*core.Instance, error) *core.Instance {
	return func(in *core.Instance, err error) *core.Instance {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return in
	}
}

// constraintsByID returns the constraints that lie wholly within some ids.
func constraintsByID(in *core.Instance, ids []int) []core.Constraint {
	var within []core.Constraint
	for _, c := range in.Constraints {
		named := core.Constraint{Forbidden: c.Forbidden}
		for _, r := range c.Requests {
			id := in.Requests[r].ID
			if slices.Contains(ids, id) {
				named.Requests = append(named.Requests, id)
			}
		}
		if len(named.Requests) == len(c.Requests) {
			within = append(within, named)
		}
	}
	return within
}

func TestReduce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		source := testkit.Instances(12).Draw(t, "source")
		before := string(source.Spot())
		n := rapid.IntRange(0, len(source.Requests)).Draw(t, "requests")
		seed := rapid.Uint64().Draw(t, "seed")
		with := must(t)(core.Reduce(source, n, true, seed))
		without := must(t)(core.Reduce(source, n, false, seed))
		if len(with.Requests) != n || len(without.Requests) != n || without.HasCapacity || string(source.Spot()) != before {
			t.Fatal("wrong size, or the source changed")
		}
		var ids []int
		var full float64
		for i, r := range with.Requests {
			ids = append(ids, r.ID)
			full += slices.MaxFunc(r.Options, func(a, b core.Option) int { return int(4 * (a.Load - b.Load)) }).Load
			twin := without.Requests[i]
			if twin.ID != r.ID || slices.ContainsFunc(twin.Options, func(o core.Option) bool { return o.Load != 0 }) {
				t.Fatalf("the twin of %v is %v", r, twin)
			}
		}
		kept := slices.DeleteFunc(slices.Clone(source.Requests), func(r core.Request) bool { return !slices.Contains(ids, r.ID) })
		diff := cmp.Diff(kept, with.Requests, cmpopts.EquateEmpty()) + cmp.Diff(constraintsByID(source, ids), constraintsByID(with, ids))
		if diff != "" {
			t.Fatal(diff)
		}
		if !with.HasCapacity || with.Capacity != math.Floor(full/2) {
			t.Fatalf("capacity %v for a full load of %v", with.Capacity, full)
		}
		if n >= 3 && len(source.Constraints) > 0 && len(with.Constraints) == 0 {
			t.Fatal("requests were not picked by their constraints")
		}
		slices.Reverse(source.Constraints)
		if testkit.Compile(t, must(t)(core.Reduce(source, n, true, seed))).Hash() != testkit.Compile(t, with).Hash() {
			t.Fatal("the order of the source's constraints matters")
		}
	})
}

// The paper's g120c has 529 constraints, 155 of them ternary.
func TestReduceComesNearThePapersSizes(t *testing.T) {
	source := testkit.Problem(t, "1021").Instance
	var constraints, ternary []int
	for seed := range uint64(15) {
		size := must(t)(core.Reduce(source, 120, true, seed)).Size()
		constraints = append(constraints, size.Constraints)
		ternary = append(ternary, size.Ternary)
	}
	slices.Sort(constraints)
	slices.Sort(ternary)
	if constraints[7] < 450 || constraints[7] > 800 || ternary[7] < 110 || ternary[7] > 230 {
		t.Errorf("medians of %d constraints and %d ternary", constraints[7], ternary[7])
	}
}

// The ranges are those of the real instances, for each request.
func TestGenerateIsLikeSpot5(t *testing.T) {
	const n = 3000
	in := must(t)(core.Generate(n, true, 1))
	size := testkit.Compile(t, in).Instance.Size()
	for name, c := range map[string]struct{ got, least, most float64 }{
		"stereo":   {float64(size.Stereo) / n, 0.12, 0.63},
		"pairs":    {float64(size.Constraints-size.Ternary) / n, 2, 6},
		"triples":  {float64(size.Ternary) / n, 0.14, 1.5},
		"capacity": {in.Capacity / n, 0.4, 0.6},
	} {
		if c.got < c.least || c.got > c.most {
			t.Errorf("%s: %v is not between %v and %v", name, c.got, c.least, c.most)
		}
	}
	for _, c := range in.Constraints {
		if slices.Max(c.Requests)-slices.Min(c.Requests) > 20 {
			t.Fatalf("requests %v are far apart in time", c.Requests)
		}
	}
	diff := cmp.Diff(in.Constraints, must(t)(core.Generate(n, false, 1)).Constraints)
	if diff != "" {
		t.Error("the twins differ:", diff)
	}
	if cmp.Equal(in.Requests, must(t)(core.Generate(n, true, 2)).Requests) {
		t.Error("the seed changes nothing")
	}
}
