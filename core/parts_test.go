package core_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

// bestValue tries every set of a problem's choices.
func bestValue(p *core.Problem) float64 {
	var best int64
	for state := range uint64(1) << len(p.Choices) {
		value, _, _ := p.Evaluate(core.Bits{state})
		best = max(best, value)
	}
	return p.Value(best)
}

func TestOptimaOfPartsAddUp(t *testing.T) {
	severalParts := 0
	rapid.Check(t, func(t *rapid.T) {
		plain := testkit.Compile(t, testkit.Instances(4).Draw(t, "instance"))
		for _, p := range []*core.Problem{plain, drawMission(t, 10, false), drawGraph(t, 10)} {
			parts := p.Parts()
			var sum float64
			for _, choices := range parts {
				part, err := p.Part(choices)
				if err != nil {
					t.Fatal(err)
				}
				if len(part.Choices) != len(choices) || len(part.Parts()) != 1 {
					t.Fatalf("the part %v has %d choices in %d parts", choices, len(part.Choices), len(part.Parts()))
				}
				for i, choice := range choices {
					if part.RequestID(part.Choices[i].Request) != p.RequestID(p.Choices[choice].Request) {
						t.Fatalf("choice %d of the part %v is of another request", i, choices)
					}
				}
				sum += bestValue(part)
			}
			if sum != bestValue(p) {
				t.Fatalf("the parts %v are worth %v, and the whole %v", parts, sum, bestValue(p))
			}
			if len(parts) > 1 && p.Mission != nil {
				severalParts++
			}
		}
	})
	if severalParts < 10 {
		t.Errorf("only %d missions had several parts", severalParts)
	}
}

func reduced(t *rapid.T, p *core.Problem, requests int, capacity bool, seed uint64) *core.Problem {
	out, err := p.Reduce(requests, capacity, seed)
	if err != nil {
		t.Fatal(err)
	}
	if out.Size().Requests != requests {
		t.Fatalf("%d requests were kept, want %d", out.Size().Requests, requests)
	}
	return out
}

// originalChoices returns the choices of a problem that a reduced one has kept.
func originalChoices(p, out *core.Problem) (choices []int32) {
	var kept []string
	for request := range out.Size().Requests {
		kept = append(kept, out.RequestID(request))
	}
	for i, choice := range p.Choices {
		if slices.Contains(kept, p.RequestID(choice.Request)) {
			choices = append(choices, int32(i))
		}
	}
	return choices
}

func TestReduceKeepsWholeRequestsWithTheirConflicts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for _, p := range []*core.Problem{drawMission(t, 20, true), drawGraph(t, 12)} {
			hash := p.Hash()
			n := rapid.IntRange(0, p.Size().Requests).Draw(t, "requests")
			seed := rapid.Uint64().Draw(t, "seed")
			with := reduced(t, p, n, true, seed)
			without := reduced(t, p, n, false, seed)
			kept := originalChoices(p, with)
			if len(kept) != len(with.Choices) || !slices.Equal(kept, originalChoices(p, without)) || len(without.View().Rows) > 0 {
				t.Fatal("a request lost choices, or the twins differ")
			}
			conflicts := 0
			for a := range int32(len(kept)) {
				for b := range a {
					if conflict(with, a, b) != conflict(p, kept[a], kept[b]) {
						t.Fatalf("the conflict of choices %d and %d changed", kept[a], kept[b])
					}
					if conflict(with, a, b) && with.Choices[a].Request != with.Choices[b].Request {
						conflicts++
					}
				}
			}
			if n >= 2 && conflicts == 0 && hasForbiddenPair(p) {
				t.Fatal("requests were not picked by their conflicts")
			}
			checkHalfMemories(t, with)
			if p.Mission != nil && testkit.CompileMission(t, p.Mission).Hash() != hash {
				t.Fatal("the source changed")
			}
		}
	})
}

func hasForbiddenPair(p *core.Problem) bool {
	g, _ := p.View().Graph(math.MaxInt)
	for a, b := range g.Pairs() {
		if p.Choices[a].Request != p.Choices[b].Request {
			return true
		}
	}
	return false
}

func checkHalfMemories(t *rapid.T, p *core.Problem) {
	if p.Mission == nil {
		return
	}
	for index, satellite := range p.Mission.Satellites {
		largest := map[int32]float64{}
		for _, o := range p.Mission.Options {
			if int(o.Satellite) == index {
				largest[o.Target] = max(largest[o.Target], o.Load)
			}
		}
		var full, most float64
		stepsPerUnit := 1.0
		for _, load := range largest {
			full += load
			most = max(most, load)
			for math.Mod(load*stepsPerUnit, 1) != 0 {
				stepsPerUnit *= 10
			}
		}
		want := max(most, math.Floor(full*stepsPerUnit/2)/stepsPerUnit)
		if satellite.HasMemory != (full > 0) || satellite.Memory != want {
			t.Fatalf("%s has a memory of %v for a full load of %v", satellite.Name, satellite.Memory, full)
		}
	}
}
