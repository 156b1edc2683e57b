package core_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func drawBits(t *rapid.T, n int) core.Bits {
	bits := core.NewBits(n)
	for i := range n {
		if rapid.IntRange(0, 2).Draw(t, "bit") == 2 {
			bits.Set(i)
		}
	}
	return bits
}

func TestEvaluateAgreesWithDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := testkit.Instances(7).Draw(t, "instance")
		p := testkit.Compile(t, in)
		for range 20 {
			plan := drawBits(t, len(p.Choices))
			want, wantFeasible := testkit.Judge(in, plan)
			value, _, feasible := p.Evaluate(plan)
			if p.Value(value) != want || feasible != wantFeasible {
				t.Fatalf("plan %b: got %v, %v, want %v, %v", plan, p.Value(value), feasible, want, wantFeasible)
			}
		}
	})
}

func TestDecimalsAreExact(t *testing.T) {
	for capacity, want := range map[string]bool{"0.3": true, "0.29999999999999": false, "1e15": true} {
		p := testkit.Compile(t, parse(t, "2\n0 0.1 1 2 0.1\n1 0.2 1 2 0.2\n1\n"+capacity))
		value, load, feasible := p.Evaluate(core.Bits{0b11})
		if feasible != want || feasible && (p.Value(value) != 0.3 || p.Disk(load) != 0.3) {
			t.Errorf("capacity %s: got value %v, load %v, feasible %v", capacity, p.Value(value), p.Disk(load), feasible)
		}
	}
	// A load too small for the scale still counts against a full disk.
	p := testkit.Compile(t, parse(t, "2\n0 1 1 2 1e15\n1 1 1 2 1e-20\n1\n1e15"))
	_, _, feasible := p.Evaluate(core.Bits{0b11})
	if feasible {
		t.Error("the disk was overfilled")
	}
}

func TestInUnitsNeedsTheWholeSignature(t *testing.T) {
	for _, c := range []struct {
		load, capacity string
		want           float64 // 0 for as written
	}{
		{"451.15", "90000", 1}, {"902.3", "90000", 2}, {"1804.6", "90000", 4},
		{"451.15", "90001", 0}, {"451.5", "90000", 0}, {"1353", "90000", 0}, {"0.1", "90000", 0}, {"0", "90000", 0},
	} {
		in := parse(t, "1\n0 1 1 2 "+c.load+"\n1\n"+c.capacity)
		before := string(in.Spot())
		got, converted := in.InUnits()
		switch {
		case converted != (c.want != 0):
			t.Errorf("%+v: converted is %v", c, converted)
		case converted && (got.Capacity != 200 || got.Requests[0].Options[0].Load != c.want):
			t.Errorf("%+v: converted to %+v", c, got)
		case !converted && got != in:
			t.Errorf("%+v: the instance was not returned as it is", c)
		case string(in.Spot()) != before:
			t.Errorf("%+v: the original changed", c)
		}
	}
}

func TestHashesSeeContentAlone(t *testing.T) {
	hashes := func(text string) [2]string {
		p := testkit.Compile(t, parse(t, text))
		return [2]string{p.Hash(), testkit.Model(t, p).QUBO.Hash()}
	}
	whole := strings.Replace(clean, "2.5", "2", 1)
	base := hashes(whole)
	reordered := hashes("3\n10 3 2 1 1 2 2\n11 6 1 13 4\n5 2 1 2 0\n3\n3 11 10 5 13 2 2\n2 11 10 13 1\n2 10 11 1 13\n4\n")
	if reordered != base {
		t.Error("ids, or the order or repetition of constraints, changed a hash")
	}
	for _, edit := range [][2]string{{"0 3 2", "0 4 2"}, {"13 4", "13 3"}, {"1 1 13", "1 2 13"}, {"13\n4", "13\n5"}} {
		got := hashes(strings.Replace(whole, edit[0], edit[1], 1))
		if got[0] == base[0] || got[1] == base[1] {
			t.Errorf("%q left a hash unchanged", edit)
		}
	}
}

func TestQUBOFormsAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 70).Draw(t, "variables")
		bias := func() float64 { return float64(rapid.IntRange(-9, 9).Draw(t, "bias")) }
		var terms []core.Term
		for range rapid.IntRange(0, 60).Draw(t, "terms") {
			variable := rapid.Int32Range(0, int32(n-1))
			terms = append(terms, core.Term{I: variable.Draw(t, "i"), J: variable.Draw(t, "j"), Bias: bias()})
		}
		offset := bias()
		x := drawBits(t, n)
		want := offset
		for _, term := range terms {
			if x.Has(int(term.I)) && x.Has(int(term.J)) {
				want += term.Bias
			}
		}
		q := core.NewQUBO(offset, make([]float64, n), slices.Clone(terms))
		ising := q.Ising()
		spin := func(i int) float64 {
			if x.Has(i) {
				return -1
			}
			return 1
		}
		spins := ising.Offset
		for i, h := range ising.H {
			spins += h * spin(i)
		}
		for _, term := range ising.J {
			spins += term.Bias * spin(int(term.I)) * spin(int(term.J))
		}
		if q.Energy(x) != want || spins != want {
			t.Fatalf("QUBO %v and Ising %v, want %v", q.Energy(x), spins, want)
		}
		slices.Reverse(terms)
		if core.NewQUBO(offset, make([]float64, n), terms).Hash() != q.Hash() {
			t.Fatal("the order of terms changed the hash")
		}
	})
}

func TestComponentsOfInstance8(t *testing.T) {
	var sizes []int
	for _, component := range testkit.Model(t, testkit.Problem(t, "8")).QUBO.Components() {
		sizes = append(sizes, len(component))
	}
	if !slices.Equal(sizes, []int{12, 3, 1}) {
		t.Errorf("got %v", sizes)
	}
}

func TestScoresFollowTheirDefinitions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := testkit.Instances(5).Draw(t, "instance")
		p := testkit.Compile(t, in)
		m := testkit.Model(t, p)
		optimum, plans := testkit.Optimum(in)
		steps, _, _ := p.Evaluate(plans[0])
		const n = 16
		var samples core.Samples
		var want core.Score
		var energy float64
		for range n {
			sample := drawBits(t, len(m.QUBO.Linear))
			samples = append(samples, sample)
			energy += m.QUBO.Energy(sample) / n
			value, feasible := testkit.Judge(in, sample)
			if feasible {
				ratio := 1.0
				if value != optimum {
					ratio = value / optimum
				}
				want.FeasibleRate += 1.0 / n
				want.OptimalRate += math.Floor(ratio) / n
				want.ExpectedAR += ratio / n
				want.BestAR = max(want.BestAR, ratio)
			}
		}
		tally := core.Count(p, m, core.Variant{Samples: samples})
		got := tally.Score(steps)
		if math.Abs(got.ExpectedAR-want.ExpectedAR) < 1e-15 {
			want.ExpectedAR = got.ExpectedAR
		}
		if got != want || *tally.Energy != energy {
			t.Fatalf("got %+v and energy %v, want %+v and %v", got, *tally.Energy, want, energy)
		}
	})
}
