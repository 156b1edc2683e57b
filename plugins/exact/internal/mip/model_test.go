package mip

import (
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func (m *Model) allows(plan core.Bits) bool {
	for _, row := range m.Rows {
		var sum float64
		for i, v := range row.Columns {
			if plan.Has(int(v)) {
				sum += row.Coefficients[i]
			}
		}
		if sum > row.Limit {
			return false
		}
	}
	return true
}

// Subsets of a feasible plan are feasible, so it is enough to try each feasible
// plan and each plan with one choice more.
func TestModelsAllowExactlyTheFeasiblePlans(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := testkit.Instances(8).Draw(t, "instance")
		in.HasCapacity = false
		p := testkit.Compile(t, in)
		models, plan := []*Model{Paper(p), Strong(p)}, core.NewBits(len(p.Choices))
		var try func(from int)
		try = func(from int) {
			_, feasible := testkit.Judge(in, plan)
			for _, m := range models {
				if m.allows(plan) != feasible {
					t.Fatalf("%s is wrong about plan %b:\n%s", m.Title, plan, m.LP())
				}
			}
			for v := from; feasible && v < len(p.Choices); v++ {
				plan.Set(v)
				try(v + 1)
				plan.Clear(v)
			}
		}
		try(0)
	})
}

func TestStrongModelJoinsConflicts(t *testing.T) {
	// Requests 0, 1 and 2 exclude each other, and none goes with both 3 and 4.
	const text = `5
0 5 1 1 0
1 4 1 1 0
2 3 1 1 0
3 2 1 2 0
4 1.5 1 3 0
6
2 0 1 1 1
2 0 2 1 1
2 1 2 1 1
3 0 3 4 1 2 3
3 1 3 4 1 2 3
3 2 3 4 1 2 3
`
	const want = `\ smpprun model 1: the strengthened model. x_R_C takes request R with camera C.
Maximize
 value: 5 x_0_1 + 4 x_1_1 + 3 x_2_1 + 2 x_3_2
  + 1.5 x_4_3
Subject To
 clique_1: x_0_1 + x_1_1 + x_2_1 <= 1
 two_2: x_0_1 + x_1_1 + x_2_1 + x_3_2
  + x_4_3 <= 2
Binaries
 x_0_1
 x_1_1
 x_2_1
 x_3_2
 x_4_3
End
`
	in, _, err := core.ParseSpot("five.spot", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	got := string(Strong(testkit.Compile(t, in)).LP())
	if got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}
